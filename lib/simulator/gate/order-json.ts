import { ZERO } from '../../domain/decimal.ts';
import { signed, unfilled, type Order } from '../core/records.ts';
import { orderText, seconds, size, userId, type Json } from './reply.ts';
import { contractName, type GateRequest } from './request.ts';

const FINISH_AS = {
  open: undefined,
  filled: 'filled',
  cancelled: 'cancelled',
  expired: 'ioc',
  'position-closed': 'reduce_only',
  liquidated: 'liquidated',
};

export function orderJson(request: GateRequest, order: Order): Json {
  const { makerFeeRate, takerFeeRate } = request.books.listing(order.market);
  const open = order.status === 'open';
  const singleModeClose = order.closesAll && request.books.positionMode === 'one-way';
  return {
    id: BigInt(order.id),
    user: userId(request.books),
    contract: contractName(order.market),
    create_time: seconds(order.createdAtMs),
    update_time: seconds(order.updatedAtMs),
    finish_time: open ? undefined : seconds(order.updatedAtMs),
    status: open ? 'open' : 'finished',
    finish_as: order.origin === 'auto-deleverage' ? 'auto_deleveraged' : FINISH_AS[order.status],
    size: size(request, signed(order.contracts, order.direction)),
    left: size(request, signed(unfilled(order), order.direction)),
    iceberg: size(request, ZERO),
    price: order.limitPrice ?? ZERO,
    fill_price: order.averagePrice,
    tif: order.timeInForce === 'post-only' ? 'poc' : order.timeInForce,
    text: orderText(order),
    is_close: singleModeClose,
    is_reduce_only: order.reduceOnly && !singleModeClose,
    is_liq: order.origin === 'liquidation',
    mkfr: makerFeeRate,
    tkfr: takerFeeRate,
    ...{ refu: 0, stp_id: 0, stp_act: '-', amend_text: '-' },
    ...order.tags,
  };
}
