// Takes a rule that throws or loops out of one run, so that the others still protect and close.
import { messageOf } from '../domain/log.ts';
import type { Facts } from '../planner/core/facts.ts';
import type { Plan } from '../planner/plan.ts';

/** A rule takes a few steps for each thing that it follows, and then sends something or rests. */
const SPARE_STEPS = 24;
const STEPS_PER_ITEM = 4;

/** Of two rules that undo each other, the one that is not among these gives way. */
const PROTECTING_RULES = [
  'closeToFlatten',
  'setStopLoss',
  'watchStop',
  'takeSignal',
  'carryOutExit',
  'keepStop',
  'closeWhenUnprotected',
];

/** Unlike a store's failure, a retry would not cure it. */
export class PlanningError extends Error {
  override readonly name = 'PlanningError';
}

export class RuleBreaker {
  readonly broken = new Set<string>();
  /** The first of the run. */
  error: PlanningError | undefined;

  readonly #steps = new Map<string, number>();
  #signalsLeft = 0;

  /** False if the step must not be taken, since its rule has now been taken out. */
  admits(step: Plan, { record: { trade, intents }, signals }: Facts): boolean {
    const { rule } = step;
    if (step.kind === 'fault') return this.trip(rule, step.cause);
    if (step.kind === 'send' || signals.length !== this.#signalsLeft) this.reset();
    this.#signalsLeft = signals.length;
    const count = (this.#steps.get(rule) ?? 0) + 1;
    this.#steps.set(rule, count);
    const items = intents.length + (trade ? trade.orders.length + trade.triggers.length : 0);
    const most = (SPARE_STEPS + STEPS_PER_ITEM * items) * (PROTECTING_RULES.includes(rule) ? 2 : 1);
    return count <= most || this.trip(rule, new Error('it did not come to rest'));
  }

  /** For when a rule has good cause to start again, as on another worker's record. */
  reset(): void {
    this.#steps.clear();
  }

  trip(rule: string, cause: unknown): false {
    this.broken.add(rule);
    this.error ??= new PlanningError(`the rule ${rule} failed: ${messageOf(cause)}`, { cause });
    this.reset();
    return false;
  }
}
