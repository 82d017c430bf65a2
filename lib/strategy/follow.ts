// One model for every format: an alert changes the strategy's own position, and the bot follows that.
import { opposite, type Side } from '../domain/market.ts';
import { isBefore, laterOf, momentOf } from '../domain/moment.ts';
import type { Signal, StatedPosition } from '../domain/signal.ts';
import type { Batch, StrategyMemory } from '../domain/strategy-memory.ts';
import { belongsTo, readBatch, type Transition } from './batch.ts';
import { decide } from './decide.ts';
import { overtaken, type Acted } from './late.ts';
import { opens, withinSides, type FollowSettings, type Move } from './move.ts';
import { FLAT, isNet, onlyReduces, type Change } from './position.ts';
import { scaleAfter, scaleBefore } from './scale.ts';
import { warningsOn } from './warnings.ts';

export interface Context extends Acted {
  readonly strategy: FollowSettings;
  /** The side that the bot holds for this strategy, or is about to. */
  readonly held?: Side;
}

export interface Followed {
  readonly memory: StrategyMemory;
  readonly move: Move;
  /** What takes the place of the alert's own terms. */
  readonly terms: Partial<Signal>;
  readonly warnings: readonly string[];
}

type Alert = Signal & { readonly instruction: Change };

export function follow(memory: StrategyMemory, alert: Alert, context: Context): Followed {
  const { instruction, protection, receivedAtMs } = alert;
  const { strategy, held } = context;
  const moment = momentOf(alert);
  const report = {
    instruction,
    protection,
    receivedAtMs,
    moment,
    listed: alert.step ? true : undefined,
  };
  const earlier = memory.batch && belongsTo(memory.batch, report) ? memory.batch : undefined;
  const begun = earlier ?? beginBatch(memory, instruction, context);
  const batch = { ...begun, reports: [...begun.reports, report] };
  const was = earlier ? memory.stated?.position : batch.start;
  // A plain order that is to rest is no fill of a strategy's, and exits go at market.
  const isPlain =
    isNet(instruction) && !strategy.actions && !instruction.lands && !instruction.reverses;
  if (isPlain && alert.limitPrice && was?.side === opposite(instruction.side)) {
    const why = 'A limit order cannot reduce a position; exit at market';
    return { memory, move: { kind: 'drop', verdict: 'refused', why }, terms: {}, warnings: [] };
  }

  const reading = readBatch(batch, strategy.size);
  const { fills, hasGap } = reading;
  const position = fills.at(-1)?.after ?? FLAT;
  const scale = scaleAfter(batch, reading, ownSizeOf(strategy));
  const own = decide({ report, batch, fills, memory, was, held }, { strategy, scale });
  const move = withinSides(own, strategy);
  const next: StrategyMemory = {
    ...memory,
    scale,
    batch: { ...batch, opened: opens(own) || (batch.opened && was?.side === position.side) },
    ...marksOf(memory, alert, move, position),
  };
  const followed = {
    memory: next,
    move,
    terms: termsOf(
      fills,
      fills.findIndex((it) => it.report === report),
    ),
    warnings: warningsOn(alert, memory, hasGap, fills),
  };
  return earlier ? followed : unlessLate(followed, memory, alert, context);
}

/** Each fill's levels lie over those before it. An order of the other side has nothing to say of them. */
function termsOf(fills: readonly Transition[], at: number): Followed['terms'] {
  const { side } = fills.at(-1)?.after ?? FLAT;
  const isOfSide = ({ report: { instruction: it } }: Transition): boolean =>
    !('side' in it) || (it.side ?? side) === side;
  const own = fills.slice(at, at + 1);
  const isOwn = side === 'flat' || own.every(isOfSide);
  // The order of a sum's terms is only a guess, so there the latest to arrive counts.
  if (isOwn && own.every((it) => isNet(it.report.instruction))) return {};
  const levels = fills
    .slice(isOwn ? at : 0)
    .filter(isOfSide)
    .map((it) => it.report.protection);
  const protection = levels.reduce((all, it) => ({ ...all, ...it }), {});
  return isOwn ? { protection } : { protection, limitPrice: undefined, postOnly: undefined };
}

