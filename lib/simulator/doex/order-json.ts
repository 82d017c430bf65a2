// An order has two shapes: the newer of placing and open orders, and the older of the other calls.
import { ZERO } from '../../domain/decimal.ts';
import { lockedMarginUsdt, orderTotals, shownClientId, timeInForceName } from '../bhex/figures.ts';
import { symbolOf } from '../bhex/request.ts';
import type { Json } from '../bhex/router.ts';
import type { Books } from '../core/books.ts';
import { unfilled, type Direction, type Fill, type Order, type Origin } from '../core/records.ts';
import { EXCHANGE_ID } from './market-routes.ts';

const LIQUIDATION_TYPES: Partial<Record<Origin, string>> = {
  liquidation: 'IOC',
  'auto-deleverage': 'ADL',
};

function sideName(direction: Direction, closes: boolean): string {
  return `${direction.toUpperCase()}_${closes ? 'CLOSE' : 'OPEN'}`;
}

function statusName({ status, filledContracts }: Order): string {
  if (status === 'open') return filledContracts.gt(0) ? 'PARTIALLY_FILLED' : 'NEW';
  return status === 'filled' ? 'FILLED' : 'CANCELED';
}

function commonFields(books: Books, order: Order): Json {
  const { feeUsdt } = orderTotals(books, order);
  return {
    time: String(order.createdAtMs),
    updateTime: String(order.updatedAtMs),
    orderId: order.id,
    clientOrderId: shownClientId(order),
    price: order.limitPrice ?? ZERO,
    leverage: order.leverage,
    origQty: order.contracts,
    executedQty: order.filledContracts,
    avgPrice: order.averagePrice,
    side: sideName(order.direction, order.reduceOnly),
    fees: order.filledContracts.gt(0) ? [{ feeToken: 'USDT', fee: feeUsdt }] : [],
    timeInForce: timeInForceName(order),
    status: statusName(order),
    priceType: order.tags?.priceType ?? (order.limitPrice ? 'INPUT' : 'MARKET'),
  };
}

export function olderOrderJson(books: Books, order: Order): Json {
  return {
    ...commonFields(books, order),
    symbol: symbolOf(order.market),
    orderType: 'LIMIT',
    marginLocked: lockedMarginUsdt(books, order),
  };
}

export function newerOrderJson(books: Books, order: Order): Json {
  const symbol = symbolOf(order.market);
  return {
    ...commonFields(books, order),
    accountId: books.accountId,
    ...{ symbolId: symbol, symbolName: symbol, baseTokenId: symbol, baseTokenName: symbol },
    ...{ quoteTokenId: 'USDT', quoteTokenName: 'USDT', type: 'LIMIT', exchangeId: EXCHANGE_ID },
    executedAmount: order.filledContracts.times(order.averagePrice),
    noExecutedQty: unfilled(order),
    amount: order.contracts.times(order.limitPrice ?? ZERO),
    margin: lockedMarginUsdt(books, order),
    isClose: order.reduceOnly,
    isLiquidationOrder: order.origin in LIQUIDATION_TYPES,
    liquidationType: LIQUIDATION_TYPES[order.origin] ?? 'NO_LIQ',
    liquidationPrice: ZERO,
    closePnl: orderTotals(books, order).realisedUsdt,
  };
}

/** The reply to placing has the quantities from before the match, and calls any trade `FILLED`. */
export function placedOrderJson(books: Books, order: Order): Json {
  const unmatched = { ...order, filledContracts: ZERO, averagePrice: ZERO };
  const status = order.filledContracts.gt(0) ? 'FILLED' : 'NEW';
  return { ...newerOrderJson(books, unmatched), status };
}

export function fillJson(books: Books, fill: Fill): Json {
  return {
    time: String(fill.atMs),
    tradeId: fill.id,
    orderId: fill.orderId,
    matchOrderId: '0',
    accountId: books.accountId,
    symbolId: symbolOf(fill.market),
    price: fill.price,
    quantity: fill.contracts,
    feeTokenId: 'USDT',
    fee: fill.feeUsdt,
    type: 'LIMIT',
    side: sideName(fill.direction, fill.closedContracts.gt(0)),
    pnl: fill.realisedUsdt,
  };
}
