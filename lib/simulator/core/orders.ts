import { min, ZERO, type Decimal } from '../../domain/decimal.ts';
import { admit, type Draft } from './admission.ts';
import type { Books } from './books.ts';
import { fill, reducibleContracts } from './fills.ts';
import type { Level } from './listing.ts';
import { closingDirection, sideClosedBy, sideOpenedBy, signed, unfilled } from './records.ts';
import type { Fill, Order, Position } from './records.ts';
import { Refusal } from './refusal.ts';
import { attach, cancelOrphanTriggers, checkCondition, followEntry } from './triggers.ts';
import type { Attachment } from './triggers.ts';

type Needed = 'market' | 'direction' | 'origin';
type Optional = 'limitPrice' | 'timeInForce' | 'reduceOnly' | 'positionId' | 'clientId' | 'tags';

/**
 * In hedge and split mode an order opens unless it is reduce-only. A reduce-only order is cut down
 * to its position. `leverage` and `marginMode` default to the market's setting.
 */
export interface OrderRequest
  extends Pick<Order, Needed>, Partial<Pick<Order, Optional | 'leverage' | 'marginMode'>> {
  readonly contracts: Decimal | 'all';
  readonly attachments?: readonly Attachment[];
}

function draft(books: Books, request: OrderRequest): Draft {
  const { market, direction, origin, limitPrice, positionId, clientId, tags, contracts } = request;
  const closesAll = contracts === 'all';
  const reduceOnly = closesAll || (request.reduceOnly ?? false);
  const side = reduceOnly ? sideClosedBy(direction) : sideOpenedBy(direction);
  const setting = books.listing(market).leverage[side];
  const aim = { market, direction, reduceOnly, positionId };
  return {
    ...{ ...aim, origin, limitPrice, clientId, tags, closesAll },
    contracts: closesAll ? reducibleContracts(books, aim) : contracts,
    timeInForce: request.timeInForce ?? (limitPrice ? 'gtc' : 'ioc'),
    leverage: request.leverage ?? setting.leverage,
    marginMode: request.marginMode ?? setting.marginMode,
    filledContracts: ZERO,
    averagePrice: ZERO,
    status: 'open',
    createdAtMs: books.nowMs,
    updatedAtMs: books.nowMs,
  };
}

export function endOrder(books: Books, order: Order, status: Order['status']): Order {
  const ended = books.orders.put({ ...order, status, updatedAtMs: books.nowMs });
  followEntry(books, ended);
  return ended;
}

/** Makes one trade, then clears away whatever it has left without a position. */
function trade(books: Books, order: Order, level: Level, liquidity: Fill['liquidity']): Order {
  const filled = fill(books, order, level, liquidity);
  followEntry(books, filled);
  for (const resting of books.orders.live(order.market)) {
    if (resting.reduceOnly && reducibleContracts(books, resting).eq(0)) {
      endOrder(books, resting, 'position-closed');
    }
  }
  cancelOrphanTriggers(books, order.market);
  return books.orders.get(order.id) ?? filled;
}

export function placeOrder(books: Books, request: OrderRequest): Order {
  const { market, direction, attachments = [] } = request;
  const terms = draft(books, request);
  const trades = admit(books, terms);
  for (const attachment of attachments) {
    const condition = { ...attachment, market, side: sideOpenedBy(direction) };
    checkCondition(books, condition, trades.length > 0 ? undefined : terms.limitPrice);
  }

  let order = books.orders.put({ ...terms, id: books.nextId() });
  for (const attachment of attachments) attach(books, order, attachment);
  for (const level of trades) order = trade(books, order, level, 'taker');
  const rests = order.limitPrice && ['gtc', 'post-only'].includes(order.timeInForce);
  if (trades.length > 0 || !rests) books.fillCaps.delete(market);
  return order.status === 'open' && !rests ? endOrder(books, order, 'expired') : order;
}

/** For a venue that accepts an order and lets it expire, where `placeOrder` refuses it. */
export function expireOnArrival(books: Books, request: OrderRequest): Order {
  return books.orders.put({ ...draft(books, request), id: books.nextId(), status: 'expired' });
}

function openOrder(books: Books, id: string): Order {
  const order = books.orders.get(id);
  if (!order) throw new Refusal('order-not-found', `there is no order ${id}`);
  if (order.status !== 'open') throw new Refusal('order-ended', `order ${id} is ${order.status}`);
  return order;
}

export function cancelOrder(books: Books, id: string): Order {
  return endOrder(books, openOrder(books, id), 'cancelled');
}

/** Somebody trades with a resting order, at its price: with all of it, or with up to `contracts`. */
export function fillResting(books: Books, id: string, contracts?: Decimal): Order {
  const order = openOrder(books, id);
  let size = min(unfilled(order), contracts ?? order.contracts);
  if (order.reduceOnly) size = min(size, reducibleContracts(books, order));
  const price = order.limitPrice ?? books.listing(order.market).prices.last;
  return trade(books, order, { price, contracts: size }, 'maker');
}

/** Fills the resting orders that the last price has reached, in the order it reached them. */
export function fillReachedOrders(books: Books, market: string): void {
  const { last } = books.listing(market).prices;
  const overshoot = (order: Order): Decimal =>
    signed((order.limitPrice ?? last).minus(last), order.direction);
  const reached = books.orders.live(market).filter((order) => overshoot(order).gte(0));
  for (const { id } of reached.sort((a, b) => overshoot(b).cmp(overshoot(a)))) {
    if (books.orders.get(id)?.status === 'open') fillResting(books, id);
  }
}

/** The venue itself closes some of a position, outside the book. */
export function forceClose(
  books: Books,
  { id: positionId, market, side }: Position,
  level: Level,
  origin: 'liquidation' | 'auto-deleverage' | 'settlement',
): Order {
  const request = { market, positionId, origin, direction: closingDirection(side) };
  const terms = draft(books, { ...request, contracts: level.contracts, reduceOnly: true });
  return trade(books, { ...terms, id: books.nextId() }, level, 'taker');
}
