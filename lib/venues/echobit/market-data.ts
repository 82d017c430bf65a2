import type { Decimal } from '../../domain/decimal.ts';
import type { Instrument, Market, PriceType } from '../../domain/market.ts';
import type { Book, Candle, Quote, RiskTier } from '../../domain/readings.ts';
import { readCandlesBackward, type CandleSpan } from '../rest/candles.ts';
import { refused, stopsAllRequests, unreadable } from '../rest/failure.ts';
import type { OnTrouble } from '../venue.ts';
import { parsed, type EchobitClient } from './client.ts';
import { rowsIn, rowsOf, type Rows } from './lists.ts';
import { symbolOf } from './names.ts';
import { contractSchema, depthSchema, klinesSchema, tickerSchema } from './wire-market.ts';
import { toInstrument, toQuote, toRiskTiers, type ContractRow } from './wire-market.ts';

const BOOK_DEPTH = 50;
const CANDLES_PER_PAGE = 500;

export class EchobitMarketData {
  readonly #client: EchobitClient;
  /** The list is about 250 KB, so tiers and index names come from its latest reading. */
  #contracts: Rows | undefined;
  readonly #storedTicks = new Map<Market, Decimal>();

  constructor(client: EchobitClient) {
    this.#client = client;
  }

  async instruments(markets: readonly Market[], onTrouble?: OnTrouble): Promise<Instrument[]> {
    return rowsIn(markets, contractSchema, await this.#readContracts(), toInstrument, onTrouble);
  }

  fallBackOn({ market, tick }: Instrument): void {
    this.#storedTicks.set(market, tick);
  }

  async tick(market: Market): Promise<Decimal> {
    try {
      return (await this.#contract(market)).minPricePrecision;
    } catch (error) {
      const stored = this.#storedTicks.get(market);
      if (stored === undefined || stopsAllRequests(error)) throw error;
      return stored;
    }
  }

  async riskTiers(market: Market): Promise<RiskTier[]> {
    return toRiskTiers(await this.#contract(market));
  }

  /** One request however many markets there are. One that has never traded has no quote. */
  async quotes(markets: readonly Market[], onTrouble?: OnTrouble): Promise<Quote[]> {
    const [first] = markets;
    if (first === undefined) return [];
    const answer = await (markets.length === 1
      ? this.#client.publicGet('/exchange/ticker', { symbol: symbolOf(first) })
      : this.#client.publicGet('/exchange/all/tickers'));
    return rowsIn(markets, tickerSchema, rowsOf(answer, 's'), toQuote, onTrouble);
  }

  async price(market: Market, priceType: PriceType): Promise<Decimal | undefined> {
    if (priceType === 'last') return (await this.quotes([market]))[0]?.last;
    return (await this.candles(market, priceType, { sinceMs: this.#client.nowMs() })).at(-1)?.close;
  }

  async book(market: Market): Promise<Book> {
    const query = { symbol: symbolOf(market), limit: BOOK_DEPTH };
    const answer = await this.#client.publicGet('/exchange/depth', query);
    const [found] = rowsIn([market], depthSchema, rowsOf(answer, 's'), (_market, row) => row);
    if (!found) throw unreadable(`${answer.what}: the reply has no book for ${market}`);
    return {
      bids: found.b.toSorted((a, b) => b.price.cmp(a.price)),
      asks: found.a.toSorted((a, b) => a.price.cmp(b.price)),
    };
  }

  async candles(market: Market, priceType: PriceType, span: CandleSpan): Promise<Candle[]> {
    const client = this.#client;
    await client.timeChecked();
    const path = priceType === 'last' ? '/exchange/klines' : `/exchange/${priceType}/klines`;
    const symbol = priceType === 'last' ? symbolOf(market) : await this.#indexOf(market);
    const source = { what: `Echobit GET ${path}`, perRequest: CANDLES_PER_PAGE };
    return readCandlesBackward(client, source, span, async (limit, to) =>
      parsed(klinesSchema, await client.publicGet(path, { symbol, interval: '1m', limit, to })),
    );
  }

  async #indexOf(market: Market): Promise<string> {
    const { indexId } = await this.#contract(market);
    if (indexId === undefined) throw unreadable(`Echobit names no index for ${market}`);
    return indexId;
  }

  async #contract(market: Market): Promise<ContractRow> {
    const contracts = this.#contracts ?? (await this.#readContracts());
    const [found] = rowsIn([market], contractSchema, contracts, (_market, row) => row);
    if (!found) throw refused('other', `Echobit does not list ${market}`);
    return found;
  }

  async #readContracts(): Promise<Rows> {
    const contracts = rowsOf(await this.#client.publicGet('/contract/list'));
    if (contracts.rows.length === 0) throw unreadable(`${contracts.what}: the list is empty`);
    this.#contracts = contracts;
    return contracts;
  }
}
