// The loop: plan, store the intent, send it once, record the outcome, and plan again.
import { withReservation } from '../domain/account-record.ts';
import type { Outcome } from '../domain/command.ts';
import type { Query } from '../domain/evidence.ts';
import type { Intent } from '../domain/intent.ts';
import type { MarketRecord } from '../domain/market-record.ts';
import { asBracketLeg, bracketOf, closeIfNaked, type Bracket } from '../planner/bracket.ts';
import { wrongAccountOf } from '../planner/config-edits.ts';
import type { Facts, View } from '../planner/core/facts.ts';
import type { SendStep, Step } from '../planner/core/step.ts';
import { isAnotherAtWork, plan } from '../planner/plan.ts';
import { mergeOutcome, recordOutcome } from '../planner/settle/outcome.ts';
import type { RunContext } from './context.ts';
import { gatherEvidence } from './evidence.ts';
import { foreseenQueries } from './foresee.ts';
import { pollUntilSettled } from './poll.ts';
import { RuleBreaker } from './rule-breaker.ts';
import { takeSnapshot } from './snapshot.ts';
import type { StoredMarket } from './stored-market.ts';
import { storedRulesOf, viewAfter, viewOf } from './view.ts';

/** Only a store that loses every write takes a pass this far. The next sweep carries on. */
const MAX_STEPS = 5000;
const MAX_REQUESTS = 100;
/** Keeps the record far below DynamoDB's item size through a burst of alerts. */
const MAX_OUTBOX_ENTRIES = 30;

export class MarketRun {
  readonly stored: StoredMarket;
  readonly breaker = new RuleBreaker();
  view: View;

  readonly #context: RunContext;
  #requests = 0;
  #bracket: Bracket | undefined;
  /** The outcome of the stored intent until it is stored too, and whether its stop may have gone out. */
  #unsaved: { intent: Intent; outcome: Outcome; sentStop: boolean } | undefined;
  /** The record was read after the venue, or the price was not read, so no rule may see this view. */
  #viewIsBehind: boolean;

