import type { Books } from './core/books.ts';
import type { Timeline } from './core/timeline.ts';
import type { View } from './core/view.ts';
import { OPERATIONS, type Call, type Operation } from './dialect.ts';

export const NAMED_EFFECTS = [
  // These are carried out, and the caller cannot tell.
  ...['lose-reply', 'server-error-after', 'cut-off-body'],
  // These are not carried out.
  ...['lose-request', 'rate-limit', 'server-error', 'html', 'empty-404', 'refuse', 'not-found'],
  // A well-formed answer with nothing in its lists.
  ...['empty-list'],
] as const;

export type Effect =
  | (typeof NAMED_EFFECTS)[number]
  /** The caller sees a failure now. The request is checked and carried out this much later. */
  | { readonly arriveLateMs: number }
  /** Carried out now, answered when the promise settles. */
  | { readonly holdReply: Promise<unknown> }
  /** Carried out when the promise settles, even if the caller has given up by then. */
  | { readonly holdRequest: Promise<unknown> };

export interface Fault {
  readonly on: Operation | readonly Operation[] | 'any';
  /** Only requests that are about this one market. */
  readonly market?: string;
  /** How many requests it strikes: 1 unless given, and may be `Infinity`. */
  readonly times?: number;
  readonly effect: Effect;
}

/** How long a change takes to show in the API's lists and look-ups. */
interface Lag {
  readonly positionsMs?: number;
  readonly ordersMs?: number;
  readonly fillsMs?: number;
  readonly triggersMs?: number;
}

/** A fault that could never strike would let its test pass for nothing. */
function requireOneOf(name: string, value: string, known: readonly string[]): void {
  if (known.includes(value)) return;
  throw new RangeError(`There is no ${name} "${value}" (there are: ${known.join(', ')})`);
}

function operationsIn(on: Fault['on']): readonly string[] {
  const operations = on === 'any' ? OPERATIONS : [on].flat();
  for (const operation of operations) requireOneOf('operation', operation, OPERATIONS);
  return operations;
}

export class Faults {
  readonly #books: Books;
  readonly #view: View;
  readonly #timeline: Timeline;
  #armed: { readonly fault: Fault; readonly on: readonly string[]; left: number }[] = [];
  readonly #failingMarkets = new Map<string, readonly string[]>();

  constructor(books: Books, view: View, timeline: Timeline) {
    this.#books = books;
    this.#view = view;
    this.#timeline = timeline;
  }

  /** A request suffers only the earliest fault that fits it. */
  inject(fault: Fault): void {
    const on = operationsIn(fault.on);
    const left = fault.times ?? 1;
    if (typeof fault.effect === 'string') requireOneOf('effect', fault.effect, NAMED_EFFECTS);
    if (fault.market !== undefined) this.#books.listing(fault.market);
    if (!(left >= 1)) throw new RangeError(`times must be at least 1, not ${left}`);
    this.#armed.push({ fault, on, left });
  }

  /** Until it is mended, every request that names the market, even among others, is a server error. */
  failMarket(market: string, on: Fault['on'] = 'any'): void {
    this.#failingMarkets.set(this.#books.listing(market).market, operationsIn(on));
  }

  mendMarket(market: string): void {
    this.#failingMarkets.delete(this.#books.listing(market).market);
  }

  /** Ends every fault, lag, hiding and skew. A request that is already on its way still arrives. */
  clear(): void {
    this.#armed = [];
    this.#failingMarkets.clear();
    this.#view.hiddenTriggerIds.clear();
    this.lag({});
    this.skewClock(0);
  }

  /** Replaces the lag that was set before. It hides only changes made from now on. */
  lag({ positionsMs = 0, ordersMs = 0, fillsMs = 0, triggersMs = 0 }: Lag): void {
    const { positions, orders, fills, entries, triggers } = this.#books;
    this.#timeline.run(() => {
      positions.setLag(positionsMs);
      orders.setLag(ordersMs);
      fills.setLag(fillsMs);
      entries.setLag(fillsMs);
      triggers.setLag(triggersMs);
    });
  }

  /** Leaves it out of the lists. It is still found by its id, and still fires. */
  hideTrigger(id: string): void {
    this.#view.hiddenTriggerIds.add(id);
  }

  showTrigger(id: string): void {
    this.#view.hiddenTriggerIds.delete(id);
  }

  /** The venue's clock runs this far ahead of the injected one; behind, if negative. */
  skewClock(ms: number): void {
    this.#timeline.skew(ms);
  }

  /** Uses up one strike of the fault that fits this call, if any does. */
  draw({ operation, market, markets = [] }: Call): Effect | undefined {
    const fails = (named = ''): boolean | undefined =>
      this.#failingMarkets.get(named)?.includes(operation);
    if (fails(market) || markets.some(fails)) return 'server-error';
    const armed = this.#armed.find(
      ({ fault, on }) => on.includes(operation) && (fault.market ?? market) === market,
    );
    if (armed && --armed.left < 1) this.#armed = this.#armed.filter((other) => other !== armed);
    return armed?.fault.effect;
  }
}
