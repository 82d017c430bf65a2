import * as z from 'zod';
import { DAY_MS, MINUTE_MS } from '../../domain/clock.ts';
import { decimalSchema as amount, max, min, type Decimal } from '../../domain/decimal.ts';

/** How many minutes in which the price moved are remembered. */
export const CANDLES_KEPT = DAY_MS / MINUTE_MS;

export const candleSchema = z.object({
  startMs: z.number(),
  open: amount,
  high: amount,
  low: amount,
  close: amount,
});

export type Candle = Readonly<z.infer<typeof candleSchema>>;

export interface CandleRange {
  readonly fromMs: number;
  readonly toMs: number;
  /** A whole number of minutes. */
  readonly intervalMs: number;
}

function flat(startMs: number, price: Decimal): Candle {
  return { startMs, open: price, high: price, low: price, close: price };
}

function merge(first: Candle, next: Candle): Candle {
  const high = max(first.high, next.high);
  return { ...first, high, low: min(first.low, next.low), close: next.close };
}

/** A price holds until the next one, so each minute opens at the close before it. */
export function recordPrice(minutes: Candle[], atMs: number, price: Decimal): void {
  const startMs = atMs - (atMs % MINUTE_MS);
  const tick = flat(startMs, price);
  // After the clock was set back, what seems to lie ahead has really passed.
  const same = minutes.splice(minutes.findLastIndex((it) => it.startMs < startMs) + 1);
  const open = flat(startMs, same[0]?.open ?? minutes.at(-1)?.close ?? price);
  minutes.push([...same, tick].reduce(merge, open));
  if (minutes.length > CANDLES_KEPT) minutes.shift();
}

/** Oldest first, with quiet intervals filled in. There is none from before the first price. */
export function candlesIn(minutes: readonly Candle[], range: CandleRange): Candle[] {
  const { toMs, intervalMs } = range;
  const fromMs = Math.max(range.fromMs, minutes[0]?.startMs ?? Infinity);
  const candles: Candle[] = [];
  const firstMs = fromMs - (fromMs % intervalMs);
  let next = minutes.findLastIndex((minute) => minute.startMs < firstMs) + 1;
  for (let startMs = firstMs; startMs <= toMs; startMs += intervalMs) {
    const open = minutes[next - 1]?.close ?? minutes[next]?.open;
    if (!open) break;
    let candle = flat(startMs, open);
    for (let minute; (minute = minutes[next]) && minute.startMs < startMs + intervalMs; next++) {
      candle = merge(candle, minute);
    }
    candles.push(candle);
  }
  return candles;
}
