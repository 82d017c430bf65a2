// One wake-up of one account: its records, then one snapshot, then each market, then the account.
import { haltOf, isFlattening } from '../domain/account-record.ts';
import type { AccountState, Versioned } from '../domain/account-state.ts';
import { alarm, type Condition } from '../domain/alarm.ts';
import type { Evidence } from '../domain/evidence.ts';
import type { MarketRecord } from '../domain/market-record.ts';
import type { Market } from '../domain/market.ts';
import { exposureIn } from '../planner/account/exposure.ts';
import { planAccount, type AccountSituation } from '../planner/account/plan-account.ts';
import { wrongAccountOf } from '../planner/config-edits.ts';
import type { MarketExposure } from '../planner/core/facts.ts';
import { changeAccountRecord } from '../store/change-account.ts';
import type { RunContext } from './context.ts';
import { gatherEvidence } from './evidence.ts';
import { foreseenQueries } from './foresee.ts';
import { MarketRun } from './market-run.ts';
import { takeSnapshot, type Snapshot } from './snapshot.ts';
import { StoredMarket } from './stored-market.ts';
import { reportSweep } from './sweep-report.ts';
import { storedRulesOf, viewOf } from './view.ts';

export class AccountRun {
  readonly #context: RunContext;
  readonly #state: AccountState;
  /** The one market that an alert woke. Absent on a sweep. */
  readonly #only: Market | undefined;
  readonly #markets: StoredMarket[];
  readonly #troubles = new Map<Market, Condition>();
  #runs: MarketRun[] = [];

