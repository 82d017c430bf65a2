// A key that is given twice has no value that can be read, which stops only what needs that value.
import { foldKey } from '../config/values/keys.ts';
import type { Fields } from './alert.ts';

/** Every number that is sent stays text, so this is no sender's value, and every reader refuses it. */
const REPEATED = NaN;

export function isRepeated(value: unknown): boolean {
  return Object.is(value, REPEATED);
}

/** A repeated key is kept once, under its last spelling. */
export function fieldsFrom(pairs: readonly [string, unknown][]): Fields {
  const kept = new Map<string, [string, unknown]>();
  for (const [key, value] of pairs) {
    kept.set(foldKey(key), kept.has(foldKey(key)) ? [key.trim(), REPEATED] : [key, value]);
  }
  return Object.fromEntries(kept.values());
}
