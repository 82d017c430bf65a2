import type { VenueProfile } from '../profile.ts';

/** No default host: nobody knows who holds the documented one today. */
export const XYT: VenueProfile = {
  title: 'XYT',
  testnetOnLiveHost: true,
  // None is published, yet a sweep grows with the markets, so the bot keeps to a guess.
  rateLimits: [
    {
      name: 'requests (assumed)',
      perMinute: 600,
      perSweep: (marketCount) => 2 + 2 * marketCount,
      perPoll: 8,
    },
  ],
  capabilities: {
    clientIds: false,
    triggers: 'none',
    amendsTriggers: false,
    attachedStop: 'none',
    priceTypes: ['mark', 'last', 'index'],
    postOnly: false,
    countdown: false,
    leverage: 'per-order',
    setsMarginMode: false,
    changesMargin: false,
    reports: {
      liquidationPrice: false,
      fundingRate: true,
      clientIdOnFills: false,
      fundingPayments: false,
      forcedFills: [],
    },
    landsWithinMs: {},
    evidenceLagMs: 20_000,
  },
};
