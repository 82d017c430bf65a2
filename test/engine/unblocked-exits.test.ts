// Nothing that is wrong with an entry, or with another exit, keeps the position from being reduced.
import { describe, expect, test } from '@jest/globals';
import { apiOf } from '../support/api.ts';
import { BTC, useBots } from '../support/bot.ts';
import { HALF_THEN_REST, later, LONG, moveTo, stopOf } from '../support/guard.ts';
import { writes } from '../support/quiet.ts';

const startBot = useBots();
const ADD = { action: 'buy', size: 1 };
const fail = (bot, on, effect = 'refuse') => bot.faults.inject({ on, effect, times: Infinity });

describe.each(['cointr', 'echobit', 'xyt'])('on %s, an add whose request was lost', (venue) => {
  async function withLostAdd() {
    const protect = { takeProfit: HALF_THEN_REST };
    const bot = await startBot({ account: { venue, leverage: 5, protect } });
    await bot.alert(LONG);
    bot.faults.inject({ on: 'open', effect: 'lose-request' });
    await bot.alert(ADD);
    return bot;
  }

  test('holds no target', async () => {
    const bot = await withLostAdd();
    await moveTo(bot, 103);
    expect(bot.net()).toBe(500);
    await moveTo(bot, 107);
    expect(bot.net()).toBe(0);
  });

  test('holds no partial close, but does hold entries until the owner resumes', async () => {
    const bot = await withLostAdd();
    const { id } = await bot.alert({ action: 'close', size: '50%' });
    expect(bot.net()).toBe(500);
    expect((await bot.journal('alert-executed')).map(({ alertId }) => alertId)).toContain(id);
    await bot.alert(ADD);
    await later(bot, 150_000);
    expect([bot.net(), Object.keys((await bot.record()).alarms)]).toEqual([500, ['unknown-order']]);
    await apiOf(bot).control('resume');
    await bot.alert(ADD);
    expect(bot.net()).toBe(1500);
  });
});

test('an add that arrives after the strategy has shrunk is cut back to what it now holds', async () => {
  const bot = await startBot({ account: { venue: 'cointr' } });
  await bot.alert(LONG);
  bot.faults.inject({ on: 'open', effect: { arriveLateMs: 20_000 } });
  await bot.alert({ position: 'long', size: 2 });
  await bot.alert({ position: 'long', size: 0.5 });
  expect(bot.net()).toBe(500);
  await later(bot);
  await bot.sweep();
  expect(bot.net()).toBe(500);
});

describe('behind an add that is held up', () => {
  async function heldUp() {
    const bot = await startBot();
    await bot.alert(LONG);
    fail(bot, 'wallet', 'server-error');
    await bot.alert(ADD);
    return bot;
  }

  test.each([
    { action: 'close', size: '50%' },
    { position: 'long', size: 0.5 },
  ])('%j goes out, and drops the add', async (exit) => {
    const bot = await heldUp();
    await bot.alert(exit);
    expect(bot.net()).toBe(500);
    bot.faults.clear();
    await bot.sweep();
    expect([bot.net(), (await bot.journal('alert-superseded')).length]).toEqual([500, 1]);
  });

  test('the stop is moved, and the add still follows', async () => {
    const bot = await heldUp();
    await bot.alert({ action: 'protect', stopLoss: 99 });
    expect(bot.triggers()).toEqual(['stop 99']);
    bot.faults.clear();
    await bot.sweep();
    expect([bot.net(), bot.triggers()]).toEqual([2000, ['stop 99']]);
  });
});

