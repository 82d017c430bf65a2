// Each call has its own style of parameter, and ignores one that is spelt in another.
import * as z from 'zod';
import { errorFor } from '../bhex/errors.ts';
import { between, coded, digits, pageSize, type BhexRequest } from '../bhex/request.ts';
import { routesUnder, type Json } from '../bhex/router.ts';
import { cancel, lookUp } from '../bhex/trading.ts';
import type { Operation } from '../dialect.ts';
import { createOrder, ORDER_SIDES } from './create-order.ts';
import { fillJson, newerOrderJson, olderOrderJson } from './order-json.ts';

const PAGE_ROWS = 20;

const orderType = z.enum(['LIMIT', 'STOP']);

/** Too large a limit is cut silently. */
function limitUpTo(maxRows: number): z.ZodType<number> {
  return pageSize.default(PAGE_ROWS).transform((rows) => Math.min(rows, maxRows));
}

const nameQuery = z.object({
  orderId: digits.optional(),
  clientOrderId: z.string().optional(),
  orderType,
});

function orderName(request: BhexRequest): { orderId?: string; clientId?: string } {
  const query = request.read(nameQuery);
  if (query.orderType === 'STOP') throw errorFor('not-found');
  return { orderId: query.orderId, clientId: query.clientOrderId };
}

function cancelOrder(request: BhexRequest): Json {
  return olderOrderJson(request.books, cancel(request.books, orderName(request)));
}

function getOrder(request: BhexRequest): Json {
  const [order] = lookUp(request.view, orderName(request));
  if (!order) throw errorFor('not-found');
  return olderOrderJson(request.books, order);
}

const openQuery = z.object({ type: orderType.optional(), limit: limitUpTo(1000) });

function openOrders(request: BhexRequest): Json[] {
  const { type, limit } = request.read(openQuery);
  const orders = request.view.openOrders(request.marketFilter('symbol_id'));
  if (type === 'STOP') return [];
  return orders
    .slice(-limit)
    .reverse()
    .map((order) => newerOrderJson(request.books, order));
}

const historyQuery = z.object({ orderType, side: coded(ORDER_SIDES), limit: limitUpTo(100) });

function historyOrders(request: BhexRequest): Json[] {
  const { side, limit, ...query } = request.read(historyQuery);
  const orders = request.view.orders(request.marketFilter('symbolId'));
  if (query.orderType === 'STOP') return [];
  return orders
    .filter(({ status }) => status !== 'open')
    .filter((order) => order.direction === side.direction && order.reduceOnly === side.reduceOnly)
    .slice(-limit)
    .reverse()
    .map((order) => olderOrderJson(request.books, order));
}

const tradesQuery = z.object({
  fromId: digits.default('0'),
  toId: digits.default('0'),
  limit: limitUpTo(1000),
});

/** Newest first, from below `fromId` down to above `toId`. With `toId` alone, oldest first. */
function myTrades(request: BhexRequest): Json[] {
  const { fromId, toId, limit } = request.read(tradesQuery);
  const all = request.view.fills(request.marketFilter('symbol'));
  const fills = between(all, { below: fromId, above: toId });
  const rising = fromId === '0' && toId !== '0';
  return (rising ? fills : fills.reverse())
    .slice(0, limit)
    .map((fill) => fillJson(request.books, fill));
}

const placing = ({ params }: BhexRequest): Operation =>
  params.side?.endsWith('_CLOSE') ? 'close' : 'open';

export const ORDER_ROUTES = routesUnder('/exapi/contract/v1', [
  ['POST', '/order', placing, createOrder],
  ['DELETE', '/order/cancel', 'cancel-order', cancelOrder],
  ['GET', '/order/open_orders', 'open-orders', openOrders],
  ['GET', '/getOrder', 'find-order', getOrder],
  ['GET', '/historyOrders', 'find-order', historyOrders],
  ['GET', '/myTrades', 'fills', myTrades],
]);
