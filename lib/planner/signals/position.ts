// A `position` alert. It adds only when the strategy itself says that its position grew.
import type { StrategyMemory } from '../../domain/market-record.ts';
import { floorToStep, opposite } from '../../domain/market.ts';
import { sumContracts } from '../../domain/quantity.ts';
import { FLAT, momentOf, samePosition } from '../../domain/signal-order.ts';
import { describePosition } from '../../domain/signal-words.ts';
import type { Instruction, Signal, StatedPosition } from '../../domain/signal.ts';
import { isClosing, workingEntries } from '../../domain/trade.ts';
import { withdrawEntries } from '../core/entry-goal.ts';
import { unsettled } from '../core/facts.ts';
import { sizeAfterExit } from '../core/phase.ts';
import { inTrade, note, type Draft, type InTrade } from '../core/step.ts';
import { statedContracts } from '../entry/size.ts';
import { marketPrice } from '../protect/exit.ts';
import { askForEntry, leave, noPosition, nothingToDo } from './actions.ts';
import { protectInPassing, shrink, type Answer } from './actions.ts';

export function reachPosition(
  d: Draft,
  signal: Signal,
  { side, size, previous }: Extract<Instruction, { kind: 'position' }>,
  memory: StrategyMemory,
): Answer | undefined {
  const position = { side, size };
  const before = memory.stated?.position;
  if (previous && before && !samePosition(previous, before)) {
    const message =
      `An alert seems to be missing: the last one said ${describePosition(signal.market, before)}, ` +
      `but this one follows ${describePosition(signal.market, previous)}`;
    note(d, 'alert-gap', 'warning', message, { alertId: signal.id, strategy: signal.strategy });
  }
  const moment = momentOf(signal) ?? memory.stated?.moment;
  memory.stated = { position, previous, before: before ?? FLAT, moment };

  // Ending the pending entry comes first, since that can restore what was accepted before it.
  if (side === 'flat') {
    const closing = leave(d, signal, undefined, signal.id);
    memory.accepted = FLAT;
    return closing ? undefined : noPosition(d);
  }
  const accepted = memory.accepted ?? FLAT;
  const baseline = previous?.size || previous?.side !== accepted.side ? previous : accepted;
  memory.accepted = position;
  if (grows(baseline ?? accepted, position)) {
    withdrawEntries(d, 'a newer alert came');
    const acceptedBefore = accepted.side === side ? accepted : FLAT;
    return askForEntry(d, signal, { side, size, mode: 'to', acceptedBefore });
  }

  if (leave(d, signal, opposite(side), signal.id)) return undefined;
  if (!inTrade(d) || isClosing(d.record.trade)) {
    return nothingToDo(`no ${side} is held, and the strategy's own position did not grow`);
  }
  protectInPassing(d, signal);
  return reduceOnly(d, signal, position);
}

function grows(from: StatedPosition, to: StatedPosition): boolean {
  if (from.side !== to.side) return true;
  if (from.size === undefined || to.size === undefined) return false;
  return from.size.unit !== to.size.unit || to.size.amount.gt(from.size.amount);
}

function reduceOnly(
  d: Draft<InTrade>,
  signal: Signal,
  { size }: StatedPosition,
): Answer | undefined {
  const { trade } = d.record;
  const unchanged = nothingToDo("the strategy's own position did not grow");
  if (size === undefined) return unchanged;
  const basis = { price: marketPrice(d), leverage: trade.leverage, stopPrice: trade.stop?.price };
  const exact = statedContracts(d, size, basis);
  if (typeof exact === 'string') return { verdict: 'refused', why: `Close refused: ${exact}` };

  const wanted = floorToStep(exact, d.view.instrument);
  const holding = sizeAfterExit(d);
  const resting = sumContracts(workingEntries(trade).map((it) => it.contracts.minus(it.filled)));
  trade.sized = { size, contracts: exact };
  for (const { terms } of [...workingEntries(trade), ...unsettled(d, 'open')])
    if (terms) terms.keepAtMost = wanted;
  if (wanted.gte(holding.plus(resting))) return unchanged;
  withdrawEntries(d, 'the strategy now wants less');
  if (wanted.lt(holding)) return shrink(d, signal, wanted);
  return { verdict: 'executed', why: 'Resting entries are being cancelled' };
}
