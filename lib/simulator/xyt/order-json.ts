// The rows of the order and fill lists.
import { valueAt } from '../core/listing.ts';
import { unfilled, type Fill, type Order } from '../core/records.ts';
import { dateText, orderIdOf, ownership, positionIdOf, serial, stamp } from './reply.ts';
import { toWholeSecondMs, volumeOf, type Json } from './reply.ts';
import type { XytRequest } from './request.ts';

/** The reference's order samples spell the board this way, and its fills and positions do not. */
const BOARD_ON_ORDERS = 'STD';

function orderTerms({ direction, reduceOnly, leverage, limitPrice, tags }: Order): Json {
  return {
    side: direction.toUpperCase(),
    positionSide: reduceOnly ? 'EXIT' : 'ENTRY',
    type: tags?.type ?? (limitPrice ? 'LIMIT' : 'MARKET'),
    multiplier: leverage.toNumber(),
  };
}

export function orderJson({ books, scene }: XytRequest, order: Order): Json {
  const { market, contracts, filledContracts, averagePrice, limitPrice = averagePrice } = order;
  const listing = books.listing(market);
  const closed = order.reduceOnly ? books.positions.get(order.positionId ?? '') : undefined;
  const traded = filledContracts.gt(0);
  return {
    ...{ id: orderIdOf(order), ...ownership(books, scene, market), ...orderTerms(order) },
    board: BOARD_ON_ORDERS,
    positionId: closed ? positionIdOf(closed) : null,
    price: limitPrice.toNumber(),
    size: listing.coinsPerContract.toNumber(),
    quantity: contracts.toNumber(),
    volume: volumeOf(listing, contracts),
    currentVolume: volumeOf(listing, unfilled(order)),
    dealVolume: traded ? volumeOf(listing, filledContracts) : null,
    dealAmount: traded ? valueAt(listing, filledContracts, averagePrice).toNumber() : null,
    dealPrice: traded ? averagePrice.toNumber() : null,
    margin: valueAt(listing, contracts, limitPrice).div(order.leverage).round(4).toNumber(),
    source: order.origin === 'api' ? 'API' : 'WEB',
    date: dateText(order.createdAtMs),
    createdDate: dateText(toWholeSecondMs(order.createdAtMs)),
    updatedDate: dateText(order.updatedAtMs),
    ...{ profitPrice: null, lossPrice: null, referenceSymbol: null, referencePrice: null },
    ...{ takerFeeRate: null, makerFeeRate: null, marginDiscount: null, tradeCount: null },
    ...{ passive: null, pushed: true, roleCode: 'STAND_1' },
  };
}

/** As in the reference's sample, it has no fee, and an entry's does not name its position. */
export function fillJson({ books, scene }: XytRequest, fill: Fill, order: Order): Json {
  const { id, market, reduced, atMs } = fill;
  const date = dateText(toWholeSecondMs(atMs));
  return {
    ...{ ...ownership(books, scene, market), ...orderTerms(order) },
    id: `${stamp(atMs)}DC${serial(id)}`,
    dealNo: serial(id),
    contractTradeId: `${stamp(atMs)}TC${serial(id)}`,
    tradeNo: serial(id),
    contractOrderId: orderIdOf(order),
    orderNo: serial(order.id),
    orderPrice: Number(order.tags?.price ?? order.limitPrice ?? fill.price),
    positionId: reduced ? positionIdOf(reduced) : null,
    positionNo: reduced ? serial(reduced.id) : null,
    positionPrice: reduced?.entryPrice.toNumber() ?? null,
    price: fill.price.toNumber(),
    volume: volumeOf(books.listing(market), fill.contracts),
    ...{ createdDate: date, updatedDate: date },
    ...{ fee: null, feeRate: null, margin: null, success: null },
  };
}
