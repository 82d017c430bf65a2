import { expect, test } from '@jest/globals';
import { apiOf } from '../support/api.ts';
import { BTC, useBots } from '../support/bot.ts';
import { later } from '../support/guard.ts';

const startBot = useBots();
const LONG = { position: 'long', size: 1 };
const WIDE_STOP = { protect: { stopLoss: '8%' } };

async function mirrored(mirror = {}, { main, copy } = {}) {
  const bot = await startBot({
    ...main,
    others: { copy: { account: WIDE_STOP, ...copy } },
    mirrors: [{ from: 'main', to: 'copy', ...mirror }],
  });
  const { exchange } = bot.sims.copy;
  const copied = (market = BTC) => exchange.netContracts(market).toNumber();
  return { bot, follower: exchange, copied };
}

function priceEverywhere(bot, price) {
  bot.clock.advance(100);
  for (const { exchange } of Object.values(bot.sims)) exchange.setPrice(BTC, price);
}

test('a leader on Gate and followers on the other four venues converge', async () => {
  const ratios = { echobit: 1, doex: 0.5, xyt: 2, cointr: -1 };
  const sizes = { echobit: '0.01', doex: '0.0001', xyt: '0.1', cointr: '0.005' };
  const venues = Object.keys(ratios);
  const bot = await startBot({
    account: { protect: { takeProfit: [{ at: '3%', close: '50%' }, { at: '9%' }] } },
    others: Object.fromEntries(
      venues.map((venue) => [
        venue,
        {
          account: { venue, leverage: 5, ...WIDE_STOP },
          sim: { market: { coinsPerContract: sizes[venue] } },
        },
      ]),
    ),
    mirrors: venues.map((to) => ({ from: 'main', to, ratio: ratios[to] })),
  });
  const coins = () =>
    venues.map((it) => bot.sims[it].exchange.netContracts(BTC).times(sizes[it]).toNumber());

  await bot.alert(LONG);
  expect(coins()).toEqual([1, 0.5, 2, -1]);
  await bot.alert({ action: 'buy', size: 3 });
  expect(coins()).toEqual([4, 2, 8, -4]);

  bot.sims.doex.faults.inject({ on: 'any', effect: 'server-error', times: Infinity });
  priceEverywhere(bot, 103);
  await bot.sweep(2);
  expect(coins()).toEqual([2, 2, 4, -2]);
  bot.sims.doex.faults.clear();
  await bot.sweep(2);
  expect(coins()).toEqual([2, 1, 4, -2]);
  const status = await apiOf(bot).status();
  expect(status.mirrors.map(({ drift }) => drift)).toEqual(['0', '0', '0', '0']);
  expect(status.exposure).toEqual([{ coin: 'BTC', live: true, netSize: '7', netValueUsdt: '721' }]);

  bot.exchange.owner.close(BTC);
  await bot.sweep(2);
  expect(coins()).toEqual([0, 0, 0, 0]);
  const reasons = (await bot.trades()).map(({ account, reason }) => `${account} ${reason}`);
  expect(reasons.sort()).toEqual(
    ['main closed-elsewhere', ...venues.map((it) => `${it} mirror`)].sort(),
  );
});

test('a follower reverses with its leader, under its own stop', async () => {
  const { bot, follower, copied } = await mirrored({ ratio: 0.5 });
  await bot.alert(LONG);
  await bot.alert({ position: 'short', size: 2 });
  expect(copied()).toBe(-1000);
  expect(follower.openTriggers(BTC).map(({ price }) => price.toString())).toEqual(['108']);
});

test('rounding and small changes cause no churn', async () => {
  const copy = { sim: { market: { coinsPerContract: '0.01' } } };
  const { bot, follower, copied } = await mirrored({ ratio: '0.333', tolerance: '5%' }, { copy });
  await bot.alert(LONG);
  await bot.alert({ action: 'buy', size: '0.04' });
  await bot.sweep(3);
  expect([copied(), follower.orders(BTC).length]).toEqual([33, 1]);
  expect((await apiOf(bot).status()).mirrors).toMatchObject([{ driftPercent: '-4.71' }]);
});

test("a follower that was stopped out waits for the leader's next trade", async () => {
  const { bot, follower, copied } = await mirrored();
  await bot.alert(LONG);
  follower.setPrice(BTC, 91.5);
  follower.setPrice(BTC, 100);
  await bot.alert({ action: 'buy', size: 1 });
  await bot.sweep(3);
  expect(copied()).toBe(0);
  expect((await apiOf(bot).status()).mirrors).toMatchObject([{ state: 'stopped-out' }]);

  await bot.alert({ position: 'flat' });
  await bot.alert(LONG);
  expect(copied()).toBe(1000);
});

