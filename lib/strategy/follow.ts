// One model for every format: an alert changes the strategy's own position, and the bot follows that.
import { opposite, type Side } from '../domain/market.ts';
import { isBefore, laterOf, momentOf } from '../domain/moment.ts';
import type { ProtectionChange } from '../domain/protection.ts';
import { describePosition } from '../domain/signal-words.ts';
import type { Signal, StatedPosition } from '../domain/signal.ts';
import type { Batch, Report, StrategyMemory } from '../domain/strategy-memory.ts';
import { belongsTo, readBatch, type Transition } from './batch.ts';
import { NEWER_ALERT_DECIDED, overtaken, type Acted } from './late.ts';
import {
  difference,
  moveFor,
  opens,
  ourPosition,
  reach,
  withinSides,
  type FollowSettings,
  type Move,
  type Sizing,
} from './move.ts';
import { FLAT, grows, isNet, samePosition, type Change } from './position.ts';
import { openerOf, scaleAfter } from './scale.ts';

export interface Context extends Acted {
  readonly strategy: FollowSettings;
  /** The side that the bot holds for this strategy, or is about to. */
  readonly held?: Side;
}

export interface Followed {
  readonly memory: StrategyMemory;
  readonly move: Move;
  /** The alert's own, under those of any that came after it in truth. */
  readonly protection: ProtectionChange;
  readonly warnings: readonly string[];
}

type Alert = Signal & { readonly instruction: Change };

export function follow(memory: StrategyMemory, alert: Alert, context: Context): Followed {
  const { instruction, protection, receivedAtMs } = alert;
  const { strategy } = context;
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
  if (isNet(instruction) && alert.limitPrice && was?.side === opposite(instruction.side)) {
    const why = 'A limit order cannot reduce a position; exit at market';
    return { memory, move: { kind: 'drop', verdict: 'refused', why }, protection, warnings: [] };
  }

  const reading = readBatch(batch, strategy.size);
  const { fills, hasGap } = reading;
  const position = fills.at(-1)?.after ?? FLAT;
  const scale = scaleAfter(batch, reading, strategy.size);
  const own = moveAfter({ memory, batch, fills, was }, report, { strategy, scale });
  const move = withinSides(own, strategy);
  const next: StrategyMemory = {
    ...memory,
    scale,
    batch: { ...batch, opened: opens(own) || (batch.opened && was?.side === position.side) },
    ...marksOf(memory, alert, move, position),
  };
  const terms = fills.slice(fills.findIndex((it) => it.report === report));
  const followed = {
    memory: next,
    move,
    protection: terms.reduce((all, it) => ({ ...all, ...it.report.protection }), {}),
    warnings: warningsOn(alert, memory, hasGap, fills),
  };
  return earlier ? followed : unlessLate(followed, memory, alert, context);
}

/** An indicator knows nothing of positions, so there what the bot holds says where it starts. */
function beginBatch(
  { stated, scale }: StrategyMemory,
  change: Change,
  { held, strategy }: Context,
): Batch {
  const known = stated?.position;
  const isAction = change.kind !== 'position' && change.kind !== 'order';
  if (held && (isAction ? known?.side !== held : !known))
    return { start: { side: held }, reports: [] };
  if (change.kind === 'enter' && known?.side === change.side && !held)
    return { start: FLAT, reports: [] };
  // At our own size, it does no harm if a first order that is taken to be from flat was a reversal.
  const isFirstOrder = change.kind === 'order' && strategy.sizeFrom === 'config';
  return { start: known ?? (isFirstOrder ? FLAT : undefined), startScale: scale, reports: [] };
}

interface Read {
  readonly memory: StrategyMemory;
  readonly batch: Batch;
  readonly fills: readonly Transition[];
  /** Where the batch ended before this alert came. */
  readonly was: StatedPosition | undefined;
}

