// What one trade does to an order, the positions and the balance.
import { min, sum, ZERO, type Decimal } from '../../domain/decimal.ts';
import type { Books } from './books.ts';
import { valueAt, type Level } from './listing.ts';
import { sideClosedBy, sideOpenedBy } from './records.ts';
import type { Fill, Order, Position } from './records.ts';
import { initialMargin, money, profitAt } from './valuation.ts';

type Aim = Pick<Order, 'market' | 'direction' | 'reduceOnly' | 'positionId'>;

/** The positions that an order would reduce, oldest first. */
function reducedBy(books: Books, order: Aim): Position[] {
  if (!order.reduceOnly && books.positionMode !== 'one-way') return [];
  const only = order.reduceOnly ? order.positionId : undefined;
  return books.positions
    .live(order.market)
    .filter(({ id, side }) => side === sideClosedBy(order.direction) && id === (only ?? id));
}

export function reducibleContracts(books: Books, order: Aim): Decimal {
  return sum(reducedBy(books, order).map(({ contracts }) => contracts));
}

/** The position that an order would add to. In split mode each order opens its own. */
function increasedBy(books: Books, order: Order): Position | undefined {
  return books.positions
    .live(order.market)
    .filter(({ side }) => side === sideOpenedBy(order.direction))
    .find(({ id }) => books.positionMode !== 'split' || id === order.positionId);
}

function average(price: Decimal, contracts: Decimal, trade: Level): Decimal {
  if (contracts.eq(0)) return trade.price;
  const cost = price.times(contracts).plus(trade.price.times(trade.contracts));
  return cost.div(contracts.plus(trade.contracts)).prec(18);
}

export function revisePosition(
  books: Books,
  position: Position,
  change: Partial<Position>,
): Position {
  const revision = position.revision + 1;
  return books.positions.put({ ...position, ...change, revision, updatedAtMs: books.nowMs });
}

function reduce(books: Books, position: Position, trade: Level): Decimal {
  const listing = books.listing(position.market);
  const contracts = position.contracts.minus(trade.contracts);
  const profit = profitAt(listing, { ...position, contracts: trade.contracts }, trade.price);
  revisePosition(books, position, {
    contracts,
    marginUsdt: money(position.marginUsdt.times(contracts).div(position.contracts)),
    realisedUsdt: position.realisedUsdt.plus(profit),
    closedContracts: position.closedContracts.plus(trade.contracts),
    exitPrice: average(position.exitPrice, position.closedContracts, trade),
  });
  return profit;
}

function emptyPosition(books: Books, order: Order): Position {
  return {
    id: books.nextId(),
    market: order.market,
    side: sideOpenedBy(order.direction),
    leverage: order.leverage,
    marginMode: order.marginMode,
    contracts: ZERO,
    entryPrice: ZERO,
    marginUsdt: ZERO,
    realisedUsdt: ZERO,
    feesUsdt: ZERO,
    fundingUsdt: ZERO,
    peakContracts: ZERO,
    closedContracts: ZERO,
    exitPrice: ZERO,
    lastOrderId: order.id,
    revision: 0,
    openedAtMs: books.nowMs,
    updatedAtMs: books.nowMs,
  };
}

function increase(books: Books, position: Position, trade: Level): Position {
  const listing = books.listing(position.market);
  const contracts = position.contracts.plus(trade.contracts);
  const valueUsdt = valueAt(listing, trade.contracts, trade.price);
  return revisePosition(books, position, {
    contracts,
    entryPrice: average(position.entryPrice, position.contracts, trade),
    marginUsdt: position.marginUsdt.plus(initialMargin(listing, valueUsdt, position.leverage)),
    peakContracts: contracts.gt(position.peakContracts) ? contracts : position.peakContracts,
  });
}

function feeRate(books: Books, order: Order, liquidity: Fill['liquidity']): Decimal {
  if (order.origin === 'auto-deleverage' || order.origin === 'settlement') return ZERO;
  return books.listing(order.market)[liquidity === 'maker' ? 'makerFeeRate' : 'takerFeeRate'];
}

/** Books the trade and returns the order as it then stands. A reduce-only trade must fit. */
export function fill(
  books: Books,
  order: Order,
  trade: Level,
  liquidity: Fill['liquidity'],
): Order {
  const { id: orderId, market, clientId, origin, direction } = order;
  const { price } = trade;
  const feeOn = (contracts: Decimal): Decimal =>
    money(valueAt(books.listing(market), contracts, price).times(feeRate(books, order, liquidity)));
  const charged = (position: Position, contracts: Decimal): Position => ({
    ...position,
    feesUsdt: position.feesUsdt.minus(feeOn(contracts)),
    lastOrderId: orderId,
  });

  const held = reducedBy(books, order);
  let opening = trade.contracts;
  let realisedUsdt = ZERO;
  for (const position of held) {
    const contracts = min(opening, position.contracts);
    if (contracts.eq(0)) break;
    const profit = reduce(books, charged(position, contracts), { price, contracts });
    realisedUsdt = realisedUsdt.plus(profit);
    opening = opening.minus(contracts);
  }
  let { positionId } = order;
  if (opening.gt(0)) {
    const position = increasedBy(books, order) ?? emptyPosition(books, order);
    positionId = increase(books, charged(position, opening), { price, contracts: opening }).id;
  }

  const { id: fillId, feeUsdt } = books.fills.put({
    ...{ id: books.nextId(), market, orderId, clientId, origin, direction, price, liquidity },
    contracts: trade.contracts,
    closedContracts: trade.contracts.minus(opening),
    feeUsdt: feeOn(trade.contracts),
    realisedUsdt,
    reduced: held[0],
    atMs: books.nowMs,
  });
  books.post({ kind: 'pnl', changeUsdt: realisedUsdt, market, fillId, orderId });
  books.post({ kind: 'fee', changeUsdt: feeUsdt.neg(), market, fillId, orderId });

  const filledContracts = order.filledContracts.plus(trade.contracts);
  return books.orders.put({
    ...order,
    positionId,
    filledContracts,
    averagePrice: average(order.averagePrice, order.filledContracts, trade),
    status: filledContracts.eq(order.contracts) ? 'filled' : 'open',
    updatedAtMs: books.nowMs,
  });
}
