// Gate's APIv4 for USDT perpetuals: routing, rate limits and the envelope.
import { unescape } from 'node:querystring';
import * as z from 'zod';
import { SECOND_MS } from '../../domain/clock.ts';
import type { Call, Dialect, DialectContext, Operation } from '../dialect.ts';
import type { WireReply, WireRequest } from '../dialect.ts';
import { jsonReply } from '../json-reply.ts';
import { RateLimiter, type Allowance, type Usage } from '../rate-limiter.ts';
import { ACCOUNT_ROUTES } from './account-routes.ts';
import { authenticate, checkDeadline } from './auth.ts';
import { GateError, injected, toGateError } from './errors.ts';
import { MARKET_ROUTES, splitPrefix } from './market-routes.ts';
import { lookUpOrder, ORDER_ROUTES } from './order-routes.ts';
import { POSITION_ROUTES } from './position-routes.ts';
import { wholeSeconds } from './reply.ts';
import { GateRequest, jsonInteger, type Route } from './request.ts';
import { TRIGGER_ROUTES } from './trigger-routes.ts';

const ROUTES = [MARKET_ROUTES, POSITION_ROUTES, ORDER_ROUTES, TRIGGER_ROUTES, ACCOUNT_ROUTES]
  .flat()
  .map((route) => {
    const pattern = route.path.replace(/\{(\w+)\}/, '(?<$1>[^/]+)');
    return { ...route, pattern: new RegExp(`^/api/v4${pattern}$`) };
  });

const PER_ENDPOINT: Allowance = { requests: 200, windowMs: 10 * SECOND_MS };
const PLACING: Allowance = { requests: 100, windowMs: SECOND_MS };
/** The calls on ordinary orders: they have allowances of their own, and only they take a deadline. */
const ORDER_WRITES: Partial<Record<Operation, { name: string; allowance: Allowance }>> = {
  open: { name: 'place', allowance: PLACING },
  close: { name: 'place', allowance: PLACING },
  'cancel-order': { name: 'cancel', allowance: { requests: 200, windowMs: SECOND_MS } },
};

function errorReply(
  { status, label, message }: GateError,
  headers?: WireReply['headers'],
): WireReply {
  return jsonReply(status, { label, message }, headers);
}

function rateHeaders(limit: Allowance, usage: Usage, nowMs: number): Record<string, string> {
  const resetMs = usage.remaining < 0 ? usage.reopensAtMs : nowMs;
  return {
    'x-gate-ratelimit-limit': String(limit.requests),
    'x-gate-ratelimit-requests-remain': String(Math.max(usage.remaining, 0)),
    'x-gate-ratelimit-reset-timestamp': String(wholeSeconds(resetMs)),
  };
}

const subjectSchema = z.object({
  contract: z.string().optional(),
  initial: z.object({ contract: z.string() }).optional(),
  order_id: jsonInteger.optional(),
});

/** The market that a request is about: the one it names, or that of the order it names. */
function marketOf(request: GateRequest): string | undefined {
  const body = request.json ? subjectSchema.safeParse(request.json).data : undefined;
  const id = request.pathParams.id ?? body?.order_id;
  if (id !== undefined) {
    return (request.books.triggers.get(id) ?? lookUpOrder(request, 'books'))?.market;
  }
  const [, contract] = splitPrefix(request.contract ?? body?.contract ?? body?.initial?.contract);
  return request.findListing(contract)?.market;
}

function unrouted(path: string): Call {
  const reply = ROUTES.some(({ pattern }) => pattern.test(path))
    ? errorReply(new GateError('METHOD_NOT_ALLOWED', 'Method not allowed', 405))
    : { status: 404, body: '' };
  return {
    operation: 'unrouted',
    market: undefined,
    answer: () => reply,
    fail: (failure) => errorReply(injected(failure, 'unrouted')),
  };
}

function connect(context: DialectContext): (wire: WireRequest) => Call {
  const { books, credentials, enforceRateLimits } = context;
  const limiter = new RateLimiter();

  function call(route: Route, request: GateRequest): Call {
    const { wire, replyHeaders } = request;
    const operation =
      typeof route.operation === 'string' ? route.operation : route.operation(request);
    const orderWrite = ORDER_WRITES[operation];
    const { name, allowance } = orderWrite ?? {
      name: route.method + route.path,
      allowance: PER_ENDPOINT,
    };

    function answer(): WireReply {
      try {
        if (!route.public) authenticate(wire, credentials, books.nowMs);
        const usage = enforceRateLimits
          ? limiter.count(name, allowance, books.nowMs)
          : { remaining: allowance.requests, reopensAtMs: books.nowMs };
        Object.assign(replyHeaders, rateHeaders(allowance, usage, books.nowMs));
        if (usage.remaining < 0) throw injected('rate-limit', operation);
        if (orderWrite) checkDeadline(wire, books.nowMs);
        return jsonReply(route.status ?? 200, route.answer(request), replyHeaders);
      } catch (error) {
        return errorReply(toGateError(error), replyHeaders);
      }
    }

    const fail: Call['fail'] = (failure) => {
      const spent = { remaining: -1, reopensAtMs: books.nowMs + SECOND_MS };
      const headers = failure === 'rate-limit' ? rateHeaders(allowance, spent, books.nowMs) : {};
      return errorReply(injected(failure, operation), headers);
    };
    return { operation, market: marketOf(request), answer, fail };
  }

  return (wire) => {
    const path = unescape(wire.url.pathname);
    const route = ROUTES.find(
      ({ method, pattern }) => method === wire.method && pattern.test(path),
    );
    if (!route) return unrouted(path);
    return call(route, new GateRequest(wire, context, route.pattern.exec(path)?.groups ?? {}));
  };
}

export const gate: Dialect = {
  positionModes: ['one-way', 'hedge'],
  defaultAccountId: '1000001',
  connect,
};
