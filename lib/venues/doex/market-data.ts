import type { Decimal } from '../../domain/decimal.ts';
import type { Instrument, Market } from '../../domain/market.ts';
import type { Book, Candle, Quote, RiskTier } from '../../domain/readings.ts';
import { readCandlesBackward, type CandleSpan } from '../rest/candles.ts';
import { unlessLabelled } from '../rest/failure.ts';
import { readWire, wirePositiveOrNone } from '../rest/wire.ts';
import { parsed, type DoexClient } from './client.ts';
import { NO_SUCH_SYMBOL } from './errors.ts';
import { rowsIn } from './lists.ts';
import { symbolOf } from './names.ts';
import * as wire from './wire-market.ts';

const BOOK_DEPTH = 50;
const CANDLES_PER_PAGE = 1000;

export async function readInstruments(
  client: DoexClient,
  markets: readonly Market[],
): Promise<Instrument[]> {
  const listed = rowsIn(markets, await client.refresh(), 'symbol', wire.contractSchema);
  return listed.map(({ market, row }) => wire.toInstrument(market, row));
}

export async function readRiskTiers(client: DoexClient, market: Market): Promise<RiskTier[]> {
  const listed = rowsIn([market], await client.contracts(), 'symbol', wire.contractSchema);
  return listed.flatMap(({ row }) => wire.toRiskTiers(row));
}

/** No price is ever kept from one call to the next: stops depend on them. */
export async function readQuotes(client: DoexClient, markets: readonly Market[]): Promise<Quote[]> {
  if (markets.length === 0) return [];
  const [indexPrices, ...lastPrices] = await Promise.all([
    readIndexPrices(client, markets),
    ...markets.map((market) => readLastPrice(client, market)),
  ]);
  return markets.flatMap((market, at) => {
    const last = lastPrices[at];
    return last ? { market, last, index: indexPrices.get(market) } : [];
  });
}

async function readIndexPrices(
  client: DoexClient,
  markets: readonly Market[],
): Promise<Map<Market, Decimal | undefined>> {
  const [contracts, answer] = await Promise.all([
    client.contracts(),
    client.marketData('index', {}, 'free'),
  ]);
  const prices = parsed(wire.indexPricesSchema, answer).index;
  return new Map(
    rowsIn(markets, contracts, 'symbol', wire.indexNameSchema).map(({ market, row }) => [
      market,
      readWire(wirePositiveOrNone, prices[row.index], answer.what),
    ]),
  );
}

async function readLastPrice(client: DoexClient, market: Market): Promise<Decimal | undefined> {
  const request = client.marketData('trades', { symbol: symbolOf(market) });
  const answer = await unlessLabelled(NO_SUCH_SYMBOL, request);
  return answer && parsed(wire.lastPriceSchema, answer);
}

export async function readBook(client: DoexClient, market: Market): Promise<Book> {
  const query = { symbol: symbolOf(market), limit: BOOK_DEPTH };
  return parsed(wire.bookSchema, await client.marketData('depth', query));
}

/** Of the last price: DOEX has no other. */
export async function readCandles(
  client: DoexClient,
  market: Market,
  span: CandleSpan,
): Promise<Candle[]> {
  await client.contracts();
  const source = { what: 'DOEX GET /quote/v1/contract/klines', perRequest: CANDLES_PER_PAGE };
  return readCandlesBackward(client, source, span, async (limit, to) => {
    const query = { symbol: symbolOf(market), interval: '1m', limit, to };
    return parsed(wire.candlesSchema, await client.marketData('klines', query));
  });
}
