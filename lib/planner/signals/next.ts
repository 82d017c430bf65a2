// Takes the next alert and turns it into goals. It is consumed in the same write as they are.
import { accountKindOf, tradesOn } from '../../config/edits.ts';
import { formatKind, isSameKind } from '../../domain/account-kind.ts';
import type { StrategyMemory } from '../../domain/market-record.ts';
import type { Side } from '../../domain/market.ts';
import { fillsGap, inOrder, isBefore, momentOf, samePosition } from '../../domain/signal-order.ts';
import { describeSignal } from '../../domain/signal-words.ts';
import type { Signal } from '../../domain/signal.ts';
import { isClosing } from '../../domain/trade.ts';
import { endEntry, VERDICTS } from '../core/entry-goal.ts';
import { closeAll, sizeAfterExit } from '../core/phase.ts';
import { draftOf, inTrade, note, update } from '../core/step.ts';
import type { Draft, InTrade, Situation, Step } from '../core/step.ts';
import { askForEntry, cancelEntries, close, protect, type Answer } from './actions.ts';
import { reachPosition } from './position.ts';
import { add, carryOutOrder, correctSignalled, positionAfter, rememberOrder } from './relative.ts';

export function takeSignal(s: Situation): Step | undefined {
  // An alert is judged against what is held, so a view that is known to be old is renewed first.
  if (s.view.outdated) return undefined;
  const [first, ...rest] = inOrder(s.signals, s.record.strategies);
  if (first === undefined) return undefined;

  const dismissal = dismiss(s, first);
  if (dismissal !== undefined) {
    return consume(s, first, (d) => {
      if (dismissal.verdict === 'refused') rememberOrder(d, first);
      else correctSignalled(d, first);
      noteLink(d, first);
      return dismissal;
    });
  }
  if (s.record.entry === undefined || isDecisive(s, first)) {
    return consume(s, first, (d) => carryOut(d, first));
  }
  // It waits its turn behind the entry, but must not hold up an exit that is behind it.
  if (!rest.some((later) => isDecisive(s, later) && !dismiss(s, later))) return undefined;
  return update(s, endEntry, 'superseded', 'a newer alert came');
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

export function consume(s: Situation, signal: Signal, act: (d: Draft) => Answer | undefined): Step {
  return update(s, (d) => {
    const about = { alertId: signal.id, strategy: signal.strategy };
    d.record.outbox.consumedSignalIds.push(signal.id);
    note(d, 'alert-received', 'info', describeSignal(signal), { ...about, alertText: signal.text });
    const answer = act(d);
    if (answer !== undefined) note(d, ...VERDICTS[answer.verdict], answer.why, about);
  });
}

/** Undefined means that a goal now answers for the alert. */
function carryOut(d: Draft, signal: Signal): Answer | undefined {
  const { instruction } = signal;
  const memory = (d.record.strategies[signal.strategy] ??= {});
  switch (instruction.kind) {
    case 'position':
      return reachPosition(d, signal, instruction, memory);
    case 'enter':
      return askForEntry(d, signal, { side: instruction.side, size: instruction.size, mode: 'by' });
    case 'close':
      return close(d, signal, instruction, memory);
    case 'add':
      return add(d, signal, instruction, memory);
    case 'order':
      return carryOutOrder(d, signal, instruction, memory);
    case 'protect':
      return protect(d, signal, memory);
    case 'cancel':
      return cancelEntries(d);
  }
}

/** The side that the alert would leave the market on, if it names one. */
function sideWanted(s: Situation, signal: Signal): Side | 'flat' | undefined {
  const { instruction } = signal;
  if (instruction.kind === 'order') return positionAfter(s, signal, instruction).side;
  return instruction.kind === 'position' || instruction.kind === 'enter'
    ? instruction.side
    : undefined;
}

/** Whether it makes the pending entry pointless. */
function isDecisive(s: Situation, signal: Signal): boolean {
  const { record } = s;
  const { instruction } = signal;
  if (instruction.kind === 'cancel') return true;
  if (instruction.kind === 'close') {
    return !instruction.size && (instruction.side ?? record.entry?.side) === record.entry?.side;
  }
  const side = sideWanted(s, signal);
  return side !== undefined && side !== record.entry?.side;
}

/** A strategy that has left the account leaves its trade to the others. */
function ownerOf({ record: { entry, trade }, config, account }: Situation): string | undefined {
  const name = entry?.strategy ?? (isClosing(trade) ? undefined : trade?.strategy);
  return tradesOn(config.strategies.get(name ?? ''), account.name) ? name : undefined;
}

function dismiss(s: Situation, signal: Signal): Answer | undefined {
  const { entry, strategies, changedAt } = s.record;
  const memory: StrategyMemory = strategies[signal.strategy] ?? {};
  const moment = momentOf(signal);
  const { closed } = memory;
  const side = sideWanted(s, signal);
  const newer = [
    changedAt,
    entry?.moment,
    memory.stated?.moment,
    side !== undefined && (closed?.side ?? side) === side ? closed?.moment : undefined,
    signal.instruction.kind === 'protect' ? memory.protectedAt : undefined,
  ];
  if (newer.some((it) => isBefore(moment, it)) || fillsGap(signal, memory)) {
    return { verdict: 'superseded', why: 'A newer alert has already decided this position' };
  }
  const { accountKind = accountKindOf(s.account), receivedAtMs } = signal;
  const isForTrade = inTrade(s) && s.record.trade.startedAtMs <= receivedAtMs;
  if (!isForTrade && !isSameKind(accountKind, accountKindOf(s.account)))
    return { verdict: 'refused', why: `It came when the account was ${formatKind(accountKind)}` };
  const owner = ownerOf(s);
  const strategy = s.config.strategies.get(signal.strategy);
  const isOwn = !inTrade(s) || s.record.trade.strategy === signal.strategy;
  if (strategy && !tradesOn(strategy, s.account.name) && !isOwn) {
    return { verdict: 'refused', why: `Strategy ${signal.strategy} no longer trades this account` };
  }
  if (owner !== undefined && owner !== signal.strategy) {
    return { verdict: 'refused', why: `This market belongs to strategy ${owner} until it is flat` };
  }
  return undefined;
}

/** A late link narrows the gap in its second's chain, so that the next link is known too. */
function noteLink({ record }: Draft, { instruction, strategy }: Signal): void {
  const stated = record.strategies[strategy]?.stated;
  if (instruction.kind !== 'position' || !instruction.previous || !stated?.previous) return;
  const hadGap = !samePosition(stated.previous, stated.before);
  if (hadGap && samePosition(instruction.previous, stated.before)) {
    stated.before = { side: instruction.side, size: instruction.size };
  }
}