describe('while a partial close keeps failing', () => {
  test('the margin guard still tops up', async () => {
    const margin = { minDistance: '5%', targetDistance: '8%', maxTopUp: 200 };
    const bot = await startBot({ account: { leverage: 10, margin, protect: { stopLoss: '8%' } } });
    await bot.alert({ action: 'buy', size: 10 });
    fail(bot, 'close');
    await bot.alert({ action: 'close', size: '50%' });
    await moveTo(bot, 94);
    expect(Number(bot.exchange.positions(BTC)[0].marginUsdt)).toBeCloseTo(140.2, 1);
  });

  test('an older add that fills meanwhile is not sold with it', async () => {
    const bot = await startBot();
    await bot.alert(LONG);
    await bot.alert({ ...ADD, limitPrice: 99.5 });
    fail(bot, 'close');
    await bot.alert({ action: 'close', size: '25%' });
    bot.faults.clear();
    await moveTo(bot, 99.4);
    expect(bot.net()).toBe(1750);
  });
});

describe("the venue's minimum of 20 USDT is judged at today's price", () => {
  test('for a follower, whose stop is still repaired', async () => {
    const bot = await startBot({
      others: { copy: { account: { venue: 'echobit' } } },
      mirrors: [{ from: 'main', to: 'copy', ratio: 1 }],
    });
    const { exchange } = bot.sims.copy;
    await bot.alert(LONG);
    exchange.setPrice(BTC, 110);
    bot.price(110);
    await bot.alert({ action: 'close', size: 0.19 });
    exchange.owner.cancelTrigger(exchange.openTriggers(BTC).find((it) => it.role === 'stop').id);
    await bot.sweep();
    const stops = exchange
      .openTriggers(BTC)
      .flatMap((it) => (it.role === 'stop' ? Number(it.price) : []));
    expect([Number(exchange.netContracts(BTC)), stops]).toEqual([810, [98]]);
  });

  test('for a target that the bot holds', async () => {
    const protect = { takeProfit: [{ at: 110, close: '25%' }] };
    const bot = await startBot({ account: { venue: 'doex' } });
    await bot.alert({ action: 'buy', size: 0.76, ...protect });
    await moveTo(bot, 110);
    expect(bot.net()).toBe(570);
  });
});

test('a worse cause is told although the alarm stands already, and each only once', async () => {
  const bot = await startBot();
  await bot.alert(LONG);
  fail(bot, 'place-trigger');
  await bot.alert({ action: 'protect', takeProfit: '5%' });
  await bot.sweep(5);
  fail(bot, 'close');
  await bot.alert({ action: 'close', size: '50%' });
  await bot.sweep(8);
  expect(await bot.messages('alarm-raised')).toEqual([
    expect.stringMatching(/^Requests \(target\) keep failing/),
    expect.stringMatching(/Requests \(close\) keep failing/),
  ]);
  bot.faults.clear();
  await bot.sweep();
  expect(bot.net()).toBe(500);
});

describe("an add's terms apply only once it has filled", () => {
  const LOOSER = { ...ADD, stopLoss: 93, takeProfit: 120 };

  test.each(['refuse', 'lose-request'])('not when its order meets %s', async (effect) => {
    const bot = await startBot({ account: { leverage: 5 } });
    await bot.alert(LONG);
    fail(bot, 'open', effect);
    await bot.alert(LOOSER);
    await later(bot, 90_000);
    expect([bot.net(), bot.triggers()]).toEqual([1000, ['stop 98']]);
  });

  test('not while it rests, but when it fills', async () => {
    const bot = await startBot({ account: { leverage: 5 } });
    await bot.alert(LONG);
    await bot.alert({ ...LOOSER, limitPrice: 99 });
    expect(bot.triggers()).toEqual(['stop 98']);
    await moveTo(bot, 98.9);
    expect([bot.net(), bot.triggers()]).toEqual([2000, ['stop 93', 'target 120']]);
  });

  test('a first entry that was replaced leaves its stop to nobody', async () => {
    const bot = await startBot({ account: { leverage: 5 } });
    await bot.alert({ ...LONG, limitPrice: 99, stopLoss: 93 });
    await bot.alert({ position: 'long', size: 2 });
    expect([bot.net(), bot.triggers()]).toEqual([2000, ['stop 98']]);
  });

  test('a stop that protect has set outlasts a later entry that names none', async () => {
    const bot = await startBot();
    await bot.alert({ ...ADD, limitPrice: 90, stopLoss: 88 });
    await bot.alert({ action: 'protect', stopLoss: '3%' });
    await bot.alert(ADD);
    expect(bot.triggers()).toEqual(['stop 97']);
  });

  test("a first entry that only the position list shows gets its own stop, not the config's", async () => {
    const bot = await startBot();
    bot.faults.inject({ on: 'open', effect: 'lose-reply' });
    fail(bot, ['find-order', 'fills'], 'server-error');
    await bot.alert({ ...LONG, stopLoss: 95 });
    expect(bot.triggers()).toEqual(['stop 95']);
  });

  test('the leverage of a refused add is put back', async () => {
    const bot = await startBot({ account: { leverage: 5 } });
    await bot.alert(LONG);
    fail(bot, 'open');
    await bot.alert({ ...ADD, leverage: 10 });
    await later(bot);
    expect(Number(bot.exchange.positions(BTC)[0].leverage)).toBe(5);
  });
});

