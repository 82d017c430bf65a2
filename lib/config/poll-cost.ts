import { MINUTE_MS } from '../domain/clock.ts';
import type { VenueProfile } from '../venues/profile.ts';

/** Of what the sweeps leave. A minute can hold a burst as well, and the polls that cannot wait. */
const SHARE_FOR_POLLS = 1 / 3;

/** The pause between polls at which they stay within their share of the venue's tightest limit. */
export function pollCostMs(venue: VenueProfile, sweepMs: number, marketCount: number): number {
  const costsMs = venue.rateLimits.map(({ perMinute, perSweep, perPoll }) => {
    const spare = perMinute - (perSweep(marketCount) * MINUTE_MS) / sweepMs;
    return Math.ceil((perPoll * MINUTE_MS) / (spare * SHARE_FOR_POLLS));
  });
  return Math.max(0, ...costsMs);
}
