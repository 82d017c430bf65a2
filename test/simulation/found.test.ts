// Faults that the simulation brought to light, each cut down to its cause.
import { expect, test } from '@jest/globals';
import { BTC, useBots } from '../support/bot.ts';
import { later, LONG, moveTo, sent, worries } from '../support/guard.ts';

const startBot = useBots();

test('a stop with no client id that is listed only after its trade has ended is cancelled', async () => {
  const bot = await startBot({ account: { venue: 'echobit' } });
  bot.faults.lag({ triggersMs: 15_000 });
  await bot.alert(LONG);
  await bot.alert({ position: 'flat' });
  expect(bot.triggers()).toContain('stop 98 x1000');
  await later(bot);
  expect([bot.net(), bot.triggers()]).toEqual([0, []]);
});

test("one empty position list does not let an entry into the owner's position", async () => {
  const bot = await startBot();
  bot.exchange.owner.trade(BTC, 'buy', 100);
  await bot.sweep();
  bot.faults.inject({ on: 'positions', effect: 'empty-list' });
  await bot.alert(LONG);
  expect([bot.net(), await bot.messages('alarm-cleared')]).toEqual([100, []]);

  bot.exchange.owner.close(BTC);
  await bot.alert(LONG);
  expect(bot.net()).toBe(1000);
});

test.each([
  ['lose-request', 0, 'alert-superseded'],
  [{ arriveLateMs: 4900 }, 2, 'alert-executed'],
])(
  'an entry that is overtaken while its outcome is unknown (%j) ends as it really did',
  async (effect, orders, event) => {
    const bot = await startBot();
    bot.faults.inject({ on: 'open', effect });
    const { id } = await bot.alert({ action: 'buy', size: 1 });
    await bot.alert({ action: 'close' });
    await bot.sweep(4);
    const endings = (await bot.journal()).filter(
      (it) => it.alertId === id && /^alert-[es]/.test(it.event),
    );
    expect([bot.orders().length, endings.map((it) => it.event)]).toEqual([orders, [event]]);
  },
);

test('the stop that came with an entry stays while nothing else shows that entry', async () => {
  const bot = await startBot({ account: { venue: 'echobit' } });
  bot.faults.lag({ positionsMs: 15_000, ordersMs: 15_000, fillsMs: 15_000 });
  await bot.alert(LONG);
  expect([bot.net(), bot.triggers()]).toEqual([1000, ['stop 98 x1000']]);
});

test('the stop that came with a resting entry goes too, after another entry has overtaken it', async () => {
  const bot = await startBot({ account: { venue: 'echobit' } });
  await bot.alert({ action: 'buy', size: 1, limitPrice: 99.5 });
  await bot.alert({ action: 'buy', size: 1 });
  bot.exchange.fillResting(bot.exchange.openOrders(BTC)[0].id);
  await bot.sweep();
  await bot.alert({ action: 'close' });
  expect([bot.net(), bot.triggers()]).toEqual([0, []]);
});

test('a stop that was cancelled, but is still listed, is not kept in place of the real one', async () => {
  const bot = await startBot();
  await bot.alert(LONG);
  const [first] = bot.exchange.openTriggers(BTC);
  bot.faults.lag({ triggersMs: 15_000 });
  bot.faults.hideTrigger(first.id);
  bot.faults.inject({ on: 'find-trigger', effect: 'not-found', times: 2 });
  bot.faults.inject({ on: 'cancel-trigger', effect: 'lose-reply' });
  await bot.sweep();
  bot.faults.showTrigger(first.id);
  for (const ms of [0, 30_000]) {
    await later(bot, ms);
    expect(bot.triggers()).toEqual(['stop 98 x1000']);
  }
});

test("a position's stop is not taken for an extra when a target has given it a new id", async () => {
  const bot = await startBot({ account: { venue: 'echobit', protect: { takeProfit: '4%' } } });
  bot.exchange.capNextFill(BTC, 400);
  await bot.alert(LONG);
  await bot.alert({ action: 'buy', size: 1 });
  expect([bot.net(), bot.triggers()]).toEqual([2000, ['stop 98', 'target 104']]);
  expect(await bot.messages('stop-missing')).toEqual([]);
});

