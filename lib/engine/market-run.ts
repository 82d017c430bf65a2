// The loop: plan, store the intent, send it once, record the outcome, and plan again.
import type { Outcome } from '../domain/command.ts';
import type { Intent } from '../domain/intent.ts';
import { withReservation } from '../planner/account/reserve.ts';
import type { Query } from '../planner/core/evidence.ts';
import type { Situation, View } from '../planner/core/situation.ts';
import type { SendStep, Step } from '../planner/core/step.ts';
import { closeIfNaked, mandateOf, underMandate, type Mandate } from '../planner/follow-up.ts';
import { foreseenQueries } from '../planner/foresee.ts';
import { isAnotherAtWork, plan } from '../planner/plan.ts';
import { mergeOutcome, recordOutcome } from '../planner/settle/outcome.ts';
import type { RunContext } from './context.ts';
import { gatherEvidence } from './evidence.ts';
import { pollUntilSettled } from './poll.ts';
import { takeSnapshot } from './snapshot.ts';
import type { StoredMarket } from './stored-market.ts';
import { viewAfter, viewOf } from './view.ts';

const MAX_STEPS = 2000;
const MAX_REQUESTS = 100;
/** Keeps the record far below DynamoDB's item size through a burst of alerts. */
const MAX_OUTBOX_ENTRIES = 30;

const DRY_RUN: Outcome = { status: 'retryable', reason: 'this is a dry run' };

/** The rules threw, or never came to rest. Unlike a store's failure, a retry would not cure it. */
export class PlanningError extends Error {
  override readonly name = 'PlanningError';
}

export class MarketRun {
  readonly stored: StoredMarket;
  view: View;

  readonly #context: RunContext;
  #requests = 0;
  #mandate: Mandate | undefined;
  /** The outcome of the stored intent, until it is stored too. */
  #unsaved: { intent: Intent; outcome: Outcome } | undefined;
  /** The record was read after the venue, so no rule may see the two together. */
  #viewIsBehind = false;

  constructor(context: RunContext, stored: StoredMarket, view: View) {
    this.#context = context;
    this.stored = stored;
    this.view = view;
  }

  /** Absent if the record has moved on since, and an old price could make a new fill look a loss. */
  get currentView(): View | undefined {
    return this.#viewIsBehind ? undefined : this.view;
  }

