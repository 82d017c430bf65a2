// The public calls: boards, prices, depth and candles.
import * as z from 'zod';
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '../../domain/clock.ts';
import { max, min } from '../../domain/decimal.ts';
import { FUNDING_INTERVAL_MS } from '../core/books.ts';
import type { Candle } from '../core/candles.ts';
import type { Level, Listing } from '../core/listing.ts';
import type { PriceType } from '../core/records.ts';
import { MESSAGES } from './errors.ts';
import { BOARD, dateText, localText, symbolOf, ZONE_MS, type Json } from './reply.ts';
import { count, sceneSchema, type Route, type XytRequest } from './request.ts';
import { MAX_POSITIONS, multipliers, precisionOf, PRICE_RATE } from './terms.ts';

const THURSDAY_TO_MONDAY_MS = 4 * DAY_MS;

interface Scale {
  /** The length of the core's candles that it is built from. */
  readonly partMs: number;
  readonly startOf: (atMs: number) => number;
}

function every(lengthMs: number, offsetMs = 0): Scale {
  return {
    partMs: Math.min(lengthMs, HOUR_MS),
    startOf: (atMs) => atMs - ((atMs + ZONE_MS - offsetMs) % lengthMs),
  };
}

function startOfMonth(atMs: number): number {
  const local = new Date(atMs + ZONE_MS);
  return Date.UTC(local.getUTCFullYear(), local.getUTCMonth()) - ZONE_MS;
}

const SCALES = {
  MIN_1: every(MINUTE_MS),
  MIN_5: every(5 * MINUTE_MS),
  MIN_15: every(15 * MINUTE_MS),
  MIN_30: every(30 * MINUTE_MS),
  HOUR_1: every(HOUR_MS),
  HOUR_4: every(4 * HOUR_MS),
  DAY_1: every(DAY_MS),
  WEEK_1: every(7 * DAY_MS, THURSDAY_TO_MONDAY_MS),
  MONTH_1: { partMs: HOUR_MS, startOf: startOfMonth },
};

const sceneOnly = z.object({ scene: sceneSchema });
const depthSchema = sceneOnly.extend({ type: z.literal('0'), size: count.default(20) });
const secondsAsMs = z
  .string()
  .regex(/^\d+$/)
  .transform((seconds) => Number(seconds) * SECOND_MS);
const rangeSchema = z.object({
  type: z.enum(Object.keys(SCALES) as (keyof typeof SCALES)[]),
  from: secondsAsMs,
  to: secondsAsMs,
});

function contractJson(listing: Listing): Json {
  const symbol = symbolOf(listing.market);
  const [baseCoin, quoteCoin] = listing.market.split('/');
  const allowed = multipliers(listing);
  return {
    ...{ symbol, indexSymbol: symbol, baseCoin, quoteCoin, referenceSymbol: null },
    contractBoardName: symbol.toUpperCase(),
    enabledEntry: listing.trading,
    enabledExit: true,
    size: listing.coinsPerContract.toNumber(),
    pricePrecision: precisionOf(listing.tick),
    volumePrecision: precisionOf(listing.step),
    minVolume: listing.minContracts.toNumber(),
    maxVolume: listing.maxContracts.toNumber(),
    minMultiplier: allowed[0],
    maxMultiplier: allowed.at(-1),
    multiplierList: allowed.join(),
    makerFeeRate: listing.makerFeeRate.toNumber(),
    takerFeeRate: listing.takerFeeRate.toNumber(),
    priceRate: PRICE_RATE,
    positionMaxSize: MAX_POSITIONS,
    interval: FUNDING_INTERVAL_MS / HOUR_MS,
  };
}

function boards({ view }: XytRequest): Json[] {
  const contractList = view.listings().map(contractJson);
  if (contractList.length === 0) return [];
  return [
    {
      ...{ code: BOARD, name: '标准永续区', coin: 'USDT', coinPrecision: 4, holdMarginRate: 0.3 },
      ...{ enabledEntry: true, enabledExit: true, visibled: true, contractList },
      ...{ enabledMarginDeposit: true, enabledMarginWithdraw: true },
    },
  ];
}