test('an entry that only the fills show is closed before its stop is cancelled', async () => {
  const bot = await startBot({ account: { venue: 'echobit' } });
  bot.faults.lag({ positionsMs: 15_000, ordersMs: 15_000 });
  await bot.alert(LONG);
  await bot.alert({ position: 'flat' });
  expect(bot.net()).toBe(0);
});

test('a request that keeps failing is tried again by the sweeps, not in a burst', async () => {
  const bot = await startBot();
  bot.faults.inject({ on: 'place-trigger', effect: 'refuse', times: Infinity });
  await bot.alert(LONG);
  await bot.sweep();
  expect(sent(bot, 'place-trigger')).toHaveLength(3);
});

test('of several positions on one side, one that is too small to close holds up no other', async () => {
  const sim = { positionMode: 'split', market: { minContracts: 300 } };
  const bot = await startBot({ account: { venue: 'doex' }, sim });
  await bot.alert(LONG);
  await bot.alert({ action: 'buy', size: 0.5 });
  bot.exchange.capNextFill(BTC, 900);
  await bot.alert({ action: 'close' });
  await bot.sweep(4);
  expect(bot.net()).toBe(100);
  expect(await bot.messages('alarm-raised')).toEqual([expect.stringMatching(/0.1 BTC of dust/)]);
});

test('a close that is booked late, ahead of an entry that filled after it, counts nothing twice', async () => {
  const bot = await startBot();
  await bot.alert({ action: 'buy', size: 1, limitPrice: 99.5 });
  bot.exchange.fillResting(bot.exchange.openOrders(BTC)[0].id, 400);
  await bot.sweep();
  bot.exchange.owner.close(BTC, { contracts: 100 });
  bot.price(99.4);
  await bot.sweep();
  const { ledger } = (await bot.record()).trade;
  expect([bot.net(), ledger.held.toNumber(), ledger.estimated]).toEqual([900, 900, undefined]);
});

test('an alert that waits on a list that is known to lag costs one look, not four', async () => {
  const bot = await startBot();
  bot.faults.lag({ positionsMs: 15_000 });
  await bot.alert(LONG);
  const looks = sent(bot, 'positions').length;
  await bot.alert({ action: 'buy', size: 1 });
  expect(sent(bot, 'positions')).toHaveLength(looks + 1);
});

test("workers that wait on lagging lists leave enough of Echobit's rate limit to replace a stop", async () => {
  const markets = [...'ABCDEFGH'].map((coin) => ({
    market: `${coin}${coin}/USDT`,
    price: 100,
    coinsPerContract: '0.001',
    tick: '0.01',
  }));
  const bot = await startBot({ account: { venue: 'echobit' }, sim: { markets } });
  bot.faults.lag({ positionsMs: 5000, ordersMs: 5000, fillsMs: 5000 });
  for (const { market } of markets) {
    bot.worker = bot.newWorker();
    await bot.alert({ ...LONG, symbol: market });
  }
  const [{ market }] = markets;
  await bot.sweep();
  bot.exchange.owner.cancelTrigger(bot.exchange.openTriggers(market)[0].id);
  await bot.sweep();
  expect(bot.sim.requests.filter(({ status }) => status === 429)).toEqual([]);
  expect(bot.triggers(market)).toContain('stop 98');
});

test('a close that is not listed yet is looked up once for each snapshot, not twice', async () => {
  const bot = await startBot({ account: { venue: 'echobit' } });
  await bot.alert(LONG);
  bot.faults.lag({ ordersMs: 15_000, fillsMs: 15_000 });
  const before = bot.sim.requests.length;
  await bot.alert({ action: 'close' });
  const paths = bot.sim.requests.slice(before).map(({ path }) => path.split('/v1').at(-1));
  const times = (path) => paths.slice(paths.indexOf('/create')).filter((it) => it === path).length;
  expect(times('/order')).toBeGreaterThan(0);
  expect(times('/order')).toBe(times('/current/position'));
});

