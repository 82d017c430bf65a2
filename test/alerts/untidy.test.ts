import { describe, expect, test } from '@jest/globals';
import { readAlert } from '../../lib/alerts/read.ts';
import { readTimeMs } from '../../lib/alerts/time.ts';
import { findToken, removeTokens } from '../../lib/alerts/token.ts';
import { readDecimal } from '../../lib/config/values/number.ts';
import { decodeText } from '../../lib/domain/text.ts';
import { plain } from '../support/plain.ts';
import { SAVED_AS } from '../support/untidy.ts';

const NOW_MS = Date.UTC(2026, 0, 5, 9);
const TOKEN = 'c2VjcmV0/0123+456789abcdef==';
const FIELDS = {
  symbol: 'BTCUSDT',
  action: 'buy',
  size: 0.5,
  stopLoss: '2%',
  note: 'café',
  token: TOKEN,
};
const JSON_TEXT = JSON.stringify(FIELDS, null, 1);
const PAIRS = Object.entries(FIELDS)
  .map((pair) => pair.join('='))
  .join('\n');
const read = (text) => plain(readAlert(removeTokens(text, []), NOW_MS));

function expectClean(text) {
  expect(read(text)).toEqual({
    kind: 'trade',
    symbol: 'BTC/USDT',
    instruction: { kind: 'enter', side: 'long', size: { amount: '0.5', unit: 'coins' } },
    protection: { stopLoss: { fraction: '0.02' } },
    note: 'café',
  });
  expect(findToken(text)).toBe(TOKEN);
  expect(removeTokens(text, [])).not.toContain('456789');
}

describe('an untidy alert reads as a clean one, and gives up its token', () => {
  test.each(SAVED_AS)('saved as %s', (_, save) => {
    expectClean(decodeText(save(JSON_TEXT)));
    expectClean(decodeText(save(PAIRS)));
  });

  test.each([
    ['a trailing comma', JSON_TEXT.replace('\n}', ',\n}')],
    [
      'capitals and spaces in keys',
      JSON_TEXT.replace(/"(\w+)":/g, (_, key) => `" ${key.toUpperCase()} " :`),
    ],
    ['a space within a key', JSON_TEXT.replace('stopLoss', 'Stop Loss')],
    [
      'capitals and spaces in values',
      JSON_TEXT.replace('BTCUSDT', ' btc / usdt').replace('buy', 'Buy '),
    ],
    ['one curly quote', JSON_TEXT.replace('buy"', 'buy”')],
    ['needless escapes', JSON_TEXT.replace('token', '\\u0074oken').replace('/', '\\/')],
    ['JSON wrapped as a JSON string', JSON.stringify(JSON_TEXT)],
    ['pairs with semicolons', `${PAIRS.replaceAll('\n', '; ')};`],
    ['pairs with a typed backslash-n', PAIRS.replaceAll('\n', '\\n')],
    ['pairs with a comment', `# size=9\n${PAIRS}`],
    ['pairs with quoted values', PAIRS.replace(/=(.*)/g, ' = "$1"')],
    ['pairs with quoted values, wrapped', JSON.stringify(PAIRS.replace(/=(.*)/g, '="$1"'))],
    ['pairs wrapped with = escaped', JSON.stringify(PAIRS).replaceAll('=', '\\u003d')],
    ['pairs in typed quotes', `“${PAIRS}”`],
  ])('%s', (_, text) => expectClean(text));

  test.each(['"0.5"', '"0,5"', '0,5', '.5', '+0.50', '5E-1', '"5,0e-1"', '0.49999999999999994'])(
    'the size %s',
    (size) => expectClean(JSON_TEXT.replace('0.5', size)),
  );
});

test('quotes, commas and brackets within a note are left alone', () => {
  const note = 'he said “go”, ] "size": 0,5,}';
  expect(read(JSON.stringify({ ...FIELDS, note })).note).toBe(note);
});

test('a pair may hold a ladder', () => {
  const { protection } = read(`${PAIRS}\ntakeProfit=[{"at": 7, "close": "50%"}, {"at": 8},]`);
  expect(protection.takeProfit).toEqual([
    { at: { price: '7' }, share: '0.5' },
    { at: { price: '8' } },
  ]);
});

