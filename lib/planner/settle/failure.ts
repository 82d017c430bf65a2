// What follows from a request that provably had no effect.
import type { Outcome, RefusalCode } from '../../domain/command.ts';
import { isKind, type Intent, type IntentOf } from '../../domain/intent.ts';
import { isClosing } from '../../domain/trade.ts';
import { endAlertOf, endEntry, giveBack } from '../core/entry-goal.ts';
import { rememberEnded } from '../core/intents.ts';
import { inTrade, type Draft, type InTrade } from '../core/step.ts';
import { waitAfterFailure, waitKeyOf } from '../core/waits.ts';
import { canTrade } from '../protect/exit.ts';
import { takeTarget } from '../protect/targets.ts';
import { stopOut } from '../stop/price.ts';
import { abandonDust } from '../sync/ledger.ts';

type Handling = 'handled' | 'unhandled';
type Failure = Extract<Outcome, { status: 'refused' | 'retryable' }>;

/** An unhandled failure is journalled, and its operation waits before the next try. */
export function applyFailure(d: Draft, intent: Intent, failure: Failure): Handling {
  undo(d, intent);
  if (failure.status === 'retryable') return 'unhandled';
  const { command } = intent;
  const { code, reason } = failure;
  const forEntry = d.record.entry !== undefined && d.record.entry.alertId === intent.alertId;

  if (forEntry && isKind(intent, 'open', 'set-leverage', 'countdown')) {
    const what = command.kind === 'open' ? 'the order' : `its ${waitKeyOf(intent)}`;
    endEntry(d, 'refused', `the venue refused ${what}: ${reason}`);
    return 'handled';
  }
  if (code === 'gone' && 'triggerId' in command) {
    const own = d.record.trade?.triggers.find(({ id }) => id === command.triggerId);
    if (own === undefined) rememberEnded(d, command.triggerId);
    else own.ended = true;
    return 'handled';
  }
  if (code === 'gone' && command.kind === 'cancel-order') {
    rememberEnded(d, command.orderId);
    waitAfterFailure(d, waitKeyOf(intent), reason);
    return 'handled';
  }
  if (!inTrade(d)) return 'unhandled';
  if (isKind(intent, 'close')) return closeRefused(d, code, reason);
  if (isKind(intent, 'place-trigger', 'amend-trigger')) return triggerRefused(d, intent, code);
  return 'unhandled';
}

/** Takes back what was counted when the intent was stored. */
export function undo(d: Draft, intent: Intent): void {
  const { command, alertId } = intent;
  endAlertOf(d, intent, false);
  const { trade } = d.record;
  if (command.kind === 'open') giveBack(d, command.contracts, alertId);
  if (trade === undefined) return;
  if (command.kind === 'open' && command.attachedStop) trade.attachedStopPrice = undefined;
  if (command.kind === 'change-margin') {
    trade.toppedUpUsdt = trade.toppedUpUsdt.minus(command.deltaUsdt);
  }
}

function closeRefused(d: Draft<InTrade>, code: RefusalCode, reason: string): Handling {
  const { trade } = d.record;
  if (code === 'no-position') {
    trade.listing.noPositionAtMs ??= d.nowMs;
    waitAfterFailure(d, 'close', reason);
    return 'handled';
  }
  if (code !== 'too-small' || !isClosing(trade) || canTrade(d, d.holding.contracts))
    return 'unhandled';
  // Another worker may have done so already.
  if (d.holding.contracts.gt(0)) abandonDust(d);
  return 'handled';
}

function triggerRefused(
  d: Draft<InTrade>,
  intent: IntentOf<'place-trigger' | 'amend-trigger'>,
  code: RefusalCode,
): Handling {
  const { command, rung = 0 } = intent;
  const { trade } = d.record;
  if (code === 'crossed') {
    const why = `the price had already passed the ${command.role} at ${command.price}`;
    if (command.role === 'stop') stopOut(d, why);
    else takeTarget(d, rung, why);
    // A close that fails must not turn into a stream of stops.
    waitAfterFailure(d, waitKeyOf(intent), why);
    return 'handled';
  }
  if (code === 'exists' && d.capabilities.triggers === 'sized' && !trade.sizedTriggersOnly) {
    trade.sizedTriggersOnly = true;
    return 'handled';
  }
  return 'unhandled';
}
