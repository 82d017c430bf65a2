import { ECHOBIT } from './echobit/profile.ts';
import { DOEX } from './doex/profile.ts';
import { XYT } from './xyt/profile.ts';
import { COINTR } from './cointr/profile.ts';
import { GATE } from './gate/profile.ts';
import type { VenueProfile } from './profile.ts';

export const VENUES = {
  gate: GATE,
  echobit: ECHOBIT,
  doex: DOEX,
  xyt: XYT,
  cointr: COINTR,
} as const satisfies Record<string, VenueProfile>;

export type VenueName = keyof typeof VENUES;
