import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { AlertError } from '../../lib/alerts/alert.ts';
import { readAlert } from '../../lib/alerts/read.ts';
import { plain } from '../support/plain.ts';

const NOW_MS = Date.UTC(2026, 0, 5, 9);
const read = (text) => plain(readAlert(text, NOW_MS));
const readFields = (fields) => read(JSON.stringify({ symbol: 'BTCUSDT', ...fields }));
const readBuy = (fields) => readFields({ action: 'buy', ...fields });
const coins = (amount) => ({ amount, unit: 'coins' });

describe('what an alert asks for', () => {
  test.each([
    [{ action: 'buy' }, { kind: 'enter', side: 'long' }],
    [
      { action: ' SELL ', size: 2 },
      { kind: 'enter', side: 'short', size: coins('2') },
    ],
    [{ action: 'close' }, { kind: 'close' }],
    [
      { action: 'close_long', size: 1 },
      { kind: 'close', side: 'long', size: coins('1') },
    ],
    [
      { action: 'close_short', size: '50%' },
      { kind: 'close', side: 'short', size: { amount: '0.5', unit: 'position' } },
    ],
    [{ action: 'cancel' }, { kind: 'cancel' }],
    [{ action: 'protect', stopLoss: '1%' }, { kind: 'protect' }],
    [
      { position: 'flat', action: 'sell', size: '0' },
      { kind: 'position', side: 'flat' },
    ],
    [
      { position: 'short', size: '-3' },
      { kind: 'position', side: 'short', size: coins('3') },
    ],
    [
      { position: 'long', size: '1', previous: 'flat', previousSize: '0' },
      { kind: 'position', side: 'long', size: coins('1'), previous: { side: 'flat' } },
    ],
  ])('%j', (fields, instruction) => {
    expect(readFields(fields).instruction).toEqual(instruction);
  });

  test('a heartbeat needs no symbol', () => {
    expect(read('{"action": "heartbeat"}')).toEqual({ kind: 'heartbeat' });
  });

  test('an entry carries all its terms', () => {
    const terms = {
      limitPrice: 60000,
      postOnly: 'true',
      leverage: '5x',
      stopLoss: 58000,
      takeProfit: [{ at: 62000, close: '50%' }, { at: '65000' }],
      trailing: { distance: '1%' },
      breakEven: { after: '1.5%' },
    };
    expect(readBuy({ ...terms, sequence: 7, id: 'Long 1', note: 'breakout' })).toEqual({
      kind: 'trade',
      symbol: 'BTC/USDT',
      instruction: { kind: 'enter', side: 'long' },
      limitPrice: '60000',
      postOnly: true,
      leverage: '5',
      protection: {
        stopLoss: { price: '58000' },
        takeProfit: [{ at: { price: '62000' }, share: '0.5' }, { at: { price: '65000' } }],
        trailing: { after: '0', distance: '0.01' },
        breakEven: { after: '0.015' },
      },
      sequence: 7,
      label: 'Long 1',
      note: 'breakout',
    });
  });

  test("flat drops the entry terms that a strategy's template sends with it", () => {
    const alert = readFields({ position: 'flat', limitPrice: 1, stopLoss: '2%', leverage: 3 });
    expect(alert).toEqual(readFields({ position: 'flat' }));
  });

  test('flat gets out with its entry terms left empty, but an entry does not go in', () => {
    const blank = { 'Stop Loss': '', takeProfit: ' ' };
    expect(readFields({ position: ' FLAT', ...blank })).toEqual(readFields({ position: 'flat' }));
    expect(() => readFields({ position: 'long', ...blank })).toThrow(/stopLoss/);
  });
});

describe('values', () => {
  test.each([
    'BTCUSDT',
    'btcusdt.p',
    'BINANCE:BTCUSDT.P',
    'BTC_USDT',
    'BTC/USDT',
    'BTC/USDT:USDT',
    'BTC-SWAP-USDT',
  ])('%s is BTC/USDT', (symbol) => {
    expect(readBuy({ symbol }).symbol).toBe('BTC/USDT');
  });

  test.each([
    ['0,5', '0.5', 'coins'],
    ['9.2e-7', '0.00000092', 'coins'],
    ['500 USDT', '500', 'usdt'],
    ['100usdt Margin', '100', 'usdt-margin'],
    ['3 contracts', '3', 'contracts'],
    ['250% equity', '2.5', 'equity'],
    ['10% margin', '0.1', 'equity-margin'],
    ['1% risk', '0.01', 'equity-risk'],
  ])('the size %s', (size, amount, unit) => {
    expect(readBuy({ size }).instruction.size).toEqual({ amount, unit });
  });

  test('a bare number keeps every digit', () => {
    const alert = read('{"symbol": "BTCUSDT", "action": "buy", "size": 0.12345678901234567891}');
    expect(alert.instruction.size).toEqual(coins('0.12345678901234567891'));
  });

  test.each(['2026-01-05T09:00:00Z', '2026-01-05T18:00:00+09:00', NOW_MS / 1000, NOW_MS])(
    'the time %s',
    (time) => {
      expect(readBuy({ time }).firedAtMs).toBe(NOW_MS);
    },
  );

  test('a time may be 60 s ahead, and no more', () => {
    expect(readBuy({ time: NOW_MS + 60_000 }).firedAtMs).toBe(NOW_MS + 60_000);
    expect(() => readBuy({ time: NOW_MS + 61_000 })).toThrow('time: is 61s in the future');
  });

  test('a long note is cut between characters, and the trade goes on', () => {
    expect(readBuy({ note: `a${'🚀'.repeat(400)}` }).note).toBe(`a${'🚀'.repeat(149)}`);
  });
});

