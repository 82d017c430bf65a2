// What people really send, from the text to what the venue holds. BTC costs 100.
import { describe, expect, test } from '@jest/globals';
import { useBots } from '../support/bot.ts';
import { sendRaw, TEMPLATES } from '../support/formats.ts';

const startBot = useBots();
const symbol = 'BTCUSDT.P';
const ticker = symbol;

async function start(strategy, options) {
  const bot = await startBot({ strategy, ...options });
  /** Gives the position on the venue afterwards, in coins. */
  const send = async (body) => {
    bot.clock.advance(31_000);
    await sendRaw(bot, body);
    return bot.net() / 1000;
  };
  const warnings = async () =>
    (await bot.journal()).flatMap(({ level, message }) => (level === 'warning' ? message : []));
  return { bot, send, warnings };
}

function stated(from, to, more) {
  const sideOf = (size) => (size === 0 ? 'flat' : size > 0 ? 'long' : 'short');
  const [position, previous] = [sideOf(to), sideOf(from)];
  return { symbol, position, size: Math.abs(to), previous, previousSize: Math.abs(from), ...more };
}

describe('an order that states the side it came from', () => {
  const order = (action, prev_position, quantity) => ({ ticker, action, prev_position, quantity });

  test('enters, adds, exits in part, reverses and goes flat', async () => {
    const { send } = await start();
    expect(await send(order('buy', 'flat', 1))).toBe(1);
    expect(await send(order('sell', 'long', 1))).toBe(0);
    expect(await send(order('buy', 'flat', 1))).toBe(1);
    expect(await send(order('buy', 'long', 2))).toBe(3);
    expect(await send(order('sell', 'long', 1))).toBe(2);
    expect(await send(order('sell', 'long', 3))).toBe(-1);
    expect(await send(order('buy', 'short', 1))).toBe(0);
  });

  test('opens nothing when the first that is heard is an exit', async () => {
    const { send } = await start();
    expect(await send(order('sell', 'long', 1))).toBe(0);
  });
});

test('a stop under another name is placed, or refuses the entry', async () => {
  const { bot, send } = await start({ size: 1 });
  const buy = { ticker, action: 'buy', stop_price: '99.5' };
  await expect(send({ ...buy, quantity: 1 })).rejects.toThrow('did you mean stopLoss?');
  expect([await send(buy), bot.triggers()]).toEqual([1, ['stop 99.5']]);
});

describe('a stop that a plot left as NaN', () => {
  const bad = { stopLoss: 'NaN' };

  test('blocks neither a partial nor a full exit', async () => {
    const { bot, send } = await start();
    await send(stated(0, 2, { stopLoss: 97 }));
    expect([await send(stated(2, 1, bad)), bot.triggers()]).toEqual([1, ['stop 97']]);
    expect([await send(stated(1, 0, bad)), bot.triggers()]).toEqual([0, []]);
  });

  test.each([
    ['a stated reversal', stated(2, -1, bad)],
    ['a plain sell', { symbol, action: 'sell', size: 1, ...bad }],
    ...['TradersPost', '3Commas', 'OKX'].map((it) => [it, { ...TEMPLATES[it](2, -1), ...bad }]),
    ['OctoBot', `${TEMPLATES.OctoBot(2, -1)}\nSTOP_PRICE=NaN`],
  ])('leaves the exit half of %s, and names itself', async (_, reversal) => {
    const { send, warnings } = await start();
    await send(stated(0, 2));
    expect(await send(reversal)).toBe(0);
    expect(await warnings()).toContainEqual(expect.stringMatching(/stopLoss|STOP_PRICE/));
  });

  test('is refused outright with nothing to close', async () => {
    const { bot, send } = await start();
    await expect(send(stated(0, 2, bad))).rejects.toThrow('stands for a missing value');
    expect(bot.orders()).toEqual([]);
  });
});

test('float noise is flat, and an unreadable size closes nothing', async () => {
  const { send } = await start();
  expect(await send(stated(1e-17, 2))).toBe(2);
  await expect(send({ symbol, action: 'close', sise: '50%' })).rejects.toThrow('did you mean size');
  await expect(send({ ...stated(2, 1), size: 'NaN' })).rejects.toThrow('missing value');
  expect(await send({ action: 'heartbeat' })).toBe(2);
  expect(await send(stated(2, 1e-19))).toBe(0);
});

test('a price only informs: the entry goes at market', async () => {
  const { send } = await start();
  const informing = { price: '90', exchange: 'BINANCE', interval: '60' };
  expect(await send({ symbol, action: 'buy', size: 1, ...informing })).toBe(1);
});

test('the line that a refusal gives makes a scaled chart trade', async () => {
  const { bot, send } = await start();
  const buy = { symbol: '1000BTCUSDT.P', action: 'buy', size: 0.001, stopLoss: '3000 away' };
  await expect(send(buy)).rejects.toThrow('BTC/USDT: { aliases: { 1000BTCUSDT: 1000 } }');
  bot.restart((file) => {
    file.accounts.main.markets = { 'BTC/USDT': { aliases: { '1000BTCUSDT': 1000 } } };
  });
  expect([await send(buy), bot.triggers()]).toEqual([1, ['stop 97']]);
});

