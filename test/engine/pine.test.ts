// What real Pine strategies send. BTC is at 60,000, and a contract is 0.0001 BTC.
import { describe, expect, test } from '@jest/globals';
import { useBots } from '../support/bot.ts';
import { moveTo, worries } from '../support/guard.ts';

const startBot = useBots();
const sideOf = (size) => ['short', 'flat', 'long'][Math.sign(size) + 1];
const fill = (from, to, more) => ({
  ...{ position: sideOf(to), size: Math.abs(to) },
  ...{ previous: sideOf(from), previousSize: Math.abs(from) },
  ...more,
});
const buy = (size, more) => ({ action: 'buy', size, ...more });
const sell = (size, more) => ({ action: 'sell', size, ...more });
const OWN_SIZE = { sizeFrom: 'config', size: '600 USDT' };

const ordersOf = (items) =>
  items.length < 2
    ? [items]
    : items.flatMap((it, at) => ordersOf(items.toSpliced(at, 1)).map((rest) => [it, ...rest]));

async function start(strategy, account) {
  const sim = { market: { price: 60_000, coinsPerContract: '0.0001', tick: '0.1' } };
  const bot = await startBot({ sim, strategy, account });
  const held = () => bot.net() / 10_000;
  const stamp = (agoMs = 0) => Math.floor((bot.clock.nowMs() - agoMs) / 1000) * 1000;
  /** Gives the position on the venue after alerts of one second, each carried out as it comes. */
  async function second(...alerts) {
    bot.clock.advance(2000);
    const time = stamp();
    for (const alert of alerts) await bot.alert({ time, ...alert });
    return held();
  }
  async function each(...alerts) {
    const positions = [];
    for (const alert of alerts) positions.push(await second(alert));
    return positions;
  }
  return { bot, held, stamp, second, each };
}

describe('the alerts of one second end in the same position in every order', () => {
  test.each([
    [
      'a reversal and two adds',
      {},
      [fill(0, -0.03)],
      [fill(-0.03, 0.01), fill(0.01, 0.02), fill(0.02, 0.03)],
      0.03,
    ],
    ['an entry and a partial exit', {}, [], [fill(0, 0.02), fill(0.02, 0.015)], 0.015],
    [
      'a position that is passed twice',
      {},
      [fill(0, 0.03)],
      [fill(0.03, 0.02), fill(0.02, 0.01), fill(0.01, 0.02)],
      0.02,
    ],
    ['in and out', {}, [], [fill(0, 0.02), fill(0.02, 0)], 0],
    [
      'numbered alerts',
      {},
      [],
      [fill(0, 0.02, { sequence: 1 }), fill(0.02, 0.015, { sequence: 2 })],
      0.015,
    ],
    ['a sell and a close', {}, [buy(0.01)], [sell(0.02), { action: 'close' }], -0.02],
    ['an entry and its own exit', {}, [], [buy(0.02), { action: 'close_long' }], 0],
    [
      'an entry and its partial exit',
      {},
      [],
      [buy(0.02), { action: 'close_long', size: '25%' }],
      0.015,
    ],
    ['a new scale', OWN_SIZE, [fill(0, 1)], [fill(1, 0), fill(0, 4), fill(4, 6)], 0.015],
    ['net orders', { actions: 'net' }, [buy(0.01)], [sell(0.01), sell(0.03), buy(0.005)], -0.025],
    [
      'net orders at our own size',
      { ...OWN_SIZE, actions: 'net' },
      [],
      [buy(4), buy(2), sell(3)],
      0.0075,
    ],
  ])('%s', async (_, strategy, before, alerts, end) => {
    const { second, each } = await start(strategy);
    for (const order of ordersOf(alerts)) {
      await each({ position: 'flat' }, ...before);
      expect([order, await second(...order)]).toEqual([order, end]);
    }
  });

  test('but from flat, a close with no side goes by its arrival', async () => {
    const { second } = await start();
    expect(await second(buy(0.01), { action: 'close' })).toBe(0);
    expect(await second({ action: 'close' }, buy(0.01))).toBe(0.01);
  });

  test('the last fill keeps its stop, whichever alert came last', async () => {
    const { bot, second } = await start();
    await second(fill(0.01, 0.02, { stopLoss: 59_500 }), fill(0, 0.01, { stopLoss: 59_000 }));
    expect(bot.triggers()).toEqual(['stop 59500']);
  });

  test('where they do not add up, the latest is taken with a warning', async () => {
    const { bot, second } = await start();
    await second(fill(0, 0.01));
    expect(await second(fill(0.05, 0.07), fill(0.02, 0.03))).toBe(0.03);
    expect(await bot.messages('alert-gap')).toContainEqual(expect.stringMatching(/be long 0.03/));
  });
});