function ownSizeOf({ sizeFrom, size }: FollowSettings): FollowSettings['size'] {
  return sizeFrom === 'config' ? size : undefined;
}

/** An indicator knows nothing of positions, so there what the bot holds says where it starts. */
function beginBatch(memory: StrategyMemory, change: Change, context: Context): Batch {
  const { stated } = memory;
  const { held, strategy } = context;
  const known = stated?.position;
  const isAction = change.kind !== 'position' && change.kind !== 'order';
  if (held && (isAction ? known?.side !== held : !known))
    return { start: { side: held }, reports: [] };
  const isOrder = change.kind === 'order';
  const isEntry = change.kind === 'enter' || (isOrder && change.effect === 'open');
  // At our own size, it does no harm if an order that is taken to be from flat was not.
  const isUnsized = isOrder && !onlyReduces(change) && !!ownSizeOf(strategy) && !known?.size;
  const isTraded = [undefined, 'both', known?.side].includes(strategy.sides);
  const isAnew = (isEntry || isUnsized) && known?.side === change.side && isTraded && !held;
  if (isAnew || (isUnsized && !known)) return { start: FLAT, reports: [] };
  // A trade keeps the sizes that it opened with, and the next one has the config's.
  const scale = scaleBefore(memory, change, ownSizeOf(strategy));
  const startScale = scale && (held ? scale : { ...scale, size: ownSizeOf(strategy) });
  return { start: known, startScale, reports: [] };
}

/** Whether it says where the strategy stands, and not only how that changes. */
function isStating(change: Change): boolean {
  return change.kind === 'order'
    ? ['open', 'turn'].includes(change.effect)
    : change.kind === 'position';
}

/** What later alerts are judged against. */
function marksOf(
  memory: StrategyMemory,
  alert: Alert,
  move: Move,
  position: StatedPosition,
): StrategyMemory {
  const { stated, accepted, grewAt, closed } = memory;
  const moment = momentOf(alert);
  const statedAt = isStating(alert.instruction) ? moment : undefined;
  const isFullClose = move.kind === 'close' && move.size === undefined;
  const isForgotten = isFullClose && (move.side ?? accepted?.side) === accepted?.side;
  const isExit = (isFullClose || move.kind === 'trim') && !isNet(alert.instruction);
  return {
    stated: { position, moment: laterOf(stated?.moment, statedAt) },
    accepted: move.kind === 'reach' ? position : isForgotten ? undefined : accepted,
    grewAt: laterOf(grewAt, opens(move) ? statedAt : undefined),
    closed:
      isExit && moment && !isBefore(moment, closed?.moment) ? { side: move.side, moment } : closed,
  };
}

function unlessLate(
  followed: Followed,
  memory: StrategyMemory,
  alert: Alert,
  context: Context,
): Followed {
  const { instruction } = alert;
  const { stated, batch } = memory;
  const moment = momentOf(alert);
  const rest = overtaken(followed.move, moment, memory, context, isNet(instruction));
  // A newer statement of the position stands, whatever the bot still does about this alert.
  if (isBefore(moment, stated?.moment)) {
    // A size that was worked out from a reversal's quantity was worked out from the wrong start.
    const isGuess = batch?.reports.some(
      ({ instruction: it }) => it.kind === 'order' && it.effect === 'turn',
    );
    const unsized = stated && { ...stated, position: { side: stated.position.side } };
    const kept = isGuess ? { ...memory, stated: unsized, batch: undefined } : memory;
    return { ...followed, memory: kept, move: rest ?? followed.move, warnings: [] };
  }
  return rest ? { ...followed, memory, move: rest, warnings: [] } : followed;
}
