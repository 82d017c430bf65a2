import * as z from 'zod';
import { decimalSchema } from '../../domain/decimal.ts';
import { errorFor, invalid, missing } from '../bhex/errors.ts';
import { coded, digits, type BhexRequest } from '../bhex/request.ts';
import { routesUnder, type Json, type Route } from '../bhex/router.ts';
import { cancel, lookUp, place, TIMES_IN_FORCE } from '../bhex/trading.ts';
import { cancelTrigger, type Attachment } from '../core/triggers.ts';
import type { Operation } from '../dialect.ts';
import { CLIENT_PREFIX, fillJson, orderJson, triggerJson } from './order-json.ts';
import { page } from './paging.ts';

const SIDES = {
  1: { direction: 'buy', reduceOnly: false },
  2: { direction: 'sell', reduceOnly: false },
  3: { direction: 'buy', reduceOnly: true },
  4: { direction: 'sell', reduceOnly: true },
} as const;

const clientId = z.string().regex(new RegExp(`^${CLIENT_PREFIX}[\\w.-]{1,32}$`));
const touchType = coded({ 0: 'last', 1: 'index', 2: 'mark' }).optional();

/** `touchPrice` is not read, so an order that was meant to wait for it trades at once. */
const createQuery = z.object({
  clientId,
  side: coded(SIDES),
  type: z.literal('1'),
  priceType: coded({ 1: 'limit', 5: 'market' }),
  price: decimalSchema.optional(),
  quantity: decimalSchema,
  inForTime: coded(TIMES_IN_FORCE).default('gtc'),
  stopStatus: coded({ 0: false, 1: true }).default(false),
  profitPrice: decimalSchema.optional(),
  profitTouchType: touchType,
  lossPrice: decimalSchema.optional(),
  lossTouchType: touchType,
});

/** A leg is dropped without a word unless `stopStatus` and its own touch type come with it. */
function attachmentsOf(query: z.output<typeof createQuery>): Attachment[] {
  if (!query.stopStatus) return [];
  if (query.side.reduceOnly) throw invalid('stopStatus is for orders that open');
  const legs = [
    { role: 'stop', price: query.lossPrice, priceType: query.lossTouchType },
    { role: 'target', price: query.profitPrice, priceType: query.profitTouchType },
  ] as const;
  const attachments = legs.flatMap(({ role, price, priceType }) =>
    price && priceType ? [{ role, price, priceType }] : [],
  );
  if (attachments.length === 0) throw invalid('stopStatus needs a price with its touch type');
  return attachments;
}

function create(request: BhexRequest): true {
  const { market } = request.listing('symbolId');
  const query = request.read(createQuery);
  const atMarket = query.priceType === 'market';
  if (!atMarket && !query.price) throw missing('price');
  place(request.books, {
    ...{ market, ...query.side, origin: 'api', clientId: query.clientId },
    contracts: query.quantity,
    limitPrice: atMarket ? undefined : query.price,
    timeInForce: atMarket && query.inForTime === 'gtc' ? 'ioc' : query.inForTime,
    attachments: attachmentsOf(query),
  });
  return true;
}

const cancelQuery = z.object({
  clientId: clientId.optional(),
  orderId: digits.optional(),
  type: coded({ 1: 'regular', 2: 'conditional', 3: 'tp-sl' }).default('regular'),
});

function cancelAny(request: BhexRequest): true {
  const { type, ...name } = request.read(cancelQuery);
  if (type === 'regular') cancel(request.books, name);
  else if (name.orderId === undefined) throw missing('orderId');
  else if (type === 'tp-sl') cancelTrigger(request.books, name.orderId);
  else throw errorFor('not-found');
  return true;
}

const kindQuery = z.object({ orderType: coded({ 1: true, 2: false }).default(true) });
const findQuery = kindQuery.extend({
  clientOrderId: clientId.optional(),
  orderId: digits.optional(),
});

function findOrder(request: BhexRequest): Json[] {
  const { books, view } = request;
  const { orderType: regular, orderId, clientOrderId } = request.read(findQuery);
  if (regular) {
    const orders = lookUp(view, { orderId, clientId: clientOrderId });
    return orders.map((order) => orderJson(books, order));
  }
  const trigger = view.trigger(orderId ?? '');
  return trigger ? [triggerJson(books, trigger)] : [];
}

/** Stops and targets have lists of their own, and nothing else here is conditional. */
function listOrders(which: 'current' | 'history'): Route['answer'] {
  return (request) => {
    const { books, view } = request;
    const market = request.marketFilter('symbolId');
    if (!request.read(kindQuery).orderType) return [];
    if (which === 'current') {
      return page(request, view.openOrders(market)).map((order) => orderJson(books, order));
    }
    const ended = view.orders(market).filter(({ status }) => status !== 'open');
    return page(request, ended).map((order) => orderJson(books, order, 'orderLever'));
  };
}

function trades(request: BhexRequest): Json[] {
  const fills = request.view.fills(request.marketFilter('symbolId'));
  return page(request, fills).map((fill) => fillJson(request.books, fill));
}

const detailsQuery = z.object({ orderId: digits });

function tradeDetails(request: BhexRequest): Json[] {
  const { orderId } = request.read(detailsQuery);
  const fills = request.view
    .fills(request.marketFilter('symbolId'))
    .filter((fill) => fill.orderId === orderId);
  return page(request, fills, 'pageSize').map((fill) => fillJson(request.books, fill));
}

const placing = ({ params }: BhexRequest): Operation =>
  params.side === '3' || params.side === '4' ? 'close' : 'open';
const cancelling = ({ params }: BhexRequest): Operation =>
  (params.type ?? '1') === '1' ? 'cancel-order' : 'cancel-trigger';

function byKind(regular: Operation, conditional: Operation): Route['operation'] {
  return ({ params }) => (params.orderType === '2' ? conditional : regular);
}

export const ORDER_ROUTES = routesUnder('/uapi/contract/v1', [
  ['POST', '/create', placing, create],
  ['POST', '/cancel', cancelling, cancelAny],
  ['GET', '/order', byKind('find-order', 'find-trigger'), findOrder],
  ['GET', '/current/orders', byKind('open-orders', 'open-triggers'), listOrders('current')],
  ['GET', '/history/orders', byKind('find-order', 'find-trigger'), listOrders('history')],
  ['GET', '/history/trades', 'fills', trades],
  ['GET', '/trade/details', 'fills', tradeDetails],
]);
