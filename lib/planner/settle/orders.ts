// Finds out what became of an order whose reply was lost, or whose sender died.
import { isFlattening, resumedAtMs } from '../../domain/account-record.ts';
import { describe } from '../../domain/command-words.ts';
import { answerTo, fillsQuery, valueOf } from '../../domain/evidence.ts';
import type { IntentOf } from '../../domain/intent.ts';
import { openingDirection, opposite, type Direction } from '../../domain/market.ts';
import { NO_CONTRACTS, sumContracts, type Contracts } from '../../domain/quantity.ts';
import type { Fill } from '../../domain/readings.ts';
import { expectBracketStop } from '../bracket.ts';
import { endAlertOf } from '../core/entry-goal.ts';
import { CLOCK_TOLERANCE_MS, hasLasted, settlesByMs, unsettled } from '../core/facts.ts';
import { dropIntent } from '../core/intents.ts';
import { byFills } from '../core/reconcile.ts';
import { copyOf, firstOf, note, read, update, type InTrade, type Step } from '../core/step.ts';
import { endWait } from '../core/waits.ts';
import { stopShort, type OrderState } from '../sync/orders.ts';
import { adoptOrder } from './done.ts';
import { undo } from './failure.ts';

const MAX_LOOK_UPS = 3;

type OrderIntent = IntentOf<'open' | 'close'>;
type Found = OrderState & { readonly id: string };

export function settleOrders(s: InTrade): Step | undefined {
  // The newest goes first, so that a lost one is not given the fill of the one sent after it.
  return firstOf(unsettled(s, 'open', 'close').toReversed(), (intent) => settle(s, intent));
}

function settle(s: InTrade, intent: OrderIntent): Step | undefined {
  const { lists, evidence, takenAtMs } = s.view;
  const lookUp = { kind: 'sent-order', id: intent.clientId, sinceMs: intent.signedAtMs } as const;
  // A look-up is the fastest way to a stop, so it does not wait for the lists.
  if (lists === undefined && s.view.outdated && intent.state !== 'accepted') return undefined;
  const asking = read(s, fillsQuery(s.record.trade), ...(s.capabilities.clientIds ? [lookUp] : []));
  if (asking !== undefined) return asking;

  const fills = valueOf(evidence, fillsQuery(s.record.trade));
  const listed = valueOf(evidence, lookUp) ?? inOpenOrders(s, intent);
  // A fill with no client id may have an order that shows it to be someone else's.
  const { clientIds, reports } = s.capabilities;
  const doubtful =
    !listed && clientIds && !reports.clientIdOnFills ? candidatesIn(s, intent, fills) : [];
  const ids = [...new Set(doubtful.map(({ orderId }) => orderId))].slice(0, MAX_LOOK_UPS);
  const checking = read(s, ...ids.map((id) => ({ kind: 'order', id }) as const));
  if (checking !== undefined) return checking;
  const found = listed ?? inFills(s, intent, fills);
  const what = describe(intent.command, s.view.instrument);
  const about = { alertId: intent.alertId };
  if (found !== undefined) {
    return update(s, (d) => {
      expectBracketStop(d, intent.clientId);
      dropIntent(d, intent);
      endWait(d, intent.command.kind);
      const message = `The request to ${what} did reach the venue`;
      if (intent.state !== 'accepted') note(d, 'request-settled', 'info', message, about);
      adoptOrder(d, copyOf(intent), found.id, found);
      const rest = intent.command.contracts.minus(found.contracts);
      if (intent.command.kind === 'open' && rest.gt(0)) stopShort(d, intent, rest);
    });
  }

  if (takenAtMs <= settlesByMs(s, intent) || lists === undefined) return undefined;
  const notFound = !s.capabilities.clientIds || (answerTo(evidence, lookUp)?.ok ?? false);
  if (intent.command.kind === 'open' && fills && notFound && isProvedAbsent(s, intent)) {
    return update(s, (d) => {
      dropIntent(d, intent);
      undo(d, intent);
      if (d.record.entry !== undefined) d.record.entry.setbacks += 1;
      note(d, 'request-settled', 'info', `The request to ${what} never reached the venue`, about);
    });
  }
  // A close is worked out afresh from what is held, so giving up on one risks nothing.
  if (intent.command.kind === 'open' && !isDismissed(s, intent)) return undefined;
  return update(s, (d) => {
    dropIntent(d, intent);
    note(d, 'request-settled', 'info', `The request to ${what} left no trace`, about);
    endAlertOf(d, intent, intent.guessed?.gt(0) ?? false);
  });
}

