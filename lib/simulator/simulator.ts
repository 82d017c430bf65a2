import type { Clock } from '../domain/clock.ts';
import { deposit } from './core/account.ts';
import { Books, emptyState } from './core/books.ts';
import { Exchange } from './core/exchange.ts';
import { createListing, numeric, type MarketOptions } from './core/listing.ts';
import type { Numeric, PositionMode } from './core/records.ts';
import { readState } from './core/state.ts';
import { Timeline } from './core/timeline.ts';
import { View } from './core/view.ts';
import type { Credentials, Dialect } from './dialect.ts';
import { DIALECTS } from './dialects.ts';
import { Faults } from './faults.ts';
import { Gateway, type LoggedRequest } from './gateway.ts';

export interface SimulatorOptions {
  readonly venue: string;
  readonly clock: Pick<Clock, 'nowMs'>;
  readonly credentials: Credentials;
  readonly markets: readonly MarketOptions[];
  /** The digits by which replies name the account. Each venue has a default in its own style. */
  readonly accountId?: string;
  readonly balanceUsdt?: Numeric;
  readonly positionMode?: PositionMode;
  /** Whether a lapsed countdown cancels stops and targets too. The default is no. */
  readonly countdownTakesTriggers?: boolean;
  /** The default is yes. If not, they end with their position and cannot be placed without one. */
  readonly triggersOutlivePosition?: boolean;
  /** The default is yes. Turn it off for a benchmark, or many requests on a clock that stands. */
  readonly enforceRateLimits?: boolean;
  /** From `exportState`. It wins over the balance, the position mode and markets that it has. */
  readonly state?: unknown;
}

export interface Simulator {
  /** Answers in this process, whatever host the request names. */
  readonly fetch: typeof fetch;
  readonly exchange: Exchange;
  readonly faults: Omit<Faults, 'draw'>;
  /** The latest requests, oldest first. */
  readonly requests: readonly LoggedRequest[];
  /** Calls back once a request has been dealt with, before its reply leaves. */
  onRequest(listener: (request: LoggedRequest) => void): () => void;
}

function openBooks(options: SimulatorOptions, { positionModes, defaultAccountId }: Dialect): Books {
  const { venue, positionMode = positionModes[0], accountId = defaultAccountId, state } = options;
  const { countdownTakesTriggers = false, triggersOutlivePosition = true } = options;
  if (!positionModes.includes(positionMode)) {
    const modes = positionModes.join(' or ');
    throw new RangeError(`The simulated ${venue} is in ${modes} mode, not ${positionMode}`);
  }
  if (!/^[1-9]\d*$/.test(accountId)) {
    throw new RangeError(`accountId must be a whole number above zero, not "${accountId}"`);
  }
  const nowMs = options.clock.nowMs();
  const books = new Books(
    state === undefined ? emptyState(venue, positionMode, nowMs) : readState(state, venue),
    { countdownTakesTriggers, triggersOutlivePosition },
    accountId,
    nowMs,
  );
  if (state === undefined) deposit(books, numeric('balanceUsdt', options.balanceUsdt ?? 100_000));
  for (const market of options.markets) {
    if (books.listings.has(market.market)) continue;
    books.listings.set(market.market, createListing(market, nowMs));
  }
  return books;
}

export function createSimulator(options: SimulatorOptions): Simulator {
  const { venue, credentials, enforceRateLimits = true } = options;
  const dialect = DIALECTS.get(venue);
  if (!dialect) {
    const known = [...DIALECTS.keys()].join(', ');
    throw new RangeError(`The simulator has no venue "${venue}" (it has: ${known})`);
  }
  const books = openBooks(options, dialect);
  const timeline = new Timeline(books, options.clock);
  const view = new View(books);
  const faults = new Faults(books, view, timeline);
  const route = dialect.connect({ books, view, credentials, enforceRateLimits });
  const gateway = new Gateway({ route, timeline, view, faults });
  return {
    fetch: gateway.fetch,
    exchange: new Exchange(books, timeline),
    faults,
    requests: gateway.requests,
    onRequest: (listener) => gateway.arrivals.add(listener),
  };
}
