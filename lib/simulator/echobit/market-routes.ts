import * as z from 'zod';
import { DAY_MS, HOUR_MS } from '../../domain/clock.ts';
import { max, min, ZERO } from '../../domain/decimal.ts';
import { INTERVALS_MS, latestCandles, pricePairs, riskLimits } from '../bhex/market-data.ts';
import { coded, coinOf, count, indexOf, pageSize, symbolOf } from '../bhex/request.ts';
import type { BhexRequest } from '../bhex/request.ts';
import { routesUnder, type Json, type Route } from '../bhex/router.ts';
import { MIN_NOTIONAL_USDT } from '../bhex/trading.ts';
import type { Listing } from '../core/listing.ts';
import type { PriceType } from '../core/records.ts';

const MAX_LEVELS = 200;
const HOURLY_MS = Object.fromEntries([2, 4, 6, 8, 12].map((n) => [`${n}h`, n * HOUR_MS]));

function contractJson(listing: Listing): Json {
  const { market, tick } = listing;
  const tiers = riskLimits(listing).map(({ id, contracts, maintenanceRate, initialRate }) => {
    return { id, amount: contracts, maintainRate: maintenanceRate, initialRate, side: 2 };
  });
  return {
    symbolId: symbolOf(market),
    baseTokenId: coinOf(market),
    quoteTokenId: 'USDT',
    baseTokenPrecision: listing.step,
    quoteTokenPrecision: '0.0001',
    minTradeQuantity: listing.minContracts,
    minTradeAmount: MIN_NOTIONAL_USDT,
    minPricePrecision: tick,
    depthInfo: [1, 10, 100, 1000].map((ticks) => tick.times(ticks).toString()).join(),
    baseId: 1,
    showState: listing.trading,
    type: 4,
    tokenId: symbolOf(market),
    multiplier: listing.coinsPerContract,
    riskLimitList: tiers,
    crossRiskLimitList: tiers,
    marketPriceScope: ['-0.001', '0.001'],
    indexId: indexOf(market),
    marginPrecision: '0.0001',
  };
}

function tickerJson(request: BhexRequest, { market, prices }: Listing): Json {
  const day = latestCandles(request, market, 'last', {
    interval: HOUR_MS,
    limit: DAY_MS / HOUR_MS,
  });
  const { last } = prices;
  const open = day[0]?.open ?? last;
  return {
    ...{ t: request.books.nowMs, s: symbolOf(market), sn: symbolOf(market), c: last, o: open },
    h: day.reduce((top, { high }) => max(top, high), last),
    l: day.reduce((bottom, { low }) => min(bottom, low), last),
    ...{ v: ZERO, qv: ZERO, m: last.div(open).minus(1).round(4), f: false },
  };
}

const symbolQuery = z.object({ symbol: z.string() });

function tickers(request: BhexRequest, symbols?: string[]): Json[] {
  return request.view
    .listings()
    .filter(({ market }) => symbols?.includes(symbolOf(market)) ?? true)
    .map((listing) => tickerJson(request, listing));
}

function namedTickers(request: BhexRequest): Json[] {
  return tickers(request, request.read(symbolQuery).symbol.split(','));
}

const depthQuery = symbolQuery.extend({ limit: pageSize });

function depth(request: BhexRequest): Json[] {
  const { symbol, limit } = request.read(depthQuery);
  const listing = request.findListing(symbol);
  if (!listing || listing.delisted) return [];
  const { bids, asks } = request.view.book(listing.market);
  const levels = Math.min(limit, MAX_LEVELS);
  const { nowMs, revision } = request.books;
  const sides = { b: pricePairs(bids, levels), a: pricePairs(asks, levels) };
  return [{ s: symbol, t: nowMs, v: `${revision}_1`, ...sides, o: 0 }];
}

const candleQuery = depthQuery.extend({
  interval: coded({ ...INTERVALS_MS, ...HOURLY_MS }),
  to: count.optional(),
});

/** Mark and index candles go by the name of the index, and are empty for a contract's. */
function klines(priceType: PriceType): Route['answer'] {
  return (request) => {
    const { symbol, ...range } = request.read(candleQuery);
    const listing = priceType === 'last' ? request.listing('symbol') : request.findIndexed(symbol);
    if (!listing || listing.delisted) return [];
    return latestCandles(request, listing.market, priceType, range).map(
      ({ startMs: t, open: o, high: h, low: l, close: c }) => {
        return { t, s: symbol, sn: symbol, c, h, l, o, v: ZERO };
      },
    );
  };
}

export const MARKET_ROUTES = routesUnder('/uapi', [
  ['GET', '/time', 'time', ({ books }) => books.nowMs],
  ['GET', '/contract/list', 'instruments', ({ view }) => view.listings().map(contractJson)],
  ['GET', '/exchange/ticker', 'quotes', namedTickers],
  ['GET', '/exchange/all/tickers', 'quotes', tickers],
  ['GET', '/exchange/depth', 'book', depth],
  ['GET', '/exchange/klines', 'candles', klines('last')],
  ['GET', '/exchange/mark/klines', 'quotes', klines('mark')],
  ['GET', '/exchange/index/klines', 'quotes', klines('index')],
]);
