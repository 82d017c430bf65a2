// All that a venue's HTTP dialect has to provide. Add a new one to dialects.ts.
import type { Books } from './core/books.ts';
import type { PositionMode } from './core/records.ts';
import type { View } from './core/view.ts';

/** What a request is for, in words that fit every venue. Faults are aimed at these. */
export const OPERATIONS = [
  ...['open', 'close', 'cancel-order', 'place-trigger', 'amend-trigger', 'cancel-trigger'],
  ...['set-leverage', 'change-margin', 'countdown', 'set-position-mode'],
  ...['instruments', 'quotes', 'book', 'candles', 'tiers', 'time'],
  ...['wallet', 'positions', 'open-orders', 'find-order', 'open-triggers', 'find-trigger'],
  ...['fills', 'funding', 'leverage', 'unrouted'],
] as const;

export type Operation = (typeof OPERATIONS)[number];

export interface Credentials {
  readonly key: string;
  readonly secret: string;
}

export interface WireRequest {
  readonly method: string;
  readonly url: URL;
  readonly headers: Headers;
  readonly body: string;
}

export interface WireReply {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body: string;
}

/** The faults that each venue words in its own way. */
export type Failure = 'rate-limit' | 'server-error' | 'refuse' | 'not-found';

/** A request that has been recognised, but not yet checked or carried out. */
export interface Call {
  readonly operation: Operation;
  readonly market: string | undefined;
  /** Where it names several at once. */
  readonly markets?: readonly string[];
  /** Checks the request as of `books.nowMs` and carries it out. A refusal is a reply, not a throw. */
  answer(): WireReply;
  /** The venue's error reply, with nothing carried out. */
  fail(failure: Failure): WireReply;
}

export interface DialectContext {
  /** Write to these through the functions in core/. */
  readonly books: Books;
  /** Answer reads from here. */
  readonly view: View;
  readonly credentials: Credentials;
  readonly enforceRateLimits: boolean;
}

export interface Dialect {
  /** The first is the default. */
  readonly positionModes: readonly [PositionMode, ...PositionMode[]];
  readonly defaultAccountId: string;
  /** Returns the router, which must change nothing and accept any request, however malformed. */
  connect(context: DialectContext): (request: WireRequest) => Call;
}
