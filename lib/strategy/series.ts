// Plays alerts through the model with no venue: every order fills, and no stop or target fires.
import { opposite } from '../domain/market.ts';
import { laterOf, momentOf } from '../domain/moment.ts';
import type { Signal, StatedPosition } from '../domain/signal.ts';
import type { Size } from '../domain/size.ts';
import type { StrategyMemory } from '../domain/strategy-memory.ts';
import { follow } from './follow.ts';
import type { Acted } from './late.ts';
import { opens, sideAfter, type FollowSettings, type Move } from './move.ts';
import { FLAT, grows, isChange, positionAfter, samePosition } from './position.ts';

export interface Played {
  /** The strategy's own position. */
  readonly stated: StatedPosition;
  readonly held: StatedPosition;
  readonly notes: { level: 'info' | 'warning'; message: string }[];
}

const NO_SIZE = 'neither it nor its strategy names a size';

/** One row for each signal of one market, in the order of their arrival. */
export function playSeries(signals: readonly Signal[], strategy: FollowSettings): Played[] {
  let memory: StrategyMemory = {};
  let acted: Acted = {};
  let held = FLAT;
  return signals.map((signal) => {
    const { instruction } = signal;
    const notes: Played['notes'] = [];
    if (isChange(instruction)) {
      const context = { ...acted, strategy, held: held.side === 'flat' ? undefined : held.side };
      const followed = follow(memory, { ...signal, instruction }, context);
      const { move } = followed;
      const refusal = opens(move) && refusalOf(signal, move, strategy);
      const next = heldAfter(held, refusal ? exitHalfOf(move) : move, strategy.size);
      const moment = samePosition(held, next) ? undefined : momentOf(signal);
      acted = {
        changedAt: laterOf(acted.changedAt, moment),
        enteredAt: laterOf(acted.enteredAt, grows(held, next) ? moment : undefined),
      };
      memory = refusal ? { ...followed.memory, accepted: memory.accepted } : followed.memory;
      held = next;
      notes.push(...followed.warnings.map((message) => ({ level: 'warning' as const, message })));
      if (refusal) notes.push({ level: 'warning', message: `Entry refused: ${refusal}` });
      if (move.kind === 'drop') {
        notes.push({
          level: move.verdict === 'refused' ? 'warning' : (move.level ?? 'info'),
          message: move.why,
        });
      }
    }
    return { stated: memory.stated?.position ?? FLAT, held, notes };
  });
}

function refusalOf(signal: Signal, move: Move, strategy: FollowSettings): string | undefined {
  const hasSize = strategy.size ?? ('size' in move ? move.size : undefined);
  return signal.entryFault ?? (hasSize ? undefined : NO_SIZE);
}

function exitHalfOf(move: Move): Move {
  const side = sideAfter(move);
  const leaves = side === undefined || side === 'flat' ? undefined : opposite(side);
  return { kind: 'drop', verdict: 'refused', why: '', leaves };
}

function heldAfter(held: StatedPosition, move: Move, usual: Size | undefined): StatedPosition {
  if (move.kind === 'drop') return move.leaves === held.side ? FLAT : held;
  const isHeld = held.side === (move.side ?? held.side);
  switch (move.kind) {
    case 'reach': {
      const wanted = { side: move.side, size: move.size ?? (move.opens ? usual : held.size) };
      if (move.opens) return wanted;
      return !isHeld ? FLAT : grows(held, wanted) ? held : wanted;
    }
    case 'enter':
      return move.unlessHeld && isHeld ? held : positionAfter(held, move, usual);
    case 'add':
      return isHeld ? positionAfter(held, move, usual) : held;
    case 'trim':
      return isHeld ? positionAfter(held, { ...move, kind: 'close' }, usual) : FLAT;
    case 'close':
      return positionAfter(held, move, usual);
  }
}
