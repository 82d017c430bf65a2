import type { Level } from '../../domain/protection.ts';
import { isPercent, readDistance, readPercent, readPositive } from './number.ts';

const AWAY = /away$/i;

/** A bare number is a price. `2%` and `500 away` are distances from the entry. */
export function readStopLevel(text: string): Level {
  return isPercent(text) ? { fraction: readDistance(text) } : readInPrice(text);
}

/** As for a stop, but a target may be 100% away or more. */
export function readTargetLevel(text: string): Level {
  return isPercent(text) ? { fraction: readPercent(text) } : readInPrice(text);
}

function readInPrice(text: string): Level {
  if (!AWAY.test(text)) return { price: readPositive(text) };
  return { distance: readPositive(text.replace(AWAY, '').trimEnd()) };
}

export function isNone(text: string): boolean {
  return text.toLowerCase() === 'none';
}
