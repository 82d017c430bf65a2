// What can be wrong between settings that are each valid alone. Venues enter only by their profile.
import { SECOND_MS } from '../domain/clock.ts';
import { formatPercent } from '../domain/decimal.ts';
import type { VenueProfile } from '../venues/profile.ts';
import type { AccountConfig, MarketConfig, StrategyConfig } from './config.ts';
import type { ListedMarket } from './markets.ts';
import { priceFaults } from './paper-prices.ts';
import type { WrittenAccount } from './schema.ts';
import type { WrittenSettings } from './settings-schema.ts';
import { tradeSettings } from './settings.ts';
import type { Path, Problem } from './values/problems.ts';
import { choices } from './values/written.ts';

const MIN_COUNTDOWN_MS = 5 * SECOND_MS;

export interface AccountToCheck {
  readonly account: AccountConfig;
  readonly written: WrittenAccount;
  readonly markets: readonly ListedMarket[];
  readonly venue: VenueProfile;
  /** Those that trade on it. */
  readonly strategies: readonly StrategyConfig[];
}

/** One market's settings, alone or under one strategy. */
interface Scope {
  readonly account: AccountConfig;
  readonly venue: VenueProfile;
  readonly settings: MarketConfig;
  /** Where the file sets these settings, the one that wins first. */
  readonly layers: readonly { readonly path: Path; readonly written: WrittenSettings }[];
}

export function checkAccount(subject: AccountToCheck): Problem[] {
  const { account, written, venue } = subject;
  const accountLayer = { path: ['accounts', account.name], written };
  const problems = [...checkHost(subject)];
  for (const { market, path, settings: own } of subject.markets) {
    const layers = [{ path, written: own }, accountLayer];
    const scope = { account, venue, layers, settings: tradeSettings(account, market, undefined) };
    problems.push(...checkRequired(scope, market), ...checkCountdown(scope), ...checkMargin(scope));
    problems.push(...checkTrade(scope));
    for (const strategy of subject.strategies) {
      const traded = {
        ...scope,
        layers: [{ path: ['strategies', strategy.name], written: strategy }, ...layers],
        settings: tradeSettings(account, market, strategy),
      };
      problems.push(...checkTrade(traded), ...checkStrategy(traded, strategy, market));
    }
  }
  return problems;
}

/** A problem at the place that set the value, or at the account if nothing did. */
function blame(
  { layers, account }: Scope,
  key: string,
  valueIn: (written: WrittenSettings) => unknown,
  message: string,
): Problem {
  const layer = layers.find(({ written }) => valueIn(written) !== undefined);
  return { path: [...(layer?.path ?? ['accounts', account.name]), ...key.split('.')], message };
}

function* checkHost({ account, written, venue }: AccountToCheck): Iterable<Problem> {
  const at = (key: string): Path => ['accounts', account.name, key];
  for (const [key, message] of priceFaults(written, account)) yield { path: at(key), message };
  if (written.paper) {
    const message = 'cannot go with paper: true, which trades on the built-in simulator';
    if (written.testnet) yield { path: at('testnet'), message };
    if (written.baseUrl !== undefined) yield { path: at('baseUrl'), message };
  } else if (written.testnet && !venue.testnetUrl && !venue.testnetOnLiveHost) {
    const message = `${venue.title} has no testnet, so this would trade real money; use paper: true`;
    yield { path: at('testnet'), message };
  } else if (account.baseUrl === undefined) {
    const host = written.testnet ? 'testnet host' : 'host';
    yield { path: at('baseUrl'), message: `is required: ${venue.title} has no default ${host}` };
  } else if (account.baseUrl === venue.liveUrl && written.testnet && venue.testnetUrl) {
    yield { path: at('baseUrl'), message: `is ${venue.title}'s live host, but testnet is true` };
  }
}

function* checkRequired(scope: Scope, market: string): Iterable<Problem> {
  const { account, settings } = scope;
  if (!account.paper && settings.maxPositionValueUsdt === undefined) {
    const path = ['accounts', account.name, 'limits', 'maxPositionValue'];
    yield { path, message: `is required unless paper is true; ${market} has none` };
  }
  if (settings.adopt && settings.protect.stopLoss === undefined) {
    const message = `needs protect.stopLoss on the account or on ${market}: an adopted position has no strategy to take one from`;
    yield blame(scope, 'adopt', (written) => written.adopt, message);
  }
}

function* checkCountdown(scope: Scope): Iterable<Problem> {
  const { account, venue, settings } = scope;
  if (settings.countdownCancelMs === undefined) return;
  const fault = (message: string): Problem =>
    blame(scope, 'countdownCancel', (written) => written.countdownCancel, message);
  const leastMs = Math.max(MIN_COUNTDOWN_MS, 2 * account.sweepMs);
  if (!venue.capabilities.countdown) {
    yield fault(`${venue.title} has no countdown; remove it, and the watchdog cancels instead`);
  } else if (settings.countdownCancelMs < leastMs) {
    yield fault(
      `could lapse between two sweeps; it must be at least ${seconds(leastMs)} ` +
        `(two sweeps, and never under ${seconds(MIN_COUNTDOWN_MS)})`,
    );
  }
}

