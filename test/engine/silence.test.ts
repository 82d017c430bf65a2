import { expect, test } from '@jest/globals';
import { useBots } from '../support/bot.ts';
import { expectQuiet, resting, runFor } from '../support/quiet.ts';

const startBot = useBots();

test.each([
  ['notify', 1000, 1, []],
  ['cancel', 1000, 0, []],
  ['flatten', 0, 0, ['silence']],
])('silence then %s leaves %d held and %d resting', async (then, net, orders, reasons) => {
  const bot = await startBot({
    account: { entry: { timeout: '1h' } },
    strategy: { silence: { after: '15m', then } },
  });
  await bot.alert({ action: 'buy', size: 1 });
  await bot.alert({ action: 'buy', size: 1, limitPrice: 99 });
  await runFor(bot, 600);
  await bot.alert({ action: 'heartbeat', symbol: undefined });
  await runFor(bot, 895);
  expect([bot.net(), resting(bot).length, await bot.journal('alarm-raised')]).toEqual([
    1000,
    1,
    [],
  ]);

  await bot.sweep();
  await expectQuiet(bot);
  expect([bot.net(), resting(bot).length]).toEqual([net, orders]);
  expect((await bot.trades()).map(({ reason }) => reason)).toEqual(reasons);
  expect(await bot.messages('alarm-raised')).toEqual([
    'Strategy trend has sent nothing for over 15m',
  ]);

  await bot.alert({ action: 'buy', size: 1 });
  await expectQuiet(bot);
  expect([bot.net(), (await bot.journal('alarm-cleared')).length]).toEqual([net + 1000, 1]);
});

test("one strategy's silence leaves another's position alone", async () => {
  const bot = await startBot({
    strategy: { silence: { after: '15m', then: 'flatten' } },
    strategies: { other: { accounts: ['main'] } },
  });
  await bot.alert({ action: 'heartbeat' });
  await bot.alert({ action: 'buy', size: 1 }, 'other');
  await runFor(bot, 1000);
  expect(bot.net()).toBe(1000);
});

test('the alert that ends a silence is not closed for it', async () => {
  const bot = await startBot({ strategy: { silence: { after: '15m', then: 'flatten' } } });
  await bot.alert({ action: 'heartbeat' });
  await runFor(bot, 1000);
  // As a worker sees it that reads between the webhook's two writes.
  bot.store.noteHeard = async () => undefined;
  await bot.alert({ action: 'buy', size: 1 });
  expect([bot.net(), bot.triggers()]).toEqual([1000, ['stop 98']]);
});
