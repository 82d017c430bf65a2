// One wake-up of one account: its records, then one snapshot, then each market, then the account.
import type { AccountState, Versioned } from '../domain/account-state.ts';
import type { MarketRecord } from '../domain/market-record.ts';
import type { Market } from '../domain/market.ts';
import { haltOf } from '../planner/account/daily-loss.ts';
import { isFlattening } from '../planner/account/flatten.ts';
import { planAccount, type AccountSituation } from '../planner/account/plan-account.ts';
import { exposureIn } from '../planner/account/exposure.ts';
import type { Evidence } from '../planner/core/evidence.ts';
import type { MarketExposure } from '../planner/core/situation.ts';
import { foreseenQueries } from '../planner/foresee.ts';
import { changeAccountRecord } from '../store/change-account.ts';
import type { RunContext } from './context.ts';
import { gatherEvidence } from './evidence.ts';
import { MarketRun, PlanningError } from './market-run.ts';
import { reportSweep } from './sweep-report.ts';
import { takeSnapshot, type Snapshot } from './snapshot.ts';
import { StoredMarket } from './stored-market.ts';
import { viewOf } from './view.ts';

/** A gap of more sweeps than this means that one was missed. */
const MISSED_AFTER_SWEEPS = 2.5;

export class AccountRun {
  readonly #context: RunContext;
  readonly #state: AccountState;
  /** The one market that an alert woke. Absent on a sweep. */
  readonly #only: Market | undefined;
  readonly #markets: StoredMarket[];
  readonly #troubles = new Map<Market, string>();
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
      this.#troubles.set(market, message);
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
    this.#runs = mine.flatMap((stored, at) => this.#open(stored, snapshot, evidence[at]) ?? []);

    const wasHalted = haltOf(context.accountRecord.value, context.clock.nowMs()) !== undefined;
    const failures = await this.#runMarkets();
    if ((await this.#runAccount(snapshot)) && !wasHalted) {
      failures.push(...(await this.#runMarkets()));
    }
    await reportSweep(context, this.#state, snapshot, this.#runs, this.#only === undefined);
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

  /** A limit across markets needs today's prices of the others too. */
  #takeSnapshot(mine: readonly StoredMarket[]): Promise<Snapshot> {
    const { account, link, clock } = this.#context;
    const { maxTotalValueUsdt, maxDailyLoss } = account.limits;
    const active = this.#markets.filter(
      (it) => this.#isActive(it) && (mine.includes(it) || (maxTotalValueUsdt ?? maxDailyLoss)),
    );
    const names = (markets: readonly StoredMarket[]): Market[] => markets.map((it) => it.market);
    return takeSnapshot(link, names(mine), names(active), clock.nowMs());
  }

  #foresee({ market, record, signals }: StoredMarket): Promise<Evidence> {
    const { account, config, link } = this.#context;
    const { strategies } = config;
    const { capabilities } = link.venue;
    const queries = foreseenQueries({ account, strategies, capabilities, record, signals });
    return gatherEvidence(link, market, queries);
  }

  #open(stored: StoredMarket, snapshot: Snapshot, evidence?: Evidence): MarketRun | undefined {
    const { account, link } = this.#context;
    const { market } = stored;
    if (snapshot.instruments.has(market) && !snapshot.instruments.get(market)) {
      this.#troubles.set(market, `The venue does not list ${market}`);
    }
    const view = viewOf(snapshot, stored.record, evidence ?? new Map());
    if (view === undefined) return undefined;
    const watchedAtMs = link.watchedAtMs.get(market) ?? this.#state.report?.seenAtMs;
    const gapMs = view.takenAtMs - (watchedAtMs ?? view.takenAtMs);
    const missed = gapMs > MISSED_AFTER_SWEEPS * account.sweepMs;
    return new MarketRun(this.#context, stored, {
      ...view,
      unwatchedSinceMs: missed ? watchedAtMs : undefined,
    });
  }

  /** Gives the store's failures, which the caller should hear of once all else is done. */
  async #runMarkets(): Promise<unknown[]> {
    const { link, log, account } = this.#context;
    const failures: unknown[] = [];
    await Promise.all(
      this.#runs.map(async (run) => {
        const { market } = run.stored;
        try {
          await run.run();
          const { takenAtMs, lists, evidence, unwatchedSinceMs } = run.view;
          const seen = lists !== undefined && evidence.get('candles')?.ok !== false;
          link.watchedAtMs.set(
            market,
            seen ? takenAtMs : (unwatchedSinceMs ?? link.watchedAtMs.get(market) ?? takenAtMs),
          );
        } catch (error) {
          if (!(error instanceof PlanningError)) {
            failures.push(error);
            return;
          }
          const stack = error.cause instanceof Error ? error.cause.stack : undefined;
          log.error('The planner failed', { account: account.name, market, stack });
          this.#troubles.set(market, `${market} is not being guarded: ${error.message}`);
        }
      }),
    );
    return failures;
  }

  #exposures({ quotes, lists }: Snapshot): MarketExposure[] {
    const views = new Map(this.#runs.map((run) => [run.stored.market, run.currentView ?? {}]));
    const nowMs = this.#context.clock.nowMs();
    return this.#markets.map(({ market, saved }) => {
      const sight = views.get(market) ?? { quote: quotes.get(market), lists: lists.get(market) };
      return exposureIn(saved.value, sight, nowMs);
    });
  }

  /** Says whether the account is halted afterwards. */
  async #runAccount(snapshot: Snapshot): Promise<boolean> {
    const context = this.#context;
    const { account, config, store, link, clock } = context;
    const { failure, wallet } = snapshot;
    const venueTrouble = failure && {
      message: failure.reason,
      lasting: failure.kind === 'credentials',
    };
    const situation: Omit<AccountSituation, 'accountRecord'> = {
      nowMs: clock.nowMs(),
      account,
      strategies: config.strategies,
      markets: new Map(this.#markets.map(({ market, saved }) => [market, saved])),
      heardAtMs: context.heardAtMs,
      exposures: this.#exposures(snapshot),
      wallet,
      backOffUntilMs: link.backOffUntilMs,
      looks: context.unbookedPolls,
      sweep:
        this.#only === undefined ? { venueTrouble, marketTroubles: this.#troubles } : undefined,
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
