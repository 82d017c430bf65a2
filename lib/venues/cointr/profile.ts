import type { VenueProfile } from '../profile.ts';

/** No host: the v1 API appears to be retired, and keys must not go to its old address by default. */
export const COINTR: VenueProfile = {
  title: 'CoinTR',
  rateLimits: [],
  capabilities: {
    clientIds: true,
    triggers: 'none',
    amendsTriggers: false,
    attachedStop: 'none',
    // The mark and index are quoted too, but have no candles from which to make up a missed sweep.
    priceTypes: ['last'],
    postOnly: true,
    countdown: false,
    leverage: 'per-market',
    setsMarginMode: true,
    changesMargin: true,
    reports: {
      liquidationPrice: true,
      fundingRate: true,
      clientIdOnFills: false,
      fundingPayments: false,
      forcedFills: [],
    },
    // The signing key changes every 30 s, but how long a signature is accepted is unpublished.
    landsWithinMs: {},
    evidenceLagMs: 20_000,
  },
};
