import { describe, expect, test } from '@jest/globals';
import { findToken, removeTokens } from '../../lib/alerts/token.ts';
import { TEMPLATES } from '../support/formats.ts';
import { alertOf, coins, message, native } from './support.ts';

const ticker = 'BTCUSDT.P';
const reversal = {
  kind: 'position',
  side: 'short',
  size: coins('1'),
  previous: { side: 'long', size: coins('2') },
};

test.each([
  { market_position: 'short', position_size: -1, prev_position: 'long', prev_position_size: 2 },
  { 'strategy.position_size': -1, action: 'sell', contracts: 3 },
  { position_size: -1, action: 'sell', size: 3 },
  { marketPosition: 'short', marketPositionSize: 1, side: 'sell', qty: 3 },
  { action: 'sell', quantity: 3, prev_position: 'long', prev_position_size: 2 },
  {
    passphrase: 'x',
    bar: { open: 1, close: 2 },
    strategy: {
      position_size: -1,
      order_action: 'sell',
      order_contracts: 3,
      order_id: 'Short',
      market_position: 'short',
      market_position_size: 1,
      prev_market_position: 'long',
      prev_market_position_size: 2,
    },
  },
])('%j is the reversal from long 2 to short 1', (fields) => {
  const { instruction, entryFault } = alertOf({ ticker, ...fields });
  expect([instruction, entryFault]).toEqual([reversal, undefined]);
});

test('with a ticker, our own fields keep their meaning', () => {
  const terms = { action: 'buy', size: '50 USDT', leverage: 3 };
  expect(alertOf({ ticker, ...terms, stop_price: 95, tp: '4%' })).toEqual(
    alertOf(native({ ...terms, stopLoss: 95, takeProfit: '4%' })),
  );
  expect(alertOf({ ticker, action: 'exit', size: '50%' }).instruction.size.amount).toBe('0.5');
});

test.each(['stop_price', 'SL_pct', 'take_profit_1', 'risk', 'lev', 'margin_mode', 'direction'])(
  "%s is never dropped from TradersPost's entry",
  (key) => {
    const { entryFault } = alertOf({ ticker, action: 'buy', quantity: 1, [key]: 5 });
    expect(entryFault).toMatch(`${key}: unknown key`);
  },
);

test.each([
  native({ action: 'buy' }),
  ...['TradersPost', '3Commas', 'OKX'].map((it) => TEMPLATES[it](0, 1)),
])('fields that inform change nothing and never refuse, case %#', (body) => {
  const clean = { ...alertOf(body), price: undefined };
  const informing = { exchange: '{{exchange}}', interval: null, comment: {} };
  expect(alertOf({ ...body, ...informing, price: '60000' })).toEqual({ ...clean, price: '60000' });
  expect({ ...alertOf({ ...body, price: 'NaN' }), price: undefined }).toEqual(clean);
});

describe('a plain order', () => {
  const sell = (more) => native({ side: 'sell', qty: 1, ...more });
  const post = (more) => ({ ticker, action: 'sell', quantity: 1, ...more });
  const size = coins('1');

  test.each([sell(), native({ action: 'sell', qty: 1 })])('%j waits for actions', (body) => {
    expect(() => message(body, {})).toThrow(/needs "actions".*net.*reverse/);
  });

  test.each([
    [sell(), { actions: 'reverse' }, { kind: 'enter', side: 'short', size }],
    [sell(), { actions: 'net' }, { kind: 'order', effect: 'net', side: 'short', size }],
    [sell({ reduce_only: true }), {}, { kind: 'close', side: 'long', size }],
    [native({ action: 'sell' }), { sides: 'long' }, { kind: 'close', side: 'long' }],
    [
      native({ action: 'buy', size: 1 }),
      { sides: 'short' },
      { kind: 'close', side: 'short', size },
    ],
    [post(), { sides: 'long' }, { kind: 'close', side: 'long', size }],
    [post(), { actions: 'net' }, { kind: 'order', effect: 'net', side: 'short', size }],
    [
      post({ sentiment: 'short' }),
      { actions: 'net' },
      { kind: 'order', effect: 'net', side: 'short', size, lands: true },
    ],
    [
      post({ sentiment: 'long' }),
      { actions: 'net' },
      { kind: 'order', effect: 'trim', side: 'long', size },
    ],
  ])('%j under %j', (body, keys, instruction) => {
    expect(alertOf(body, keys).instruction).toEqual(instruction);
  });
});

