import type { Call, Operation, WireReply } from '../dialect.ts';
import { jsonReply } from '../json-reply.ts';
import { errorFor, toBhexError, type BhexError } from './errors.ts';
import type { BhexRequest } from './request.ts';

/** A decimal in it is written as a string, and a bigint as a bare number. */
export type Json = Readonly<Record<string, unknown>>;

export interface Route {
  readonly method: 'GET' | 'POST' | 'DELETE';
  readonly path: string;
  readonly operation: Operation | ((request: BhexRequest) => Operation);
  /** Returns the reply's payload. */
  readonly answer: (request: BhexRequest) => unknown;
}

/** What sets one venue of the platform apart at its front door. */
interface Gatehouse {
  readonly marketOf: (request: BhexRequest) => string | undefined;
  /** Throws unless the request is within the limits and, if it must be, signed. */
  readonly admit: (route: Route, request: BhexRequest) => void;
  readonly envelope: (payload: unknown) => unknown;
  readonly errorReply: (error: BhexError, route: Route) => WireReply;
}

const NOT_FOUND: WireReply = {
  status: 404,
  headers: { 'content-type': 'text/html' },
  body: '<html><head><title>404 Not Found</title></head><body><h1>Not Found</h1></body></html>',
};

const UNROUTED: Call = {
  operation: 'unrouted',
  market: undefined,
  answer: () => NOT_FOUND,
  fail: () => NOT_FOUND,
};

type RouteParts = [Route['method'], path: string, Route['operation'], Route['answer']];

export function routesUnder(prefix: string, routes: readonly RouteParts[]): Route[] {
  return routes.map(([method, path, operation, answer]) => {
    return { method, path: prefix + path, operation, answer };
  });
}

export function recognise(routes: readonly Route[], venue: Gatehouse, request: BhexRequest): Call {
  const { method, url } = request.wire;
  const { pathname } = url;
  const route = routes.find((known) => known.path === pathname && known.method === method);
  if (!route) return UNROUTED;
  return {
    operation: typeof route.operation === 'string' ? route.operation : route.operation(request),
    market: venue.marketOf(request),
    answer() {
      try {
        venue.admit(route, request);
        return jsonReply(200, venue.envelope(route.answer(request)));
      } catch (error) {
        return venue.errorReply(toBhexError(error), route);
      }
    },
    fail: (failure) => venue.errorReply(errorFor(failure), route),
  };
}
