// What follows from a request that took effect, whether its reply said so or the evidence did.
import { capitalised, describeCover, describeDone } from '../../domain/command-words.ts';
import type { Outcome } from '../../domain/command.ts';
import { isKind, type Intent, type IntentOf } from '../../domain/intent.ts';
import { endAlertOf } from '../core/entry-goal.ts';
import { shownByMs } from '../core/facts.ts';
import { dropIntent, rememberEnded } from '../core/intents.ts';
import { inTrade, note, type Draft, type InTrade } from '../core/step.ts';
import { endWait, waitFor, waitKeyOf } from '../core/waits.ts';
import { orderRow, trackOrder, type OrderState } from '../sync/orders.ts';
import { forgetTrigger } from '../sync/triggers.ts';

type Done = Extract<Outcome, { status: 'done' }>;

export function applyDone(d: Draft, intent: Intent, { order, triggerId }: Done): void {
  const { command } = intent;
  const unnamed = isKind(intent, 'open', 'close')
    ? order === undefined
    : command.kind === 'place-trigger' && triggerId === undefined;
  if (unnamed) {
    intent.state = 'accepted';
    return;
  }
  dropIntent(d, intent);
  endWait(d, waitKeyOf(intent));
  const done = `${describeDone(command, d.view.instrument)}: ${intent.why}`;

  switch (command.kind) {
    case 'cancel-order':
      // The list may go on showing it for a moment.
      rememberEnded(d, command.orderId);
      if (order && inTrade(d) && d.record.trade.orders.some(({ id }) => id === order.id)) {
        trackOrder(d, order.id, 'open', order);
      } else {
        note(d, 'order-cancelled', 'info', done);
      }
      return;
    case 'cancel-trigger':
      forgetTrigger(d, command.triggerId);
      note(d, 'trigger-cancelled', 'info', intent.why);
      return;
    case 'set-leverage':
      waitFor(d, 'leverage', shownByMs(d, 0), 'the new leverage does not show on the venue');
      note(d, 'leverage-set', 'info', done, { alertId: intent.alertId });
      return;
    case 'countdown':
      afterCountdown(d, intent, command.timeoutMs > 0, done);
      return;
    default:
      if (inTrade(d)) applyToTrade(d, intent, { order, triggerId }, done);
  }
}

function applyToTrade(
  d: Draft<InTrade>,
  intent: Intent,
  { order, triggerId }: Omit<Done, 'status'>,
  done: string,
): void {
  if (isKind(intent, 'open', 'close') && order) adoptOrder(d, intent, order.id, order);
  if (isKind(intent, 'place-trigger') && triggerId) triggerPlaced(d, intent, triggerId);
  if (isKind(intent, 'amend-trigger')) triggerAmended(d, intent, triggerId);
  if (isKind(intent, 'change-margin')) {
    d.record.trade.marginChange = { atMs: d.nowMs, fromUsdt: intent.fromMarginUsdt };
    note(d, 'margin-changed', 'warning', done);
  }
}

export function adoptOrder(
  d: Draft<InTrade>,
  intent: IntentOf<'open' | 'close'>,
  orderId: string,
  state: OrderState,
): void {
  const { alertId, reason, resting, terms, guessed, command, price } = intent;
  const row = orderRow(d, orderId, command.kind);
  // The price at which an entry was valued stands in until the venue names the real one.
  Object.assign(row, { alertId, reason, resting, terms, averagePrice: price, working: true });
  if (guessed) Object.assign(row, { guessed, booked: guessed, filled: guessed });
  if (command.kind === 'close') row.positionId = command.positionId;
  trackOrder(d, orderId, command.kind, state);
  endAlertOf(d, intent, true);
}

function triggerPlaced(d: Draft<InTrade>, intent: IntentOf<'place-trigger'>, id: string): void {
  const { trade } = d.record;
  const { role, price, priceType, contracts } = intent.command;
  trade.triggers = [
    ...trade.triggers.filter((trigger) => trigger.id !== id),
    { id, role, price, priceType, contracts, rung: intent.rung, changedAtMs: d.nowMs },
  ];
  const cover = describeCover(contracts, d.view.instrument);
  const message = `${capitalised(role)} placed at ${price} for ${cover}: ${intent.why}`;
  note(d, `${role}-placed`, 'trade', message);
}

function triggerAmended(
  d: Draft<InTrade>,
  { command, why }: IntentOf<'amend-trigger'>,
  newId = command.triggerId,
): void {
  const { trade } = d.record;
  const old = trade.triggers.find(({ id }) => id === command.triggerId);
  if (old === undefined) return;
  const { price, priceType, contracts } = command;
  const amended = { ...old, id: newId, price, priceType, contracts, changedAtMs: d.nowMs };
  // An attached stop may live on beside the position's own, and is then cancelled as an extra.
  const replaced = old.contracts === undefined || contracts !== undefined;
  if (newId !== old.id && replaced) forgetTrigger(d, old.id);
  trade.triggers = trade.triggers.filter(({ id }) => id !== newId);
  trade.triggers.push({ ...amended, formerPrice: old.price });
  const cover = describeCover(contracts, d.view.instrument);
  const change = old.price.eq(price) ? `at ${price} is now` : `moved from ${old.price} to ${price}`;
  note(d, 'stop-moved', 'info', `Stop ${change} for ${cover}: ${why}`);
}

function afterCountdown(d: Draft, intent: Intent, armed: boolean, message: string): void {
  const { countdown } = d.record;
  if (countdown === undefined) return;
  if (armed !== (countdown.armedAtMs !== undefined)) note(d, 'countdown', 'info', message);
  countdown.armedAtMs = armed ? intent.signedAtMs : undefined;
  if (armed) return;
  // An earlier request to arm it may still arrive, so it is disarmed again on the next sweep.
  if (intent.signedAtMs > (countdown.mayArmUntilMs ?? 0)) d.record.countdown = undefined;
  else waitFor(d, 'countdown', d.account.sweepMs / 2, 'it was just disarmed');
}
