// One market's record on its way to and from the store.
import type { AccountState, Versioned } from '../domain/account-state.ts';
import { TAG_LENGTH } from '../domain/client-id.ts';
import { emptyOutbox, newMarketRecord, type MarketRecord } from '../domain/market-record.ts';
import type { Market } from '../domain/market.ts';
import type { Signal } from '../domain/signal.ts';
import type { RunContext } from './context.ts';

export class StoredMarket {
  readonly market: Market;
  /** As it is in the store. */
  saved: Versioned<MarketRecord>;
  /** With the changes that are not stored yet. */
  record: MarketRecord;
  /** Whether this run has stored anything. */
  changed = false;

  readonly #context: RunContext;
  #delivered: readonly Signal[] = [];

  constructor(context: RunContext, market: Market, state: AccountState) {
    this.#context = context;
    this.market = market;
    this.saved = this.#take(state);
    this.record = this.saved.value;
  }

  get signals(): Signal[] {
    const { consumedSignalIds } = this.record.outbox;
    return this.#delivered.filter(({ id }) => !consumedSignalIds.includes(id));
  }

  /** Drops every change that is not stored. */
  async reload(): Promise<void> {
    const { store, account } = this.#context;
    const state = await store.readAccount(account.name);
    const damage = state.unreadable.find(({ market }) => market === this.market);
    if (damage !== undefined) throw new Error(damage.message);
    this.#context.accountRecord = state.record;
    this.#context.heardAtMs = state.heardAtMs;
    this.saved = this.#take(state);
    this.record = this.saved.value;
  }

  /** False if another worker has written first. */
  async save(record: MarketRecord): Promise<boolean> {
    const { store, account } = this.#context;
    if (record === this.saved.value) return true;
    if (!(await store.saveMarketRecord(account.name, record, this.saved.version))) return false;
    this.saved = { value: record, version: this.saved.version + 1 };
    this.record = record;
    this.changed = true;
    return true;
  }

  /** Copies out the stored outbox. Each copy has a fixed key, so a crash or a race repeats nothing. */
  async flush(): Promise<void> {
    const { store, account, clock } = this.#context;
    const { consumedSignalIds, journal, trades } = this.saved.value.outbox;
    if (consumedSignalIds.length + journal.length + trades.length === 0) return;
    await Promise.all([
      store.appendJournal(journal),
      store.appendTrades(trades),
      store.retireSignals(account.name, consumedSignalIds, clock.nowMs()),
    ]);
    this.#delivered = this.signals;
    await this.save({ ...this.saved.value, outbox: emptyOutbox() });
  }

  #take({ markets, signals }: AccountState): Versioned<MarketRecord> {
    this.#delivered = signals.filter(({ market }) => market === this.market);
    const stored = markets.get(this.market);
    if (stored !== undefined) return stored;
    const tag = this.#context.randomId().slice(0, TAG_LENGTH);
    return { value: newMarketRecord(this.market, tag), version: 0 };
  }
}
