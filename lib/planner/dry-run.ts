// A dry run has rules of its own. None of them sends anything or touches a trade.
import { formatSize } from '../domain/market.ts';
import { markFlattened } from './account/flatten.ts';
import { isFlattening } from './account/requests.ts';
import { describe } from './core/describe.ts';
import { inTrade, note, update, type Situation, type Step } from './core/step.ts';
import { clearEntry, orderFor } from './entry/enter.ts';
import { followLeader } from './mirror/follow.ts';
import { consume, takeSignal } from './signals/next.ts';

/** Stored, an exit that was only a test would close a real position on the day that the dry run ends. */
export function rehearseSignal(s: Situation): Step | undefined {
  const [signal] = s.signals;
  if (!inTrade(s) || signal === undefined) return takeSignal(s);
  const why = 'Dry run: the open position is left as it is. Turn dryRun off to let alerts reach it';
  return consume(s, signal, () => ({ verdict: 'refused', why }));
}

/** Nothing comes of a mirror's entry, so it is asked for once. */
export function rehearseMirror(s: Situation): Step | undefined {
  const step = inTrade(s) ? undefined : followLeader(s);
  return step?.kind === 'update' && (step.record.following?.tried?.count ?? 1) > 1
    ? undefined
    : step;
}

export function rehearseEntry(s: Situation): Step | undefined {
  const step = clearEntry(s);
  if (step?.kind !== 'cleared') return step;
  const { entry, stopPrice } = step.proposal;
  const order = describe({ ...orderFor(s, step), contracts: step.remaining }, s.view.instrument);
  const stop = stopPrice ? `a stop at ${stopPrice}` : 'no stop';
  return update(s, (d) => {
    const memory = d.record.strategies[entry.strategy ?? ''];
    if (memory) memory.accepted = entry.acceptedBefore ?? memory.accepted;
    d.record.entry = undefined;
    note(d, 'alert-executed', 'info', `Dry run: would ${order}, with ${stop}`, entry);
  });
}

export function rehearseFlatten(s: Situation): Step | undefined {
  if (!isFlattening(s)) return undefined;
  const { positions = [], orders = [], triggers = [] } = s.view.lists ?? {};
  const deeds = [
    ...positions.map(
      (it) => `close a ${it.side} of ${formatSize(it.contracts, s.view.instrument)}`,
    ),
    ...(orders.length + triggers.length > 0 ? ['cancel every order'] : []),
  ];
  return update(
    s,
    markFlattened,
    deeds.length > 0 ? `Dry run: would ${deeds.join(', and ')}` : undefined,
  );
}
