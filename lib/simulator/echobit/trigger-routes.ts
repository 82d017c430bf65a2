// Stops and targets: a position's own pair, and those that came attached to an entry.
import * as z from 'zod';
import { decimalSchema, ZERO } from '../../domain/decimal.ts';
import { missing } from '../bhex/errors.ts';
import { coded, digits, type BhexRequest } from '../bhex/request.ts';
import { routesUnder, type Json } from '../bhex/router.ts';
import { POSITION_SIDES } from '../bhex/trading.ts';
import { heldPosition } from '../core/account.ts';
import { isPending } from '../core/books.ts';
import type { Side, Trigger } from '../core/records.ts';
import { Refusal } from '../core/refusal.ts';
import { cancelTrigger, checkCondition, placeTrigger } from '../core/triggers.ts';
import type { View } from '../core/view.ts';
import { TOUCH_TYPES, triggerJson } from './order-json.ts';
import { page } from './paging.ts';

function coversWhole(trigger: Trigger, side: Side): boolean {
  return trigger.side === side && !trigger.contracts;
}

function legJson(name: 'profit' | 'loss', trigger: Trigger | undefined): Json {
  return {
    [name === 'loss' ? 'stopLoss' : 'stopProfit']: trigger !== undefined,
    [`${name}Price`]: trigger?.price ?? '',
    [`${name}OrderId`]: BigInt(trigger?.id ?? 0),
    [`${name}WebOrderId`]: trigger?.id ?? '0',
    [`${name}TouchType`]: TOUCH_TYPES[trigger?.priceType ?? 'last'],
    [`${name}CloseType`]: trigger ? 1 : 0,
  };
}

/** The position's own pair. What came attached to an entry is only in the lists. */
export function pairJson(view: View, position: { market: string; side: Side; id?: string }): Json {
  const pair = view
    .pendingTriggers(position.market)
    .filter((trigger) => coversWhole(trigger, position.side))
    .filter(({ positionId }) => !positionId || positionId === (position.id ?? positionId));
  const leg = (wanted: Trigger['role']): Trigger | undefined =>
    pair.findLast(({ role }) => role === wanted);
  return { ...legJson('profit', leg('target')), ...legJson('loss', leg('stop')) };
}

const sideQuery = z.object({ positionDirect: coded(POSITION_SIDES) });
const touchType = coded({ 0: 'last', 2: 'mark' });
const setQuery = sideQuery.extend({
  profitPrice: decimalSchema.default(ZERO),
  lossPrice: decimalSchema.default(ZERO),
  profitTouchType: touchType,
  lossTouchType: touchType,
});

/** Replaces the whole pair, so a leg whose price is empty or zero is removed. */
function setPair(request: BhexRequest): true {
  const { books, wire } = request;
  const { market } = request.listing('symbolId');
  const { positionDirect: side, ...query } = request.read(setQuery);
  for (const name of ['profitPrice', 'lossPrice']) {
    if (!wire.url.searchParams.has(name)) throw missing(name);
  }
  heldPosition(books, { market, side });
  const legs = (
    [
      { market, side, role: 'stop', price: query.lossPrice, priceType: query.lossTouchType },
      { market, side, role: 'target', price: query.profitPrice, priceType: query.profitTouchType },
    ] as const
  ).filter(({ price }) => !price.eq(0));
  for (const leg of legs) checkCondition(books, leg);
  for (const trigger of books.triggers.live(market)) {
    if (coversWhole(trigger, side)) cancelTrigger(books, trigger.id);
  }
  for (const leg of legs) placeTrigger(books, { ...leg, origin: 'api' });
  return true;
}

function pairBySide(request: BhexRequest): Json {
  const { market } = request.listing('symbolId');
  return pairJson(request.view, { market, side: request.read(sideQuery).positionDirect });
}

const positionQuery = z.object({ positionId: digits });

function pairByPosition(request: BhexRequest): Json {
  const { positionId } = request.read(positionQuery);
  const position = request.view.positions().find(({ id }) => id === positionId);
  if (!position) throw new Refusal('no-position', `there is no position ${positionId}`);
  return pairJson(request.view, position);
}

function current(request: BhexRequest): Json[] {
  const pending = request.view.pendingTriggers(request.marketFilter('symbolId'));
  const open = pending.filter(({ status }) => status === 'open');
  return page(request, open).map((trigger) => triggerJson(request.books, trigger));
}

function history(request: BhexRequest): Json[] {
  const all = request.view.triggers(request.marketFilter('symbolId'));
  const ended = all.filter((trigger) => !isPending(trigger) && trigger.status !== 'void');
  return page(request, ended).map((trigger) => triggerJson(request.books, trigger));
}

export const TRIGGER_ROUTES = routesUnder('/uapi/contract/v1', [
  ['POST', '/new/profit/loss/set', 'place-trigger', setPair],
  ['GET', '/profit/loss/get', 'open-triggers', pairBySide],
  ['GET', '/profit/loss/query', 'open-triggers', pairByPosition],
  ['GET', '/take/profit/stop/loss/current/orders', 'open-triggers', current],
  ['GET', '/take/profit/stop/loss/history/orders', 'find-trigger', history],
]);
