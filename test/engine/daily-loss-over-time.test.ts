// What counts toward maxDailyLoss: only what is confirmed, the bot's, and of this day.
import { describe, expect, test } from '@jest/globals';
import { DAY_MS } from '../../lib/domain/clock.ts';
import { apiOf } from '../support/api.ts';
import { BTC, useBots } from '../support/bot.ts';
import { later, moveTo } from '../support/guard.ts';

const startBot = useBots();
const ETH = 'ETH/USDT';
const markets = [BTC, ETH].map((market) => ({
  market,
  price: 100,
  coinsPerContract: '0.001',
  tick: '0.01',
}));
const start = (account = {}) =>
  startBot({
    account: { leverage: 2, limits: { maxDailyLoss: 300 }, ...account },
    sim: { markets },
  });
const isHalted = async (bot) =>
  (await bot.store.readAccountRecord('main')).value.halt !== undefined;
const toMidnight = (bot, afterMs) =>
  bot.clock.advance(DAY_MS - (bot.clock.nowMs() % DAY_MS) + afterMs);

describe('a position that its stop has closed', () => {
  test.each([
    ['the list says so', {}],
    ['the lists still show it', { positionsMs: 15_000, triggersMs: 15_000, fillsMs: 15_000 }],
  ])('loses no more as the price falls on, when %s', async (_, lag) => {
    const bot = await start();
    await bot.alert({ action: 'buy', size: 50 });
    await bot.alert({ symbol: ETH, action: 'sell', size: 10 });
    bot.faults.lag(lag);
    bot.price(98);
    bot.price(93);
    await bot.alert({ symbol: ETH, action: 'sell', size: 1 });
    await bot.sweep(4);
    expect([bot.net(), bot.net(ETH), await isHalted(bot)]).toEqual([0, -11_000, false]);
  });
});

test('a gain that a target has taken counts before it is booked', async () => {
  const bot = await start({ protect: { stopLoss: '20%' } });
  await bot.alert({ action: 'buy', size: 50, takeProfit: 110 });
  await bot.alert({ symbol: ETH, action: 'buy', size: 50 });
  bot.price(110);
  bot.price(100);
  bot.price(93, ETH);
  await bot.alert({ symbol: ETH, action: 'protect', stopLoss: 85 });
  await bot.sweep();
  expect([bot.net(ETH), await isHalted(bot)]).toEqual([50_000, false]);
});

test("the owner's own loss, closed by flatten, does not count", async () => {
  const bot = await start();
  bot.exchange.owner.setLeverage(BTC, 2);
  bot.exchange.owner.trade(BTC, 'buy', 50_000);
  bot.price(90);
  await apiOf(bot).control('flatten');
  await apiOf(bot).control('resume');
  await bot.alert({ action: 'buy', size: 1 });
  expect([bot.net(), await isHalted(bot)]).toEqual([1000, false]);
});

test('nor does what an adopted position had lost before', async () => {
  const bot = await start({ adopt: true, protect: { stopLoss: '20%' } });
  bot.exchange.owner.setLeverage(BTC, 2);
  bot.exchange.owner.trade(BTC, 'buy', 50_000);
  await moveTo(bot, 90);
  expect([bot.net(), await isHalted(bot)]).toEqual([50_000, false]);
  await moveTo(bot, 84);
  expect([bot.net(), await isHalted(bot)]).toEqual([0, true]);
});

describe('a position carried over midnight', () => {
  /** 495 realised, and 325 down on a long of 50 from 100. */
  async function carried() {
    const bot = await start({ protect: { stopLoss: '20%' } });
    await bot.alert({ symbol: ETH, action: 'buy', size: 50 });
    bot.price(110, ETH);
    await bot.alert({ symbol: ETH, action: 'close' });
    await bot.alert({ action: 'buy', size: 50 });
    await moveTo(bot, 93.5);
    toMidnight(bot, -5000);
    return bot;
  }

  test("counts from midnight's price, while open and once closed", async () => {
    const bot = await carried();
    await bot.sweep(2);
    expect([bot.net(), await isHalted(bot)]).toEqual([50_000, false]);
    await bot.alert({ action: 'close' });
    await bot.alert({ action: 'buy', size: 1 });
    expect([bot.net(), await isHalted(bot)]).toEqual([1000, false]);
    expect(Number((await bot.trades()).at(-1).grossUsdt)).toBe(-325);
  });

  test('halts once it has lost the limit since then', async () => {
    const bot = await carried();
    await bot.sweep();
    await moveTo(bot, 87.6);
    expect(bot.net()).toBe(50_000);
    await moveTo(bot, 87.5);
    expect([bot.net(), await isHalted(bot)]).toEqual([0, true]);
  });

  test('also when the bot was down at midnight, and the price fell after it', async () => {
    const bot = await carried();
    bot.clock.advance(3_600_000);
    await moveTo(bot, 87);
    expect([bot.net(), await isHalted(bot)]).toEqual([0, true]);
  });

  test('counts from its entry where that shows the smaller loss', async () => {
    const bot = await start({ protect: { stopLoss: '20%' } });
    await bot.alert({ action: 'buy', size: 50 });
    await moveTo(bot, 110);
    toMidnight(bot, 0);
    await bot.sweep();
    await moveTo(bot, 99);
    expect([bot.net(), await isHalted(bot)]).toEqual([50_000, false]);
  });
});

describe('a true loss halts', () => {
  const WIDE = { protect: { stopLoss: '20%' } };

  test.each(['open-orders', 'open-triggers'])('while the %s list fails', async (on) => {
    const bot = await start(WIDE);
    await bot.alert({ action: 'buy', size: 50 });
    bot.faults.inject({ on, effect: 'server-error', times: Infinity });
    await moveTo(bot, 90);
    await bot.sweep();
    expect([await isHalted(bot), bot.net()]).toEqual([true, 0]);
  });

  test("when midnight's candle is read only at the second try", async () => {
    const bot = await start(WIDE);
    await bot.alert({ action: 'buy', size: 50 });
    toMidnight(bot, 600_000);
    bot.price(90);
    bot.restart();
    bot.faults.inject({ on: 'candles', effect: 'server-error' });
    await bot.sweep(4);
    expect([await isHalted(bot), bot.net()]).toEqual([true, 0]);
  });
});

test("a limit in percent does not rest on a dry run's balance", async () => {
  const account = { leverage: 2, dryRun: true, limits: { maxDailyLoss: '3%' } };
  const bot = await startBot({ account, sim: { balanceUsdt: 10 } });
  await bot.sweep();
  bot.exchange.deposit(10_000);
  bot.restart((file) => (file.accounts.main.dryRun = false));
  await bot.alert({ action: 'buy', size: 1 });
  await moveTo(bot, 99.5);
  expect([await isHalted(bot), bot.net()]).toEqual([false, 1000]);
});

test('a delisted position is written off at the last price that was reported', async () => {
  const bot = await start({ protect: { stopLoss: '20%' } });
  await bot.alert({ action: 'buy', size: 50 });
  bot.clock.advance(60_000);
  await moveTo(bot, 95);
  bot.exchange.delist(BTC);
  for (let count = 0; count < 14; count++) await later(bot);
  expect(await bot.trades()).toMatchObject([{ estimated: true, reason: 'closed-elsewhere' }]);
  expect(Number((await bot.trades())[0].grossUsdt)).toBe(-250);
});
