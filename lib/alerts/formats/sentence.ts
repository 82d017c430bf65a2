// The message that TradingView proposes for a strategy alert, restated as native fields.
import { readDecimal } from '../../config/values/number.ts';
import { written } from '../../config/values/written.ts';
import { AlertError, type Fields } from '../alert.ts';
import type { Faults } from '../faults.ts';
import { readField, readFields } from './foreign.ts';
import { readableNoise } from './noise.ts';
import { orderAction, sideOfSigned } from './strategy-fill.ts';

const SENTENCE =
  /(?:^|\s)order (\S+) @ (\S+) filled on (\S+)\. New strategy position is(?: (\S+))?/gi;
const JSON_OR_PAIRS = /^(\{|\[ ?\{|\w+ ?=)/;

const amount = written((text) => readDecimal(readableNoise(text)));
const ORDER = {
  action: orderAction,
  contracts: amount.refine((it) => it.gt(0), 'must be more than 0'),
};

/** Undefined for any other text. Throws an `AlertError` for this sentence with a bad position. */
export function readSentence(text: string, faults: Faults): Fields | undefined {
  const line = text.trim().replace(/\s+/g, ' ');
  const [match, second] = JSON_OR_PAIRS.test(line) ? [] : line.matchAll(SENTENCE);
  if (match === undefined) return undefined;
  if (match.index + match[0].length < line.length) {
    const fault = new AlertError("TradingView's default message must end with the new position");
    if (second !== undefined) throw fault;
    faults.add(fault);
  }
  const [, action, contracts, symbol, position] = match;
  const now = readField({ position }, 'position', amount);
  const order = faults.spare(() => readFields(ORDER, { action, contracts }));
  const before = order && now.minus(order.contracts.times(order.action === 'buy' ? 1 : -1));
  return {
    symbol,
    position: sideOfSigned(now),
    size: now.abs().toString(),
    ...(before && { previous: sideOfSigned(before), previousSize: before.abs().toString() }),
  };
}
