import type { VenueProfile } from '../profile.ts';

/** Sent as `recvWindow`, which DOEX checks only when it creates an order. */
export const ORDER_EXPIRY_MS = 5000;
export const WEIGHT_PER_MINUTE = 600;
/** Overrunning the limit ends in a ban, so sweeps leave the rest to orders and look-ups. */
const SWEEP_SHARE = 0.75;
/** Positions, open orders and the wallet. The index prices weigh nothing. */
const FIXED_SWEEP_WEIGHT = 3;

/** No default host: the documented domain may be in other hands. */
export const DOEX: VenueProfile = {
  title: 'DOEX',
  rateLimits: [
    {
      name: 'units of request weight',
      perMinute: WEIGHT_PER_MINUTE * SWEEP_SHARE,
      perSweep: (marketCount) => FIXED_SWEEP_WEIGHT + marketCount,
      perPoll: 10,
    },
  ],
  capabilities: {
    clientIds: true,
    triggers: 'none',
    amendsTriggers: false,
    attachedStop: 'none',
    // The index comes first because it moves even when nobody trades, as liquidation does.
    priceTypes: ['index', 'last'],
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
      forcedFills: [],
    },
    landsWithinMs: { open: ORDER_EXPIRY_MS, close: ORDER_EXPIRY_MS },
    evidenceLagMs: 20_000,
  },
};
