// What the bot does about one fill of a strategy's, in our own sizes.
import type { StrategyConfig } from '../config/config.ts';
import { opposite, type Side } from '../domain/market.ts';
import type { RelativeOrder, StatedPosition } from '../domain/signal.ts';
import type { Size } from '../domain/size.ts';
import type { Scale } from '../domain/strategy-memory.ts';
import { combine, FLAT, grows, type Change } from './position.ts';
import { scaled } from './scale.ts';

/** How an alert ends when no order is to answer for it. */
export interface Ruling {
  readonly verdict: 'executed' | 'superseded' | 'refused';
  readonly why: string;
  /** Where it is not the verdict's own. */
  readonly level?: 'warning';
}

/** An entry without a size has the config's. Each kind with a side to hold closes the other first. */
export type Move =
  /** Trade the difference to this position. Unless it `opens`, that may only reduce. */
  | (StatedPosition & { readonly kind: 'reach'; readonly opens: boolean })
  | {
      readonly kind: 'enter';
      readonly side: Side;
      readonly size?: Size;
      readonly unlessHeld?: true;
    }
  /** Close a part of this side, which the strategy still holds. */
  | { readonly kind: 'trim'; readonly side: Side; readonly size?: Size }
  | { readonly kind: 'close'; readonly side?: Side; readonly size?: Size }
  /** Grow what is held. It never opens a position. */
  | { readonly kind: 'add'; readonly side?: Side; readonly size?: Size }
  /** It `leaves` that side all the same. */
  | (Ruling & { readonly kind: 'drop'; readonly leaves?: Side });

export type FollowSettings = Pick<StrategyConfig, 'size' | 'sizeFrom' | 'sides' | 'actions'>;

export interface Sizing {
  readonly strategy: FollowSettings;
  readonly scale: Scale | undefined;
}

/** The side that it leaves the market on, if it names one. */
export function sideAfter(move: Move): StatedPosition['side'] | undefined {
  return move.kind === 'reach' || move.kind === 'enter' ? move.side : undefined;
}

export function opens(move: Move): boolean {
  return move.kind === 'reach' ? move.opens : move.kind === 'enter' || move.kind === 'add';
}

/** The side that a strategy does not trade counts as flat. */
export function withinSides(move: Move, { sides = 'both' }: FollowSettings): Move {
  const side = move.kind === 'add' ? move.side : sideAfter(move);
  return sides !== 'both' && side === opposite(sides)
    ? { kind: 'reach', ...FLAT, opens: false }
    : move;
}

/** A position that has a scale is sized as it was when it opened. */
function isScaled({ strategy, scale }: Sizing): boolean {
  return scale ? scale.size !== undefined : strategy.sizeFrom === 'config';
}

function ours(size: Size | undefined, sizing: Sizing): Size | undefined {
  return isScaled(sizing) && size?.unit !== 'position' ? scaled(size, sizing.scale) : size;
}

/** Where the strategy's sizes are not ours, a part is closed as the same share. */
function partOf(before: StatedPosition, size: Size | undefined, sizing: Sizing): Size | undefined {
  const isShare =
    isScaled(sizing) || sizing.strategy.actions === 'net' || size?.unit.endsWith('risk');
  if (!isShare || !size || before.size?.unit !== size.unit) return size;
  return { unit: 'position', amount: size.amount.div(before.size.amount) };
}

export function ourPosition({ side, size }: StatedPosition, sizing: Sizing): StatedPosition {
  return { side, size: ours(size, sizing) };
}

export function reach(position: StatedPosition, mayOpen: boolean, sizing: Sizing): Move {
  return { kind: 'reach', ...ourPosition(position, sizing), opens: mayOpen };
}

