// XYT's futures API: routing, the rate limit and the envelope.
import { SECOND_MS } from '../../domain/clock.ts';
import type { Call, Dialect, DialectContext, WireReply, WireRequest } from '../dialect.ts';
import { jsonReply } from '../json-reply.ts';
import { RateLimiter, type Allowance } from '../rate-limiter.ts';
import { ACCOUNT_ROUTES } from './account-routes.ts';
import { authenticate } from './auth.ts';
import { injected, toXytError, XytError } from './errors.ts';
import { MARKET_ROUTES } from './market-routes.ts';
import { ORDER_ROUTES } from './order-routes.ts';
import { sceneSchema, XytRequest, type Home, type Route } from './request.ts';

const ROUTES = new Map(
  [...MARKET_ROUTES, ...ORDER_ROUTES, ...ACCOUNT_ROUTES].map((route) => [
    `/api${route.path}`,
    route,
  ]),
);

const PER_ENDPOINT: Allowance = { requests: 100, windowMs: 10 * SECOND_MS };
const JSON_HEADERS = { 'content-type': 'application/json;charset=UTF-8' };

function success(data: unknown): WireReply {
  return jsonReply(200, { type: 'SUCCESS', data, arguments: null, success: true }, JSON_HEADERS);
}

/** Even a server error comes as a 200, so the status does not tell it from a refusal. */
function failure({ type, detail }: XytError): WireReply {
  const envelope = { type, data: null, arguments: detail ? [detail] : null, success: false };
  const status = type === 'TOO_MANY_REQUESTS' ? 429 : 200;
  return jsonReply(status, envelope, JSON_HEADERS);
}

function takes({ publicMethod }: Route, method: string): boolean {
  return publicMethod ? method === publicMethod : method === 'GET' || method === 'POST';
}

function unrouted(status: number): Call {
  return {
    operation: 'unrouted',
    market: undefined,
    answer: () => ({ status, body: '' }),
    fail: (kind) => failure(injected(kind, 'unrouted')),
  };
}

function connect(context: DialectContext): (wire: WireRequest) => Call {
  const { books, credentials, enforceRateLimits } = context;
  const limiter = new RateLimiter();
  const firstOrder = books.orders.all().find(({ tags }) => tags?.scene);
  const home: Home = { scene: sceneSchema.optional().parse(firstOrder?.tags?.scene) };

  function answer(route: Route, request: XytRequest): WireReply {
    try {
      if (enforceRateLimits && limiter.count(route.path, PER_ENDPOINT, books.nowMs).remaining < 0) {
        throw new XytError('TOO_MANY_REQUESTS');
      }
      if (!route.publicMethod) authenticate(request, credentials);
      return success(route.answer(request));
    } catch (error) {
      return failure(toXytError(error));
    }
  }

  return (wire) => {
    const route = ROUTES.get(wire.url.pathname);
    if (!route) return unrouted(404);
    if (!takes(route, wire.method)) return unrouted(405);
    const { operation } = route;
    const request = new XytRequest(wire, context, home);
    return {
      operation,
      market: request.named?.market,
      answer: () => answer(route, request),
      fail: (kind) =>
        kind === 'not-found' && operation === 'find-order'
          ? success(null)
          : failure(injected(kind, operation)),
    };
  };
}

export const xyt: Dialect = { positionModes: ['split'], defaultAccountId: '100106', connect };
