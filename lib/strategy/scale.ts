// How a strategy's own sizes become ours, under `sizeFrom: config`.
import { ZERO } from '../domain/decimal.ts';
import type { StatedPosition } from '../domain/signal.ts';
import type { Size } from '../domain/size.ts';
import type { Batch, Scale, StrategyMemory } from '../domain/strategy-memory.ts';
import { readBatch, type Reading, type Transition } from './batch.ts';
import { FLAT, samePosition, type Change } from './position.ts';

/** A rounded quotient must not cost a whole step of the contract. */
const QUOTIENT_DIGITS = 15;

/** The fill that left flat or reversed, and from which the last one's position comes. */
export function openerOf(fills: readonly Transition[]): Transition | undefined {
  const end = fills.at(-1)?.after ?? FLAT;
  const onSide = fills.filter(({ after }) => after.side === end.side && end.side !== 'flat');
  const openers = onSide.filter(({ before }) => before?.side !== end.side);
  const leadToEnd: StatedPosition[] = [end];
  const steps = new Set(onSide.filter((it) => !openers.includes(it)));
  for (const position of leadToEnd) {
    for (const step of steps) {
      if (samePosition(step.after, position) && steps.delete(step))
        leadToEnd.push(step.before ?? FLAT);
    }
  }
  const leading = openers.filter(({ after }) => leadToEnd.some((it) => samePosition(after, it)));
  // With a link missing, an opening is still of another trade if either is seen to end.
  const possible = openers.filter(({ after }) => !isLeft(after, fills) && !isLeft(end, fills));
  const amountOf = ({ after }: Transition): Size['amount'] => after.size?.amount ?? ZERO;
  // Of several that could be it, the largest scales to the least.
  return (leading.length > 0 ? leading : possible).toSorted((a, b) =>
    amountOf(b).cmp(amountOf(a)),
  )[0];
}

/** Whether these fills lead from the position to flat or to the other side. */
function isLeft(position: StatedPosition, fills: readonly Transition[]): boolean {
  const next = fills.find(({ before }) => before && samePosition(before, position));
  if (next === undefined) return false;
  const others = fills.filter((it) => it !== next);
  return next.after.side !== position.side || isLeft(next.after, others);
}

export function scaleAfter(
  { start, startScale }: Batch,
  { fills, hasGap }: Reading,
  size: Size | undefined,
): Scale | undefined {
  // Where an alert is missing, a flat that came last may not have been last, so an opening still counts.
  const opened = fills.findLast(
    ({ before, after }) => hasGap && after.side !== 'flat' && before?.side !== after.side,
  );
  const end = fills.at(-1)?.after ?? FLAT;
  const { side } = end.side === 'flat' ? (opened?.after ?? end) : end;
  if (side === 'flat') return undefined;
  const opener = end.side === 'flat' ? opened : openerOf(fills);
  if (!opener && startScale?.side === side) return startScale;
  // With its opening never seen, the first size that is known of the position stands in.
  const isOfEnd = ({ after }: Transition): boolean =>
    after.side === side && isLeft(after, fills) === isLeft(end, fills);
  const first = opener ?? fills.find(isOfEnd);
  const known = !opener && start?.side === side ? (start.size ?? first?.before?.size) : undefined;
  const base = known ?? first?.after.size;
  return base && { side, base, size };
}

/** Where the last second's alerts did not add up, the next one tells which of them came last. */
export function scaleBefore(
  { stated, scale, batch }: StrategyMemory,
  change: Change,
  size: Size | undefined,
): Scale | undefined {
  const { side, size: base } = stated?.position ?? FLAT;
  const previous = change.kind === 'position' ? change.previous : undefined;
  const { fills = [], hasGap } = batch && previous ? readBatch(batch, size) : {};
  const last = fills.find(({ after }) => previous && hasGap && samePosition(after, previous));
  if (batch && last && last !== fills.at(-1)) {
    const ordered = [...fills.filter((it) => it !== last), last];
    return scaleAfter(batch, { fills: ordered, hasGap: false }, size);
  }
  // Format 1 kept no scale, and traded the alerts' own sizes.
  return scale ?? (base && side !== 'flat' ? { side, base } : undefined);
}

/** Undefined where it cannot be worked out, so that the config's own size is used. */
export function scaled(size: Size | undefined, scale: Scale | undefined): Size | undefined {
  if (!size || !scale?.size || scale.base.unit !== size.unit) return undefined;
  const amount = scale.size.amount.times(size.amount).div(scale.base.amount);
  return { unit: scale.size.unit, amount: amount.prec(QUOTIENT_DIGITS) };
}