test('a note that speaks of a token costs no other field', () => {
  const text = 'note=new token\\nBREAKEVEN_LONG_NAME=1;id=secret longerThanSixteen=2';
  expect(removeTokens(text, [])).toBe(text);
});

test.each([
  `{"secret": "${TOKEN}`,
  `{"signalToken: "${TOKEN}"}`,
  `{"Token" "${TOKEN}"}`,
  `{"token": ${TOKEN}"}`,
  `{'token': '${TOKEN}'}`,
  `token: ${TOKEN}`,
  `SIGNAL=BUY TOKEN=${TOKEN}`,
  `"SIGNAL=BUY\\nTOKEN=${TOKEN}`,
])('the token is found and removed in %s', (text) => {
  expect(findToken(text)).toBe(TOKEN);
  expect(removeTokens(text, [])).not.toContain('456789');
});

test.each([
  ['0.29999999999999993', '0.3'],
  ['0.30000000000000004', '0.3'],
  ['0.2999999999992724', '0.3'],
  ['2.9999999999999996', '3'],
  ['0.299999999', '0.299999999'],
  ['0.3333333333333333', '0.3333333333333333'],
  ['1767603600000001', '1767603600000001'],
])('only float noise is rounded: %s is %s', (text, value) => {
  expect(readDecimal(text).toString()).toBe(value);
});

test.each([
  '2026-01-05 09:00:00Z',
  '2026-01-05t09:00:00.000000z',
  '2026-01-05T09:00Z',
  '2026-01-05T18:00:00+0900',
  '2026-01-05 04:00:00 -05',
  '2026/01/05 9:00:00 UTC',
  '2026-01-05 17:00 UTC+8',
  '20260105T090000Z',
  'Mon, 05 Jan 2026 09:00:00 GMT',
  '1767603600.0',
  '1.7676036e12',
  '1,767,603,600,000',
  '1767603600000000',
  '1767603600000000000',
])('the time %s', (text) => {
  expect(readTimeMs(text)).toBe(NOW_MS);
});

test.each([
  '2026-01-05 09:00:00',
  '05/01/2026 09:00 UTC',
  '2026-01-05 09:00 CST',
  '2026-01-05',
  '20260105090000',
])('the time %s would be a guess', (text) => {
  expect(() => readTimeMs(text)).toThrow('is not a time');
});

describe('nothing is mended by guessing', () => {
  test.each([
    ['{"action": "buy", "size": 1, " Size": 1}', 'size: is given twice'],
    ['action=buy;size=1;SIZE=1', 'size: is given twice'],
    [
      '{"action": "buy", "size": 1,',
      'size: the JSON breaks at or after this field: it is cut short',
    ],
    ['{"action": "buy", "takeProfit": [,]}', 'takeProfit: the JSON breaks'],
    ["{'action': 'buy'}", 'JSON takes double quotes'],
    ['action=buy;stopLoss', '"stopLoss" is not a KEY=value pair'],
    ['action=buy;note=go stopLoss=2%', 'note: runs into another pair'],
    ['action=buy;token=abc,stopLoss=2%', 'token: runs into another pair'],
    ['action=buy;stopLoss=58,000', 'stopLoss: "58,000" is ambiguous'],
    ['action=buy;trailing={"distance": "1%"}, "size": 1', 'trailing: has more text'],
    ['{{strategy.order.alert_message}}', 'is a placeholder that was not filled in'],
    ['[{"action": "buy"}]', 'is a list'],
    [`{"action": "buy", "size": 0.${'1'.repeat(60)}}`, 'is longer than 48 characters'],
  ])('%s', (text, cause) => {
    expect(() => read(text)).toThrow(cause);
  });

  test('more than 500 values are refused', () => {
    expect(() => read(`{"takeProfit": [${'{},'.repeat(501)}]}`)).toThrow('more than 500 values');
    expect(() => read('a=1;'.repeat(501))).toThrow('more than 500 values');
  });

  test('JSON is refused wherever it is cut', () => {
    for (let length = 1; length < JSON_TEXT.length; length++) {
      expect(() => read(JSON_TEXT.slice(0, length))).toThrow('cut short');
    }
  });
});
