import { MINUTE_MS } from '../../domain/clock.ts';
import type { Decimal } from '../../domain/decimal.ts';
import type { Market } from '../../domain/market.ts';
import { ifAvailable } from '../rest/failure.ts';
import type { CointrClient } from './client.ts';
import { fundingSchema } from './wire-market.ts';
import { instIdOf, parsed } from './wire.ts';

const REFRESH_AFTER_MS = MINUTE_MS;
/** An older rate is not quoted. */
const LIFE_MS = 10 * MINUTE_MS;
/** A larger burst, as from a new process, could earn a back-off in which no stop is watched. */
const MAX_AT_ONCE = 10;

/**
 * CoinTR gives one market's rate per request. A market is asked for when it comes into use, since
 * its entry is checked against the rate at once. After that the markets take turns, one per sweep.
 */
export class FundingRates {
  readonly #client: CointrClient;
  readonly #rates = new Map<Market, { rate: Decimal; atMs: number }>();
  readonly #askedAtMs = new Map<Market, number>();
  /** The prices wait for these requests, so a failing endpoint is left alone for a while. */
  #restUntilMs = 0;

  constructor(client: CointrClient) {
    this.#client = client;
  }

  rateOf(market: Market): Decimal | undefined {
    const known = this.#rates.get(market);
    return known && this.#client.nowMs() - known.atMs < LIFE_MS ? known.rate : undefined;
  }

  async refresh(markets: readonly Market[]): Promise<void> {
    await Promise.all(this.#due(markets).map((market) => ifAvailable(this.#read(market))));
  }

  #due(markets: readonly Market[]): Market[] {
    const nowMs = this.#client.nowMs();
    const ageMs = (market: Market): number => nowMs - (this.#askedAtMs.get(market) ?? -Infinity);
    const newcomers = markets.filter((market) => ageMs(market) >= LIFE_MS).slice(0, MAX_AT_ONCE);
    if (newcomers.length > 0 || nowMs < this.#restUntilMs) return newcomers;
    return markets
      .filter((market) => ageMs(market) >= REFRESH_AFTER_MS)
      .sort((a, b) => ageMs(b) - ageMs(a))
      .slice(0, 1);
  }

  async #read(market: Market): Promise<void> {
    const atMs = this.#client.nowMs();
    this.#askedAtMs.set(market, atMs);
    try {
      const query = { instId: instIdOf(market) };
      const answer = await this.#client.publicGet('/market/funding-rate', query);
      this.#rates.set(market, { rate: parsed(fundingSchema, answer).fundingrate, atMs });
    } catch (error) {
      this.#restUntilMs = atMs + REFRESH_AFTER_MS;
      throw error;
    }
  }
}