function* checkMargin(scope: Scope): Iterable<Problem> {
  const { venue, settings, layers } = scope;
  const { margin } = settings;
  if (margin === undefined) {
    if (layers.every(({ written }) => written.margin === undefined)) return;
    yield blame(
      scope,
      'margin',
      (written) => written.margin,
      'needs minDistance and targetDistance',
    );
    return;
  }
  if (!venue.capabilities.reports.liquidationPrice) {
    const message = `${venue.title} gives no liquidation price, so the guard could never act`;
    yield blame(scope, 'margin', (written) => written.margin, message);
    return;
  }
  if (margin.targetDistance.lte(margin.minDistance)) {
    const message = `must be more than minDistance (${formatPercent(margin.minDistance)})`;
    const valueIn = (written: WrittenSettings): unknown =>
      written.margin?.targetDistance ?? written.margin?.minDistance;
    yield blame(scope, 'margin.targetDistance', valueIn, message);
  }
  if (margin.maxTopUpUsdt.eq(0) || margin.reduce !== undefined) return;
  // With `reduce` the bot has a stand-in for the top-up. Without it the guard could never act.
  const fault = (cause: string): Problem =>
    blame(
      scope,
      'margin.maxTopUp',
      (written) => written.margin?.maxTopUpUsdt,
      `${cause}; set margin.reduce`,
    );
  if (!venue.capabilities.changesMargin) {
    yield fault(`${venue.title} cannot add margin to a position`);
  } else if (settings.marginMode === 'cross') {
    yield fault('margin cannot be added to a cross position');
  }
}

/** The settings that a strategy may override. */
function* checkTrade(scope: Scope): Iterable<Problem> {
  const { account, venue, settings } = scope;
  const { leverage, maxLeverage, entry, protect } = settings;
  const { priceTypes, attachedStop } = venue.capabilities;
  if (maxLeverage !== undefined && leverage?.gt(maxLeverage)) {
    const message = `${leverage} is over limits.maxLeverage (${maxLeverage}) on account ${account.name}`;
    yield blame(scope, 'leverage', (written) => written.leverage, message);
  }
  if (protect.protectWithinMs < 2 * account.sweepMs) {
    const message = `must be at least two sweeps of account ${account.name} (${seconds(2 * account.sweepMs)})`;
    const valueIn = (written: WrittenSettings): unknown => written.protect?.protectWithinMs;
    yield blame(scope, 'protect.protectWithin', valueIn, message);
  }
  if (!priceTypes.includes(protect.trigger)) {
    const message = `on ${venue.title}, stops can follow only the ${choices(priceTypes)} price`;
    yield blame(scope, 'protect.trigger', (written) => written.protect?.trigger, message);
  }
  if (entry.maxFunding !== undefined && !venue.capabilities.reports.fundingRate) {
    const message = `${venue.title} gives no funding rate to check it against`;
    yield blame(scope, 'entry.maxFunding', (written) => written.entry?.maxFunding, message);
  }
  if (settings.marginMode !== undefined && !venue.capabilities.setsMarginMode) {
    const message = `${venue.title} has no choice of margin mode`;
    yield blame(scope, 'marginMode', (written) => written.marginMode, message);
  }
  if (entry.attachStop && attachedStop === 'none') {
    const message = `${venue.title} cannot attach a stop to an entry`;
    yield blame(scope, 'entry.attachStop', (written) => written.entry?.attachStop, message);
  }
}

function* checkStrategy(scope: Scope, strategy: StrategyConfig, market: string): Iterable<Problem> {
  const { account, venue, settings } = scope;
  const path = ['strategies', strategy.name];
  const where = `${market} on account ${account.name}`;
  if (settings.protect.stopLoss === undefined) {
    const message = `${where} has no stop; set one on the strategy, market or account (none opts out)`;
    yield { path: [...path, 'protect', 'stopLoss'], message };
  }
  if (settings.protect.stopLoss === 'none' && strategy.size?.unit === 'equity-risk') {
    const message = `a size by risk needs a stop, but ${where} has stopLoss: none`;
    yield { path: [...path, 'size'], message };
  }
  if (venue.capabilities.leverage === 'per-order' && settings.leverage === undefined) {
    const message = `is required for ${where}: ${venue.title} takes it with each order`;
    yield { path: [...path, 'leverage'], message };
  }
}

function seconds(ms: number): string {
  return `${ms / SECOND_MS}s`;
}
