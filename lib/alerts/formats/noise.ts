// Pine adds up its fills in binary floats, so a strategy that is flat may state a size of 1e-17.
import type { Decimal } from '../../domain/decimal.ts';

/** No venue trades so little of anything. */
const LEAST_SIZE = 1e-9;
const LEAST_SHARE = 1e-12;

/** Noise may be smaller than any number that is read, so it is restated as one that is. */
export function readableNoise(text: string): string {
  const size = Math.abs(Number(text));
  return size > 0 && size < LEAST_SIZE ? '1e-18' : text;
}

/** `beside` is the position on the other side of the same fill. */
export function isNoise(amount: Decimal, beside?: Decimal): boolean {
  const size = amount.abs();
  return size.gt(0) && (size.lt(LEAST_SIZE) || size.lt(beside?.abs().times(LEAST_SHARE) ?? 0));
}