describe('a refusal names the field and the cause', () => {
  const targets = (first, last) => ({ takeProfit: [{ at: first, close: '50%' }, { at: last }] });

  test.each([
    [{ stoplos: '2%' }, 'stoplos: unknown key; did you mean stopLoss?'],
    [{ SL: '2%', stopLoss: '3%' }, 'SL: differs from stopLoss'],
    [{ side: 'sell' }, 'side: contradicts action buy'],
    [{ stopLoss: 'none' }, 'stopLoss: only the config can opt out of a stop'],
    [{ stopLoss: 'NaN' }, 'stopLoss: "NaN" stands for a missing value'],
    [{ stopLoss: 'na' }, 'stopLoss: "na" stands for a missing value'],
    [{ stopLoss: null }, 'stopLoss: has no value'],
    [{ stopLoss: '' }, 'stopLoss: is empty'],
    [{ stopLoss: 0 }, 'stopLoss: "0" must be more than 0'],
    [{ stopLoss: '{{plot_0}}' }, 'stopLoss: "{{plot_0}}" is a placeholder'],
    [{ stopLoss: '58,000' }, 'stopLoss: "58,000" is ambiguous'],
    [{ size: '10%' }, 'size: 10% of what?'],
    [{ size: 0 }, 'size: must be more than 0'],
    [{ size: -1 }, 'size: must be more than 0'],
    [{ size: '2 ETH' }, 'size: "2 ETH" is not a size'],
    [{ size: '1e999999999' }, 'size: "1e999999999" is outside'],
    [{ symbol: undefined }, 'symbol: is required'],
    [{ action: undefined }, 'needs "position" or "action"'],
    [{ action: 'hold' }, 'action: "hold" is not buy, sell'],
    [{ time: '2026-01-05T09:00:00' }, 'time: "2026-01-05T09:00:00" is not a time'],
    [{ time: '2025-02-30T09:00:00Z' }, 'is not a time'],
    [{ postOnly: true }, 'postOnly: needs "limitPrice"'],
    [{ position: 'long', previousSize: 1 }, 'previousSize: needs "previous"'],
    [targets(65000, 62000), "takeProfit: the prices of a long's targets must rise"],
    [{ action: 'sell', ...targets(55000, 58000) }, "a short's targets must fall"],
    [targets('2%', 62000), 'takeProfit: mixes prices and percentages'],
    [{ action: 'close', limitPrice: 1 }, 'limitPrice: has no meaning with action close'],
    [{ action: 'close', size: 0 }, 'size: must be more than 0; leave it out to close all'],
    [{ action: 'close', size: '150%' }, 'size: "150%" must be at most 100%'],
    [{ action: 'protect' }, 'protect needs something to change'],
    [{ action: 'close', position: 'long' }, 'action: close cannot go with "position"'],
    [{ position: 'long', size: 0 }, 'size: 0 goes with flat'],
    [{ position: 'long', size: -1 }, 'size: a negative size goes with short'],
    [{ position: 'flat', size: '50%' }, 'size: flat means all of it'],
  ])('%j', (fields, cause) => {
    expect(() => readBuy(fields)).toThrow(cause);
  });

  test.each([
    ['', 'The alert is empty'],
    ['"symbol": "BTCUSDT", "action": "buy"', 'does not start with {'],
    ['{"symbol": "BTCUSDT, "action": "buy"}', 'symbol: the JSON breaks'],
    ['{"symbol": "BTCUSDT", "action": "buy", "size": 1', 'size: the JSON breaks'],
    ['{"action": "buy", "stopLoss": NaN}', 'stopLoss: "NaN" stands for a missing value'],
    ['{"action": "buy", "size": {{plot_0}}}', 'size: "{{plot_0}}" is a placeholder'],
    ['{"action": "buy", "stopLoss": 58,000}', 'stopLoss: "58,000" is ambiguous'],
    ['{"action": "buy", "size": 1, "size": 1}', 'size: is given twice'],
    ['{"__proto__": {"action": "heartbeat"}}', '__proto__: unknown key'],
    [`{"note": ${'['.repeat(30_000)}`, 'nested more than 8 deep'],
    ['{"greeting": "hello"}', 'no known format'],
  ])('broken text, case %#', (text, cause) => {
    expect(() => read(text)).toThrow(cause);
  });
});

test('a damaged alert is read or refused, and never crashes the reader', () => {
  const whole =
    '{"symbol":"BTCUSDT","position":"long","size":1.5,"previous":"short","time":1767603600,' +
    '"takeProfit":[{"at":"3%","close":"50%"},{"at":"6%"}],"trailing":{"distance":"1%"},"leverage":5}';
  const damage = fc.string({ unit: fc.constantFrom(...'{}[]":,.\\-+e%0 \u0000'), maxLength: 3 });
  let refused = 0;
  fc.assert(
    fc.property(fc.nat(whole.length), fc.nat(4), damage, (at, cut, inserted) => {
      try {
        readAlert(whole.slice(0, at) + inserted + whole.slice(at + cut), NOW_MS);
      } catch (error) {
        if (!(error instanceof AlertError)) throw error;
        refused += 1;
      }
    }),
    { seed: 1, numRuns: 2000 },
  );
  expect(refused).toBeGreaterThan(1000);
});
