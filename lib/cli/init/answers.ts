// What `init` needs to know.
import type { VenueName } from '../../venues/catalog.ts';

export type Mode = 'paper' | 'testnet' | 'live';

export interface Answers {
  readonly venue: VenueName;
  readonly mode: Mode;
  readonly baseUrl?: string;
  readonly markets: string;
  readonly size: string;
  readonly stopLoss: string;
  readonly maxPosition: string;
  readonly account: string;
  readonly strategy: string;
  readonly region?: string;
}