test("TradersPost's amounts are distances, and reverse changes sides", async () => {
  const { bot, send } = await start();
  const terms = { stopLoss: { amount: 3 }, takeProfit: { amount: 5 } };
  expect(await send({ ticker, action: 'buy', quantity: 1, ...terms })).toBe(1);
  expect(bot.triggers()).toEqual(['stop 97', expect.stringMatching(/^target 105\b/)]);
  expect(await send({ ticker, action: 'reverse', ...terms })).toBe(-1);
  expect(bot.triggers()).toEqual(['stop 103', expect.stringMatching(/^target 95\b/)]);
});

test('a stop farther away than the whole price refuses the entry', async () => {
  const { send, warnings } = await start();
  expect(await send({ symbol, action: 'buy', size: 1, stopLoss: '500 away' })).toBe(0);
  expect(await warnings()).toEqual([expect.stringContaining('500 away')]);
});

test('a list runs in order, and a bad entry in it leaves only its exits', async () => {
  const { send } = await start();
  const [buy, close] = [
    { symbol, action: 'buy', size: 2 },
    { symbol, action: 'close', size: '50%' },
  ];
  expect(await send([buy, close, buy])).toBe(3);
  expect(await send([buy, close, { ...buy, leverage: 'NaN' }])).toBe(1.5);
});

test('a script whose text cannot be changed is followed through messages', async () => {
  const messages = [
    { match: 'enter-long_*_{symbol}_*', then: { action: 'buy', stopLoss: '1%' } },
    { match: 'exit-*_{symbol}_*', then: { action: 'close' } },
  ];
  const { bot, send } = await start({ size: '200 USDT', messages });
  expect([await send('ENTER-LONG_GATE_BTCUSDT_Bot'), bot.triggers()]).toEqual([2, ['stop 99']]);
  expect(await send('EXIT-LONG_GATE_BTCUSDT_Bot')).toBe(0);
});

test("a DCA bot's deal starts once, grows and closes", async () => {
  const { send } = await start({ size: '100 USDT', sides: 'short' });
  const dca = { message_type: 'bot', bot_id: 7, email_token: 'x', delay_seconds: 0 };
  expect([await send(dca), await send(dca)]).toEqual([-1, -1]);
  expect(await send({ ...dca, action: 'add_funds_in_quote', volume: 50 })).toBe(-1.5);
  expect(await send({ ...dca, action: 'close_at_market_price' })).toBe(0);
});

const order = (action, size, more) => ({ symbol, action, size, ...more });
const NET = { actions: 'net' };

describe('an exit that is meant to wait for a price', () => {
  const limit = { limitPrice: 110 };
  const commas = { bot_uuid: 'a', tv_instrument: symbol, action: 'exit_long' };

  test.each([
    [order('sell', 1, { reduceOnly: true, ...limit }), {}],
    [order('sell', 1, { reduceOnly: true, ...limit }), NET],
    [order('sell', 1, { reduceOnly: true, orderType: 'stop', stop_price: 95 }), {}],
    [order('close', undefined, { orderType: 'stop', stop_price: 95 }), {}],
    [order('sell', 1, limit), { sides: 'long' }],
    [{ ticker, action: 'sell', quantity: 1, orderType: 'limit', ...limit }, { sides: 'long' }],
    [order('sell', undefined, { previous: 'long', ...limit }), {}],
    [{ ...commas, order: { order_type: 'limit', price: 110 } }, {}],
  ])('is refused: %j under %j', async (exit, strategy) => {
    const { bot, send } = await start(strategy);
    await send(order('buy', 1));
    await expect(send(exit)).rejects.toThrow('goes at market');
    expect(bot.net()).toBe(1000);
  });

  test.each([
    [stated(1, 0, limit), {}],
    [order('sell', 1, { orderType: 'stop' }), NET],
    [order('sell', 1, limit), NET],
    [{ ticker, action: 'sell', quantity: 1, orderType: 'stop' }, NET],
    [order('sell', undefined, { previous: 'long', ...limit }), NET],
  ])('still exits as a fill: %j under %j', async (exit, strategy) => {
    const { send } = await start(strategy);
    expect([await send(order('buy', 1)), await send(exit)]).toEqual([1, 0]);
  });
});