test("what a follower's own target took is not bought back", async () => {
  const protect = { stopLoss: '8%', takeProfit: [{ at: '1%', close: '50%' }] };
  const { bot, copied } = await mirrored({}, { copy: { account: { protect } } });
  await bot.alert(LONG);
  priceEverywhere(bot, 101);
  await bot.sweep(3);
  expect(copied()).toBe(500);
  await bot.alert({ action: 'close', size: '50%' });
  expect(copied()).toBe(250);
});

test.each(['html', 'empty-list'])(
  'a leader whose position list gives %s is not flat',
  async (effect) => {
    const { bot, copied } = await mirrored();
    await bot.alert(LONG);
    bot.faults.inject({ on: 'positions', effect, times: Infinity });
    await bot.sweep(6);
    expect(copied()).toBe(1000);
  },
);

test('trades made by hand are followed, and one empty list does not end them', async () => {
  const { bot, follower, copied } = await mirrored();
  bot.exchange.owner.trade(BTC, 'sell', 400);
  await bot.sweep();
  bot.faults.inject({ on: 'positions', effect: 'empty-list' });
  await bot.sweep(2);
  expect([copied(), follower.orders(BTC).length, bot.orders().length]).toEqual([-400, 1, 0]);
  bot.exchange.owner.close(BTC);
  await bot.sweep();
  expect(copied()).toBe(0);
});

test("a follower's limit refuses the entry, which is told once and tried again", async () => {
  const account = { ...WIDE_STOP, limits: { maxPositionValue: 150 } };
  const { bot, copied } = await mirrored({}, { copy: { account } });
  await bot.alert({ position: 'long', size: 2 });
  await bot.sweep(8);
  expect(copied()).toBe(0);
  expect(await bot.messages('alarm-raised')).toEqual([
    expect.stringMatching(/cannot follow main.*maxPositionValue/),
  ]);
  await bot.alert(LONG);
  expect([copied(), (await bot.messages('alarm-cleared')).length]).toEqual([1000, 1]);
});

test('an alias pairs two names with its scale', async () => {
  const pepe = (market, price) => ({
    markets: [{ market, price, coinsPerContract: 1, tick: '1e-7' }],
  });
  const markets = { 'PEPE/USDT': { aliases: { '1000PEPEUSDT': 1000 } } };
  const { bot, copied } = await mirrored(
    {},
    {
      main: { sim: pepe('1000PEPE/USDT', 10) },
      copy: { sim: pepe('PEPE/USDT', '0.01'), account: { markets } },
    },
  );
  await bot.alert({ symbol: '1000PEPEUSDT', position: 'long', size: 2 });
  expect(copied('PEPE/USDT')).toBe(2000);
});

test('a follower exits with a leader whose order list fails', async () => {
  const { bot, copied } = await mirrored();
  await bot.alert(LONG);
  await later(bot);
  expect(copied()).toBe(1000);
  bot.faults.inject({ on: 'open-orders', effect: 'server-error', times: Infinity });
  await bot.alert({ position: 'flat' });
  await later(bot);
  expect([bot.net(), copied()]).toEqual([0, 0]);
});

test('what a leader closed in the seconds without a mirror is not copied', async () => {
  const { bot, follower } = await mirrored({}, { copy: { account: { dryRun: true } } });
  await bot.alert(LONG);
  await bot.sweep();
  bot.restart((file) => (file.mirrors = []));
  await bot.alert({ position: 'flat' });
  bot.restart((file) => {
    file.mirrors = [{ from: 'main', to: 'copy' }];
    file.accounts.copy.dryRun = false;
  });
  await bot.handle({ kind: 'sweep', account: 'copy', slotMs: bot.clock.nowMs() + 1 });
  await later(bot);
  expect(follower.orders()).toEqual([]);
});

test("a stopped follower stays out when its leader's list is blank for a while", async () => {
  const { bot, follower, copied } = await mirrored();
  bot.exchange.owner.trade(BTC, 'buy', 1000);
  await bot.sweep(2);
  expect(copied()).toBe(1000);
  follower.setPrice(BTC, 91);
  await bot.sweep(2);
  follower.setPrice(BTC, 100);
  bot.faults.inject({ on: 'positions', effect: 'empty-list', times: Infinity });
  for (let count = 0; count < 3; count++) await later(bot);
  bot.faults.clear();
  for (let count = 0; count < 3; count++) await later(bot);
  expect(copied()).toBe(0);
});