test('a target that got a new id with the stop is still the reason for the close', async () => {
  const protect = { takeProfit: '5%', breakEven: { after: '1%' } };
  const bot = await startBot({ account: { venue: 'echobit', protect } });
  await bot.alert(LONG);
  await moveTo(bot, 102);
  await moveTo(bot, 105.5);
  await later(bot);
  expect([bot.net(), await bot.trades()]).toMatchObject([0, [{ reason: 'target' }]]);
});

test('the fill that made an adopted position is not counted again when the clocks differ', async () => {
  const bot = await startBot({ account: { adopt: true } });
  bot.faults.skewClock(-90_000);
  await bot.sweep();
  bot.faults.skewClock(0);
  bot.exchange.owner.trade(BTC, 'buy', 1200);
  bot.faults.skewClock(-90_000);
  await bot.sweep();
  await bot.alert({ action: 'buy', size: 0.3 });
  expect([bot.net(), await bot.messages('position-changed')]).toEqual([1500, []]);
});

test("a follower's own target costs it no contract to rounding", async () => {
  const takeProfit = [{ at: '2%', close: '55%' }];
  const bot = await startBot({
    others: { copy: { account: { protect: { takeProfit } } } },
    mirrors: [{ from: 'main', to: 'copy' }],
  });
  const { exchange } = bot.sims.copy;
  await bot.alert({ action: 'buy', size: 0.31 });
  await later(bot);
  exchange.setPrice(BTC, 102.5);
  await later(bot);
  expect(exchange.netContracts(BTC).toNumber()).toBe(140);
  await bot.alert({ action: 'close', size: 0.124 });
  await later(bot);
  expect(exchange.netContracts(BTC).toNumber()).toBe(84);
});

test('an attached stop that fires with the fill of its entry is known for a stop', async () => {
  const bot = await startBot({ account: { entry: { attachStop: true } } });
  await bot.alert({ action: 'buy', size: 1, limitPrice: 99 });
  await moveTo(bot, 96);
  await later(bot);
  expect([bot.net(), await bot.trades()]).toMatchObject([0, [{ reason: 'stop' }]]);
});

test("another worker's target does not unset a stop that Echobit has yet to show", async () => {
  const bot = await startBot({ account: { venue: 'echobit', protect: { takeProfit: '4%' } } });
  bot.faults.lag({ triggersMs: 15_000 });
  await bot.alert(LONG);
  for (let count = 0; count < 4; count++) {
    bot.worker = bot.newWorker();
    await bot.sweep();
    expect(bot.triggers()).toContain('stop 98');
  }
  expect(bot.triggers()).toEqual(['stop 98', 'target 104']);
});

test("beside the owner, the bot holds the stop of a share that is over the venue's largest order", async () => {
  const bot = await startBot({ sim: { market: { maxContracts: 800 } } });
  await bot.alert({ action: 'buy', size: 1, limitPrice: 99 });
  bot.exchange.owner.trade(BTC, 'buy', 300);
  await moveTo(bot, 99);
  await bot.sweep(5);
  expect([bot.net(), bot.triggers()]).toEqual([1300, []]);
  await moveTo(bot, 97);
  expect(bot.net()).toBe(300);
});

test('a close that takes two orders leaves nothing while the first is unconfirmed', async () => {
  const sim = { market: { maxContracts: 1000, minContracts: 250 } };
  const bot = await startBot({ account: { venue: 'doex' }, sim });
  await bot.alert({ action: 'buy', size: 1.003 });
  await later(bot);
  bot.faults.lag({ positionsMs: 15_000, ordersMs: 15_000, fillsMs: 15_000 });
  await bot.alert({ action: 'close' });
  await bot.sweep(3);
  expect(bot.net()).toBe(0);
});

test('a limit entry is split so that each part meets the minimum at its limit price', async () => {
  const bot = await startBot({
    account: { venue: 'doex' },
    sim: { market: { maxContracts: 1000 } },
  });
  await bot.alert({ action: 'sell', size: 1.2, limitPrice: 99.7 });
  expect(bot.net()).toBe(-1200);
});

