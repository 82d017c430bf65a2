import * as z from 'zod';
import { formatPercent, sum } from '../../domain/decimal.ts';
import type { Side } from '../../domain/market.ts';
import { MAX_TARGETS, type Level, type Target } from '../../domain/protection.ts';
import { isNone } from './level.ts';
import { readShare } from './number.ts';
import { reporting, section, ValueError, written } from './written.ts';

/** One level, `none`, or a list of `{ at, close }`. */
export function ladderSchema(readLevel: (text: string) => Level): z.ZodType<Target[]> {
  const step = section({
    at: written(readLevel).describe('Where this target is.'),
    close: written(readShare)
      .optional()
      .describe('The share of the whole position to close. The last target may take the rest.'),
  }).transform(({ at, close }): Target => (close === undefined ? { at } : { at, share: close }));
  return z
    .union([written((text) => (isNone(text) ? [] : [{ at: readLevel(text) }])), z.array(step)])
    .transform(reporting(checkLadder));
}

function checkLadder(targets: Target[]): Target[] {
  if (targets.length > MAX_TARGETS) {
    throw new ValueError(`has ${targets.length} targets; the most is ${MAX_TARGETS}`);
  }
  const open = targets.findIndex(({ share }) => share === undefined);
  if (open !== -1 && open !== targets.length - 1) {
    throw new ValueError(`target ${open + 1} needs "close"; only the last may take the rest`);
  }
  const total = sum(targets.flatMap(({ share }) => share ?? []));
  if (total.gt(1)) throw new ValueError(`closes ${formatPercent(total)}; the most is 100%`);
  if (total.eq(1) && open !== -1) throw new ValueError('leaves nothing for its last target');
  if (ladderDirection(targets) === 'unordered') {
    throw new ValueError('each target must be farther from the entry than the one before');
  }
  return targets;
}

/** Why a ladder that is sound in itself cannot be this side's, if it cannot. */
export function ladderFault(targets: readonly Target[], side: Side): string | undefined {
  const [right, wrong] = side === 'long' ? ['rise', 'falling'] : ['fall', 'rising'];
  const isBackward = targets.some(({ at }) => 'price' in at) && ladderDirection(targets) === wrong;
  return isBackward ? `the prices of a ${side}'s targets must ${right}` : undefined;
}

/** Which way the levels run. Distances always rise; a short's prices fall. */
export function ladderDirection(
  targets: readonly Target[],
): 'rising' | 'falling' | 'unordered' | 'single' {
  const prices = targets.flatMap(({ at }) => ('price' in at ? [at.price] : []));
  const fractions = targets.flatMap(({ at }) => ('fraction' in at ? [at.fraction] : []));
  const distances = targets.flatMap(({ at }) => ('distance' in at ? [at.distance] : []));
  const kinds = Object.entries({ prices, percentages: fractions, distances })
    .filter(([, given]) => given.length > 0)
    .map(([kind]) => kind);
  if (kinds.length > 1) throw new ValueError(`mixes ${kinds.join(' and ')}; use one kind`);
  const levels = [...prices, ...fractions, ...distances];
  const steps = levels.slice(1).map((level, index) => level.cmp(levels[index] ?? level));
  if (steps.length === 0) return 'single';
  if (steps.every((step) => step > 0)) return 'rising';
  return prices.length > 0 && steps.every((step) => step < 0) ? 'falling' : 'unordered';
}
