// Runs once a minute, apart from the workers, and asks of each account: is it still being swept?
import type { AccountConfig } from '../config/config.ts';
import type { AccountState, Versioned } from '../domain/account-state.ts';
import { alarm, changeAlarms, type Conditions } from '../domain/alarm.ts';
import { MINUTE_MS } from '../domain/clock.ts';
import { messageOf } from '../domain/log.ts';
import type { Watch } from '../domain/watch.ts';
import { accountStatus } from '../status/account.ts';
import type { AccountStatus } from '../status/contract.ts';
import { describeDeparture, describeStall, isOfConcern } from '../status/status.ts';
import { changeAccountRecord } from '../store/change-account.ts';
import { expiryConditions, keyInUse, type KeyDates } from './key-expiry.ts';
import { cancelEntries, lapsedEntries } from './lapsed-entries.ts';
import { Link } from './link.ts';
import type { WorkerOptions } from './worker.ts';

/** A tick may come a minute late and fills the minute after its own, so a first sweep can take this long. */
const START_UP_MS = 3 * MINUTE_MS;
/** Checks come up to two minutes apart. After a longer gap, everything was stopped. */
const RESTART_GAP_MS = 3 * MINUTE_MS;
/** With more at once, a request to the table could spend its time-out waiting for its turn. */
const PARALLEL_CHECKS = 10;

export interface WatchdogFigures {
  readonly stalledAccounts: number;
  /** Accounts that left the config with a trade open. */
  readonly abandonedAccounts: number;
  /** The bot's positions with no stop, or with one that only a stalled bot holds. */
  readonly unprotectedPositions: number;
  /** What could not be read, stored or cancelled. Each is logged. */
  readonly failures: number;
}

export interface Watchdog {
  /** Safe to call from any number of processes. It never rejects: a failure is one of the figures. */
  check(): Promise<WatchdogFigures>;
}

export interface WatchdogOptions extends WorkerOptions {
  /** Given where the bot has no fixed address, so that no key can be bound to one. */
  readonly unboundKeys?: KeyDates;
}

type Tally = Record<keyof WatchdogFigures, number>;

export function createWatchdog(options: WatchdogOptions): Watchdog {
  return {
    async check() {
      const round = new Round(options);
      await round.run();
      return round.figures;
    },
  };
}

class Round {
  readonly figures: Tally = {
    stalledAccounts: 0,
    abandonedAccounts: 0,
    unprotectedPositions: 0,
    failures: 0,
  };

  readonly #options: WatchdogOptions;
  /** Apart from the checks, so that a slow venue holds up no other account. */
  readonly #cancellations: Promise<void>[] = [];

  constructor(options: WatchdogOptions) {
    this.#options = options;
  }

  async run(): Promise<void> {
    const { config, store } = this.#options;
    const listed = await this.#attempt(undefined, () => store.listedAccounts());
    const names = new Set([...config.accounts.keys(), ...(listed ?? [])]);
    const waiting = names.values();
    const lanes = Array.from({ length: PARALLEL_CHECKS }, async () => {
      for (const name of waiting) await this.#attempt(name, () => this.#check(name));
    });
    await Promise.all(lanes);
    await Promise.all(this.#cancellations);
  }

  async #check(name: string): Promise<void> {
    const { config, store, clock } = this.#options;
    const [state, last] = await Promise.all([store.readAccount(name), store.readWatch(name)]);
    const nowMs = clock.nowMs();
    const account = config.accounts.get(name);
    const status = accountStatus({ name, account, state }, nowMs);
    const watch = continued(last?.value, nowMs);
    const started = nowMs - watch.sinceMs >= START_UP_MS || hasStarted(status, watch);
    const stalled = status.inConfig && status.stale && started;
    const abandoned = !status.inConfig && isOfConcern(status);

    this.figures.stalledAccounts += Number(stalled);
    this.figures.abandonedAccounts += Number(abandoned);
    this.figures.unprotectedPositions += status.positions.filter(
      ({ own, stop }) => own && (stop.heldBy === 'none' || (stop.heldBy === 'bot' && stalled)),
    ).length;

    const { unboundKeys } = this.#options;
    const key = account && unboundKeys && (await keyInUse(account, unboundKeys, watch.key, nowMs));
    const conditions = {
      ...(account && key && expiryConditions(account, key, nowMs)),
      stalled: stalled ? alarm(describeStall(status, nowMs)) : undefined,
      abandoned: abandoned ? alarm(describeDeparture(status)) : undefined,
    };
    const value = withAlarms(name, { ...watch, key }, conditions);
    // An account that left the config in good order needs no more writes.
    if (status.inConfig || value.outbox.length > 0) {
      await this.#attempt(name, () => this.#save(name, { value, version: last?.version ?? 0 }));
    }
    if (stalled && account && !account.dryRun) {
      const forMs = nowMs - (status.sweptAtMs ?? watch.sinceMs);
      const cancel = (): Promise<void> => this.#cancelLapsed(account, state, forMs);
      this.#cancellations.push(this.#attempt(name, cancel));
    }
  }

  /** The loser of a race journals nothing. What a crash leaves in the outbox, the next check does. */
  async #save(name: string, { value, version }: Versioned<Watch>): Promise<void> {
    const { store } = this.#options;
    if (!(await store.saveWatch(name, value, version)) || value.outbox.length === 0) return;
    await store.appendJournal(value.outbox);
    await store.saveWatch(name, { ...value, outbox: [] }, version + 1);
  }

  async #cancelLapsed(account: AccountConfig, state: AccountState, forMs: number): Promise<void> {
    const { store, clock, connect, keys } = this.#options;
    const entries = lapsedEntries(account, state, forMs, clock.nowMs());
    if (entries.length === 0 || clock.nowMs() < (state.record.value.backOffUntilMs ?? 0)) return;
    const link = new Link(account, connect, keys, clock);
    for (const cause of await cancelEntries(this.#options, account.name, link, entries)) {
      this.#fail(account.name, cause);
    }
    if (!link.isBackingOff()) return;
    await changeAccountRecord(store, account.name, (record) => ({
      ...record,
      backOffUntilMs: Math.max(record.backOffUntilMs ?? 0, link.backOffUntilMs),
    }));
  }

  async #attempt<T>(account: string | undefined, work: () => Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      this.#fail(account, messageOf(error));
      return undefined;
    }
  }

  #fail(account: string | undefined, cause: string): void {
    this.figures.failures += 1;
    this.#options.log.error('The watchdog could not finish a check', { account, cause });
  }
}

function continued(last: Watch | undefined, nowMs: number): Watch {
  const unbroken = last !== undefined && nowMs - last.checkedAtMs <= RESTART_GAP_MS;
  const sinceMs = unbroken ? last.sinceMs : nowMs;
  return { alarms: {}, outbox: [], ...last, sinceMs, checkedAtMs: nowMs };
}

/** Neither a stall that is already known nor one that began under watch is a slow start. */
function hasStarted({ sweptAtMs = 0 }: AccountStatus, { sinceMs, alarms }: Watch): boolean {
  return sweptAtMs >= sinceMs || 'stalled' in alarms;
}

function withAlarms(account: string, watch: Watch, conditions: Conditions): Watch {
  const atMs = watch.checkedAtMs;
  const change = changeAlarms(watch.alarms, conditions, atMs);
  if (change === undefined) return watch;
  const entries = change.notes.map(([event, level, message], index) => {
    return { id: `${account}/watchdog-${atMs}-${index}`, atMs, event, level, message, account };
  });
  return { ...watch, alarms: change.alarms, outbox: [...watch.outbox, ...entries] };
}