  async run(): Promise<void> {
    const hadSignals = this.stored.signals.length > 0;
    await this.#passOrLastResort();
    await pollUntilSettled(this.#context, {
      situation: () => this.#situation(),
      isInvolved: () => hadSignals || this.#requests > 0,
      reload: () => this.#reload(),
      lookAndAct: () => this.#passOrLastResort(),
    });
  }

  async #passOrLastResort(): Promise<void> {
    try {
      await this.#pass();
    } catch (error) {
      const step = this.#mandate && closeIfNaked(this.#situation());
      if (step?.kind === 'update') {
        this.stored.record = step.record;
        await this.#pass('without the store');
      }
      throw error;
    }
  }

  async #pass(limit?: 'without the store'): Promise<void> {
    const { stored } = this;
    for (let steps = 0; steps < MAX_STEPS; steps++) {
      const planned = this.#context.accountRecord;
      const step = this.#nextStep();
      if (step?.kind === 'update') {
        stored.record = step.record;
        if (!limit && step.record.outbox.journal.length > MAX_OUTBOX_ENTRIES) await this.#commit();
      } else if (step === undefined || !this.#mayCallVenue()) {
        if (limit || (await this.#commit())) return;
      } else if (step.kind === 'refresh') {
        await this.#refresh();
      } else if (step.kind === 'read') {
        await this.#read(step.queries);
      } else if (!(await this.#sendUnderMandate(step))) {
        if (limit) return;
        if (await this.#reserve(step, planned)) await this.#storeAndSend(step);
      }
    }
    throw new PlanningError(`The rules did not come to rest in ${MAX_STEPS} steps`);
  }

  #nextStep(): Step | undefined {
    const situation = this.#situation();
    if (!this.#viewIsBehind) return asPlanning(() => plan(situation));
    return isAnotherAtWork(situation) ? undefined : { kind: 'refresh' };
  }

  #mayCallVenue(): boolean {
    const { link, clock, deadlineMs } = this.#context;
    const inBudget = clock.nowMs() <= deadlineMs && this.#requests < MAX_REQUESTS;
    return !link.isBackingOff() && (inBudget || this.#owesStop());
  }

  #owesStop(): boolean {
    return this.#mandate?.unused.includes('stop') ?? false;
  }

  async #sendUnderMandate(step: SendStep): Promise<boolean> {
    const covered = underMandate(step, this.#mandate);
    if (covered === undefined) return false;
    this.#mandate = covered.mandate;
    this.stored.record = covered.step.record;
    await this.#send(covered.step.intent);
    return true;
  }

  /** Conditional on the account record that the plan saw, so its limits and pauses still stand. */
  async #reserve(
    { reserveUsdt }: SendStep,
    planned: RunContext['accountRecord'],
  ): Promise<boolean> {
    if (reserveUsdt === undefined) return true;
    const { store, account } = this.#context;
    const { market, saved } = this.stored;
    const value = withReservation(planned.value, market, reserveUsdt, saved.version);
    const won = await store.saveAccountRecord(account.name, value, planned.version);
    const current = won
      ? { value, version: planned.version + 1 }
      : await store.readAccountRecord(account.name);
    if (current.version > this.#context.accountRecord.version)
      this.#context.accountRecord = current;
    return won;
  }

  async #storeAndSend({ record, intent }: SendStep): Promise<void> {
    if (!(await this.#save(record))) return;
    const outcome = await this.#send(intent);
    this.#unsaved = { intent, outcome };
    if (intent.command.kind === 'open' && outcome.status !== 'refused') {
      this.#mandate = mandateOf(intent);
    }
  }

  async #send(intent: Intent): Promise<Outcome> {
    const { link, account } = this.#context;
    this.#requests += 1;
    const outcome = account.dryRun ? DRY_RUN : await link.send(this.stored.market, intent);
    this.stored.record = asPlanning(() => recordOutcome(this.#situation(), intent, outcome));
    this.view = viewAfter(this.view, intent.command, outcome);
    return outcome;
  }

  async #commit(): Promise<boolean> {
    if (!(await this.#save(this.stored.record))) return false;
    await this.stored.flush();
    return true;
  }

  /** The loser of a write starts again from the winner's record, and brings its last outcome along. */
  async #save(record: Situation['record']): Promise<boolean> {
    const won = await this.stored.save(record);
    this.#mandate = undefined;
    if (won) {
      this.#unsaved = undefined;
      return true;
    }
    await this.#reload();
    const unsaved = this.#unsaved;
    if (
      unsaved &&
      this.stored.record.intents.some((it) => it.clientId === unsaved.intent.clientId)
    ) {
      this.stored.record = mergeOutcome(this.#situation(), unsaved.intent, unsaved.outcome);
    }
    return false;
  }

  /** Says whether another worker has written the record. */
  async #reload(): Promise<boolean> {
    const { version } = this.stored.saved;
    await this.stored.reload();
    this.#viewIsBehind = true;
    return this.stored.saved.version !== version;
  }

  async #read(queries: readonly Query[]): Promise<void> {
    // A refresh is due anyway, and would have all this asked again. Only a new fill's stop cannot wait.
    if (this.view.outdated && !this.#owesStop()) return this.#refresh(queries);
    const found = await gatherEvidence(this.#context.link, this.stored.market, queries);
    this.view = { ...this.view, evidence: new Map([...this.view.evidence, ...found]) };
  }

  async #refresh(asked: readonly Query[] = []): Promise<void> {
    const { link, clock } = this.#context;
    const { market } = this.stored;
    this.#context.unbookedPolls += 1;
    const [snapshot, evidence] = await Promise.all([
      takeSnapshot(link, [market], [market], clock.nowMs()),
      gatherEvidence(link, market, [...foreseenQueries(this.#situation()), ...asked]),
    ]);
    const { instrument, unwatchedSinceMs } = this.view;
    const blind = { takenAtMs: snapshot.takenAtMs, instrument, outdated: false, evidence };
    this.view = { ...(viewOf(snapshot, this.stored.record, evidence) ?? blind), unwatchedSinceMs };
    this.#viewIsBehind = false;
  }

  #situation(): Situation {
    const { account, config, link, clock, accountRecord, heardAtMs, exposures } = this.#context;
    const { market } = this.stored;
    return {
      nowMs: clock.nowMs(),
      account,
      strategies: config.strategies,
      capabilities: link.venue.capabilities,
      accountRecord: accountRecord.value,
      heardAtMs,
      exposures,
      isLeader: config.mirrors.some((it) => it.from === account.name && it.leaderMarket === market),
      leader: this.#context.leaders.get(market),
      record: this.stored.record,
      signals: this.stored.signals,
      view: this.view,
    };
  }
}

function asPlanning<T>(work: () => T): T {
  try {
    return work();
  } catch (cause) {
    throw new PlanningError(cause instanceof Error ? cause.message : String(cause), { cause });
  }
}
