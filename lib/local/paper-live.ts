// A venue's public prices and contract rules, read through its adapter without keys.
import type { AccountConfig } from '../config/config.ts';
import { SECOND_MS, type Clock } from '../domain/clock.ts';
import { messageOf, type Log } from '../domain/log.ts';
import type { Market } from '../domain/market.ts';
import type { Quote } from '../domain/readings.ts';
import type { MarketOptions } from '../simulator/core/listing.ts';
import { connectVenue } from '../venues/connect.ts';
import { VenueError, type Venue } from '../venues/venue.ts';
import type { PriceSource } from './paper.ts';

const ASK_EVERY_MS = 2 * SECOND_MS;

export async function livePrices(
  account: AccountConfig,
  baseUrl: string,
  { clock, log, fetch }: { clock: Clock; log: Log; fetch: typeof globalThis.fetch },
  /** The markets of the saved positions. Absent when no prices are saved either. */
  held: readonly Market[] | undefined,
): Promise<PriceSource> {
  const credentials = (): Promise<never> =>
    Promise.reject(new Error('Paper accounts have no keys'));
  const venue = connectVenue(account.venue, { baseUrl, testnet: false, credentials, clock, fetch });
  const names = [...account.markets.keys()];
  // A position's stop must still fire after its market has left the config.
  const followed = [...new Set([...names, ...(held ?? [])])];
  let frozen = false;
  let askAtMs = 0;

  function freeze(cause: unknown): void {
    if (!frozen) log.error(`The prices of ${account.name} are frozen: ${messageOf(cause)}`);
    frozen = true;
  }

  async function follow(exchange: Parameters<PriceSource['step']>[0]): Promise<void> {
    askAtMs = Infinity;
    let waitMs = ASK_EVERY_MS;
    try {
      const quotes = await venue.quotes(followed);
      for (const { market, last, mark = last, index = mark, fundingRate } of quotes) {
        exchange.setPrice(market, { last, mark, index });
        if (fundingRate) exchange.setFundingRate(market, fundingRate);
      }
      for (const market of names) quoteOf(quotes, market);
      if (frozen) log.info(`The prices of ${account.name} are moving again.`);
      frozen = false;
    } catch (error) {
      if (error instanceof VenueError) waitMs = Math.max(waitMs, error.backOffMs ?? 0);
      freeze(error);
    }
    askAtMs = clock.nowMs() + waitMs;
  }

  const markets = await readMarkets(venue, names).catch((cause: unknown) => {
    if (held === undefined || !(cause instanceof VenueError)) {
      const message = `Account ${account.name} has no live prices from ${baseUrl}: ${messageOf(cause)}`;
      throw new Error(`${message}\nCheck its markets and pricesUrl, or set prices: random.`, {
        cause,
      });
    }
    freeze(cause);
    return [];
  });
  return {
    markets,
    step(exchange) {
      // Not awaited: a slow venue must not hold up other accounts' prices.
      if (clock.nowMs() >= askAtMs) void follow(exchange);
    },
  };
}

function quoteOf(quotes: readonly Quote[], market: Market): Quote {
  const quote = quotes.find((it) => it.market === market);
  if (quote === undefined) throw new Error(`the venue gives no price for ${market}`);
  return quote;
}

async function readMarkets(venue: Venue, names: readonly Market[]): Promise<MarketOptions[]> {
  const instruments = await venue.instruments(names);
  const quotes = await venue.quotes(names);
  return names.map((market) => {
    const instrument = instruments.find((it) => it.market === market);
    if (instrument === undefined) throw new Error(`the venue does not list ${market}`);
    const { last, fundingRate } = quoteOf(quotes, market);
    return { ...instrument, price: last, fundingRate };
  });
}