  constructor(context: RunContext, stored: StoredMarket, view: View, viewIsBehind: boolean) {
    this.#viewIsBehind = viewIsBehind;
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
      facts: () => this.#facts(),
      isInvolved: () => hadSignals || this.#requests > 0,
      reload: () => this.#reload(),
      pollAndAct: () => this.#passOrLastResort(),
    });
  }

  async #passOrLastResort(): Promise<void> {
    try {
      await this.#pass();
    } catch (error) {
      const record = this.#bracket && closeIfNaked(this.#facts());
      if (record !== undefined) {
        this.stored.record = record;
        await this.#pass('without the store');
      }
      throw error;
    }
  }

  async #pass(limit?: 'without the store'): Promise<void> {
    const { stored } = this;
    this.breaker.reset();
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
      } else if (!(await this.#sendInBracket(step))) {
        if (limit) return;
        if (await this.#reserve(step, planned)) await this.#storeAndSend(step);
      }
    }
    if (!limit) await this.#commit();
  }

  #nextStep(): Step | undefined {
    const facts = this.#facts();
    if (this.#viewIsBehind) return isAnotherAtWork(facts) ? undefined : { kind: 'refresh' };
    for (let step = plan(facts); step !== undefined; step = plan(facts)) {
      if (this.breaker.admits(step, facts) && step.kind !== 'fault') return step;
    }
    return undefined;
  }

  #mayCallVenue(): boolean {
    const { link, clock, deadlineMs } = this.#context;
    const inBudget = clock.nowMs() <= deadlineMs && this.#requests < MAX_REQUESTS;
    return !link.isBackingOff() && (inBudget || this.#owesStop());
  }

  #owesStop(): boolean {
    return this.#bracket?.unused.includes('stop') ?? false;
  }

  async #sendInBracket(step: SendStep): Promise<boolean> {
    const leg = this.#bracket && asBracketLeg(step, this.#bracket);
    if (leg === undefined) return false;
    this.#bracket = leg.bracket;
    this.stored.record = leg.step.record;
    const { status } = await this.#send(leg.step.intent);
    const mayRest =
      leg.step.intent.command.kind !== 'close' && ['done', 'unknown'].includes(status);
    if (this.#unsaved && mayRest) this.#unsaved.sentStop = true;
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
    this.#unsaved = { intent, outcome, sentStop: false };
    if (outcome.status !== 'refused') this.#bracket = bracketOf(intent);
  }

  async #send(intent: Intent): Promise<Outcome> {
    this.#requests += 1;
    const outcome = await this.#context.link.send(this.stored.market, intent);
    this.#record(() => recordOutcome(this.#facts(), intent, outcome));
    this.view = viewAfter(this.view, intent.command, outcome);
    return outcome;
  }

  /** An outcome that cannot be recorded leaves its intent to be settled from evidence. */
  #record(next: () => MarketRecord): void {
    try {
      this.stored.record = next();
    } catch (cause) {
      this.breaker.trip('recordOutcome', cause);
    }
  }

  async #commit(): Promise<boolean> {
    if (!(await this.#save(this.stored.record))) return false;
    await this.stored.flush();
    return true;
  }

  /** The loser of a write starts again from the winner's record, and brings its last outcome along. */
  async #save(record: MarketRecord): Promise<boolean> {
    const won = await this.stored.save(record);
    this.#bracket = undefined;
    if (won) {
      this.#unsaved = undefined;
      return true;
    }
    await this.#reload();
    if (this.#unsaved !== undefined) {
      const { intent, outcome, sentStop } = this.#unsaved;
      this.#record(() => mergeOutcome(this.#facts(), intent, outcome, sentStop));
    }
    return false;
  }

  /** Says whether another worker has written the record. */
  async #reload(): Promise<boolean> {
    const { version } = this.stored.saved;
    await this.stored.reload();
    this.#viewIsBehind = true;
    this.breaker.reset();
    return this.stored.saved.version !== version;
  }

  async #read(queries: readonly Query[]): Promise<void> {
    // A refresh is due anyway, and would have all this asked again. Only a new fill's stop cannot wait.
    if (this.view.outdated && !this.#owesStop()) return this.#refresh(queries);
    if (queries.some(({ kind }) => kind === 'candles')) this.#context.unbookedPolls += 1;
    const found = await gatherEvidence(this.#context.link, this.stored.market, queries);
    this.view = { ...this.view, evidence: new Map([...this.view.evidence, ...found]) };
  }

  async #refresh(asked: readonly Query[] = []): Promise<void> {
    const { link, clock } = this.#context;
    const { market } = this.stored;
    this.#context.unbookedPolls += 1;
    const [snapshot, evidence] = await Promise.all([
      takeSnapshot(link, [market], [market], clock.nowMs(), storedRulesOf(this.stored.record)),
      gatherEvidence(link, market, [...foreseenQueries(this.#facts()), ...asked]),
    ]);
    const { instrument, contract, watchedAtMs } = this.view;
    const blind = {
      takenAtMs: snapshot.takenAtMs,
      instrument,
      contract,
      outdated: false,
      evidence,
    };
    this.view = { ...(viewOf(snapshot, this.stored.record, evidence) ?? blind), watchedAtMs };
    this.#viewIsBehind = false;
  }

  #facts(): Facts {
    const { account, config, link, clock, accountRecord, heardAtMs, report, exposures } =
      this.#context;
    const { market, record, signals } = this.stored;
    const { view } = this;
    return {
      ...{ account, config, heardAtMs, report, exposures, record, signals, view },
      nowMs: clock.nowMs(),
      capabilities: link.venue.capabilities,
      accountRecord: accountRecord.value,
      wrongAccount: wrongAccountOf(record, account, view) ?? this.#context.wrongAccount,
      leader: this.#context.leaders.get(market),
      brokenRules: this.breaker.broken,
    };
  }
}
