// An alert that comes after one of a later second. Only an entry can make an exit pointless.
import { opposite } from '../domain/market.ts';
import { isBefore, type Moment } from '../domain/moment.ts';
import type { StrategyMemory } from '../domain/strategy-memory.ts';
import { opens, sideAfter, type Move } from './move.ts';

/** The newest alerts, of any strategy, that the bot has acted on in this market. */
export interface Acted {
  readonly changedAt?: Moment;
  readonly enteredAt?: Moment;
}

export const NEWER_ALERT_DECIDED = 'A newer alert has already decided this position';
const EXIT_TOO_OLD =
  'Exit not carried out: its time is before that of a newer alert, which has decided this position. ' +
  'If it was meant for the open position, stamp alerts with {{timenow}}, not {{time}}';

/** What is left of the move, if a newer alert outranks it. A sum takes its terms in any order. */
export function overtaken(
  move: Move,
  moment: Moment | undefined,
  { stated, grewAt, closed }: StrategyMemory,
  acted: Acted,
  isSummed: boolean,
): Move | undefined {
  const isOlder = (...moments: (Moment | undefined)[]): boolean =>
    moments.some((it) => isBefore(moment, it));
  const side = sideAfter(move);
  const isRestated = isOlder(stated?.moment);
  const isReentered = isOlder(grewAt, isSummed ? undefined : acted.enteredAt);
  const drop = { kind: 'drop', verdict: 'superseded', why: NEWER_ALERT_DECIDED } as const;
  if (opens(move) || move.kind === 'drop') {
    const closedAt = isSummed || (closed?.side ?? side) === side ? closed?.moment : undefined;
    if (!isRestated && !isOlder(closedAt, isSummed ? undefined : acted.changedAt)) return undefined;
    // Its exit half stands, unless the position has been built or stated anew since.
    const isExitDue = !isRestated && !isReentered && side !== undefined && side !== 'flat';
    return isExitDue ? { ...drop, leaves: opposite(side) } : drop;
  }
  if (isReentered) return { ...drop, why: EXIT_TOO_OLD, level: 'warning' };
  const isFull = move.kind === 'close' ? move.size === undefined : side === 'flat';
  // A position that was stated since has this reduction in it.
  if (!isRestated || isFull) return undefined;
  return move.kind === 'reach' ? drop : { ...drop, why: EXIT_TOO_OLD, level: 'warning' };
}
