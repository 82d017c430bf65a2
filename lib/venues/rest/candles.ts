// Reads a span of one-minute candles in as few requests as a venue's way of paging allows.
import { MINUTE_MS } from '../../domain/clock.ts';
import type { Candle } from '../../domain/readings.ts';
import { refused } from './failure.ts';
import { MAX_PAGES, readAllPages } from './paging.ts';
import type { VenueClock } from './venue-clock.ts';

/** On our clock. Without an end it runs to the present. */
export interface CandleSpan {
  readonly sinceMs: number;
  readonly untilMs?: number;
}

interface Client {
  readonly venueClock: VenueClock;
  nowMs(): number;
}

interface CandleSource {
  readonly what: string;
  readonly perRequest: number;
}

/** The same span on the venue's clock. */
interface Minutes {
  /** The start of the first candle. */
  readonly firstMs: number;
  /** The last moment of the span. */
  readonly endMs: number;
  readonly endsNow: boolean;
}

function countFrom(firstMs: number, endMs: number): number {
  return Math.floor((endMs - firstMs) / MINUTE_MS) + 1;
}

async function readSpan(
  client: Client,
  { what, perRequest }: CandleSource,
  { sinceMs, untilMs = Infinity }: CandleSpan,
  read: (minutes: Minutes) => Promise<Candle[]>,
): Promise<Candle[]> {
  const { venueClock } = client;
  const nowMs = client.nowMs();
  const firstMs =
    Math.floor(venueClock.toVenueMs(Math.min(sinceMs, nowMs)) / MINUTE_MS) * MINUTE_MS;
  const beforeMs = Math.ceil(venueClock.toVenueMs(untilMs));
  const endMs = Math.min(beforeMs - 1, venueClock.toVenueMs(nowMs));
  const count = countFrom(firstMs, endMs);
  if (count < 1) return [];
  const most = MAX_PAGES * perRequest;
  if (count > most) {
    throw refused('other', `${what}: ${count} candles were asked for; ask for ${most} or fewer`);
  }
  return (await read({ firstMs, endMs, endsNow: untilMs > nowMs }))
    .filter(({ startMs }) => startMs >= firstMs && startMs < beforeMs)
    .sort((a, b) => a.startMs - b.startMs)
    .map((candle) => ({ ...candle, startMs: venueClock.toOurMs(candle.startMs) }));
}

const keyOf = ({ startMs }: Candle): string => String(startMs);

/** For a venue that takes both ends. `read` gets and gives times on the venue's clock. */
export function readCandlesForward(
  client: Client,
  source: CandleSource,
  span: CandleSpan,
  read: (fromMs: number, toMs: number) => Promise<Candle[]>,
): Promise<Candle[]> {
  return readSpan(client, source, span, ({ firstMs, endMs }) =>
    readAllPages({
      what: source.what,
      first: firstMs,
      async read(fromMs: number) {
        const nextMs = fromMs + source.perRequest * MINUTE_MS;
        const toMs = Math.min(nextMs - MINUTE_MS, endMs - (endMs % MINUTE_MS));
        return { rows: await read(fromMs, toMs), next: nextMs <= endMs ? nextMs : undefined };
      },
      keyOf,
    }),
  );
}

/** For a venue that counts candles back from an end, which is undefined for the present. */
export function readCandlesBackward(
  client: Client,
  source: CandleSource,
  span: CandleSpan,
  read: (count: number, toMs: number | undefined) => Promise<Candle[]>,
): Promise<Candle[]> {
  return readSpan(client, source, span, ({ firstMs, endMs, endsNow }) =>
    readAllPages<Candle, number | undefined>({
      what: source.what,
      first: endsNow ? undefined : endMs,
      async read(toMs) {
        // One more, for a minute that begins while the request is on its way.
        const count = Math.min(countFrom(firstMs, toMs ?? endMs) + 1, source.perRequest);
        const rows = await read(count, toMs);
        const oldestMs = Math.min(...rows.map(({ startMs }) => startMs));
        // A short page proves nothing, since a venue may give fewer than it was asked for.
        const goesOn = oldestMs > firstMs && oldestMs <= (toMs ?? endMs);
        return { rows, next: goesOn ? oldestMs - 1 : undefined };
      },
      keyOf,
    }),
  );
}
