import type { Decimal } from '../../domain/decimal.ts';
import type { Instrument, Market } from '../../domain/market.ts';
import type { Book, Candle, Quote, RiskTier } from '../../domain/readings.ts';
import { readEach } from '../rest/by-market.ts';
import { readCandlesBackward, type CandleSpan } from '../rest/candles.ts';
import { ifAvailable, unlessLabelled } from '../rest/failure.ts';
import { readWire, wirePositiveOrNone } from '../rest/wire.ts';
import type { OnTrouble } from '../venue.ts';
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
  onTrouble?: OnTrouble,
): Promise<Instrument[]> {
  const contracts = await client.refresh();
  return rowsIn(markets, contracts, 'symbol', wire.contractSchema, wire.toInstrument, onTrouble);
}

export async function readRiskTiers(client: DoexClient, market: Market): Promise<RiskTier[]> {
  const contracts = await client.contracts();
  return rowsIn([market], contracts, 'symbol', wire.contractSchema, (_market, row) =>
    wire.toRiskTiers(row),
  ).flat();
}

/** No price is ever kept from one call to the next: stops depend on them. */
export async function readQuotes(
  client: DoexClient,
  markets: readonly Market[],
  onTrouble?: OnTrouble,
): Promise<Quote[]> {
  if (markets.length === 0) return [];
  const readLast = async (market: Market): Promise<Quote[]> => {
    const last = await readLastPrice(client, market);
    return last ? [{ market, last }] : [];
  };
  const [indexPrices, quotes] = await Promise.all([
    readIndexPrices(client, markets),
    readEach(markets, readLast, onTrouble),
  ]);
  return quotes.map((quote) => ({ ...quote, index: indexPrices.get(quote.market) }));
}

/** Only a contract's rules name its index. Without them the last price has to serve. */
async function readIndexPrices(
  client: DoexClient,
  markets: readonly Market[],
): Promise<Map<Market, Decimal | undefined>> {
  const [contracts, answer] = await Promise.all([
    ifAvailable(client.contracts()),
    client.marketData('index', {}, 'free'),
  ]);
  const prices = parsed(wire.indexPricesSchema, answer).index;
  const priceOf = (market: Market, row: { index: string }): [Market, Decimal | undefined] => [
    market,
    readWire(wirePositiveOrNone, prices[row.index], answer.what),
  ];
  return new Map(
    contracts &&
      rowsIn(markets, contracts, 'symbol', wire.indexNameSchema, priceOf, () => undefined),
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
  await client.timeChecked();
  const source = { what: 'DOEX GET /quote/v1/contract/klines', perRequest: CANDLES_PER_PAGE };
  return readCandlesBackward(client, source, span, async (limit, to) => {
    const query = { symbol: symbolOf(market), interval: '1m', limit, to };
    return parsed(wire.candlesSchema, await client.marketData('klines', query));
  });
}
