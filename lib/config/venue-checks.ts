// What an account as a whole asks of its venue.
import { MINUTE_MS, SECOND_MS } from '../domain/clock.ts';
import type { VenueName } from '../venues/catalog.ts';
import type { VenueProfile } from '../venues/profile.ts';
import type { AccountConfig, Mirror } from './config.ts';
import type { Problem } from './values/problems.ts';

/** The rest of each rate limit is kept for orders, look-ups and repairs. */
const SHARE_FOR_SWEEPS = 0.8;

export function* checkVenue(account: AccountConfig, venue: VenueProfile): Iterable<Problem> {
  for (const { name, perMinute, perSweep } of venue.rateLimits) {
    const cost = perSweep(account.markets.size);
    const leastMs = (cost * MINUTE_MS) / (perMinute * SHARE_FOR_SWEEPS);
    if (account.sweepMs >= leastMs) continue;
    const used = Math.ceil((cost * MINUTE_MS) / account.sweepMs);
    const remedy = leastMs <= MINUTE_MS ? `at least ${Math.ceil(leastMs / SECOND_MS)}s, or ` : '';
    yield {
      path: ['accounts', account.name, 'sweep'],
      message:
        `sweeps alone could take ${used} of ${venue.title}'s ${perMinute} ${name} a minute, ` +
        `leaving too little for orders; use ${remedy}fewer markets`,
    };
  }
}

export function* checkFollowers(
  mirrors: readonly Mirror[],
  accounts: ReadonlyMap<string, AccountConfig>,
  venues: Readonly<Record<VenueName, VenueProfile>>,
): Iterable<Problem> {
  for (const { to, market } of mirrors) {
    const account = accounts.get(to);
    if (account === undefined || account.markets.get(market)?.leverage !== undefined) continue;
    const { title, capabilities } = venues[account.venue];
    if (capabilities.leverage !== 'per-order') continue;
    const message = `is required to follow ${market}: ${title} takes it with each order`;
    yield { path: ['accounts', to, 'leverage'], message };
  }
}