describe('an alert that is late within its second', () => {
  test('does not bring back what a stop has closed since', async () => {
    const { bot, stamp, second } = await start(OWN_SIZE);
    const time = stamp();
    await second(fill(2, 3, { time }));
    await moveTo(bot, 58_000);
    expect(await second(fill(0, 2, { time }))).toBe(0);
  });

  test('opens the position although the add that overtook it was refused', async () => {
    const { bot, second, stamp } = await start();
    const time = stamp();
    await bot.post(fill(0.02, 0.03, { stopLoss: 'NaN', time }));
    await bot.sweep();
    expect(await second(fill(0, 0.02, { time }))).toBe(0.03);
  });

  test('is a warning where it leaves an exit or an entry undone', async () => {
    const { bot, second } = await start();
    expect(await second({ action: 'close_long' }, buy(0.01))).toBe(0);
    expect(await worries(bot)).toEqual([expect.stringContaining('`sequence`')]);
  });

  test('is not looked for behind exits that a script sends blindly', async () => {
    const { second } = await start();
    expect(await second({ action: 'close_short' }, { action: 'close_long' }, buy(0.01))).toBe(0.01);
  });

  test('of a sum brings its own stop', async () => {
    const { bot, second } = await start({ actions: 'net' });
    await second(buy(0.01, { stopLoss: 58_000 }), buy(0.03, { stopLoss: 59_000 }));
    expect([bot.net(), bot.triggers()]).toEqual([400, ['stop 59000']]);
  });

  test('opens what a partial exit that came first has left, and no size of the config', async () => {
    const { second } = await start({ size: 1 });
    const order = (action, quantity, sentiment) => ({
      symbol: undefined,
      ticker: 'BTCUSDT',
      action,
      quantity,
      sentiment,
    });
    await second(order('exit'));
    expect(await second(order('buy', 0.01, 'short'), order('sell', 0.03, 'short'))).toBe(-0.02);
  });

  test("gives an order of the other side no say in the position's stop", async () => {
    const { bot, second } = await start({ actions: 'net' });
    await second(sell(0.01, { stopLoss: 63_000 }), buy(0.03, { stopLoss: 57_000 }));
    expect([bot.net(), bot.triggers()]).toEqual([200, ['stop 57000']]);
  });
});

test("a strategy's net exit goes at market although its template has a limit price", async () => {
  const { each } = await start({ actions: 'net' });
  expect(await each(buy(0.01), sell(0.01, { limitPrice: 59_900 }), buy(0.01))).toEqual([
    0.01, 0, 0.01,
  ]);
});

test('a one-sided strategy that sells what it bought is flat, whatever the price has done', async () => {
  const { bot, each } = await start({ sides: 'long' });
  await each(buy('600 USDT'));
  await moveTo(bot, 75_000);
  expect(await each(sell('600 USDT'))).toEqual([0]);
});

