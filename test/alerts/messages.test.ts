import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { matchText } from '../../lib/alerts/wildcards.ts';
import { problemsOf } from '../config/support.ts';
import { alertOf, message, native, strategyWith } from './support.ts';

const rule = (match, action, more) => ({ match, then: native({ action, ...more }) });
const messages = [
  rule('*long*', 'buy'),
  rule('*go long*', 'buy'),
  rule('*short*', 'sell'),
  rule('*exit half*', 'close', { size: '50%' }),
  rule('*exit*', 'close'),
  rule('*cancel*', 'cancel'),
  { match: '*', then: { action: 'heartbeat' } },
];

test.each([
  ['Go  LONG now', { kind: 'enter', side: 'long' }],
  ['{"code": "ENTER-SHORT_1"', { kind: 'enter', side: 'short' }],
  ['Exit long, go short', { kind: 'close' }],
  ['exit half', { kind: 'close', size: { amount: '0.5', unit: 'position' } }],
  ['cancel long', { kind: 'cancel' }],
  ['tick', undefined],
])('%s', (text, instruction) => {
  expect(message(text, { messages }).alerts.map((it) => it.instruction)).toEqual([instruction]);
});

test('entries that conflict are refused', () => {
  expect(() => message('long or short', { messages })).toThrow('"*long*" and "*short*" both match');
});

test("a rule's sell follows the strategy's sides, and then outranks an entry", () => {
  const { instruction } = alertOf('long or short', { messages, sides: 'long' });
  expect(instruction).toEqual({ kind: 'close', side: 'long' });
});

test('text that no rule matches is read as usual, or refused', () => {
  const keys = { messages: [rule('buy', 'buy')] };
  expect(alertOf(native({ action: 'close' }), keys).instruction.kind).toBe('close');
  expect(() => message('buy now', keys)).toThrow('matches none of the strategy\'s "messages"');
});

test.each([
  ['buy {symbol}', 'Buy BINANCE:ETHUSDT.P', 'ETH/USDT'],
  ['*buy*{symbol}*', 'Strong buy signal on ETHUSDT.P, at 3000', 'ETH/USDT'],
  ['*{symbol}*buy*', '[15m] 1000PEPEUSDT: buy', '1000PEPE/USDT'],
  ['enter-long_*_{symbol}_*', 'ENTER-LONG_OKX_ETH-USDT-SWAP_My_bot_15M', 'ETH/USDT'],
  ['*,buy,{symbol},*', '601,buy,ETH1!,risk=1', 'ETH1!'],
  ['({symbol}) [buy]?', '(ETH/USDT) [buy]?', 'ETH/USDT'],
])('%s takes the ticker from %s', (match, text, symbol) => {
  expect(alertOf(text, { messages: [{ match, then: { action: 'buy' } }] }).symbol).toBe(symbol);
});

test('a pattern matches just what its regular expression would', () => {
  const of = (letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 7 });
  fc.assert(
    fc.property(of('ab**'), of('ab'), (pattern, text) => {
      const expected = new RegExp(`^${pattern.replaceAll('*', '.*')}$`).test(text);
      expect(matchText(pattern, text) !== undefined).toBe(expected);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test('a pattern on which backtracking would never end is answered', () => {
  const text = 'a'.repeat(64_000);
  expect(matchText(`${'*a'.repeat(90)}*b*`, text)).toBeUndefined();
  expect(matchText('*a*a{symbol}b*', text)).toBeUndefined();
});

test.each([
  [{ sizeFrom: 'config', size: undefined }, 'sizeFrom: config needs a size'],
  [{ format: 'autoview' }, 'format: "autoview" is not perpguard'],
  [{ messages: [rule('x', 'hold')] }, 'messages[0].then.action: "hold" is not'],
  [{ messages: [rule('x', 'buy', { stoplos: '1%' })] }, 'did you mean stopLoss?'],
  [{ messages: [rule('x', 'buy', { size: '50%' })] }, 'then.size: 50% of what?'],
  [{ messages: [rule('x', 'close', { stopLoss: '1%' })] }, 'then.stopLoss has no meaning'],
  [{ messages: [rule('x', 'buy', { symbol: 'ETHUSDT' })] }, 'ETH/USDT is not a market'],
  [{ messages: [rule('x', 'buy', { symbol: undefined })] }, 'needs either then.symbol or'],
  [{ messages: [rule('buy {{ticker}}', 'buy')] }, 'write {symbol} for the ticker'],
  [{ messages: [rule('x', 'buy')], size: undefined }, 'needs a size'],
])('%j is a mistake in the config', (keys, cause) => {
  expect(problemsOf(() => strategyWith(keys))).toEqual([expect.stringContaining(cause)]);
});
