import { expect, test } from '@jest/globals';
import { apiOf } from '../support/api.ts';
import { BTC, useBots } from '../support/bot.ts';
import { later } from '../support/guard.ts';
import { expectQuiet, writes } from '../support/quiet.ts';

const startBot = useBots();

test('a dry run journals the whole entry or its refusal, and sends nothing', async () => {
  const bot = await startBot({
    account: { dryRun: true, leverage: 5, countdownCancel: '60s' },
    sim: { market: { maxContracts: 400 } },
  });
  await bot.alert({ action: 'buy', size: 1 });
  await bot.alert({ action: 'sell', size: 1, limitPrice: 101 });
  await bot.alert({ action: 'buy', size: 2000 });
  await bot.sweep();
  expect(await bot.messages('alert-executed')).toEqual([
    'Dry run: would buy 1 BTC at market, with a stop at 98',
    'Dry run: would sell 1 BTC at 101, with a stop at 103.02',
  ]);
  expect(await bot.journal('alert-refused')).toHaveLength(1);
  expect(writes(bot)).toEqual([]);
});

test('a dry run does not touch a position from before it', async () => {
  const bot = await startBot();
  await bot.alert({ action: 'buy', size: 1 });
  const before = writes(bot);
  bot.restart((file) => (file.accounts.main.dryRun = true));
  await bot.alert({ action: 'close' });
  await expectQuiet(bot);
  expect([writes(bot), bot.net(), bot.triggers()]).toEqual([before, 1000, ['stop 98']]);
});

test.each([
  ['a flatten', (bot) => apiOf(bot).request('POST', 'flatten', {})],
  ['an exit', (bot) => bot.post({ position: 'flat' })],
])('%s that no dry run had handled is not carried out live', async (_, ask) => {
  const bot = await startBot({ account: { dryRun: true, adopt: true } });
  bot.exchange.owner.trade(BTC, 'buy', 3000);
  await bot.sweep();
  await ask(bot);
  bot.wakeUps.length = 0;
  bot.clock.advance(1000);
  bot.restart((file) => (file.accounts.main.dryRun = false));
  await later(bot);
  await later(bot);
  expect(bot.net()).toBe(3000);
});

test('flatten and then resume write off a trade from before the dry run', async () => {
  const bot = await startBot();
  await bot.alert({ action: 'buy', size: 1 });
  bot.restart((file) => (file.accounts.main.dryRun = true));
  await bot.sweep();
  await apiOf(bot).control('flatten');
  await bot.sweep();
  await apiOf(bot).control('resume');
  await bot.sweep();
  expect([bot.net(), await bot.trades()]).toMatchObject([1000, [{ estimated: true }]]);
});