describe('sizeFrom: config', () => {
  test("follows in the strategy's proportions, whatever the price does", async () => {
    const { bot, each } = await start(OWN_SIZE);
    expect(await each(fill(0, 1.6), fill(1.6, 0.8))).toEqual([0.01, 0.005]);
    await moveTo(bot, 75_000);
    expect(await each(fill(0.8, 4.8), fill(4.8, -3), fill(-3, -1))).toEqual([
      0.03, -0.008, -0.0026,
    ]);
  });

  test('keeps the scale of an entry that was refused', async () => {
    const { each } = await start(OWN_SIZE);
    expect(await each(fill(0, 2, { stopLoss: 61_000 }), fill(2, 3))).toEqual([0, 0.015]);
  });

  test('takes the first stated position for its size when the opening was never seen', async () => {
    const { each } = await start(OWN_SIZE);
    expect(await each(fill(4, 2), fill(2, 3))).toEqual([0, 0.015]);
  });

  test("takes TradersPost's first order for the one that left flat", async () => {
    const { each } = await start(OWN_SIZE);
    const order = (action, quantity) => ({
      symbol: undefined,
      ticker: 'BTCUSDT',
      action,
      quantity,
      sentiment: 'long',
    });
    expect(await each(order('buy', 16), order('sell', 8))).toEqual([0.01, 0.005]);
  });

  test("sizes TradersPost's next entry anew after a stop", async () => {
    const { bot, each } = await start(OWN_SIZE);
    const order = (quantity) => ({ symbol: undefined, ticker: 'BTCUSDT', action: 'buy', quantity });
    await each(order(1));
    await moveTo(bot, 50_000);
    expect(await each(order(10))).toEqual([0.012]);
  });

  test.each([
    ['alert', 'config', [0.02, 0.01, 0.01]],
    ['config', 'alert', [0.01, 0.005, 0.04]],
  ])('a trade that opened under %s keeps its sizes under %s', async (from, to, held) => {
    const { bot, each } = await start({ ...OWN_SIZE, sizeFrom: from });
    const opened = await each(fill(0, 0.02));
    bot.restart((file) => (file.strategies.trend.sizeFrom = to));
    const later = await each(fill(0.02, 0.01), fill(0.01, 0), fill(0, 0.04));
    expect([...opened, later[0], later[2]]).toEqual(held);
  });

  test('scales the actions of an indicator, anew after a stop', async () => {
    const { bot, each } = await start(OWN_SIZE);
    const part = { action: 'close', size: 1.2 };
    expect(await each(buy(1.6), buy(0.8), part)).toEqual([0.01, 0.015, 0.0075]);
    await moveTo(bot, 50_000);
    expect(await each(buy(7))).toEqual([0.012]);
  });

  test('reduces a position from before the key was set by the same share', async () => {
    const { bot, each } = await start({ size: '600 USDT' });
    await each({ position: 'long' });
    bot.restart((file) => (file.strategies.trend.sizeFrom = 'config'));
    expect(await each(fill(1.6, 0.8))).toEqual([0.005]);
  });
});

describe('sides', () => {
  test('the other side is flat', async () => {
    const { each } = await start({ sides: 'long' });
    const fills = [fill(0, 0.01), fill(0.01, -0.02), fill(-0.02, -0.03), fill(-0.03, 0.02)];
    expect(await each(...fills)).toEqual([0.01, 0, 0, 0.02]);
  });

  test('a sum goes on through the side that is not traded', async () => {
    const { each } = await start({ sides: 'short', actions: 'net' });
    expect(await each(sell(0.01), buy(0.03), sell(0.04))).toEqual([-0.01, 0, -0.02]);
  });
});

