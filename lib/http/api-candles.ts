// A market's recent public prices. However hard a browser asks, the venue is asked seldom.
import { HTTPException } from 'hono/http-exception';
import * as z from 'zod';
import type { AccountConfig, Config } from '../config/config.ts';
import { marketsInCare } from '../config/settings.ts';
import { HOUR_MS, MINUTE_MS, SECOND_MS, type Clock } from '../domain/clock.ts';
import type { Market } from '../domain/market.ts';
import type { Candle } from '../domain/readings.ts';
import type { CandlesReply } from '../status/contract.ts';
import type { Store } from '../store/store.ts';
import { VenueError, type Venue } from '../venues/venue.ts';
import {
  accountNamed,
  readFields,
  readMarketName,
  textField,
  unknownMarket,
} from './api-request.ts';

/** It fits in one page of candles on every venue. */
const SPAN_MS = 3 * HOUR_MS;
const REUSE_MS = 10 * SECOND_MS;

export interface CandleParts {
  readonly config: Config;
  readonly store: Pick<Store, 'readAccount'>;
  readonly clock: Pick<Clock, 'nowMs'>;
  /** Called once for each host or paper account. */
  readonly connect: (account: AccountConfig, credentials: () => Promise<never>) => Venue;
}

/** What is remembered of one host, whichever accounts trade on it. */
interface Source {
  readonly venue: Venue;
  /** Never stored: a refused chart must not keep the worker from its stops. */
  backOffUntilMs: number;
  /** Failures too, and requests that are still under way. */
  readonly answers: Map<Market, { readonly askedAtMs: number; readonly reply: Promise<Candle[]> }>;
}

const querySchema = z.object({ account: textField, market: textField });
const noKeys = (): Promise<never> => Promise.reject(new Error('The API has no venue keys'));

export function candleReader(parts: CandleParts): (fields: object) => Promise<CandlesReply> {
  const { config, store, clock, connect } = parts;
  const sources = new Map<string, Source>();

  function sourceOf(account: AccountConfig): Source {
    const key = `${account.venue} ${account.baseUrl ?? account.name}`;
    const source = sources.get(key) ?? {
      venue: connect(account, noKeys),
      backOffUntilMs: 0,
      answers: new Map(),
    };
    sources.set(key, source);
    return source;
  }

  async function ask(source: Source, market: Market): Promise<Candle[]> {
    try {
      return await source.venue.candles(market, 'last', clock.nowMs() - SPAN_MS);
    } catch (error) {
      if (!(error instanceof VenueError)) throw error;
      backOff(source, clock.nowMs() + (error.backOffMs ?? 0));
      throw noPrices(market, error.message);
    }
  }

  function recent(source: Source, market: Market): Promise<Candle[]> {
    const nowMs = clock.nowMs();
    const last = source.answers.get(market);
    if (last && nowMs - last.askedAtMs < REUSE_MS) return last.reply;
    if (nowMs < source.backOffUntilMs) throw noPrices(market, 'the venue has asked for a pause');
    const reply = ask(source, market);
    source.answers.set(market, { askedAtMs: nowMs, reply });
    return reply;
  }

  return async (fields) => {
    const query = readFields(querySchema, fields);
    const account = accountNamed(config, query.account);
    const market = readMarketName(query.market)(account);
    const { record, markets } = await store.readAccount(account.name);
    const inCare = marketsInCare(account, markets);
    if (!inCare.includes(market)) throw unknownMarket(query.market, inCare);
    const source = sourceOf(account);
    backOff(source, record.value.backOffUntilMs ?? 0);
    return { intervalMs: MINUTE_MS, candles: (await recent(source, market)).map(inText) };
  };
}

function backOff(source: Source, untilMs: number): void {
  source.backOffUntilMs = Math.max(source.backOffUntilMs, untilMs);
}

function noPrices(market: Market, why: string): HTTPException {
  // Not a 5xx, which would set off the stack's alarm whenever a chart is open during an outage.
  return new HTTPException(424, { message: `No prices for ${market} just now: ${why}` });
}

function inText({ startMs, open, high, low, close }: Candle): CandlesReply['candles'][number] {
  return {
    startMs,
    open: open.toString(),
    high: high.toString(),
    low: low.toString(),
    close: close.toString(),
  };
}
