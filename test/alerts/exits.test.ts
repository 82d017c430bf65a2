import { describe, expect, test } from '@jest/globals';
import { TEMPLATES } from '../support/formats.ts';
import { alertOf, coins, message, native } from './support.ts';

const stated = (from, to) => {
  const sideOf = (size) => (size === 0 ? 'flat' : size > 0 ? 'long' : 'short');
  return native({
    position: sideOf(to),
    size: String(Math.abs(to)),
    previous: sideOf(from),
    previousSize: String(Math.abs(from)),
  });
};
const FILLS = {
  perpguard: stated,
  TradersPost: TEMPLATES.TradersPost,
  '3Commas': TEMPLATES['3Commas'],
  OKX: TEMPLATES.OKX,
};
const commas = (more) => ({
  bot_uuid: 'a',
  tv_instrument: 'BTCUSDT',
  action: 'exit_long',
  ...more,
});
const okx = (more) => ({ signalToken: 'a', instrument: 'BTCUSDT', action: 'EXIT_LONG', ...more });
const post = (more) => ({ ticker: 'BTCUSDT', action: 'exit', ...more });
const octo = (more) => ({ SYMBOL: 'BTCUSDT', SIGNAL: 'SELL', REDUCE_ONLY: 'true', ...more });
const close = (more) => native({ action: 'close', ...more });

const UNUSED = [
  { stopLoss: 'NaN' },
  { stopLoss: null, takeProfit: '{{plot_1}}' },
  { stoplos: '2%' },
  { leverage: 'NaN' },
  { limitPrice: 'na' },
  { sequence: 'x' },
  { time: '{{timenow}}', timestamp: '{{timenow}}' },
  { time: '2062-01-05T09:00:00Z', timestamp: '2062-01-05T09:00:00Z' },
];

describe.each(Object.entries(FILLS))('in the format of %s', (_, fill) => {
  test.each(UNUSED)('%j blocks no exit, and refuses only the entry of a reversal', (bad) => {
    for (const [from, to] of [
      [2, 0],
      [2, 1],
      [2, -1],
    ]) {
      const alert = alertOf({ ...fill(from, to), ...bad });
      expect(alert.instruction).toEqual(alertOf(fill(from, to)).instruction);
      if (to === 0) expect(alert.entryFault).toBeUndefined();
      if (to < 0) expect(alert).toMatchObject({ exitsOnly: true, entryFault: expect.any(String) });
    }
  });
});

test.each([close, commas, okx, post, octo])(
  'nothing unused blocks a plain exit, case %#',
  (exit) => {
    for (const bad of [
      ...UNUSED,
      { colour: 'red', key: 7, rsi: 70, position_size: 1, price: 'NaN', note: '{{x}}' },
    ]) {
      const alert = alertOf(exit(bad));
      expect([alert.instruction.size, alert.entryFault]).toEqual([undefined, undefined]);
    }
  },
);

test.each(['NaN', '{{plot("Stop")}}', '', '2%'])('a bare %j is no fault in the JSON', (bare) => {
  const text = `{"symbol": "BTCUSDT", "stopLoss": ${bare}, "position": "flat"}`;
  expect(alertOf(text).instruction).toEqual({ kind: 'position', side: 'flat' });
});

test('the owner is told of a time that an exit went without', () => {
  expect(message(close({ time: '09:00' })).refusals).toEqual([expect.stringContaining('time: ')]);
  expect(message(close({ stopLoss: 'NaN' })).refusals).toEqual([]);
});

test('a partial exit keeps its sound terms', () => {
  const alert = alertOf({ ...stated(2, 1), stopLoss: 99, takeProfit: 'NaN' });
  expect(alert.protection).toEqual({ stopLoss: { price: '99' } });
});

describe.each([1e-17, 3e-21, 2.3e-10])('a size of %d is flat', (noise) => {
  const fills = [stated, TEMPLATES['3Commas'], TEMPLATES.OKX, TEMPLATES.TradingView];
  test.each(fills)('after a fill and before one, case %#', (fill) => {
    expect(alertOf(fill(2, noise)).instruction.side).toBe('flat');
    expect(alertOf(fill(2, -noise)).instruction.side).toBe('flat');
    expect(alertOf(fill(noise, 0)).instruction.side).toBe('flat');
    const entry = alertOf(fill(noise, 2));
    expect(entry.entryFault).toBeUndefined();
    expect(entry.instruction).toMatchObject({ size: coins('2'), previous: { side: 'flat' } });
  });
});

test.each(
  [
    [close({ size: 'NaN' })],
    [close({ size: '' })],
    [close({ size: null })],
    ...['sise', 'szie', 'amount', 'percent', 'close_pct', 'quantiy'].map((key) => [
      close({ [key]: 1 }),
    ]),
    [close({ take: '50%' })],
    [native({ position: 'flat', sise: '50%' })],
    [native({ action: 'sell', size: '50%' })],
    [native({ action: 'sell', postion: 'long', size: 1 })],
    [native({ action: 'sell', sise: 1 }), { sides: 'long' }],
    [native({ action: 'sell', size: 'NaN' }), { actions: 'net' }],
    [{ ...stated(2, 1), size: 'NaN' }],
    [post({ quantty: 1 })],
    [post({ quantity: 50, quantityTyp: 'percent_of_position' })],
    [post({ action: 'sell', sentiment: 'long', quantty: 1 })],
    [post({ action: 'sell', sentiment: 'lng', quantity: 1 })],
    [post({ action: 'sell', orderType: 'stop', stopPrice: 90 })],
    [commas({ order: { amont: 1 } })],
    [commas({ ordr: { amount: 1, currency_type: 'base' } })],
    [okx({ amout: 1 })],
    [octo({ VOLUM: 1 })],
    [{ ...TEMPLATES.OKX(2, 1), marketPositionSize: 'NaN' }],
  ].map(([body, keys]) => ({ body, keys })),
)('what may be a partial exit never closes everything: %j', ({ body, keys }) => {
  expect(() => message(body, keys)).toThrow(/^\w+: /);
});