describe('actions: net', () => {
  test("closes the same share, in the alert's own unit, and says where the sum starts", async () => {
    const { bot, each } = await start({ actions: 'net' });
    await each(buy('600 USDT'));
    await moveTo(bot, 75_000);
    expect(await each(sell('300 USDT'), sell('300 USDT'))).toEqual([0.005, 0]);
    expect(await worries(bot)).toEqual([expect.stringMatching(/added up from flat/)]);
  });

  test("the strategy's exit opens nothing after our stop, or after an entry that we refused", async () => {
    const { bot, each } = await start({ actions: 'net' });
    await each(buy(0.01));
    await moveTo(bot, 58_000);
    expect(await each(sell(0.01), buy(9), sell(9), sell(0.02))).toEqual([0, 0, 0, -0.02]);
  });

  test('rounding leaves no position, and a late order still counts', async () => {
    const { each, second, stamp } = await start({ actions: 'net', ...OWN_SIZE });
    expect(await each(buy(0.333333), buy(0.333333), sell(0.666667))).toEqual([0.01, 0.02, 0]);
    await each(buy(1));
    const time = stamp() + 1000;
    await each(sell(2));
    expect(await second(buy(1, { time }))).toBe(0);
  });

  test('flat outranks the sum', async () => {
    const { each } = await start({ actions: 'net' });
    expect(await each(buy(0.02), { position: 'flat' }, sell(0.01))).toEqual([0.02, 0, -0.01]);
  });
});

test.each([
  ['600 USDT', '600 USDT'],
  ['600 USDT', '610 USDT'],
  [0.05, 0.05],
])(
  'a size of %s, then %s, beside a shrinking previous one opens nothing after a stop',
  async (first, next) => {
    const { bot, each } = await start();
    await each(fill(0, 0.02, { size: first }));
    await moveTo(bot, 58_000);
    expect(await each(fill(0.02, 0.01, { size: next }))).toEqual([0]);
  },
);

test('an add or partial exit with no sizes is a warning', async () => {
  const { bot, each } = await start({ size: 0.01 });
  expect(await each({ position: 'long' }, { position: 'long', previous: 'long' })).toEqual([
    0.01, 0.01,
  ]);
  expect(await worries(bot)).toEqual([expect.stringMatching(/partial exits cannot be followed/)]);
});

describe('a level far from the price', () => {
  const CROSS = { marginMode: 'cross', leverage: 2 };

  test.each([
    [buy(0.01, { stopLoss: '2' }), /stopLoss 2 .* Did you mean 2%\?/],
    [sell(0.01, { takeProfit: 4 }), /takeProfit 4 .* Did you mean 4%\?/],
    [sell(0.01, { stopLoss: 610_000 }), /stopLoss 610000/],
  ])('refuses the entry %j', async (alert, words) => {
    const { bot, second } = await start({}, CROSS);
    expect([await second(alert), await worries(bot)]).toEqual([0, [expect.stringMatching(words)]]);
  });

  test('moves no stop, and blocks no exit', async () => {
    const { bot, each } = await start({}, CROSS);
    await each(
      fill(0, 0.02),
      { action: 'protect', stopLoss: 2 },
      fill(0.02, 0.01, { stopLoss: 2 }),
    );
    expect([bot.net(), bot.triggers()]).toEqual([100, ['stop 58800']]);
  });

  test('is a warning where a stop is more than half the price away', async () => {
    const { bot, second } = await start({}, CROSS);
    expect([await second(buy(0.01, { stopLoss: 20_000 })), bot.triggers()]).toEqual([
      0.01,
      ['stop 20000'],
    ]);
    expect(await worries(bot)).toEqual([expect.stringMatching(/more than half the price/)]);
  });
});

describe('a late alert', () => {
  test.each([
    [{ action: 'close' }, 0],
    [{ action: 'close', size: 0.004 }, 0.006],
    [{ position: 'flat' }, 0],
    [sell(0.01), 0],
  ])('that reduces is not superseded by a newer reduction: %j', async (late, end) => {
    const { each, second, stamp } = await start();
    await each(buy(0.02));
    const time = stamp();
    await each({ action: 'close', size: '50%' });
    expect(await second({ ...late, time })).toBe(end);
  });

  test("that is an exit stamped with the bar's time is a warning with its cure", async () => {
    const { bot, each, second, stamp } = await start();
    await each(buy(0.02));
    expect(await second({ action: 'close', time: stamp(300_000) })).toBe(0.02);
    expect(await worries(bot)).toEqual([expect.stringContaining('{{timenow}}')]);
  });
});