describe('a net order whose entry is refused', () => {
  test.each([
    [order('buy', 1, { orderType: 'stop' })],
    [order('buy', 1, { postion: 'long' })],
    [order('buy', 1, { previous: 'NaN' })],
    [order('buy', 1, { reduceOnly: 'NaN' })],
    [{ ticker, action: 'buy', quantity: 1, orderType: 'stop', stopPrice: 101 }],
    [{ ticker, action: 'buy', quantity: 1, sentiment: 'lng' }],
    ['SYMBOL=BTCUSDT;SIGNAL=BUY;VOLUME=1;ORDER_TYPE=STOP'],
  ])('is counted, so that its exit opens nothing: %j', async (entry) => {
    const { bot, send } = await start(NET);
    await expect(send(entry)).rejects.toThrow();
    expect([await send(order('sell', 1)), bot.orders()]).toEqual([0, []]);
  });

  test('names the cure when its size cannot be read', async () => {
    const { send } = await start(NET);
    await expect(send(order('buy', 'NaN'))).rejects.toThrow(/not counted.*send.*flat/);
    await send({ symbol, position: 'flat' });
    expect([await send(order('buy', 1)), await send(order('sell', 1))]).toEqual([1, 0]);
  });

  test('closes a share of the position, but opens none', async () => {
    const { send } = await start(NET);
    await expect(send(order('buy', '50%'))).rejects.toThrow('50% of what?');
    expect([await send(order('buy', 2)), await send(order('sell', '50%'))]).toEqual([2, 1]);
    expect(await send(order('sell', 1))).toBe(0);
  });
});

describe('a strategy that is long only', () => {
  const byRisk = (action) => ({ ticker, action, quantity: 0.01, quantityType: 'risk_percent' });

  test.each([(action) => order(action, '0.01% risk'), byRisk])(
    'closes with a sell that is sized by risk, case %#',
    async (alert) => {
      const { send } = await start({ sides: 'long' });
      expect(await send(alert('buy'))).toBeGreaterThan(0);
      expect(await send(alert('sell'))).toBe(0);
    },
  );

  test('closes its whole sum with a sell that names no size', async () => {
    const { send } = await start({ ...NET, sides: 'long', size: 1 });
    const held = [];
    for (const action of ['buy', 'buy', 'sell', 'buy']) held.push(await send(order(action)));
    expect(held).toEqual([1, 2, 0, 1]);
  });
});

test('a text that matches the exits of both sides runs both', async () => {
  const messages = [
    { match: '*exit short*', then: { symbol, action: 'close_short' } },
    { match: '*exit long*', then: { symbol, action: 'close_long' } },
  ];
  const { send } = await start({ messages });
  expect([await send(order('buy', 1)), await send('exit short, exit long')]).toEqual([1, 0]);
});

test.each([
  [`{"symbol": "${symbol}", "position": "flat", "stopLoss": 1, "stopLoss": 2}`, 0],
  [`symbol=${symbol};action=close;leverage=2;leverage=3`, 0],
  [stated(2, 0, { market: 'futures' }), 0],
  [{ market: 'futures', ticker, position: 'flat' }, 0],
  [order('close', undefined, { pnl_percent: 2, roi: '3%' }), 0],
  [order('sell', 2, { position_id: 'x' }), 0],
  [stated(2, 1, { action: 'exit' }), 1],
  [{ symbol, action: 'exit', position: 'long', size: 1 }, 1],
])('what an exit does not use leaves it be: %j', async (exit, left) => {
  const { send } = await start(NET);
  expect([await send(stated(0, 2)), await send(exit)]).toEqual([2, left]);
});

test('a repeated size closes nothing, and a repeated stop opens nothing', async () => {
  const { send } = await start();
  const twice = (action, key) =>
    `{"symbol": "${symbol}", "action": "${action}", "${key}": "1%", "${key}": "2%"}`;
  await send(order('buy', 2));
  await expect(send(twice('close', 'size'))).rejects.toThrow('size: is given twice');
  await expect(send(twice('buy', 'stopLoss'))).rejects.toThrow('stopLoss: is given twice');
  expect(await send({ action: 'heartbeat' })).toBe(2);
});

test('a sell that leaves a long shrinks one, and never opens one', async () => {
  const { send } = await start();
  const sell = order('sell', 1, { position: 'long' });
  expect(await send(sell)).toBe(0);
  await send({ symbol, position: 'flat' });
  await expect(send({ ...sell, previous: 'flat' })).rejects.toThrow('cannot lead from flat');
  await send({ symbol, position: 'flat' });
  expect([await send(stated(0, 2)), await send(sell)]).toEqual([2, 1]);
});

describe('with no time, the next full exit is no duplicate', () => {
  const [buy, again] = [order('buy', 1), order('buy', 1, { price: 101 })];
  const [close, sell] = [order('close', 1), order('sell', 2)];

  test.each([
    [{ sides: 'long' }, [stated(0, 1), stated(1, -1), stated(-1, 1), stated(1, -1)], 0],
    [{ sides: 'long', ...NET }, [buy, sell, order('buy', 2), sell], 0],
    [{}, [buy, close, again, order('close_short'), close], 0],
    [{}, [order('buy', 2), close, order('close_short'), close], 1],
  ])('case %#', async (strategy, alerts, left) => {
    const { bot } = await start(strategy);
    for (const alert of alerts) {
      bot.clock.advance(3000);
      await sendRaw(bot, alert);
    }
    expect(bot.net() / 1000).toBe(left);
  });
});