/** For a strategy that states no position, so that what our own targets took is not bought back. */
export function difference(before: StatedPosition, after: StatedPosition, sizing: Sizing): Move {
  const { side } = after;
  if (side === 'flat')
    return { kind: 'close', side: before.side === 'flat' ? undefined : before.side };
  if (side !== before.side) return { kind: 'enter', side, size: ours(after.size, sizing) };
  const added = combine(after.size, -1, before.size);
  if (added && grows(before, after)) return { kind: 'enter', side, size: ours(added, sizing) };
  const part = combine(before.size, -1, after.size);
  if (part?.amount.gt(0)) return { kind: 'close', side, size: partOf(before, part, sizing) };
  const why = 'Nothing to do: the other alerts of its second have decided the position';
  return { kind: 'drop', verdict: 'executed', why };
}

/** For the fill that came last, of a strategy that states no position. */
export function moveFor(
  change: Exclude<Change, { kind: 'position' }>,
  last: StatedPosition | undefined,
  after: StatedPosition,
  sizing: Sizing,
): Move {
  const before = last ?? FLAT;
  if (change.kind === 'order') return moveForOrder(change, before, after, sizing);
  if (change.kind === 'reverse') {
    const why = 'Entry refused: the strategy holds no position to reverse';
    return before.side === 'flat'
      ? { kind: 'drop', verdict: 'refused', why }
      : difference(before, after, sizing);
  }
  if (change.kind !== 'close') return { ...change, size: ours(change.size, sizing) };
  const isOfIt = before.side === (change.side ?? before.side);
  // A one-sided strategy that sells what it bought is flat, whatever that is worth by now.
  const isOneSided = (sizing.strategy.sides ?? 'both') !== 'both';
  if (isOneSided && before.size && isOfIt && after.side === 'flat')
    return { ...change, size: undefined };
  return isOfIt ? { ...change, size: partOf(before, change.size, sizing) } : change;
}

function moveForOrder(
  order: RelativeOrder,
  before: StatedPosition,
  after: StatedPosition,
  sizing: Sizing,
): Move {
  const { effect, side, size } = order;
  const part = before.side === side ? partOf(before, size, sizing) : size;
  switch (effect) {
    case 'open':
      return { kind: 'enter', side, size: ours(size, sizing), unlessHeld: true };
    case 'turn': {
      const own = before.side === side ? repeatSize(before, order) : after.size;
      return (
        unsized(order, own, sizing) ?? {
          kind: 'enter',
          side,
          size: ours(own, sizing),
          unlessHeld: true,
        }
      );
    }
    case 'trim':
      return { kind: 'trim', side, size: part };
    case 'reduce':
      return {
        kind: 'close',
        side,
        size: before.side === side && after.side === 'flat' ? undefined : part,
      };
    case 'net':
      if (order.reverses && after.side === 'flat') return { kind: 'close' };
      if (before.side !== opposite(side)) return { kind: 'enter', side, size: ours(size, sizing) };
      if (after.side === side) {
        const own = after.size ?? smaller(size, sizing.strategy.size);
        return (
          unsized(order, after.size, sizing) ?? { kind: 'enter', side, size: ours(own, sizing) }
        );
      }
      if (after.side === 'flat') return difference(before, after, sizing);
      return {
        kind: 'close',
        side: before.side,
        size: partOf(before, size ?? sizing.strategy.size, sizing),
      };
  }
}

/** A second order on one side may be a reversal whose first half was lost, so it is capped. */
function repeatSize(last: StatedPosition, { size, reverses }: RelativeOrder): Size | undefined {
  return reverses ? undefined : smaller(size, last.size);
}

function smaller(a: Size | undefined, b: Size | undefined): Size | undefined {
  if (!a || b?.unit !== a.unit) return undefined;
  return a.amount.lt(b.amount) ? a : b;
}

function unsized(
  order: RelativeOrder,
  own: Size | undefined,
  { strategy }: Sizing,
): Move | undefined {
  if (!order.size || own || strategy.size) return undefined;
  const why =
    "Entry refused: its quantity may include a closing leg, and the strategy's last position " +
    'is not known. Give the strategy a size, or wait for it to go flat';
  return { kind: 'drop', verdict: 'refused', why, leaves: opposite(order.side) };
}
