// Takes the next alert and turns it into goals. It is consumed in the same write as they are.
import { opposite } from '../../domain/market.ts';
import { describeSignal } from '../../domain/signal-words.ts';
import type { Signal } from '../../domain/signal.ts';
import { isClosing } from '../../domain/trade.ts';
import { dismiss, followed, ownerOf, passOver } from '../../strategy/in-market.ts';
import type { Ruling } from '../../strategy/move.ts';
import { inOrder } from '../../strategy/queue.ts';
import { endEntry, VERDICTS } from '../core/entry-goal.ts';
import { currentPrice } from '../core/facts.ts';
import { closeAll, sizeAfterExit } from '../core/phase.ts';
import { draftOf, inTrade, note, update } from '../core/step.ts';
import type { Draft, InTrade, Situation, Step } from '../core/step.ts';
import { cancelEntries, close, enterBy, leave, NEWER_ALERT } from './actions.ts';
import { reachPosition } from './position.ts';
import { protect } from './protect.ts';

export function takeSignal(s: Situation): Step | undefined {
  // An alert is judged against what is held, so a view that is known to be old is renewed first.
  if (s.view.outdated) return undefined;
  const waiting = inOrder(s.signals, s.record.strategies).filter((it) => !awaitsPrice(s, it));
  const [first] = waiting;
  if (first === undefined) return undefined;

  const dismissal = dismiss(s, first);
  if (dismissal !== undefined) return consume(s, first, (d) => turnAway(d, first, dismissal));
  if (s.record.entry === undefined || isDecisive(s, first)) {
    return consume(s, first, (d) => carryOut(d, first));
  }
  // It waits its turn behind the entry, but must not hold up an exit that is behind it.
  const trial = draftOf(s);
  const last = waiting.findLastIndex(
    ({ instruction: it }) => it.kind !== 'enter' || it.side !== s.record.entry?.side,
  );
  const isOvertaken = waiting.slice(0, last + 1).some((signal) => {
    const isDue = isDecisive(trial, signal) && !dismiss(trial, signal);
    passOver(trial, signal);
    return isDue;
  });
  return isOvertaken ? update(s, endEntry, 'superseded', NEWER_ALERT) : undefined;
}

/** A part that is named in money cannot be sized, nor sent, while the market cannot be read. */
function awaitsPrice(s: Situation, { instruction: it }: Signal): boolean {
  const isInMoney = it.kind === 'close' && it.size?.unit.startsWith('usdt');
  return (
    !!isInMoney && inTrade(s) && s.view.contract !== 'delisted' && !currentPrice(s.view, 'last')
  );
}

/** For an entry that cannot go out just now. It keeps no reduction and no change of stop waiting. */
export function overtakeEntry(s: InTrade): Step | undefined {
  const { trade, entry, strategies } = s.record;
  if (entry === undefined || isClosing(trade)) return undefined;
  if (s.holding.certainty !== 'confirmed' && s.nowMs <= entry.expiresAtMs) return undefined;
  const waiting = inOrder(s.signals, strategies).filter((signal) => !dismiss(s, signal));
  const change = waiting.find(({ instruction }) => instruction.kind === 'protect');
  if (change && s.holding.contracts.gt(0)) return consume(s, change, (d) => carryOut(d, change));
  const reduces = (signal: Signal): boolean => {
    const trial = draftOf(s);
    trial.record.entry = undefined;
    carryOut(trial, signal);
    return sizeAfterExit(trial).lt(sizeAfterExit(s));
  };
  const why = 'a newer alert reduced the position before it could be sent';
  return s.holding.isSized && waiting.some(reduces)
    ? update(s, endEntry, 'superseded', why)
    : undefined;
}

/** Should `takeSignal` fail, a plain full exit still gets out. Its alert is left for when that is mended. */
export function takeFullExit(s: InTrade): Step | undefined {
  const { trade } = s.record;
  if (!s.brokenRules.has('takeSignal') || isClosing(trade)) return undefined;
  const isFullExit = ({ instruction: it, strategy, receivedAtMs }: Signal): boolean =>
    (ownerOf(s) ?? strategy) === strategy &&
    receivedAtMs >= trade.startedAtMs &&
    (it.kind === 'close'
      ? !it.size && (it.side ?? trade.side) === trade.side
      : (it.kind === 'position' || it.kind === 'enter') && it.side !== trade.side);
  const why = 'an alert asked for it';
  return s.signals.some(isFullExit) ? update(s, closeAll, { reason: 'signal', why }) : undefined;
}

export function consume(s: Situation, signal: Signal, act: (d: Draft) => Ruling | undefined): Step {
  return update(s, (d) => {
    const about = { alertId: signal.id, strategy: signal.strategy };
    d.record.outbox.consumedSignalIds.push(signal.id);
    note(d, 'alert-received', 'info', describeSignal(signal), { ...about, alertText: signal.text });
    const answer = act(d);
    if (answer !== undefined) {
      const [event, level] = VERDICTS[answer.verdict];
      note(d, event, answer.level ?? level, answer.why, about);
    }
  });
}

export function turnAway(d: Draft, signal: Signal, answer: Ruling): Ruling {
  passOver(d, signal);
  return answer;
}

/** Undefined means that a goal now answers for the alert. */
function carryOut(d: Draft, given: Signal): Ruling | undefined {
  const { id: alertId, strategy, instruction } = given;
  const next = followed(d, given);
  if (!next) return instruction.kind === 'protect' ? protect(d, given) : cancelEntries(d);
  const { memory, move, terms, warnings } = next;
  const { accepted } = d.record.strategies[strategy] ?? {};
  const signal = { ...given, ...terms };
  d.record.strategies[strategy] = memory;
  for (const warning of warnings) note(d, 'alert-gap', 'warning', warning, { alertId, strategy });
  switch (move.kind) {
    case 'reach':
      return reachPosition(d, signal, move, accepted);
    case 'enter':
    case 'add':
      return enterBy(d, signal, move);
    case 'trim':
      return leave(d, signal, opposite(move.side), alertId) ? undefined : close(d, signal, move);
    case 'close':
      return close(d, signal, move);
    case 'drop':
      if (move.leaves) leave(d, signal, move.leaves);
      return move;
  }
}

/** Whether it makes the pending entry pointless. */
function isDecisive(s: Situation, signal: Signal): boolean {
  const pending = s.record.entry?.side;
  const move = followed(s, signal)?.move;
  if (move === undefined) return signal.instruction.kind === 'cancel';
  if (move.kind === 'close') return !move.size && (move.side ?? pending) === pending;
  if (move.kind === 'drop') return move.leaves === pending;
  return move.side !== undefined && move.side !== pending;
}
