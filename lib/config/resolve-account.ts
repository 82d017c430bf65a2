// Fills in an account's defaults and lays each market's settings over the account's.
import { MINUTE_MS, SECOND_MS } from '../domain/clock.ts';
import { ZERO } from '../domain/decimal.ts';
import type { VenueProfile } from '../venues/profile.ts';
import type { AccountConfig, MarginSettings, MarketConfig } from './config.ts';
import { pollCostMs } from './poll-cost.ts';
import type { ListedMarket } from './markets.ts';
import { resolvePrices } from './paper-prices.ts';
import type { WrittenAccount } from './schema.ts';
import type { WrittenSettings } from './settings-schema.ts';

const SWEEP_MS = 10 * SECOND_MS;
/** Where the bot holds the stops, a sweep's delay is slippage. */
const SWEEP_HOLDING_STOPS_MS = 2 * SECOND_MS;
const PROTECT_WITHIN_MS = 30 * SECOND_MS;
const ENTRY_TIMEOUT_MS = 10 * MINUTE_MS;

export function resolveAccount(
  name: string,
  written: WrittenAccount,
  markets: readonly ListedMarket[],
  venue: VenueProfile,
): AccountConfig {
  const { triggers, priceTypes } = venue.capabilities;
  const sweepMs = written.sweep ?? (triggers === 'none' ? SWEEP_HOLDING_STOPS_MS : SWEEP_MS);
  const builtIn: MarketConfig = {
    aliases: new Map(),
    adopt: false,
    countdownKeepsStops: false,
    entry: { timeoutMs: ENTRY_TIMEOUT_MS, onTimeout: 'cancel', attachStop: false },
    protect: {
      takeProfit: [],
      trigger: priceTypes[0],
      protectWithinMs: Math.max(PROTECT_WITHIN_MS, 2 * sweepMs),
    },
  };
  const defaults = { ...layOver(builtIn, written), margin: resolveMargin(written.margin) };
  const defaultUrl = written.testnet ? venue.testnetUrl : venue.liveUrl;
  return {
    name,
    venue: written.venue,
    baseUrl: written.paper ? undefined : (written.baseUrl ?? defaultUrl),
    testnet: written.testnet,
    paper: written.paper,
    prices: resolvePrices(written, markets, venue),
    sweepMs,
    pollCostMs: pollCostMs(venue, sweepMs, markets.length),
    dryRun: written.dryRun,
    limits: {
      maxTotalValueUsdt: written.limits?.maxTotalValue,
      maxOpenPositions: written.limits?.maxOpenPositions,
      maxDailyLoss: written.limits?.maxDailyLoss,
    },
    markets: new Map(
      markets.map(({ market, settings, aliases }) => {
        const margin = resolveMargin({ ...written.margin, ...settings.margin });
        return [market, { ...layOver(defaults, settings), aliases, margin }];
      }),
    ),
    defaults,
  };
}

function layOver(base: MarketConfig, written: WrittenSettings): MarketConfig {
  return {
    aliases: base.aliases,
    leverage: written.leverage ?? base.leverage,
    marginMode: written.marginMode ?? base.marginMode,
    adopt: written.adopt ?? base.adopt,
    countdownCancelMs: written.countdownCancel ?? base.countdownCancelMs,
    countdownKeepsStops: written.countdownKeepsStops ?? base.countdownKeepsStops,
    entry: { ...base.entry, ...written.entry },
    protect: { ...base.protect, ...written.protect },
    maxPositionValueUsdt: written.limits?.maxPositionValue ?? base.maxPositionValueUsdt,
    maxLeverage: written.limits?.maxLeverage ?? base.maxLeverage,
  };
}

/** Undefined without both distances. If any of it was written, the checks report that. */
function resolveMargin(written: Partial<MarginSettings> = {}): MarginSettings | undefined {
  const { minDistance, targetDistance } = written;
  if (minDistance === undefined || targetDistance === undefined) return undefined;
  return { maxTopUpUsdt: ZERO, release: false, ...written, minDistance, targetDistance };
}
