import { min, sum, type Decimal } from '../../domain/decimal.ts';
import { deposit, heldPosition, payFunding } from './account.ts';
import type { Books } from './books.ts';
import { recordPrice } from './candles.ts';
import { DEEP_BOOK, numeric, positive, PRICE_TYPES, type Listing } from './listing.ts';
import { cancelOrder, fillReachedOrders, fillResting, forceClose } from './orders.ts';
import { Owner, type Portion } from './owner.ts';
import { signed } from './records.ts';
import type { Fill, Leverage, Numeric, Order, PriceType, Side, Trigger } from './records.ts';
import { writeState, type ExportedState } from './state.ts';
import type { Timeline } from './timeline.ts';
import { cancelTrigger } from './triggers.ts';
import { valued, wallet, type ValuedPosition, type Wallet } from './valuation.ts';

type Levels = readonly (readonly [price: Numeric, contracts: Numeric])[];

/** The exchange from the inside: move its markets, and read the truth whatever the API shows. */
export class Exchange {
  readonly owner: Owner;
  readonly #books: Books;
  readonly #timeline: Timeline;

  constructor(books: Books, timeline: Timeline) {
    this.#books = books;
    this.#timeline = timeline;
    this.owner = new Owner(books, timeline);
  }

  /** One number sets all three prices. The market jumps there: nothing trades on the way. */
  setPrice(market: string, price: Numeric | Partial<Record<PriceType, Numeric>>): void {
    const apart = typeof price === 'object' && !('times' in price);
    const prices = PRICE_TYPES.flatMap((type) => {
      const value = apart ? price[type] : price;
      return value === undefined ? [] : [[type, positive(`${market} price`, value)] as const];
    });
    this.#change(market, (listing) => {
      for (const [type, value] of prices) {
        listing.prices = { ...listing.prices, [type]: value };
        recordPrice(listing.minutes[type], this.#books.nowMs, value);
        if (type === 'last') fillReachedOrders(this.#books, market);
      }
    });
  }

  /** The levels move with the last price from then on. Without any, the book is deep again. */
  setBook(market: string, book?: { bids: Levels; asks: Levels }): void {
    this.#change(market, (listing) => {
      const offsets = (levels: Levels): Listing['book']['asks'] =>
        levels
          .map(([price, contracts]) => ({
            offset: positive('price', price).minus(listing.prices.last),
            contracts: positive('contracts', contracts),
          }))
          .sort((a, b) => a.offset.cmp(b.offset));
      listing.book = book
        ? { bids: offsets(book.bids).reverse(), asks: offsets(book.asks) }
        : DEEP_BOOK;
    });
  }

  /** A market that is not trading takes only orders that reduce. */
  setTrading(market: string, trading: boolean): void {
    this.#change(market, (listing) => {
      listing.trading = trading;
    });
  }

  /** Drops its orders and triggers, and settles its positions at the mark price, without a fee. */
  delist(market: string): void {
    const books = this.#books;
    this.#change(market, (listing) => {
      for (const { id } of books.orders.live(market)) cancelOrder(books, id);
      for (const { id } of books.triggers.live(market)) cancelTrigger(books, id);
      for (const position of books.positions.live(market)) {
        const level = { price: listing.prices.mark, contracts: position.contracts };
        forceClose(books, position, level, 'settlement');
      }
      listing.delisted = true;
    });
  }

  /** Paid every eight hours from midnight UTC. */
  setFundingRate(market: string, rate: Numeric): void {
    this.#change(market, (listing) => {
      listing.fundingRate = numeric('funding rate', rate);
    });
  }

  /** One extra payment, now, at the market's rate. */
  payFunding(market: string): void {
    this.#change(market, () => {
      payFunding(this.#books, market);
    });
  }

  /** A negative amount is a withdrawal. */
  deposit(amountUsdt: Numeric): void {
    this.#timeline.run(() => {
      deposit(this.#books, numeric('deposit', amountUsdt));
    });
  }

  /** At the mark price, without a fee. */
  autoDeleverage(market: string, portion: Portion = {}): Order {
    return this.#timeline.run(() => {
      const position = heldPosition(this.#books, { market, ...portion });
      const wanted = positive('contracts', portion.contracts ?? position.contracts);
      const price = this.#books.listing(market).prices.mark;
      const level = { price, contracts: min(wanted, position.contracts) };
      return forceClose(this.#books, position, level, 'auto-deleverage');
    });
  }

  fillResting(orderId: string, contracts?: Numeric): Order {
    const size = contracts === undefined ? undefined : positive('contracts', contracts);
    return this.#timeline.run(() => fillResting(this.#books, orderId, size));
  }

  /** The next order that takes from this market's book fills no more than this, which may be 0. */
  capNextFill(market: string, contracts: Numeric): void {
    const cap = numeric('contracts', contracts);
    if (cap.lt(0)) throw new RangeError(`contracts must not be negative, as ${cap} is`);
    this.#change(market, () => this.#books.fillCaps.set(market, cap));
  }

  markets(): string[] {
    return [...this.#books.listings.keys()];
  }

  prices(market: string): Readonly<Listing['prices']> {
    return this.#books.listing(market).prices;
  }

  tick(market: string): Decimal {
    return this.#books.listing(market).tick;
  }

  /** Longs less shorts. */
  netContracts(market: string): Decimal {
    const held = this.#read(market, () => this.#books.positions.live(market));
    return sum(held.map(({ contracts, side }) => signed(contracts, side)));
  }

  positions(market?: string): ValuedPosition[] {
    const books = this.#books;
    return this.#read(market, () => books.positions.live(market).map((row) => valued(books, row)));
  }

  openOrders(market?: string): Order[] {
    return this.#read(market, () => this.#books.orders.live(market));
  }

  orders(market?: string): Order[] {
    return this.#read(market, () => this.#books.orders.all(market));
  }

  /** Those that can fire now: not one that still waits for its entry to fill. */
  openTriggers(market?: string): Trigger[] {
    const pending = this.#read(market, () => this.#books.triggers.live(market));
    return pending.filter(({ status }) => status === 'open');
  }

  triggers(market?: string): Trigger[] {
    return this.#read(market, () => this.#books.triggers.all(market));
  }

  fills(market?: string): Fill[] {
    return this.#read(market, () => this.#books.fills.all(market));
  }

  wallet(): Wallet {
    return this.#timeline.run(() => wallet(this.#books));
  }

  leverage(market: string, side: Side = 'long'): Leverage {
    return this.#timeline.run(() => this.#books.listing(market).leverage[side]);
  }

  /** When this market's orders will be cancelled, in the venue's epoch milliseconds, if armed. */
  countdown(market: string): number | undefined {
    const armed = this.#read(market, () => this.#books.countdowns)
      .filter((countdown) => (countdown.market ?? market) === market)
      .map(({ atMs }) => atMs);
    return armed.length > 0 ? Math.min(...armed) : undefined;
  }

  /** Plain JSON, for `createSimulator({ state })`. */
  exportState(): ExportedState {
    return this.#timeline.run(() => writeState(this.#books.state()));
  }

  /** Calls back after each call that changed the state. Returns the function that stops it. */
  onChange(listener: () => void): () => void {
    return this.#timeline.changes.add(listener);
  }

  /** A misspelt market is an error, so that it cannot pass for an empty one. */
  #read<T>(market: string | undefined, read: () => T): T {
    if (market !== undefined) this.#books.listing(market);
    return this.#timeline.run(read);
  }

  #change(market: string, change: (listing: Listing) => void): void {
    this.#timeline.run(() => {
      change(this.#books.listing(market));
      this.#books.touch();
    });
  }
}
