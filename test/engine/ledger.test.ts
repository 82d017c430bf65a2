import { describe, expect, test } from '@jest/globals';
import { BTC, useBots } from '../support/bot.ts';
import {
  expectEnded,
  expectQuietLater,
  HALF_THEN_REST,
  later,
  LONG,
  moveTo,
  SIDES,
  worries,
} from '../support/guard.ts';
import { runFor } from '../support/quiet.ts';

const startBot = useBots();

async function expectLedgerToMatchWallet(bot) {
  const netUsdt = (await bot.trades()).reduce((total, it) => total + Number(it.netUsdt), 0);
  expect(netUsdt).toBeCloseTo(Number(bot.exchange.wallet().equityUsdt) - 100_000, 4);
  expect(Number((await bot.record()).day.netUsdt)).toBeCloseTo(netUsdt, 4);
}

describe.each(SIDES)('a $side in $positionMode mode', ({ side, positionMode, sign, at }) => {
  async function open(protect = {}) {
    const bot = await startBot({ account: { protect }, sim: { positionMode } });
    await bot.alert({ position: side, size: 1 });
    return bot;
  }

  test('the ledger matches the wallet, with fees and funding', async () => {
    const bot = await open({ takeProfit: HALF_THEN_REST });
    bot.exchange.setFundingRate(BTC, '0.001');
    bot.exchange.payFunding(BTC);
    await moveTo(bot, at(3));
    await moveTo(bot, at(6));
    const [{ grossUsdt, feesUsdt, fundingUsdt, netUsdt }] = await bot.trades();
    expect([grossUsdt, feesUsdt, fundingUsdt, netUsdt].map(Number)).toEqual(
      sign > 0 ? [4.5, 0.10225, -0.1, 4.29775] : [4.5, 0.09775, 0.1, 4.50225],
    );
    await bot.alert({ action: sign > 0 ? 'buy' : 'sell', size: 0.777 });
    bot.price(at(6.37));
    bot.exchange.payFunding(BTC);
    await bot.alert({ action: sign > 0 ? 'sell' : 'buy', size: 0.333 });
    await bot.alert({ action: 'close' });
    expect((await bot.trades()).map((it) => it.reason)).toEqual(['target', 'signal', 'signal']);
    await expectLedgerToMatchWallet(bot);
  });

  test('a gap past the stop and the liquidation price is recorded as a liquidation', async () => {
    const bot = await open();
    await moveTo(bot, at(-20));
    expect(await bot.trades()).toMatchObject([{ reason: 'liquidation', estimated: false }]);
    expect(await worries(bot)).toEqual([expect.stringContaining('by liquidation')]);
    await expectLedgerToMatchWallet(bot);
    await expectQuietLater(bot);
  });
});

test('auto-deleveraging is reported, and names the trade that it ends', async () => {
  const bot = await startBot({ account: { protect: { takeProfit: HALF_THEN_REST } } });
  await bot.alert(LONG);
  bot.exchange.autoDeleverage(BTC, { contracts: 400 });
  await bot.sweep();
  expect(bot.triggers()).toEqual(['stop 98', 'target 103 x300', 'target 106']);
  bot.exchange.autoDeleverage(BTC, { contracts: 600 });
  await bot.sweep();
  await expectLedgerToMatchWallet(bot);
  await expectEnded(bot, 'auto-deleverage 100');
});

test('a close by hand after a target is not put down to the target', async () => {
  const bot = await startBot({ account: { protect: { takeProfit: HALF_THEN_REST } } });
  await bot.alert(LONG);
  await moveTo(bot, 103);
  bot.exchange.owner.close(BTC);
  await bot.sweep();
  await expectEnded(bot, 'closed-elsewhere 103');
});

test('fills that the venue never lists leave a trade marked as an estimate', async () => {
  const bot = await startBot();
  bot.faults.inject({ on: 'fills', effect: 'empty-list', times: 1000 });
  await bot.alert(LONG);
  await moveTo(bot, 97);
  await later(bot);
  expect(await bot.trades()).toMatchObject([{ estimated: true }]);
  await expectEnded(bot, 'stop 97');
});

test('a fill list that fails for minutes delays no protection and loses no trade', async () => {
  const bot = await startBot();
  await bot.alert(LONG);
  bot.faults.inject({ on: 'fills', effect: 'server-error', times: 1000 });
  bot.exchange.owner.close(BTC);
  await later(bot, 300_000);
  bot.faults.clear();
  await bot.sweep();
  await expectLedgerToMatchWallet(bot);
  await expectEnded(bot, 'closed-elsewhere 100');
});

test.each([
  ['daily-loss', { account: { limits: { maxDailyLoss: 1 } } }],
  ['silence', { strategy: { silence: { after: '15m', then: 'flatten' } } }],
  ['margin', { account: { margin: { minDistance: '9%', targetDistance: '12%', reduce: '100%' } } }],
])('a trade that the bot ends for %s says so', async (reason, options) => {
  const bot = await startBot(options);
  await bot.alert(LONG);
  bot.price(98.5);
  await runFor(bot, 17 * 60);
  await expectEnded(bot, `${reason} 98.5`);
});
