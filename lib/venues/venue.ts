import type { Capabilities } from '../domain/capabilities.ts';
import type { Clock } from '../domain/clock.ts';
import type { Command, Outcome } from '../domain/command.ts';
import type { Instrument, Market, PriceType, Side } from '../domain/market.ts';
import type {
  Book,
  Candle,
  Fill,
  FundingPayment,
  LeverageSetting,
  Order,
  Position,
  Quote,
  RiskTier,
  Trigger,
  Wallet,
} from '../domain/readings.ts';
import type { Credentials } from '../domain/secrets.ts';

/**
 * One account on one venue.
 *
 * A read gives the whole truth, every page of it, or rejects with a `VenueError`. It never turns a
 * failure into an empty list. Rows of markets that were not asked for are skipped unread.
 */
export interface Venue {
  readonly capabilities: Capabilities;

  /** A market that the venue does not list is left out. */
  instruments(markets: readonly Market[], onTrouble?: OnTrouble): Promise<Instrument[]>;
  /** Rules from an earlier reading. An adapter that needs some goes by them when it has no others. */
  fallBackOn?(rules: Instrument): void;
  quotes(markets: readonly Market[], onTrouble?: OnTrouble): Promise<Quote[]>;
  book(market: Market): Promise<Book>;
  /**
   * One-minute candles, oldest first, from the one that holds `sinceMs` to the last that starts
   * before `untilMs`, or to the present. Those that the venue no longer keeps are missing.
   */
  candles(
    market: Market,
    priceType: PriceType,
    sinceMs: number,
    untilMs?: number,
  ): Promise<Candle[]>;
  /** Smallest first. Empty where the venue publishes none. */
  riskTiers(market: Market): Promise<RiskTier[]>;

  wallet(): Promise<Wallet>;
  /** Open positions only. */
  positions(markets: readonly Market[], onTrouble?: OnTrouble): Promise<Position[]>;
  openOrders(markets: readonly Market[], onTrouble?: OnTrouble): Promise<Order[]>;
  openTriggers(markets: readonly Market[], onTrouble?: OnTrouble): Promise<Trigger[]>;
  /** Looks everywhere that the venue allows. Undefined means "not found", which proves nothing. */
  findOrder(market: Market, query: OrderQuery): Promise<Order | undefined>;
  /** In whatever state. Undefined means "not found". */
  findTrigger(market: Market, triggerId: string): Promise<Trigger | undefined>;
  /** In the order in which they happened. Their times can be out by a second, so ask early. */
  fills(market: Market, sinceMs: number): Promise<Fill[]>;
  /** Empty where the venue does not report funding. */
  fundingPayments(market: Market, sinceMs: number): Promise<FundingPayment[]>;
  /**
   * What the next entry on this side would get. Undefined where leverage is per order, and where
   * the venue has no setting for the market yet.
   */
  leverage(market: Market, side: Side): Promise<LeverageSetting | undefined>;

  /** Never rejects, and never repeats a request that may have taken effect. */
  send(request: WriteRequest): Promise<Outcome>;
}

/**
 * Given to a read of several markets, it hears of each one that could not be read while the venue
 * may be well. That market's rows are left out, and the others come whole. Without it the read rejects.
 */
export type OnTrouble = (market: Market, error: unknown) => void;

export type OrderQuery =
  { readonly orderId: string } | { readonly clientId: string; readonly sinceMs: number };

export interface WriteRequest {
  readonly market: Market;
  readonly command: Command;
  /** At most 26 characters of a-z and 0-9. The adapter adds any prefix that the venue wants. */
  readonly clientId: string;
  /**
   * When the intent was stored, on our clock. The request is signed with this time, so that it can
   * take no effect later than `capabilities.landsWithinMs` after it.
   */
  readonly signedAtMs: number;
}

export interface VenueOptions {
  /** Scheme and host. */
  readonly baseUrl: string;
  readonly testnet: boolean;
  /** Asked on every signed request, so that new keys take effect without a new adapter. */
  readonly credentials: () => Promise<Credentials>;
  readonly clock: Clock;
  readonly fetch: typeof fetch;
}

export type VenueErrorKind =
  /** No answer, or a server fault. */
  | 'unavailable'
  | 'rate-limited'
  /** The keys are missing or refused. */
  | 'credentials'
  /** The venue understood the request and said no. */
  | 'refused'
  /** The answer was not what the venue documents. */
  | 'unreadable';

/** A failed read. Its message is safe to show: it holds no key and no signature. */
export class VenueError extends Error {
  override readonly name = 'VenueError';
  readonly kind: VenueErrorKind;
  /** How long the venue wants to be left alone. */
  readonly backOffMs: number | undefined;

  constructor(kind: VenueErrorKind, message: string, backOffMs?: number) {
    super(message);
    this.kind = kind;
    this.backOffMs = backOffMs;
  }
}