function isProvedAbsent(s: InTrade, intent: OrderIntent): boolean {
  if (intent.landsByMs === undefined || intent.state === 'accepted') return false;
  return s.holding.listed?.lte(byFills(s.record.trade).contracts) ?? false;
}

/** The owner has asked to flatten, or has resumed trading since being told of it. */
function isDismissed(s: InTrade, intent: OrderIntent): boolean {
  return isFlattening(s) || resumedAtMs(s) > settlesByMs(s, intent);
}

function directionOf({ command }: OrderIntent): Direction {
  return openingDirection(command.kind === 'open' ? command.side : opposite(command.side));
}

/** Where no client id comes with it, an order is known by its direction, its time and its size. */
function resembles(
  s: InTrade,
  intent: OrderIntent,
  sign: { id: string; direction: Direction; atMs: number },
): boolean {
  const { trade, endedIds } = s.record;
  const taken = trade.orders.some(
    ({ id, contracts, reason }) => id === sign.id && (contracts.gt(0) || reason !== undefined),
  );
  return (
    !taken &&
    !endedIds.includes(sign.id) &&
    sign.direction === directionOf(intent) &&
    sign.atMs >= intent.signedAtMs - CLOCK_TOLERANCE_MS
  );
}

function inOpenOrders(s: InTrade, intent: OrderIntent): Found | undefined {
  return s.view.lists?.orders.find((order) =>
    s.capabilities.clientIds
      ? order.clientId === intent.clientId
      : resembles(s, intent, { ...order, atMs: order.createdAtMs }) &&
        order.contracts.eq(intent.command.contracts),
  );
}

function inFills(s: InTrade, intent: OrderIntent, fills: readonly Fill[] = []): Found | undefined {
  const { clientIdOnFills } = s.capabilities.reports;
  const match = clientIdOnFills
    ? fills.find(({ clientId }) => clientId === intent.clientId)
    : lookalike(s, intent, fills);
  if (match === undefined) return undefined;
  // A lookalike is taken as the whole order, so that no remainder is sent on the strength of a guess.
  const contracts = clientIdOnFills ? intent.command.contracts : sizeOf(fills, match);
  // Its fills are booked next, and raise `filled` as they go.
  return { id: match.orderId, contracts, filled: NO_CONTRACTS, open: true };
}

function sizeOf(fills: readonly Fill[], { orderId }: Fill): Contracts {
  return sumContracts(fills.filter((it) => it.orderId === orderId).map((it) => it.contracts));
}

function candidatesIn(s: InTrade, intent: OrderIntent, fills: readonly Fill[] = []): Fill[] {
  const { side } = intent.command;
  return fills.filter(
    (fill) =>
      (fill.side ?? side) === side &&
      fill.forced === undefined &&
      fill.atMs <= settlesByMs(s, intent) &&
      resembles(s, intent, { ...fill, id: fill.orderId }),
  );
}

/**
 * One of the same size is taken at once. A smaller one may be a short fill, and is taken once nothing
 * better can show: guarding the owner's trade by mistake is safer than leaving the bot's own naked.
 */
function lookalike(s: InTrade, intent: OrderIntent, fills: readonly Fill[]): Fill | undefined {
  const { contracts } = intent.command;
  const candidates = candidatesIn(s, intent, fills).filter(({ orderId: id }) => {
    const order = valueOf(s.view.evidence, { kind: 'order', id });
    return order === undefined || order.clientId === intent.clientId;
  });
  const isShortFill = (fill: Fill): boolean =>
    sizeOf(fills, fill).lt(contracts) && hasLasted(s, fill.atMs);
  return (
    candidates.find((fill) => sizeOf(fills, fill).eq(contracts)) ?? candidates.find(isShortFill)
  );
}
