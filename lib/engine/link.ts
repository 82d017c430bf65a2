// One account's connection to its venue, kept between wake-ups. Nothing in it is needed for safety.
import { createHash } from 'node:crypto';
import type { AccountConfig } from '../config/config.ts';
import { MINUTE_MS, type Clock } from '../domain/clock.ts';
import type { Outcome } from '../domain/command.ts';
import type { Intent } from '../domain/intent.ts';
import { messageOf } from '../domain/log.ts';
import type { Instrument, Market } from '../domain/market.ts';
import type { RiskTier } from '../domain/readings.ts';
import type { Credentials, VenueKeys } from '../domain/secrets.ts';
import { VenueError, type OnTrouble, type Venue, type VenueErrorKind } from '../venues/venue.ts';

export type Connect = (account: AccountConfig, credentials: () => Promise<Credentials>) => Venue;

export interface Failed {
  readonly ok: false;
  readonly reason: string;
  readonly kind: VenueErrorKind;
}
export type Reading<T> = { readonly ok: true; readonly value: T } | Failed;

/** Contract rules seldom change, and the venue has the last word on every order anyway. */
const RULES_LIFE_MS = 5 * MINUTE_MS;
/** Rules whose renewal fails, or that are in doubt, are asked for this often. */
const RULES_RETRY_MS = MINUTE_MS;

interface Cached<T> {
  readonly value: T;
  readonly dueAtMs: number;
}

export class Link {
  readonly venue: Venue;
  backOffUntilMs = 0;
  /** When this process last saw each market's price. */
  readonly watchedAtMs = new Map<Market, number>();
  /** Tells the API key last used from any other, and gives nothing of it away. */
  keyFingerprint: string | undefined;

  readonly #clock: Clock;
  readonly #forgetKeys: () => void;
  readonly #instruments = new Map<Market, Cached<Instrument | undefined>>();
  readonly #doubtedAtMs = new Map<Market, number>();
  readonly #tiers = new Map<Market, Cached<RiskTier[]>>();

  constructor(account: AccountConfig, connect: Connect, keys: VenueKeys, clock: Clock) {
    this.venue = connect(account, async () => {
      const credentials = await keys.credentials(account.name);
      this.keyFingerprint = createHash('sha256').update(credentials.key).digest('hex').slice(0, 16);
      return credentials;
    });
    this.#clock = clock;
    this.#forgetKeys = () => {
      keys.forget(account.name);
    };
  }

  isBackingOff(): boolean {
    return this.#clock.nowMs() < this.backOffUntilMs;
  }

  async read<T>(request: (venue: Venue) => Promise<T>): Promise<Reading<T>> {
    if (this.isBackingOff()) {
      return { ok: false, kind: 'rate-limited', reason: 'the venue has asked for a pause' };
    }
    try {
      return { ok: true, value: await request(this.venue) };
    } catch (error) {
      return this.#failed(error);
    }
  }

  /** One read of several markets, with a result for each. */
  async readEach<T extends { readonly market: Market }>(
    markets: readonly Market[],
    request: (venue: Venue, onTrouble: OnTrouble) => Promise<T[]>,
  ): Promise<Map<Market, Reading<T[]>>> {
    if (markets.length === 0) return new Map();
    const troubles = new Map<Market, Failed>();
    const all = await this.read((venue) =>
      request(venue, (market, error) => troubles.set(market, this.#failed(error))),
    );
    const readingOf = (market: Market): Reading<T[]> => {
      if (!all.ok) return all;
      return (
        troubles.get(market) ?? { ok: true, value: all.value.filter((it) => it.market === market) }
      );
    };
    return new Map(markets.map((market) => [market, readingOf(market)]));
  }

  async send(
    market: Market,
    { command, clientId, signedAtMs }: Pick<Intent, 'command' | 'clientId' | 'signedAtMs'>,
  ): Promise<Outcome> {
    const outcome = await this.venue.send({ market, command, clientId, signedAtMs });
    if (outcome.status === 'retryable') this.#backOff(outcome.backOffMs);
    if (outcome.status !== 'refused' || outcome.code !== 'credentials') return outcome;
    // The keys may just have been replaced, and the next try reads them afresh.
    this.#forgetKeys();
    return { status: 'retryable', reason: outcome.reason };
  }

  /** A market that the venue does not list reads as undefined. Old rules serve if new ones fail. */
  async instruments(
    markets: readonly Market[],
  ): Promise<Map<Market, Reading<Instrument | undefined>>> {
    const due = markets.filter((market) => !this.#isFresh(this.#instruments.get(market)));
    const readings = await this.readEach(due, (venue, onTrouble) =>
      venue.instruments(due, onTrouble),
    );
    const nowMs = this.#clock.nowMs();
    const readingOf = (market: Market): Reading<Instrument | undefined> => {
      const [reading, old] = [readings.get(market), this.#instruments.get(market)];
      if (reading?.ok) {
        this.#instruments.set(market, { value: reading.value[0], dueAtMs: nowMs + RULES_LIFE_MS });
      } else if (reading) {
        if (!old) return reading;
        this.#instruments.set(market, { ...old, dueAtMs: nowMs + RULES_RETRY_MS });
      }
      return { ok: true, value: this.#instruments.get(market)?.value };
    };
    return new Map(markets.map((market) => [market, readingOf(market)]));
  }

  /** The market behaves as if it had been delisted, so the next snapshot asks for its rules. */
  doubtRules(market: Market): void {
    const cached = this.#instruments.get(market);
    const nowMs = this.#clock.nowMs();
    if (!cached || nowMs - (this.#doubtedAtMs.get(market) ?? -Infinity) < RULES_RETRY_MS) return;
    this.#doubtedAtMs.set(market, nowMs);
    this.#instruments.set(market, { ...cached, dueAtMs: nowMs });
  }

  async riskTiers(market: Market): Promise<Reading<RiskTier[]>> {
    const cached = this.#tiers.get(market);
    if (cached && this.#isFresh(cached)) return { ok: true, value: cached.value };
    const reading = await this.read((venue) => venue.riskTiers(market));
    const dueAtMs = this.#clock.nowMs() + RULES_LIFE_MS;
    if (reading.ok) this.#tiers.set(market, { value: reading.value, dueAtMs });
    return reading;
  }

  #isFresh(cached: Cached<unknown> | undefined): boolean {
    return cached !== undefined && this.#clock.nowMs() < cached.dueAtMs;
  }

  #failed(error: unknown): Failed {
    const known = error instanceof VenueError ? error : undefined;
    this.#backOff(known?.backOffMs);
    if (known?.kind === 'credentials') this.#forgetKeys();
    return { ok: false, kind: known?.kind ?? 'unreadable', reason: messageOf(error) };
  }

  #backOff(forMs: number | undefined): void {
    if (forMs === undefined) return;
    this.backOffUntilMs = Math.max(this.backOffUntilMs, this.#clock.nowMs() + forMs);
  }
}
