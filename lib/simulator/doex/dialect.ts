// DOEX's /exapi for USDT perpetuals: signing and the shape of a reply.
import * as z from 'zod';
import { checkKey, checkSignature, checkTimestamp } from '../bhex/auth.ts';
import type { BhexError } from '../bhex/errors.ts';
import { BhexRequest, count } from '../bhex/request.ts';
import { recognise, type Route } from '../bhex/router.ts';
import { ordersNamed } from '../bhex/trading.ts';
import type { Call, Credentials, Dialect, DialectContext } from '../dialect.ts';
import type { WireReply, WireRequest } from '../dialect.ts';
import { jsonReply } from '../json-reply.ts';
import { Limits } from './limits.ts';
import { MARKET_ROUTES } from './market-routes.ts';
import { ORDER_ROUTES } from './order-routes.ts';
import { POSITION_ROUTES } from './position-routes.ts';

const ROUTES = [...MARKET_ROUTES, ...POSITION_ROUTES, ...ORDER_ROUTES];
const WEIGHTLESS = ['/exapi/v1/brokerInfo', '/exapi/quote/v1/contract/index'];

const windowQuery = z.object({ recvWindow: count.optional() });

function formOf({ headers, body }: WireRequest): string {
  return headers.get('content-type')?.startsWith('application/x-www-form-urlencoded') ? body : '';
}

function withoutSignature(parameters: string): string {
  return parameters
    .split('&')
    .filter((pair) => !pair.startsWith('signature='))
    .join('&');
}

function authenticate(request: BhexRequest, credentials: Credentials): void {
  checkKey(request, 'X-BH-APIKEY', credentials);
  checkSignature(request, credentials, {
    signedText: [request.wire.url.search.slice(1), request.form].map(withoutSignature).join(''),
    signature: request.params.signature?.toLowerCase(),
  });
}

function marketOf(request: BhexRequest): string | undefined {
  const { symbol_id: snakeSymbol, symbolId, symbol, orderId, clientOrderId } = request.params;
  const subject =
    request.findListing(snakeSymbol ?? symbolId ?? symbol) ??
    request.findIndexed(symbol) ??
    ordersNamed(request.books.orders, { orderId, clientId: clientOrderId })[0];
  return subject?.market;
}

function errorReply({ status, code, message }: BhexError): WireReply {
  return jsonReply(status, { code, msg: message });
}

function connect(context: DialectContext): (wire: WireRequest) => Call {
  const limits = new Limits();

  function admit(route: Route, request: BhexRequest): void {
    const createsOrder = route.path === '/exapi/contract/v1/order';
    if (context.enforceRateLimits) {
      limits.charge(
        { weighs: !WEIGHTLESS.includes(route.path), createsOrder },
        request.books.nowMs,
      );
    }
    if (!MARKET_ROUTES.includes(route)) authenticate(request, context.credentials);
    // Any other request is carried out however late it comes.
    if (createsOrder) checkTimestamp(request, request.read(windowQuery).recvWindow);
  }

  const venue = { marketOf, admit, errorReply, envelope: (payload: unknown) => payload };
  return (wire) => recognise(ROUTES, venue, new BhexRequest(wire, context, formOf(wire)));
}

export const doex: Dialect = {
  positionModes: ['hedge', 'split'],
  defaultAccountId: '1700000000000000001',
  connect,
};
