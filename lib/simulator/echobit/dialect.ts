// Echobit's /uapi for USDT perpetuals: signing, rate limits and the envelope.
import { MINUTE_MS } from '../../domain/clock.ts';
import { checkKey, checkSignature, checkTimestamp } from '../bhex/auth.ts';
import { CODES, errorFor, type BhexError } from '../bhex/errors.ts';
import { BhexRequest } from '../bhex/request.ts';
import { recognise, type Route } from '../bhex/router.ts';
import { ordersNamed } from '../bhex/trading.ts';
import type { Call, Credentials, Dialect, DialectContext } from '../dialect.ts';
import type { WireReply, WireRequest } from '../dialect.ts';
import { jsonReply } from '../json-reply.ts';
import { RateLimiter } from '../rate-limiter.ts';
import { MARKET_ROUTES } from './market-routes.ts';
import { ORDER_ROUTES } from './order-routes.ts';
import { POSITION_ROUTES } from './position-routes.ts';
import { TRIGGER_ROUTES } from './trigger-routes.ts';

const ROUTES = [...MARKET_ROUTES, ...POSITION_ROUTES, ...ORDER_ROUTES, ...TRIGGER_ROUTES];

const PER_MINUTE = { common: 1200, market: 1200, account: 300, GET: 300, POST: 300 };
const OUT_OF_RANGE = 30003;
const PARAMETER_CODES: readonly number[] = [CODES.missingParameter, CODES.badParameter];
const ACCESS_CODES: readonly number[] = [
  CODES.keyMissing,
  CODES.keyRefused,
  CODES.signature,
  CODES.timestamp,
];
const PUBLIC_CODES = { badSymbol: -100012, badParameter: -10008 };

function allowanceOf({ method, path }: Route): keyof typeof PER_MINUTE {
  if (path.startsWith('/uapi/contract/v1/')) return method === 'GET' ? 'GET' : 'POST';
  if (path.startsWith('/uapi/account/')) return 'account';
  return path.startsWith('/uapi/exchange/') ? 'market' : 'common';
}

function authenticate(request: BhexRequest, credentials: Credentials): void {
  checkKey(request, 'X-EC-APIKEY', credentials);
  const signedText = request.wire.url.search.slice(1).replace(/&signature=[^&]*$/, '');
  checkSignature(request, credentials, { signedText, signature: request.params.signature });
  checkTimestamp(request);
}

/** A public error has a numeric code and no data. A private refusal comes with HTTP 200. */
function errorReply({ code, message: msg, status }: BhexError, route: Route): WireReply {
  const aboutParameter = PARAMETER_CODES.includes(code);
  if (MARKET_ROUTES.includes(route)) {
    const other = code === CODES.badSymbol ? PUBLIC_CODES.badSymbol : code;
    return jsonReply(status, { code: aboutParameter ? PUBLIC_CODES.badParameter : other, msg });
  }
  const body = { msg, code: String(aboutParameter ? OUT_OF_RANGE : code), data: '' };
  return jsonReply(status === 400 && !ACCESS_CODES.includes(code) ? 200 : status, body);
}

function marketOf(request: BhexRequest): string | undefined {
  const { books, params } = request;
  const { symbolId, symbol, orderId, positionId = '', clientId = params.clientOrderId } = params;
  const subject =
    request.findListing(symbolId ?? symbol) ??
    request.findIndexed(symbol) ??
    books.triggers.get(orderId ?? '') ??
    books.positions.get(positionId) ??
    ordersNamed(books.orders, { orderId, clientId })[0];
  return subject?.market;
}

function connect(context: DialectContext): (wire: WireRequest) => Call {
  const limiter = new RateLimiter();

  function admit(route: Route, request: BhexRequest): void {
    const name = allowanceOf(route);
    const allowance = { requests: PER_MINUTE[name], windowMs: MINUTE_MS };
    const { remaining } = limiter.count(name, allowance, context.books.nowMs);
    if (context.enforceRateLimits && remaining < 0) throw errorFor('rate-limit');
    if (!MARKET_ROUTES.includes(route)) authenticate(request, context.credentials);
  }

  const envelope = (data: unknown): unknown => ({ msg: 'success', code: '0', data });
  const venue = { marketOf, admit, envelope, errorReply };
  return (wire) => recognise(ROUTES, venue, new BhexRequest(wire, context));
}

export const echobit: Dialect = {
  positionModes: ['hedge', 'split'],
  defaultAccountId: '1700000000000000001',
  connect,
};
