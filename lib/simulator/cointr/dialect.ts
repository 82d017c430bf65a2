// CoinTR's v1 futures API: routing and rate limits.
import { SECOND_MS } from '../../domain/clock.ts';
import type { Call, Dialect, DialectContext, Failure } from '../dialect.ts';
import type { WireReply, WireRequest } from '../dialect.ts';
import { jsonReply } from '../json-reply.ts';
import { RateLimiter, type Allowance } from '../rate-limiter.ts';
import { ACCOUNT_ROUTES } from './account-routes.ts';
import { authenticate } from './auth.ts';
import { injected, OrderRefused, toCointrError } from './errors.ts';
import { HISTORY_ROUTES } from './history-routes.ts';
import { MARKET_ROUTES } from './market-routes.ts';
import { findOrder, ORDER_ROUTES } from './order-routes.ts';
import { errorReply } from './reply.ts';
import { CointrRequest, type Route } from './request.ts';

const ROUTES = new Map(
  [MARKET_ROUTES, ACCOUNT_ROUTES, ORDER_ROUTES, HISTORY_ROUTES]
    .flat()
    .map((route) => [`${route.method} /v1/futures${route.path}`, route]),
);

/** For each endpoint. None is published for v1, so these are modelled on its successor's. */
const ALLOWANCES: Record<Route['method'], Allowance> = {
  GET: { requests: 20, windowMs: SECOND_MS },
  POST: { requests: 10, windowMs: SECOND_MS },
};

const UNROUTED: Call = {
  operation: 'unrouted',
  market: undefined,
  answer: () => ({ status: 404, body: '' }),
  fail: (failure) => errorReply(injected(failure)),
};

/** The market that a request is about: the only one it names, or that of its order or position. */
function marketOf(request: CointrRequest): string | undefined {
  const { positions, orders } = request.books;
  const instId = request.peek('instId') ?? request.peek('instIds');
  if (instId !== undefined) return request.findListing(instId)?.market;
  const clOrdId = request.peek('clOrdIds');
  if (clOrdId !== undefined) return findOrder(orders.all(), { clOrdId })?.market;
  const id = request.peek('ordIds') ?? request.peek('posId') ?? request.peek('posIds') ?? '';
  return (orders.get(id) ?? positions.get(id))?.market;
}

function connect(context: DialectContext): (wire: WireRequest) => Call {
  const { books, credentials, enforceRateLimits } = context;
  const limiter = new RateLimiter();

  function isOverLimit({ method, path }: Route): boolean {
    return enforceRateLimits && limiter.count(path, ALLOWANCES[method], books.nowMs).remaining < 0;
  }

  function call(route: Route, wire: WireRequest): Call {
    const request = new CointrRequest(wire, context);
    const operation =
      typeof route.operation === 'string' ? route.operation : route.operation(request);

    function answer(): WireReply {
      try {
        if (!MARKET_ROUTES.includes(route)) authenticate(wire, credentials, books.nowMs);
        if (isOverLimit(route)) throw injected('rate-limit');
        return jsonReply(200, route.answer(request));
      } catch (error) {
        return errorReply(toCointrError(error));
      }
    }

    function fail(failure: Failure): WireReply {
      const error = injected(failure);
      const refusesOrder = failure === 'refuse' && route.path === '/trade/order';
      return errorReply(
        refusesOrder ? new OrderRefused(request.peek('clOrdId'), error.message) : error,
      );
    }

    const instIds = request.peek('instIds')?.split(',');
    const markets = instIds?.flatMap((instId) => request.findListing(instId)?.market ?? []);
    return { operation, market: marketOf(request), markets, answer, fail };
  }

  return (wire) => {
    const route = ROUTES.get(`${wire.method} ${wire.url.pathname}`);
    return route ? call(route, wire) : UNROUTED;
  };
}

export const cointr: Dialect = {
  positionModes: ['one-way', 'hedge'],
  defaultAccountId: '100002',
  connect,
};