function moveAfter(
  { memory, batch, fills, was }: Read,
  report: Report & Pick<Alert, 'instruction'>,
  sizing: Sizing,
): Move {
  const { instruction } = report;
  const last = fills.at(-1);
  const end = last?.after ?? FLAT;
  const isLast = last?.report === report;
  if (isLast && instruction.kind === 'position') {
    const hasGrown = hasItGrown(instruction, memory.accepted);
    if (hasGrown || fills.length === 1) return reach(end, hasGrown, sizing);
  }
  if (isLast && instruction.kind !== 'position' && samePosition(last.before ?? FLAT, was ?? FLAT)) {
    return moveFor(instruction, last.before, end, sizing);
  }
  // It came before some that have been acted on, so the bot goes to where they all end.
  const earlier = readBatch(
    { ...batch, reports: batch.reports.slice(0, -1) },
    sizing.strategy.size,
  );
  // A partial exit that came ahead of its place closed more than the strategy did.
  const isOverClosed = end.size !== undefined && earlier.fills.some(trimsTooMuch);
  const isStated = fills.some((it) => it.report.instruction.kind === 'position');
  if (!isStated && end.side !== 'flat' && !openerOf(fills) && !isOverClosed)
    return difference(was ?? FLAT, end, sizing);
  const [from, to] = [
    ourPosition(was ?? FLAT, { ...sizing, scale: memory.scale }),
    ourPosition(end, sizing),
  ];
  // An order on a side that was held added nothing, so what it is now seen to have opened is still due.
  const hadOpener = openerOf(earlier.fills);
  const isNewOrder =
    last?.report.instruction.kind === 'order' && hadOpener?.report !== openerOf(fills)?.report;
  const isDone = batch.opened && !grows(from, to) && !isNewOrder && !isOverClosed;
  const hasGrown = fills.some(
    ({ before = FLAT, after }) => after.side === end.side && grows(before, after),
  );
  const isSame = samePosition(from, to) && !from.size === !to.size;
  const mayOpen = hasGrown && !isDone;
  const isOfEnd = fills.some(
    (it) => it.report === report && it.after.side === end.side && end.side !== 'flat',
  );
  if (mayOpen || isLast || isOfEnd || !isSame || was === undefined)
    return reach(end, mayOpen, sizing);
  return { kind: 'drop', verdict: 'superseded', why: NEWER_ALERT_DECIDED };
}

function trimsTooMuch({ report: { instruction }, before, after }: Transition): boolean {
  return (
    instruction.kind === 'order' && instruction.effect === 'trim' && !!before?.size && !after.size
  );
}

/** A fixed size beside the strategy's own previous one says nothing, so the last alert's is taken. */
function hasItGrown(position: Extract<Change, { kind: 'position' }>, accepted = FLAT): boolean {
  const { side, size, previous } = position;
  if (previous && (previous.side !== side || (size && previous.size?.unit === size.unit))) {
    return grows(previous, position);
  }
  if (previous && accepted.side !== side) return false;
  const isInNewUnit = !!size && !!accepted.size && size.unit !== accepted.size.unit;
  return isInNewUnit || grows(accepted, position);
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

function warningsOn(
  { instruction, market }: Alert,
  { stated }: StrategyMemory,
  hasGap: boolean,
  fills: readonly Transition[],
): string[] {
  if (isNet(instruction) && stated === undefined) {
    return [
      "The strategy's position is not known, so its orders are added up from flat. " +
        'If it was not flat, send "position": "flat" when it next is',
    ];
  }
  if (instruction.kind !== 'position' || instruction.previous === undefined) return [];
  const { side, size, previous } = instruction;
  const words = (position: StatedPosition): string => describePosition(market, position);
  const gap =
    `An alert seems to be missing: the last one said ${words(stated?.position ?? FLAT)}, ` +
    `but this one follows ${words(previous)}. The strategy is taken to be ${words(fills.at(-1)?.after ?? FLAT)}`;
  const isSizeless =
    side !== 'flat' &&
    previous.side === side &&
    (!size || (previous.size ?? size).unit !== size.unit);
  const sizeless =
    "Adds and partial exits cannot be followed without the strategy's own sizes. Send size and " +
    'previousSize, and set `sizeFrom: config` to keep your own size';
  return [...(hasGap ? [gap] : []), ...(isSizeless ? [sizeless] : [])];
}