test('a partial exit waits for an entry that the venue has taken but not yet shown', async () => {
  const bot = await startBot({ account: { venue: 'doex' }, strategy: { maxAge: '10s' } });
  bot.faults.lag({ positionsMs: 18_000, ordersMs: 18_000, fillsMs: 18_000 });
  await bot.alert({ action: 'buy', size: 1 });
  await bot.alert({ action: 'close', size: '50%' });
  await bot.sweep(6);
  expect(bot.net()).toBe(500);
});

test('an add is refused if its leverage would bring the open position to its margin guard', async () => {
  const margin = { minDistance: '4%', targetDistance: '6%', maxTopUp: 0, reduce: '25%' };
  const bot = await startBot({ account: { leverage: 10, margin } });
  await bot.alert(LONG);
  await moveTo(bot, 98.5);
  await bot.alert({ action: 'buy', size: 1, leverage: 20 });
  const [{ leverage }] = bot.exchange.positions(BTC);
  expect([bot.net(), leverage.toNumber()]).toEqual([1000, 10]);
  expect(await bot.messages('alert-refused')).toEqual([expect.stringMatching(/keep its leverage/)]);
});

test("a reversal is made although the owner's add shows in the list before its fill", async () => {
  const bot = await startBot({ sim: { positionMode: 'hedge' } });
  await bot.alert(LONG);
  await later(bot);
  bot.faults.lag({ fillsMs: 5000 });
  bot.exchange.owner.trade(BTC, 'buy', 300);
  await bot.alert({ position: 'short', size: 1 });
  await bot.sweep(3);
  expect([bot.net(), await bot.messages('alert-refused')]).toEqual([-1000, []]);
});

test("a lagging list that shows only the owner's position does not make it the bot's", async () => {
  const bot = await startBot();
  bot.faults.lag({ positionsMs: 15_000 });
  bot.exchange.owner.trade(BTC, 'buy', 300);
  bot.clock.advance(9000);
  await bot.alert(LONG);
  await bot.sweep(6);
  await bot.alert({ position: 'flat' });
  await bot.sweep(3);
  expect(bot.net()).toBe(300);
});

test("the owner's close comes out of a share of theirs that has only just shown", async () => {
  const bot = await startBot();
  bot.faults.lag({ positionsMs: 5000 });
  bot.exchange.owner.trade(BTC, 'buy', 300);
  await bot.alert(LONG);
  await bot.sweep();
  bot.exchange.owner.close(BTC, { contracts: 400 });
  await bot.sweep(5);
  await bot.alert({ position: 'flat' });
  expect(bot.net()).toBe(0);
});

test('a close by hand in the second of the entry is booked where times are cut to the second', async () => {
  const bot = await startBot({ account: { venue: 'xyt', leverage: 10 } });
  bot.clock.advance(200);
  await bot.alert(LONG);
  bot.exchange.owner.close(BTC);
  await bot.sweep();
  expect(await bot.trades()).toMatchObject([{ reason: 'closed-elsewhere', estimated: false }]);
});

test("the owner's round trip while an entry rests moves neither its entry nor its stop", async () => {
  const bot = await startBot();
  await bot.alert({ action: 'buy', size: 1, limitPrice: 99 });
  bot.exchange.owner.trade(BTC, 'sell', 600);
  bot.exchange.owner.close(BTC);
  await moveTo(bot, 99);
  expect([bot.net(), bot.triggers()]).toEqual([1000, ['stop 97.02']]);
});

test('a position that is adopted while an opposite entry waits is closed for it', async () => {
  const bot = await startBot({ account: { adopt: true } });
  await bot.alert(LONG);
  bot.exchange.owner.trade(BTC, 'sell', 1500);
  await bot.alert({ position: 'long', size: 2, previous: 'long', previousSize: 1 });
  await bot.sweep();
  expect(bot.net()).toBe(2000);
});