  constructor(context: RunContext, state: AccountState, only: Market | undefined) {
    this.#context = context;
    this.#state = state;
    this.#only = only;
    const names = [
      ...context.account.markets.keys(),
      ...state.markets.keys(),
      ...state.signals.map(({ market }) => market),
    ];
    for (const { market = 'items', message } of state.unreadable)
      this.#troubles.set(market, alarm(message, 'unreadable', message));
    this.#markets = [...new Set(names)]
      .filter((market) => !this.#troubles.has(market))
      .map((market) => new StoredMarket(context, market, state));
  }

  /** Gives the markets whose holding it has published anew. */
  async run(): Promise<Market[]> {
    const context = this.#context;
    const mine = this.#markets.filter((it) => this.#isMine(it));
    const [snapshot, ...evidence] = await Promise.all([
      this.#takeSnapshot(mine),
      ...mine.map((stored) => this.#foresee(stored)),
    ]);
    context.exposures = this.#exposures(snapshot);
    [context.wrongAccount] = this.#markets.flatMap(
      ({ record }) => wrongAccountOf(record, context.account, snapshot) ?? [],
    );
    this.#runs = mine.flatMap((stored, at) => this.#open(stored, snapshot, evidence[at]) ?? []);

    const wasHalted = haltOf(context.accountRecord.value, context.clock.nowMs()) !== undefined;
    const failures = await this.#runMarkets();
    if ((await this.#runAccount(snapshot)) && !wasHalted) {
      failures.push(...(await this.#runMarkets()));
    }
    await reportSweep(context, snapshot, this.#runs, this.#only === undefined);
    if (failures.length > 0) throw failures[0];
    const holding = (stored?: Versioned<MarketRecord>): string =>
      JSON.stringify(stored?.value.published ?? null);
    return mine
      .filter((it) => holding(it.saved) !== holding(this.#state.markets.get(it.market)))
      .map(({ market }) => market);
  }

  #isActive({ market, record, signals }: StoredMarket): boolean {
    const busy = record.trade ?? record.entry ?? record.countdown ?? signals[0];
    return (
      busy !== undefined || this.#context.leaders.get(market)?.published.netCoins.eq(0) === false
    );
  }

  #isMine(stored: StoredMarket): boolean {
    if (this.#only !== undefined) return stored.market === this.#only;
    const { account, accountRecord } = this.#context;
    const { record } = stored;
    const untidy = Object.keys(record.alarms).length + record.outbox.journal.length > 0;
    const flattening = isFlattening({ record, accountRecord: accountRecord.value });
    return account.markets.has(stored.market) || this.#isActive(stored) || untidy || flattening;
  }

  /** A limit across markets needs the others' prices too, and a loss counts only on a listed position. */
  #takeSnapshot(mine: readonly StoredMarket[]): Promise<Snapshot> {
    const { account, link, clock } = this.#context;
    const { maxTotalValueUsdt, maxDailyLoss } = account.limits;
    const active = this.#markets.filter(
      (it) => this.#isActive(it) && (mine.includes(it) || (maxTotalValueUsdt ?? maxDailyLoss)),
    );
    const names = (markets: readonly StoredMarket[]): Market[] => markets.map((it) => it.market);
    const listed = maxDailyLoss ? [...new Set([...mine, ...active])] : mine;
    const rules = listed.flatMap(({ record }) => storedRulesOf(record));
    return takeSnapshot(link, names(listed), names(active), clock.nowMs(), rules);
  }

  #foresee({ market, record, signals }: StoredMarket): Promise<Evidence> {
    const { link } = this.#context;
    const { capabilities } = link.venue;
    return gatherEvidence(link, market, foreseenQueries({ capabilities, record, signals }));
  }

  #open(stored: StoredMarket, snapshot: Snapshot, evidence?: Evidence): MarketRun | undefined {
    const { market, record } = stored;
    const view = viewOf(snapshot, record, evidence ?? new Map());
    if (view?.contract === 'delisted') {
      const cure = record.trade ? '`perpguard flatten` ends its trade; then remove' : 'Remove';
      const message = `The venue does not list ${market}. ${cure} it from the config`;
      this.#troubles.set(market, alarm(message, 'delisted'));
    }
    // Other workers may have swept since this one did.
    const times = [this.#context.link.watchedAtMs.get(market), this.#state.report?.seenAtMs];
    const watchedAtMs = times.filter((it) => it !== undefined).sort((a, b) => b - a)[0];
    // An idle market is read without its price, which a position that is to be adopted needs.
    const adopts = this.#context.account.markets.get(market)?.adopt && !this.#isActive(stored);
    const isBehind = Boolean(adopts && view?.lists?.positions.length);
    return view && new MarketRun(this.#context, stored, { ...view, watchedAtMs }, isBehind);
  }

  /** Gives the store's failures, which the caller should hear of once all else is done. */
  async #runMarkets(): Promise<unknown[]> {
    const { link, log, account, wrongAccount } = this.#context;
    const results = await Promise.allSettled(this.#runs.map((run) => run.run()));
    for (const [at, { stored, view, breaker }] of this.#runs.entries()) {
      const { market } = stored;
      const { error } = breaker;
      const seen =
        view.lists &&
        !wrongAccount &&
        (view.quote ?? !stored.record.trade) &&
        results[at]?.status === 'fulfilled' &&
        !error;
      link.watchedAtMs.set(market, seen ? view.takenAtMs : (view.watchedAtMs ?? view.takenAtMs));
      if (error === undefined) continue;
      const stack = error.cause instanceof Error ? error.cause.stack : undefined;
      log.error('The planner failed', { account: account.name, market, stack });
      const message =
        `In ${market}, ${error.message}. Entries there are held, and the other rules go on. ` +
        'Check its stop at the venue; `perpguard flatten` closes the position';
      this.#troubles.set(market, alarm(message, ...breaker.broken));
    }
    return results.flatMap((it): unknown[] => (it.status === 'rejected' ? [it.reason] : []));
  }

  #exposures(snapshot: Snapshot): MarketExposure[] {
    const { quotes, lists } = snapshot;
    const views = new Map(this.#runs.map((run) => [run.stored.market, run.currentView ?? {}]));
    const nowMs = this.#context.clock.nowMs();
    return this.#markets.map(({ market, saved }) => {
      const seen = views.get(market) ?? { quote: quotes.get(market), lists: lists.get(market) };
      // Another account's position and price say nothing of this trade.
      const isWrong = wrongAccountOf(saved.value, this.#context.account, snapshot) !== undefined;
      return exposureIn(saved.value, isWrong ? {} : seen, nowMs);
    });
  }

  /** Says whether the account is halted afterwards. */
  async #runAccount(snapshot: Snapshot): Promise<boolean> {
    const context = this.#context;
    const { account, config, store, link, clock } = context;
    const { failure: venueTrouble, troubles: unreadMarkets, wallet } = snapshot;
    const sweep = { venueTrouble, unreadMarkets, marketTroubles: this.#troubles };
    const situation: Omit<AccountSituation, 'accountRecord'> = {
      ...{ account, config, wallet, heardAtMs: context.heardAtMs, report: context.report },
      nowMs: clock.nowMs(),
      markets: new Map(this.#markets.map(({ market, saved }) => [market, saved])),
      exposures: this.#exposures(snapshot),
      backOffUntilMs: link.backOffUntilMs,
      polls: context.unbookedPolls,
      sweep: this.#only === undefined ? sweep : undefined,
    };
    const record = await changeAccountRecord(
      store,
      account.name,
      (accountRecord) => planAccount({ ...situation, accountRecord }),
      context.accountRecord,
    );
    const halted = haltOf(record, situation.nowMs) !== undefined;
    if (halted) context.accountRecord = await store.readAccountRecord(account.name);
    return halted;
  }
}
