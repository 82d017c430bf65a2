import type { VenueProfile } from '../profile.ts';

/** The most that the stop and target lists give at once. The other lists publish no ceiling. */
export const PAGE_SIZE = 100;

/** A stop and a target for each market. Finding the way to a second page can waste a request. */
function triggerListRequests(marketCount: number): number {
  const fullPages = Math.floor((2 * marketCount) / PAGE_SIZE);
  return fullPages === 0 ? 1 : fullPages + 2;
}

export const ECHOBIT: VenueProfile = {
  title: 'Echobit',
  liveUrl: 'https://uapi.echobit.com',
  rateLimits: [
    {
      name: 'futures reads',
      perMinute: 300,
      // Orders and positions, then the stops and targets.
      perSweep: (marketCount) => 2 + triggerListRequests(marketCount),
      perPoll: 12,
    },
    { name: 'account reads', perMinute: 300, perSweep: () => 1, perPoll: 1 },
    { name: 'market data reads', perMinute: 1200, perSweep: () => 1, perPoll: 2 },
  ],
  capabilities: {
    clientIds: true,
    triggers: 'whole',
    amendsTriggers: true,
    attachedStop: 'always',
    // The last price comes first because the tickers carry no other.
    priceTypes: ['last', 'mark'],
    postOnly: true,
    countdown: false,
    leverage: 'per-market',
    setsMarginMode: true,
    changesMargin: true,
    reports: {
      liquidationPrice: true,
      fundingRate: false,
      clientIdOnFills: false,
      fundingPayments: false,
      forcedFills: ['liquidation'],
    },
    // Echobit does not say how old a signature it accepts.
    landsWithinMs: {},
    evidenceLagMs: 20_000,
  },
};
