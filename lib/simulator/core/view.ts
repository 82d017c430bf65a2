import type { Books } from './books.ts';
import { candlesIn, type Candle, type CandleRange } from './candles.ts';
import { levelsFacing, type Level, type Listing } from './listing.ts';
import type { Entry, Fill, Order, Position, PriceType, Trigger } from './records.ts';
import { valued, type ValuedPosition } from './valuation.ts';

/**
 * The books as the API shows them: perhaps late, with a trigger missing, or blank. A dialect that
 * answers every read from here gets those faults for nothing. Lists run oldest first.
 */
export class View {
  /** Triggers that the lists leave out. */
  readonly hiddenTriggerIds = new Set<string>();
  readonly #books: Books;
  #blank = false;

  constructor(books: Books) {
    this.#books = books;
  }

  /** Every list is empty for the length of `read`. */
  whileBlank<T>(read: () => T): T {
    this.#blank = true;
    try {
      return read();
    } finally {
      this.#blank = false;
    }
  }

  listings(market?: string): Listing[] {
    const books = this.#books;
    const named = market === undefined ? [...books.listings.values()] : [books.listing(market)];
    return this.#shown(named.filter(({ delisted }) => !delisted));
  }

  book(market: string): { bids: Level[]; asks: Level[] } {
    const listing = this.#books.listing(market);
    return {
      bids: this.#shown(levelsFacing(listing, 'sell')),
      asks: this.#shown(levelsFacing(listing, 'buy')),
    };
  }

  candles(market: string, priceType: PriceType, range: CandleRange): Candle[] {
    const toMs = Math.min(range.toMs, this.#books.nowMs);
    const minutes = this.#books.listing(market).minutes[priceType];
    return this.#shown(candlesIn(minutes, { ...range, toMs }));
  }

  positions(market?: string): ValuedPosition[] {
    const held = this.#shown(this.#books.positions.lagging().live(market));
    return held.map((position) => valued(this.#books, position));
  }

  closedPositions(market?: string): Position[] {
    const all = this.#shown(this.#books.positions.lagging().all(market));
    return all.filter(({ contracts }) => contracts.eq(0));
  }

  openOrders(market?: string): Order[] {
    return this.#shown(this.#books.orders.lagging().live(market));
  }

  orders(market?: string): Order[] {
    return this.#shown(this.#books.orders.lagging().all(market));
  }

  order(id: string): Order | undefined {
    return this.#books.orders.lagging().get(id);
  }

  /** Those that are open, and those that wait for their entry. */
  pendingTriggers(market?: string): Trigger[] {
    return this.#listed(this.#books.triggers.lagging().live(market));
  }

  triggers(market?: string): Trigger[] {
    return this.#listed(this.#books.triggers.lagging().all(market));
  }

  trigger(id: string): Trigger | undefined {
    return this.#books.triggers.lagging().get(id);
  }

  fills(market?: string): Fill[] {
    return this.#shown(this.#books.fills.lagging().all(market));
  }

  entries(market?: string): Entry[] {
    return this.#shown(this.#books.entries.lagging().all(market));
  }

  #listed(triggers: Trigger[]): Trigger[] {
    return this.#shown(triggers).filter(({ id }) => !this.hiddenTriggerIds.has(id));
  }

  #shown<T>(rows: T[]): T[] {
    return this.#blank ? [] : rows;
  }
}
