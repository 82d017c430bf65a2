import type { Capabilities } from '../domain/capabilities.ts';

/** What the config check needs to know of a venue, without loading its adapter. */
export interface VenueProfile {
  /** As people write it. */
  readonly title: string;
  readonly capabilities: Capabilities;
  /** Absent where keys must not be sent anywhere by default. */
  readonly liveUrl?: string;
  readonly testnetUrl?: string;
  /** Set where `testnet` is a mode of the live host. */
  readonly testnetOnLiveHost?: boolean;
  /** Set where the venue expires a key that is bound to no address. */
  readonly unboundKeyLifeDays?: number;
  /** Those that a sweep draws on. Empty where the venue publishes none. */
  readonly rateLimits: readonly RateLimit[];
}

interface RateLimit {
  /** What is counted, in the plural. */
  readonly name: string;
  readonly perMinute: number;
  /** What one quiet sweep takes of it, with a position in each of this many markets. */
  readonly perSweep: (marketCount: number) => number;
  /** About what one poll at a busy market takes of it: the lists, the fills and a look-up. */
  readonly perPoll: number;
}
