// Orders, stops and targets share one row. Ids are bare numbers, too large for a float.
import { ZERO } from '../../domain/decimal.ts';
import { lockedMarginUsdt, orderTotals, shownClientId, timeInForceName } from '../bhex/figures.ts';
import { symbolOf } from '../bhex/request.ts';
import type { Json } from '../bhex/router.ts';
import type { Books } from '../core/books.ts';
import { closingDirection, unfilled } from '../core/records.ts';
import type { Direction, Fill, Order, Origin, Trigger } from '../core/records.ts';

export const CLIENT_PREFIX = 'uapi_';
export const TOUCH_TYPES = { last: 0, index: 1, mark: 2 };

const TRIGGER_STATUSES: Record<Trigger['status'], number> = {
  ...{ waiting: 11, open: 11, fired: 12, failed: 13 },
  ...{ cancelled: 14, expired: 14, void: 14 },
};

function sideCode(direction: Direction, closes: boolean): number {
  return (direction === 'buy' ? 1 : 2) + (closes ? 2 : 0);
}

/** Echobit has no mark for auto-deleveraging: its 2 is a liquidation in part. */
function forcedType(origin: Origin): number {
  return origin === 'liquidation' ? 1 : 0;
}

function statusCode({ status, filledContracts }: Order): number {
  if (status === 'open') return filledContracts.gt(0) ? 1 : 0;
  return status === 'filled' ? 2 : 4;
}

function subject(books: Books, market: string): Json {
  const symbolId = symbolOf(market);
  return { aid: BigInt(books.accountId), symbolId, basicTokenId: symbolId, pricingTokenId: 'USDT' };
}

export function orderJson(books: Books, order: Order, leverField = 'lever'): Json {
  const forced = forcedType(order.origin);
  return {
    time: order.createdAtMs,
    orderId: BigInt(order.id),
    clientOrderId: shownClientId(order).replace(CLIENT_PREFIX, ''),
    ...subject(books, order.market),
    orderPrice: order.limitPrice ?? ZERO,
    originQuantity: order.contracts,
    executedQuantity: order.filledContracts,
    executedAmount: order.filledContracts.times(order.averagePrice),
    executedPrice: '',
    executedOrderId: 0,
    averagePrice: order.averagePrice,
    orderType: 1,
    side: sideCode(order.direction, order.reduceOnly),
    feeInfoList: [],
    orderStatus: statusCode(order),
    [leverField]: order.leverage,
    orderDirection: Number(order.reduceOnly),
    orderPriceType: order.limitPrice ? 0 : 5,
    ...{ touchOffPrice: '', touchOffTime: 0, touchOffCondition: 0 },
    noExecutedQty: unfilled(order),
    marginLock: lockedMarginUsdt(books, order),
    ...{ intentionType: 0, originalIntentionType: 0 },
    ...{ closeDirectionType: 0, takeProfitStopLossType: 0 },
    forceCloseOrder: Number(forced > 0),
    forceCloseOrderType: forced,
    forceClosePrice: forced > 0 ? order.averagePrice : '',
    pnl: order.reduceOnly ? orderTotals(books, order).realisedUsdt : '',
    cross: Number(order.marginMode === 'cross'),
    inForTime: order.status === 'open' ? '' : timeInForceName(order),
  };
}

/** Unlike an order's, its ids are strings, and its `orderDirection` says that it opens. */
export function triggerJson(books: Books, trigger: Trigger): Json {
  const { id, side, role, contracts, status } = trigger;
  const intention =
    2 + (role === 'stop' ? 1 : 0) + (side === 'short' ? 2 : 0) + (contracts ? 4 : 0);
  return {
    time: trigger.createdAtMs,
    orderId: id,
    clientOrderId: `STOP_${side.toUpperCase()}_${role === 'stop' ? 'LOSS' : 'PROFIT'}_${id}`,
    ...subject(books, trigger.market),
    orderPrice: trigger.price,
    originQuantity: contracts ?? ZERO,
    ...{ executedQuantity: ZERO, executedAmount: '', executedPrice: ZERO, averagePrice: '' },
    executedOrderId: trigger.firedOrderId ?? '0',
    orderType: 2,
    side: sideCode(closingDirection(side), true),
    feeInfoList: [],
    orderStatus: TRIGGER_STATUSES[status],
    ...{ lever: ZERO, orderDirection: 0, orderPriceType: 5, noExecutedQty: '', marginLock: '' },
    touchOffPrice: trigger.price,
    touchOffTime: status === 'fired' ? trigger.updatedAtMs : 0,
    touchOffCondition: TOUCH_TYPES[trigger.priceType],
    intentionType: intention,
    originalIntentionType: intention,
    closeDirectionType: contracts ? 0 : 1,
    takeProfitStopLossType: contracts ? 1 : 0,
    ...{ forceCloseOrder: 0, forceCloseOrderType: 0, forceClosePrice: '', pnl: '', cross: 0 },
    updateTime: trigger.updatedAtMs,
  };
}

export function fillJson(books: Books, fill: Fill): Json {
  const atLimit = books.orders.get(fill.orderId)?.limitPrice !== undefined;
  return {
    time: fill.atMs,
    tradeId: BigInt(fill.id),
    orderId: BigInt(fill.orderId),
    ...subject(books, fill.market),
    tradePrice: fill.price,
    tradeQuantity: fill.contracts,
    tradeAmount: fill.contracts.times(fill.price),
    costTokenId: 'USDT',
    cost: fill.feeUsdt,
    tradeType: atLimit ? 1 : 2,
    side: sideCode(fill.direction, fill.closedContracts.gt(0)),
    executedAmount: null,
    pnl: fill.realisedUsdt,
    orderPriceType: atLimit ? 1 : 5,
    forceCloseOrderType: forcedType(fill.origin),
  };
}
