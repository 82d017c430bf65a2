// A position to reach. It adds only when the strategy itself says that its position grew.
import { floorToStep, opposite } from '../../domain/market.ts';
import { sumContracts } from '../../domain/quantity.ts';
import type { Signal } from '../../domain/signal.ts';
import type { Size } from '../../domain/size.ts';
import { isClosing, workingEntries } from '../../domain/trade.ts';
import type { Move, Ruling } from '../../strategy/move.ts';
import { FLAT } from '../../strategy/position.ts';
import { withdrawEntries } from '../core/entry-goal.ts';
import { unsettled } from '../core/facts.ts';
import { sizeAfterExit } from '../core/phase.ts';
import { inTrade, type Draft, type InTrade } from '../core/step.ts';
import { statedContracts } from '../entry/size.ts';
import { marketPrice } from '../protect/exit.ts';
import { askForEntry, leave, NEWER_ALERT, noPosition, nothingToDo, shrink } from './actions.ts';
import { protectInPassing } from './protect.ts';

export function reachPosition(
  d: Draft,
  signal: Signal,
  { side, size, opens }: Extract<Move, { kind: 'reach' }>,
  accepted = FLAT,
): Ruling | undefined {
  if (side === 'flat') return leave(d, signal, undefined, signal.id) ? undefined : noPosition(d);
  if (opens) {
    withdrawEntries(d, NEWER_ALERT);
    const acceptedBefore = accepted.side === side ? accepted : FLAT;
    return askForEntry(d, signal, { side, size, mode: 'to', acceptedBefore });
  }
  if (leave(d, signal, opposite(side), signal.id)) return undefined;
  if (!inTrade(d) || isClosing(d.record.trade)) {
    return nothingToDo(`no ${side} is held, and the strategy's own position did not grow`);
  }
  protectInPassing(d, signal);
  return reduceOnly(d, signal, size);
}

function reduceOnly(d: Draft<InTrade>, signal: Signal, size: Size | undefined): Ruling | undefined {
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
  if (wanted.lt(holding)) return shrink(d, signal, wanted, true);
  return { verdict: 'executed', why: 'Resting entries are being cancelled' };
}
