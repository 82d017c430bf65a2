import { ZERO } from '../../domain/decimal.ts';
import { isPending } from '../core/books.ts';
import { closingDirection, signed, type PriceType, type Trigger } from '../core/records.ts';
import { firesOnRise } from '../core/triggers.ts';
import { truncated, userId, wholeSeconds, type Json } from './reply.ts';
import { contractName, type GateRequest } from './request.ts';

/** In the order of Gate's `price_type` numbers. */
export const PRICE_TYPE_CODES: readonly PriceType[] = ['last', 'mark', 'index'];

const STATUS = {
  waiting: { status: 'inactive' },
  open: { status: 'open' },
  void: { status: 'invalid' },
  fired: { status: 'finished', finish_as: 'succeeded' },
  failed: { status: 'finished', finish_as: 'failed' },
  cancelled: { status: 'finished', finish_as: 'cancelled' },
  expired: { status: 'finished', finish_as: 'expired' },
};

export function orderType({ tags, entryOrderId, side, contracts }: Trigger): string {
  if (entryOrderId !== undefined) return `close-${side}-order`;
  return tags?.order_type ?? `${contracts ? 'plan-' : ''}close-${side}-position`;
}

export function triggerJson(
  { books }: GateRequest,
  trigger: Trigger,
  time: (atMs: number) => number = wholeSeconds,
): Json {
  const { id, side, contracts, createdAtMs, firedOrderId, entryOrderId } = trigger;
  const dual = books.positionMode === 'hedge';
  const direction = closingDirection(side);
  const amount = signed(contracts ?? ZERO, direction);
  return {
    id: BigInt(id),
    id_string: id,
    user: userId(books),
    initial: {
      contract: contractName(trigger.market),
      // An integer with or without the decimal header: the fraction is only in `amount`.
      size: truncated(amount),
      amount,
      price: trigger.limitPrice ?? ZERO,
      tif: trigger.timeInForce,
      text: trigger.clientId ?? (trigger.origin === 'owner' ? 'web' : ''),
      iceberg: 0,
      is_close: !contracts && !dual,
      is_reduce_only: trigger.reduceOnly,
      auto_size: !contracts && dual ? `close_${side}` : '',
    },
    trigger: {
      strategy_type: 0,
      price_type: PRICE_TYPE_CODES.indexOf(trigger.priceType),
      price: trigger.price,
      rule: firesOnRise(trigger) ? 1 : 2,
      expiration: Number(trigger.tags?.expiration ?? 0),
    },
    ...STATUS[trigger.status],
    reason: trigger.failure ?? '',
    create_time: time(createdAtMs),
    finish_time: time(isPending(trigger) ? createdAtMs : trigger.updatedAtMs),
    trade_id: BigInt(firedOrderId ?? 0),
    trade_id_string: firedOrderId ?? '',
    me_order_id: BigInt(entryOrderId ?? 0),
    me_order_id_string: entryOrderId ?? '',
    order_type: orderType(trigger),
    is_stop_order: entryOrderId !== undefined,
    in_dual_mode: dual,
    direction: direction === 'buy' ? 'long' : 'short',
    pos_margin_mode: '',
  };
}
