import { describe, expect, test } from '@jest/globals';
import { useBots } from '../support/bot.ts';
import { sendRaw, TEMPLATES } from '../support/formats.ts';

const startBot = useBots();
const now = (bot) => new Date(bot.clock.nowMs()).toISOString().replace(/\.\d+/, '');

async function start(format, options) {
  const bot = await startBot(options);
  /** Gives the position on the venue afterwards, in coins. */
  const send = async (body, afterMs = 31_000) => {
    bot.clock.advance(afterMs);
    await sendRaw(bot, typeof body === 'function' ? body(now(bot)) : body);
    return bot.net() / 1000;
  };
  const fill = (from, to, afterMs) => send((time) => TEMPLATES[format](from, to, time), afterMs);
  return { bot, send, fill };
}

/** TradersPost's template cannot be sized until the strategy has been seen flat. */
async function startFlat(format) {
  const run = await start(format);
  if (format === 'TradersPost') await run.fill(1, 0);
  return run;
}

describe.each(Object.keys(TEMPLATES))("%s's strategy template", (format) => {
  test('goes long, reverses, exits in part and goes flat, with a stop throughout', async () => {
    const { bot, fill } = await startFlat(format);
    expect([await fill(0, 1), bot.triggers()]).toEqual([1, ['stop 98']]);
    expect([await fill(1, -3), bot.triggers()]).toEqual([-3, ['stop 102']]);
    expect(await fill(-3, -2)).toBe(-2);
    expect([await fill(-2, 0), bot.triggers()]).toEqual([0, []]);
  });

  test('after a stop-out, a reversal opens only its own leg and an exit opens nothing', async () => {
    const { bot, fill } = await startFlat(format);
    await fill(0, 1);
    bot.price(97);
    await bot.sweep();
    expect(bot.net()).toBe(0);
    expect(await fill(1, -1)).toBe(-1);
    bot.price(100);
    await bot.sweep();
    expect(bot.net()).toBe(0);
    expect(await fill(-1, 0)).toBe(0);
  });

  test('an exit is lost, and the next entry is no larger than the strategy', async () => {
    const { fill } = await startFlat(format);
    await fill(0, 1);
    expect(await fill(0, -1)).toBe(format === 'OctoBot' ? 0 : -1);
  });

  // These two carry no time, so they are taken as they come.
  const timed = format !== 'OctoBot' && format !== 'TradingView';
  test(`an exit and an entry in one second, ${timed ? 'swapped' : 'in order'}`, async () => {
    const { fill } = await startFlat(format);
    await fill(0, 1);
    const [first, second] = timed
      ? [
          [0, -3],
          [1, 0],
        ]
      : [
          [1, 0],
          [0, -3],
        ];
    await fill(...first);
    expect(await fill(...second, 0)).toBe(-3);
    expect(await fill(-3, 2)).toBe(2);
  });
});

test.each([
  [
    '3Commas',
    (action, timestamp) => ({ bot_uuid: 'a', tv_instrument: 'BTCUSDT.P', action, timestamp }),
  ],
  [
    'OKX',
    (action, timestamp) => ({
      signalToken: 'a',
      instrument: 'BTC-USDT-SWAP',
      action: action.toUpperCase(),
      timestamp,
    }),
  ],
])("%s's indicator signals trade a cycle at the configured size", async (format, template) => {
  const { send } = await start(format, { strategy: { size: '200 USDT' } });
  const held = [];
  for (const action of ['enter_long', 'enter_short', 'exit_long', 'exit_short']) {
    held.push(await send((time) => template(action, time)));
  }
  expect(held).toEqual([2, -2, -2, 0]);
});

describe('TradersPost', () => {
  const order = (action, more) => ({ ticker: 'BTCUSDT', action, ...more });

  test('buy adds nothing to a long, and add needs a position', async () => {
    const { bot, send } = await start();
    expect(await send(order('add', { quantity: 1 }))).toBe(0);
    expect(await bot.messages('alert-refused')).toEqual([expect.stringMatching(/no position/)]);
    expect(await send(order('buy', { quantity: 20, quantityType: 'risk_dollar_amount' }))).toBe(10);
    expect(await send(order('buy', { quantity: 12 }))).toBe(10);
    expect(await send(order('add', { quantity: 1 }))).toBe(11);
    expect(await send(order('exit', { quantity: 99 }))).toBe(0);
  });

  test('an unknown last position closes the old side and refuses the entry', async () => {
    const { bot, fill } = await start('TradersPost');
    await bot.alert({ action: 'buy', size: '100 USDT' });
    expect(await fill(1, -1)).toBe(0);
    expect(await bot.messages('alert-refused')).toEqual([expect.stringMatching(/closing leg/)]);
  });

  test('a first alert, which may be a reversal, gets the configured size', async () => {
    const { fill } = await start('TradersPost', { strategy: { size: 0.5 } });
    expect([await fill(-1, 1), await fill(1, -1)]).toEqual([0.5, -0.5]);
  });

  test('a pyramid that was not followed still counts in the next reversal', async () => {
    const { fill } = await startFlat('TradersPost');
    expect([await fill(0, 1), await fill(1, 3), await fill(3, -1)]).toEqual([1, 1, -1]);
  });

  test('an entry that arrives after its own exit opens nothing', async () => {
    const { fill } = await startFlat('TradersPost');
    expect([await fill(2, 0), await fill(0, 2, 0)]).toEqual([0, 0]);
  });
});

test('OctoBot refuses a limit order against the position, and counts a reduce-only exit', async () => {
  const { send, fill } = await start('OctoBot');
  await fill(0, 2);
  expect(await send('SYMBOL=BTCUSDT;SIGNAL=SELL;VOLUME=2;ORDER_TYPE=LIMIT;PRICE=110')).toBe(2);
  expect(await send('SYMBOL=BTCUSDT;SIGNAL=SELL;VOLUME=50p%')).toBe(1);
  expect(await send('SYMBOL=BTCUSDT;SIGNAL=SELL;VOLUME=5;REDUCE_ONLY=true')).toBe(0);
  expect(await fill(0, -1)).toBe(-1);
});

test.each([
  ['5', 10, 0],
  ['300', 100, 0],
  ['300', 10, 1],
])('maxLag %s on an alert %d s old opens %d', async (maxLag, seconds, held) => {
  const { bot, send } = await start();
  expect(await send({ ...TEMPLATES.OKX(0, 1, now(bot)), maxLag }, seconds * 1000)).toBe(held);
});