test.each([
  ['an add', 'stop 98'],
  ['an add under a stop of a named size', 'stop 98 x10'],
])('%s whose reply a sweep overtakes does not hold up the next position', async (_, stop) => {
  const bot = await startBot();
  const attachStop = stop.includes('x');
  bot.restart((file) => (file.accounts.main.entry = { attachStop }));
  await bot.alert({ action: 'buy', size: 0.01 });
  expect(bot.triggers()).toEqual([stop]);
  bot.beforeStoreCall = async () => {
    if (bot.orders().length < 2) return;
    bot.beforeStoreCall = undefined;
    bot.clock.advance(1600);
    await bot.handle(
      { kind: 'sweep', account: 'main', slotMs: bot.clock.nowMs() },
      bot.newWorker(),
    );
  };
  await bot.alert({ action: 'buy', size: 0.01 });
  await bot.alert({ position: 'flat' });
  await bot.alert(LONG);
  expect([bot.net(), Number(stopOf(bot).price)]).toEqual([1000, 98]);
});

test.each([
  ['long', '0.05%', 0],
  ['short', '0.15%', 0],
  ['long', '0.3%', 1000],
])('with a spread of 0.2%%, a %s with a stop of %s ends at %d', async (position, stopLoss, net) => {
  const bot = await startBot();
  bot.exchange.setBook(BTC, { bids: [[99.9, 1e6]], asks: [[100.1, 1e6]] });
  await bot.alert({ position, size: 1, stopLoss });
  expect([bot.net(), writes(bot, 'open').length]).toEqual([net, Math.sign(net)]);
  const refusals = net === 0 ? [expect.stringMatching(/inside the spread/)] : [];
  expect(await bot.messages('alert-refused')).toEqual(refusals);
});

test.each(['open-orders', 'open-triggers'])(
  'a failing %s list holds no partial close',
  async (on) => {
    const bot = await startBot();
    await bot.alert(LONG);
    await later(bot);
    fail(bot, on, 'server-error');
    await bot.alert({ action: 'close', size: '50%' });
    await later(bot);
    expect(bot.net()).toBe(500);
  },
);

test('what waits behind an unproved entry is not lost to a later cancel', async () => {
  const bot = await startBot({ account: { venue: 'cointr', leverage: 5 } });
  await bot.alert(LONG);
  fail(bot, 'wallet', 'server-error');
  await bot.post(ADD);
  bot.clock.advance(1000);
  await bot.post({ action: 'close', size: '50%' });
  bot.clock.advance(1000);
  await bot.alert({ action: 'cancel' });
  await later(bot);
  expect(bot.net()).toBe(500);
});

test('a close larger than the largest order leaves no dust', async () => {
  const bot = await startBot({ sim: { market: { maxContracts: 300, minContracts: 25 } } });
  await bot.alert({ action: 'buy', size: 0.31 });
  await bot.alert({ action: 'close' });
  await later(bot);
  expect(bot.net()).toBe(0);
});
