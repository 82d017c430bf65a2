import * as z from 'zod';
import { MINUTE_MS, SECOND_MS } from '../../domain/clock.ts';
import type { Instrument, Market, PriceType } from '../../domain/market.ts';
import type { Book, Candle, Quote, RiskTier } from '../../domain/readings.ts';
import { readCandlesBackward, type CandleSpan } from '../rest/candles.ts';
import { ifAvailable, refused, unreadable } from '../rest/failure.ts';
import type { OnTrouble } from '../venue.ts';
import type { CointrClient } from './client.ts';
import { FundingRates } from './funding-rates.ts';
import {
  bookSchema,
  candlesSchema,
  feesSchema,
  instrumentSchema,
  riskTiersSchema,
  takerFeeRateOf,
  tickerSchema,
  toInstrument,
  toQuote,
} from './wire-market.ts';
import { instIdOf, parsed, rowsIn } from './wire.ts';

const BOOK_DEPTH = 50;
/** CoinTR keeps no more than these. */
const MAX_CANDLES = 2000;

export class CointrMarketData {
  readonly #client: CointrClient;
  readonly #funding: FundingRates;
  readonly #everListed = new Map<Market, boolean>();

  constructor(client: CointrClient) {
    this.#client = client;
    this.#funding = new FundingRates(client);
  }

  /**
   * One unknown name fails a whole request, so a market that CoinTR has never listed is not named.
   * One that has left the list still is: it may hold a position, and must not pass for flat.
   */
  nameable(markets: readonly Market[]): Market[] {
    return markets.filter((market) => this.#everListed.get(market) ?? true);
  }

  fallBackOn({ market }: Instrument): void {
    this.#everListed.set(market, true);
  }

  async instruments(markets: readonly Market[], onTrouble?: OnTrouble): Promise<Instrument[]> {
    const [answer, fees = []] = await Promise.all([
      this.#client.publicGet('/public/instruments'),
      ifAvailable(this.#client.get('/account/trade-fee').then((it) => parsed(feesSchema, it))),
    ]);
    if (Array.isArray(answer.data) && answer.data.length === 0) {
      throw unreadable(`${answer.what}: the list is empty`);
    }
    const listed = new Set(rowsIn(markets, z.unknown(), answer, (market) => market));
    for (const market of markets) {
      this.#everListed.set(market, listed.has(market) || this.#everListed.get(market) === true);
    }
    return rowsIn(
      markets,
      instrumentSchema,
      answer,
      (market, row) => toInstrument(market, row, takerFeeRateOf(market, fees)),
      onTrouble,
    );
  }

  async quotes(markets: readonly Market[], onTrouble?: OnTrouble): Promise<Quote[]> {
    const named = this.nameable(markets);
    const [first] = named;
    if (first === undefined) return [];
    const query = named.length === 1 ? { instId: instIdOf(first) } : undefined;
    const [answer] = await Promise.all([
      this.#client.publicGet('/market/tickers', query),
      this.#funding.refresh(named),
    ]);
    return rowsIn(
      named,
      tickerSchema,
      answer,
      (market, row) => toQuote(market, row, this.#funding.rateOf(market)),
      onTrouble,
    );
  }

  async book(market: Market): Promise<Book> {
    const query = { instId: instIdOf(market), limit: BOOK_DEPTH };
    return parsed(bookSchema, await this.#client.publicGet('/market/depths', query));
  }

  async riskTiers(market: Market): Promise<RiskTier[]> {
    const query = { instId: instIdOf(market) };
    return parsed(riskTiersSchema, await this.#client.publicGet('/public/position-tiers', query));
  }

  async candles(market: Market, priceType: PriceType, span: CandleSpan): Promise<Candle[]> {
    if (priceType !== 'last') throw refused('other', `CoinTR has no ${priceType} price candles`);
    const client = this.#client;
    const source = { what: 'CoinTR GET /market/candlesticks', perRequest: MAX_CANDLES };
    const oldestKeptMs = client.nowMs() - (MAX_CANDLES - 1) * MINUTE_MS;
    const kept = { ...span, sinceMs: Math.max(span.sinceMs, oldestKeptMs) };
    return client.venueClock.onTime(() =>
      readCandlesBackward(client, source, kept, async (limit, toMs) => {
        const query = { instId: instIdOf(market), bar: '1m', limit };
        const end = toMs !== undefined && { endTs: Math.floor(toMs / SECOND_MS) };
        return parsed(
          candlesSchema,
          await client.publicGet('/market/candlesticks', { ...query, ...end }),
        );
      }),
    );
  }
}
