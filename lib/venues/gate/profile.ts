import type { VenueProfile } from '../profile.ts';

/** Set by us, in `x-gate-exptime`. Only ordinary orders honour that header. */
export const ORDER_EXPIRY_MS = 5000;
/** Gate accepts any signature this old, which is all that bounds its other writes. */
const SIGNATURE_WINDOW_MS = 60_000;

/** A stop and a target for each market, should Gate give only 100 rows a page, 90 of them new. */
function triggerPages(marketCount: number): number {
  return Math.max(Math.floor((2 * marketCount - 100) / 90) + 2, 1);
}

export const GATE: VenueProfile = {
  title: 'Gate',
  liveUrl: 'https://api.gateio.ws',
  testnetUrl: 'https://api-testnet.gateapi.io',
  unboundKeyLifeDays: 90,
  rateLimits: [
    { name: 'requests to one endpoint', perMinute: 1200, perSweep: triggerPages, perPoll: 2 },
  ],
  capabilities: {
    clientIds: true,
    triggers: 'sized',
    amendsTriggers: true,
    attachedStop: 'opt-in',
    priceTypes: ['mark', 'last', 'index'],
    postOnly: true,
    countdown: true,
    leverage: 'per-market',
    setsMarginMode: true,
    changesMargin: true,
    reports: {
      liquidationPrice: true,
      fundingRate: true,
      clientIdOnFills: true,
      fundingPayments: true,
      forcedFills: ['liquidation', 'auto-deleverage'],
    },
    landsWithinMs: {
      open: ORDER_EXPIRY_MS,
      close: ORDER_EXPIRY_MS,
      'cancel-order': ORDER_EXPIRY_MS,
      'place-trigger': SIGNATURE_WINDOW_MS,
      'amend-trigger': SIGNATURE_WINDOW_MS,
      'cancel-trigger': SIGNATURE_WINDOW_MS,
      'set-leverage': SIGNATURE_WINDOW_MS,
      'change-margin': SIGNATURE_WINDOW_MS,
      countdown: SIGNATURE_WINDOW_MS,
    },
    evidenceLagMs: 20_000,
  },
};