test('a pinned format is used in place of detection, but for a heartbeat', () => {
  const buy = { ticker, action: 'buy' };
  expect(message(buy, {}).format).toBe('TradersPost');
  expect(message(buy, { format: 'perpguard' }).format).toBe('perpguard');
  expect(() => message(buy, { format: 'okx' })).toThrow('instrument: is required');
  expect(() => message(buy, { format: 'tradingview' })).toThrow('"format"');
  expect(() => message(TEMPLATES.TradingView(0, 1), { format: 'okx' })).toThrow('does not start');
  expect(alertOf({ action: 'heartbeat' }, { format: 'okx' })).toEqual({ kind: 'heartbeat' });
});

describe("3Commas's DCA message", () => {
  const dca = (more) => ({
    message_type: 'bot',
    bot_id: 7,
    email_token: 'x',
    delay_seconds: 0,
    ...more,
  });

  test.each([
    [{ pair: 'USDT_ETH' }, 'ETH/USDT', { kind: 'order', effect: 'open', side: 'short' }],
    [
      { pair: 'USDT_ETH-USDT-SWAP', action: 'close_at_market_price' },
      'ETH/USDT',
      { kind: 'close', side: 'short' },
    ],
    [
      { action: 'add_funds_in_quote', volume: 50 },
      'BTC/USDT',
      { kind: 'add', side: 'short', size: { amount: '50', unit: 'usdt' } },
    ],
  ])('%j', (fields, symbol, instruction) => {
    expect(alertOf(dca(fields), { sides: 'short' })).toMatchObject({ symbol, instruction });
  });

  test('neither its side nor its market is guessed', () => {
    expect(() => message(dca(), {})).toThrow('set "sides"');
    const two = { markets: ['BTCUSDT', 'ETHUSDT'] };
    expect(() => message(dca(), { sides: 'long' }, two)).toThrow('pair: is required');
  });
});

test.each(['email_token', 'passphrase', 'pointer'])(
  '%s is removed, and is not our token',
  (key) => {
    const text = JSON.stringify({ [key]: 'hush', token: 'ours' });
    expect([removeTokens(text, []).includes('hush'), findToken(text)]).toEqual([false, 'ours']);
  },
);

test.each([
  ['WunderTrading', 'ENTER-LONG_BINANCE_BTCUSDT_MyBot_15M_0123abcd'],
  ['WunderTrading', '{"code": "0123abcd", "amountPerTrade": 10, "orderType": "market"}'],
  ['Alertatron', 'myKeys(BTCUSDT) {\n market(side=buy, amount=1);\n}\n#bot'],
  ['PineConnector', '60123456789,buy,BTCUSDT,risk=1,sl=50'],
  ['Autoview', 'e=binancefutures s=btcusdt b=long q=1 t=market'],
  ['Finandy', '{"name": "Hook 1", "secret": "x", "side": "buy", "symbol": "BTCUSDT"}'],
])('a message for %s is named, with its cure', (name, text) => {
  expect(() => message(text)).toThrow(
    new RegExp(`^This looks like a message for ${name}.*"messages"`),
  );
});

describe('a list', () => {
  const [close, buy] = [native({ action: 'close' }), native({ action: 'buy' })];

  test('keeps its order', () => {
    expect(message([close, buy]).alerts).toEqual([
      { ...alertOf(close), step: 1 },
      { ...alertOf(buy), step: 2 },
    ]);
  });

  test.each([{ ...buy, stopLoss: 'NaN' }, { ...buy, action: 'hold' }, 'buy'])(
    'with %j in it refuses every entry, and no exit',
    (bad) => {
      const { alerts } = message([buy, bad, close]);
      expect(alerts[0]).toMatchObject({
        exitsOnly: true,
        entryFault: expect.stringMatching(/^Command 2/),
      });
      expect(alerts.at(-1)).toEqual({ ...alertOf(close), step: 3 });
    },
  );

  test('has 1 to 10 commands, of which one must be readable', () => {
    expect(message(Array(10).fill(close)).alerts).toHaveLength(10);
    expect(() => message(Array(11).fill(close))).toThrow('send 1 to 10');
    expect(() => message([])).toThrow('send 1 to 10');
    expect(() => message([{ action: 'close' }])).toThrow('Command 1: symbol: is required');
  });
});