/** The candles that start from `fromMs` to `toMs`, oldest first. */
function candlesBetween(
  { view }: XytRequest,
  market: string,
  priceType: PriceType,
  { partMs, startOf, fromMs, toMs = Infinity }: Scale & { fromMs: number; toMs?: number },
): Candle[] {
  // A candle of hours or more is built from parts that may start after `toMs`.
  const range = { fromMs, toMs: partMs < HOUR_MS ? toMs : Infinity, intervalMs: partMs };
  const byStart = new Map<number, Candle>();
  for (const part of view.candles(market, priceType, range)) {
    const startMs = startOf(part.startMs);
    const { open, high, low } = byStart.get(startMs) ?? part;
    const extremes = { high: max(high, part.high), low: min(low, part.low) };
    byStart.set(startMs, { startMs, open, ...extremes, close: part.close });
  }
  return [...byStart.values()].filter(({ startMs }) => startMs >= fromMs && startMs <= toMs);
}

function ticker(request: XytRequest, { market, prices, fundingRate }: Listing): Json {
  const { bids, asks } = request.view.book(market);
  const fromMs = SCALES.DAY_1.startOf(request.books.nowMs);
  const [today] = candlesBetween(request, market, 'last', { ...SCALES.DAY_1, fromMs });
  return {
    symbol: symbolOf(market),
    scene: request.read(sceneOnly).scene,
    date: dateText(fromMs),
    price: prices.last.toNumber(),
    markPrice: prices.mark.toNumber(),
    indexPrice: prices.index.toNumber(),
    basis: prices.mark.minus(prices.index).toNumber(),
    buy: bids[0]?.price.toNumber() ?? null,
    sell: asks[0]?.price.toNumber() ?? null,
    fundingRate: fundingRate.toNumber(),
    open: today?.open.toNumber() ?? null,
    high: today?.high.toNumber() ?? null,
    low: today?.low.toNumber() ?? null,
    ...{ volume: 0, amount: 0, referencePrice: null, referenceSymbol: null },
  };
}

function depth(request: XytRequest): Json {
  const { scene, size } = request.read(depthSchema);
  const { market } = request.listing();
  const { bids, asks } = request.view.book(market);
  const rows = (levels: Level[]): number[][] =>
    levels
      .slice(0, size)
      .map(({ price, contracts }) => [price.toNumber(), contracts.toNumber(), 1]);
  return { symbol: symbolOf(market), scene, buyList: rows(bids), sellList: rows(asks) };
}

function candles(priceType: PriceType, request: XytRequest): Json[] {
  const { type, from: fromMs, to: toMs } = request.read(rangeSchema);
  const scene = priceType === 'index' ? null : request.read(sceneOnly).scene;
  const { market } = request.listing();
  return candlesBetween(request, market, priceType, { ...SCALES[type], fromMs, toMs }).map(
    ({ startMs, open, high, low, close }) => ({
      ...{ id: startMs / SECOND_MS, date: localText(startMs), symbol: symbolOf(market) },
      ...{ scene, type, open: open.toNumber(), close: close.toNumber() },
      ...{ high: high.toNumber(), low: low.toNumber() },
      ...(priceType === 'last' && { volume: 0, amount: 0 }),
    }),
  );
}

function get(path: string, operation: Route['operation'], answer: Route['answer']): Route {
  return { publicMethod: 'GET', path, operation, answer };
}

function post(path: string, operation: Route['operation'], answer: Route['answer']): Route {
  return { publicMethod: 'POST', path, operation, answer };
}

export const MARKET_ROUTES: readonly Route[] = [
  get('/boardType/findAll', 'instruments', boards),
  get('/common/findLocale/en_US', 'instruments', () => MESSAGES),
  get('/contract/market/getBySymbol', 'quotes', (request) => ticker(request, request.listing())),
  get('/contract/market/findAll', 'quotes', (request) =>
    request.view.listings().map((listing) => ticker(request, listing)),
  ),
  post('/contract/market/getDepth', 'book', depth),
  post('/contract/market/getScaleByDate', 'candles', candles.bind(null, 'last')),
  post('/contract/market/mark/getScaleByDate', 'candles', candles.bind(null, 'mark')),
  post('/contract/market/index/getIndexScaleByDate', 'candles', candles.bind(null, 'index')),
];