test('one empty list does not turn dust into a position of the owner', async () => {
  const bot = await startBot({
    account: { venue: 'doex' },
    sim: { market: { minContracts: 300 } },
  });
  await bot.alert(LONG);
  bot.exchange.capNextFill(BTC, 900);
  await bot.alert({ action: 'close' });
  await bot.sweep(4);
  bot.faults.inject({ on: 'positions', effect: 'empty-list' });
  await bot.sweep(2);
  await bot.alert({ action: 'buy', size: 1 });
  expect(bot.net()).toBe(1100);
});

test('a target half way between two ticks does not depend on how the average was rounded', async () => {
  const bot = await startBot({ account: { protect: { stopLoss: '8%', takeProfit: '1.5%' } } });
  await bot.alert({ action: 'buy', size: 0.62 });
  await moveTo(bot, 93.92);
  await bot.alert({ action: 'buy', size: 0.5 });
  expect(bot.triggers()).toContain('target 98.75');
});

test('a stop does not trail from a quote that the fill has shown to be old', async () => {
  const protect = { trailing: { after: '1%', distance: '1%' } };
  const bot = await startBot({ account: { protect } });
  bot.beforeStoreCall = (method, { sk }) => {
    if (method === 'put' && sk.startsWith('market#')) bot.exchange.setPrice(BTC, 98.5);
  };
  await bot.alert({ action: 'buy', size: 1 });
  expect([bot.net(), bot.triggers()]).toEqual([1000, ['stop 96.53']]);
});

test("the bot holds a partial target that is over the venue's largest order", async () => {
  const takeProfit = [{ at: '2%', close: '60%' }, { at: '5%' }];
  const sim = { market: { maxContracts: 500 } };
  const bot = await startBot({ account: { protect: { takeProfit } }, sim });
  await bot.alert(LONG);
  expect([bot.triggers(), await worries(bot)]).toEqual([['stop 98', 'target 105'], []]);
  await moveTo(bot, 102);
  expect(bot.net()).toBe(400);
});

test("an older entry that goes to market leaves a newer one's leverage", async () => {
  const entry = { timeout: '20s', then: 'market' };
  const bot = await startBot({ account: { leverage: 5, entry } });
  await bot.alert({ action: 'buy', size: 1, limitPrice: 99 });
  await bot.alert({ action: 'buy', size: 1, leverage: 20 });
  await later(bot);
  const [{ leverage }] = bot.exchange.positions(BTC);
  expect([bot.net(), leverage.toNumber()]).toEqual([2000, 20]);
});

test("the owner's position stays theirs when an entry that was withdrawn for it is given up", async () => {
  const bot = await startBot({ account: { venue: 'xyt', leverage: 10 } });
  bot.faults.lag({ positionsMs: 5000 });
  bot.exchange.owner.trade(BTC, 'buy', 400);
  await bot.alert({ action: 'buy', size: 1, limitPrice: 99 });
  await bot.sweep();
  for (let count = 0; count < 3; count++) await later(bot);
  await moveTo(bot, 97);
  expect(bot.net()).toBe(400);
});

test("an add waits while a lagging list shows the bot's last position again", async () => {
  const bot = await startBot();
  await bot.alert(LONG);
  await later(bot);
  bot.faults.lag({ positionsMs: 15_000 });
  await bot.alert({ position: 'flat' });
  bot.faults.inject({ on: 'positions', effect: 'empty-list' });
  await bot.sweep();
  await bot.alert({ action: 'sell', size: 1 });
  await bot.sweep(6);
  expect([bot.net(), await bot.messages('alert-refused')]).toEqual([-1000, []]);
});

test('a part that is named in money waits for a price', async () => {
  const bot = await startBot();
  await bot.alert(LONG);
  await moveTo(bot, 125);
  bot.faults.inject({ on: 'any', effect: 'server-error', times: Infinity });
  await bot.alert({ action: 'close', size: '50 USDT' });
  bot.faults.clear();
  await bot.sweep();
  expect(bot.net()).toBe(600);
});
