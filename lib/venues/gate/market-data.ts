import { SECOND_MS } from '../../domain/clock.ts';
import type { Instrument, Market, PriceType } from '../../domain/market.ts';
import type { Book, Candle, Quote, RiskTier } from '../../domain/readings.ts';
import { readEach } from '../rest/by-market.ts';
import { readCandlesForward, type CandleSpan } from '../rest/candles.ts';
import { unlessLabelled } from '../rest/failure.ts';
import type { OnTrouble } from '../venue.ts';
import { parsed, type GateClient } from './client.ts';
import { NO_SUCH_CONTRACT } from './errors.ts';
import { rowsIn } from './lists.ts';
import { contractOf } from './names.ts';
import {
  bookSchema,
  candlesSchema,
  contractSchema,
  riskTiersSchema,
  tickerSchema,
  toInstrument,
  toQuote,
} from './wire-market.ts';

/** Up to this many, parallel requests for each beat the list of several hundred contracts. */
const FEW_MARKETS = 10;
const BOOK_DEPTH = 50;
const CANDLES_PER_PAGE = 2000;

export async function readInstruments(
  client: GateClient,
  markets: readonly Market[],
  onTrouble?: OnTrouble,
): Promise<Instrument[]> {
  const listed = markets.length > FEW_MARKETS ? await listInstruments(client, markets) : [];
  // Asking for the rest by name means that a list cut short cannot pass for a delisting.
  const rest = markets.filter((market) => !listed.some((found) => found.market === market));
  const named = await readEach(rest, (market) => readInstrument(client, market), onTrouble);
  return [...listed, ...named];
}

/** A market whose row cannot be read is left out, and so is asked for by name. */
async function listInstruments(
  client: GateClient,
  markets: readonly Market[],
): Promise<Instrument[]> {
  const answer = await client.publicGet('/contracts');
  const shape = { schema: contractSchema, contractAt: ['name'] };
  return rowsIn(markets, shape, answer, toInstrument, () => undefined);
}

async function readInstrument(client: GateClient, market: Market): Promise<Instrument[]> {
  const request = client.publicGet(`/contracts/${contractOf(market)}`);
  const answer = await unlessLabelled(NO_SUCH_CONTRACT, request);
  return answer ? [toInstrument(market, parsed(contractSchema, answer))] : [];
}

/** One request however many markets there are. */
export async function readQuotes(
  client: GateClient,
  markets: readonly Market[],
  onTrouble?: OnTrouble,
): Promise<Quote[]> {
  const [first] = markets;
  if (first === undefined) return [];
  const query = markets.length === 1 ? { contract: contractOf(first) } : undefined;
  const answer = await unlessLabelled(NO_SUCH_CONTRACT, client.publicGet('/tickers', query));
  if (!answer) return [];
  const shape = { schema: tickerSchema, contractAt: ['contract'] };
  return rowsIn(markets, shape, answer, toQuote, onTrouble);
}

export async function readBook(client: GateClient, market: Market): Promise<Book> {
  const query = { contract: contractOf(market), limit: BOOK_DEPTH };
  return parsed(bookSchema, await client.publicGet('/order_book', query));
}

export async function readRiskTiers(client: GateClient, market: Market): Promise<RiskTier[]> {
  const query = { contract: contractOf(market) };
  return parsed(riskTiersSchema, await client.publicGet('/risk_limit_tiers', query));
}

export function readCandles(
  client: GateClient,
  market: Market,
  priceType: PriceType,
  span: CandleSpan,
): Promise<Candle[]> {
  const contract = (priceType === 'last' ? '' : `${priceType}_`) + contractOf(market);
  const source = { what: 'Gate GET /candlesticks', perRequest: CANDLES_PER_PAGE };
  return readCandlesForward(client, source, span, async (fromMs, toMs) => {
    const query = { contract, interval: '1m', from: fromMs / SECOND_MS, to: toMs / SECOND_MS };
    return parsed(candlesSchema, await client.publicGet('/candlesticks', query));
  });
}
