// A dry run has rules of its own. None of them sends anything or touches a trade.
import { isFlattening } from '../domain/account-record.ts';
import { describe } from '../domain/command-words.ts';
import { formatSize } from '../domain/market.ts';
import { unopened } from '../domain/strategy-memory.ts';
import { markFlattened } from './account/flatten.ts';
import { inTrade, note, update, type Situation, type Step } from './core/step.ts';
import { clearEntry, orderFor } from './entry/enter.ts';
import { followLeader } from './mirror/follow.ts';
import { consume, takeSignal, turnAway } from './signals/next.ts';

export function rehearse(s: Situation): Step | undefined {
  return rehearseFlatten(s) ?? rehearseSignal(s) ?? rehearseMirror(s) ?? rehearseEntry(s);
}

/** Stored, an exit that was only a test would close a real position on the day that the dry run ends. */
function rehearseSignal(s: Situation): Step | undefined {
  const [signal] = s.signals;
  if (!inTrade(s) || signal === undefined) return takeSignal(s);
  const why = 'Dry run: the open position is left as it is. Turn dryRun off to let alerts reach it';
  return consume(s, signal, (d) => turnAway(d, signal, { verdict: 'refused', why }));
}

/** Nothing comes of a mirror's entry, so it is asked for once. */
function rehearseMirror(s: Situation): Step | undefined {
  const step = inTrade(s) ? undefined : followLeader(s);
  return step?.kind === 'update' && (step.record.following?.tried?.count ?? 1) > 1
    ? undefined
    : step;
}

function rehearseEntry(s: Situation): Step | undefined {
  const step = clearEntry(s);
  if (step?.kind !== 'cleared') return step;
  const { entry, stopPrice } = step.proposal;
  const order = describe({ ...orderFor(s, step), contracts: step.remaining }, s.view.instrument);
  const stop = stopPrice ? `a stop at ${stopPrice}` : 'no stop';
  return update(s, (d) => {
    const memory = d.record.strategies[entry.strategy ?? ''];
    if (memory) Object.assign(memory, unopened(memory, entry.acceptedBefore ?? memory.accepted));
    d.record.entry = undefined;
    note(d, 'alert-executed', 'info', `Dry run: would ${order}, with ${stop}`, entry);
  });
}

function rehearseFlatten(s: Situation): Step | undefined {
  if (!isFlattening(s)) return undefined;
  const { positions = [], orders = [], triggers = [] } = s.view.lists ?? {};
  const { instrument } = s.view;
  const deeds = positions.map(
    (it) => `close a ${it.side} of ${formatSize(it.contracts, instrument)}`,
  );
  if (orders.length + triggers.length > 0) deeds.push('cancel every order');
  if (deeds.length === 0) return update(s, markFlattened);
  return update(s, markFlattened, `Dry run: would ${deeds.join(', and ')}`);
}
