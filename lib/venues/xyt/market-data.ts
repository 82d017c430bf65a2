import { SECOND_MS } from '../../domain/clock.ts';
import type { Decimal } from '../../domain/decimal.ts';
import type { Market, PriceType } from '../../domain/market.ts';
import type { Book, Candle, Quote } from '../../domain/readings.ts';
import { readRows, rowByRow } from '../rest/by-market.ts';
import { readCandlesForward, type CandleSpan } from '../rest/candles.ts';
import { notProcessed } from '../rest/failure.ts';
import { peek, readWire } from '../rest/wire.ts';
import { VenueError, type OnTrouble } from '../venue.ts';
import { symbolOf, type Contract } from './board.ts';
import { parsed, type XytClient } from './client.ts';
import { bookSchema, candlesSchema, rowsSchema, tickerSchema, toQuote } from './wire-market.ts';

const BOOK_DEPTH = 20;
/** The span of the reference's sample request. How much more XYT would give is unknown. */
const CANDLES_PER_PAGE = 200;
const PRICE_FRESH_MS = 5 * SECOND_MS;

const CANDLE_PATHS: Record<PriceType, string> = {
  last: '/contract/market/getScaleByDate',
  mark: '/contract/market/mark/getScaleByDate',
  index: '/contract/market/index/getIndexScaleByDate',
};

/** Remembers the last prices, because XYT wants a price even with a market order. */
export class XytPrices {
  readonly #client: XytClient;
  readonly #last = new Map<Market, { readonly price: Decimal; readonly atMs: number }>();

  constructor(client: XytClient) {
    this.#client = client;
  }

  /** One request however many markets there are. */
  async quotes(markets: readonly Market[], onTrouble?: OnTrouble): Promise<Quote[]> {
    const client = this.#client;
    const answer = await client.publicGet('/contract/market/findAll', { scene: client.scene });
    const rows = parsed(rowsSchema, answer);
    const symbolIn = (row: unknown): string => peek(row, ['symbol'], answer.what);
    const read = rowByRow((market, row) =>
      toQuote(market, readWire(tickerSchema, row, answer.what)),
    );
    const quotes = readRows(markets, { rows, symbolOf, symbolIn }, read, onTrouble);
    const atMs = client.nowMs();
    for (const { market, last } of quotes) this.#last.set(market, { price: last, atMs });
    return quotes;
  }

  async recent(market: Market): Promise<Decimal> {
    const known = this.#last.get(market);
    if (known && this.#client.nowMs() - known.atMs <= PRICE_FRESH_MS) return known.price;
    const [quote] = await this.quotes([market]);
    if (!quote) throw notProcessed(`Nothing was sent: XYT has no price for ${market}`);
    return quote.last;
  }

  /** For a close, which must go out even while prices cannot be read. */
  async recentOrOld(market: Market): Promise<Decimal> {
    try {
      return await this.recent(market);
    } catch (error) {
      const known = this.#last.get(market);
      const throttled = error instanceof VenueError && error.kind === 'rate-limited';
      if (!known || throttled) throw error;
      return known.price;
    }
  }
}

export async function readBook(client: XytClient, market: Market): Promise<Book> {
  const body = { symbol: symbolOf(market), scene: client.scene, type: 0, size: BOOK_DEPTH };
  return parsed(bookSchema, await client.publicPost('/contract/market/getDepth', body));
}

export function readCandles(
  client: XytClient,
  { address, indexSymbol }: Contract,
  priceType: PriceType,
  span: CandleSpan,
): Promise<Candle[]> {
  const path = CANDLE_PATHS[priceType];
  const series: Record<string, string> =
    priceType === 'index'
      ? { symbol: indexSymbol }
      : { symbol: address.symbol, scene: client.scene };
  const source = { what: `XYT POST ${path}`, perRequest: CANDLES_PER_PAGE };
  return client.venueClock.onTime(() =>
    readCandlesForward(client, source, span, async (fromMs, toMs) => {
      // Both ends fall between two starts, so it does not matter whether XYT includes them.
      const range = { from: fromMs / SECOND_MS - 1, to: toMs / SECOND_MS + 1 };
      return parsed(
        candlesSchema,
        await client.publicPost(path, { ...series, type: 'MIN_1', ...range }),
      );
    }),
  );
}
