import { HOUR_MS } from '../../domain/clock.ts';
import { sum, ZERO, type Decimal } from '../../domain/decimal.ts';
import type { Listing } from './listing.ts';
import type { Entry, Fill, Order, Position, PositionMode, Trigger } from './records.ts';
import { Refusal } from './refusal.ts';
import { Register } from './register.ts';
import { STATE_FORMAT, type State } from './state.ts';

export const FUNDING_INTERVAL_MS = 8 * HOUR_MS;

/** Odd and above 2^53, so that a client that reads an id as a float gets another id. */
const FIRST_ID = 36028813724316573n;

/** Where venues differ, or their references are silent. */
interface Rules {
  readonly countdownTakesTriggers: boolean;
  readonly triggersOutlivePosition: boolean;
}

export function emptyState(venue: string, positionMode: PositionMode, nowMs: number): State {
  return {
    format: STATE_FORMAT,
    venue,
    positionMode,
    idsIssued: 0,
    nextFundingMs: nowMs - (nowMs % FUNDING_INTERVAL_MS) + FUNDING_INTERVAL_MS,
    totalsUsdt: { transfer: ZERO, pnl: ZERO, fee: ZERO, funding: ZERO },
    countdowns: [],
    fillCaps: [],
    listings: [],
    positions: [],
    orders: [],
    triggers: [],
    fills: [],
    entries: [],
  };
}

/** All that the exchange knows about its markets and its one account. */
export class Books {
  /** The venue's time at the event being handled. */
  nowMs: number;
  positionMode: PositionMode;
  nextFundingMs: number;
  /** One without a market covers them all. */
  countdowns: State['countdowns'];
  readonly rules: Rules;
  /** Digits. */
  readonly accountId: string;
  readonly totalsUsdt: State['totalsUsdt'];
  /** By market, the most that its next taking order may fill. */
  readonly fillCaps: Map<string, Decimal>;
  readonly listings: Map<string, Listing>;
  readonly positions: Register<Position>;
  readonly orders: Register<Order>;
  readonly triggers: Register<Trigger>;
  readonly fills: Register<Fill>;
  readonly entries: Register<Entry>;
  readonly #venue: string;
  #idsIssued: number;
  #touches = 0;

  constructor(state: State, rules: Rules, accountId: string, nowMs: number) {
    const now = (): number => this.nowMs;
    this.nowMs = nowMs;
    this.rules = rules;
    this.accountId = accountId;
    this.#venue = state.venue;
    this.#idsIssued = state.idsIssued;
    this.positionMode = state.positionMode;
    this.nextFundingMs = state.nextFundingMs;
    this.countdowns = state.countdowns;
    this.totalsUsdt = state.totalsUsdt;
    this.fillCaps = new Map(state.fillCaps);
    this.listings = new Map(state.listings.map((listing) => [listing.market, listing]));
    this.positions = new Register<Position>(state.positions, (row) => row.contracts.gt(0), now);
    this.orders = new Register<Order>(state.orders, (row) => row.status === 'open', now);
    this.triggers = new Register<Trigger>(state.triggers, isPending, now);
    this.fills = new Register<Fill>(state.fills, () => false, now);
    this.entries = new Register<Entry>(state.entries, () => false, now);
  }

  /** Rises with every change. */
  get revision(): number {
    const { positions, orders, triggers, entries } = this;
    const writes = positions.revision + orders.revision + triggers.revision + entries.revision;
    return this.#touches + writes;
  }

  get balanceUsdt(): Decimal {
    return sum(Object.values(this.totalsUsdt));
  }

  /** Notes a change that was made outside the registers. */
  touch(): void {
    this.#touches += 1;
  }

  nextId(): string {
    return String(FIRST_ID + 2n * BigInt(this.#idsIssued++));
  }

  listing(market: string): Listing {
    const listing = this.listings.get(market);
    if (listing) return listing;
    const listed = [...this.listings.keys()].join(', ');
    throw new Refusal('unknown-market', `${market} is not listed (listed: ${listed})`);
  }

  /** The only way in which the balance changes. */
  post(entry: Omit<Entry, 'id' | 'balanceUsdt' | 'atMs'>): void {
    if (entry.changeUsdt.eq(0)) return;
    this.totalsUsdt[entry.kind] = this.totalsUsdt[entry.kind].plus(entry.changeUsdt);
    const { balanceUsdt, nowMs } = this;
    this.entries.put({ ...entry, id: this.nextId(), balanceUsdt, atMs: nowMs });
  }

  state(): State {
    return {
      format: STATE_FORMAT,
      venue: this.#venue,
      positionMode: this.positionMode,
      idsIssued: this.#idsIssued,
      nextFundingMs: this.nextFundingMs,
      totalsUsdt: this.totalsUsdt,
      countdowns: this.countdowns,
      fillCaps: [...this.fillCaps],
      listings: [...this.listings.values()],
      positions: this.positions.export(),
      orders: this.orders.export(),
      triggers: this.triggers.export(),
      fills: this.fills.export(),
      entries: this.entries.export(),
    };
  }
}

export function isPending(trigger: Trigger): boolean {
  return trigger.status === 'open' || trigger.status === 'waiting';
}
