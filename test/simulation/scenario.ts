// Draws one run's accounts and config. Every market starts at 100, and a contract is 0.01 coins.
import { VENUES } from '../../lib/venues/catalog.ts';
import { COINS_PER_CONTRACT, TICK } from './model/terms.ts';

export const PROTECT_WITHIN_MS = 30_000;
export const BALANCE_USDT = 10_000;

const POSITION_MODES = {
  gate: ['one-way', 'hedge'],
  echobit: ['hedge'],
  doex: ['hedge', 'split'],
  xyt: ['split'],
  cointr: ['one-way'],
};

export const LADDERS = [
  '4%',
  [{ at: '2%', close: '50%' }, { at: '5%' }],
  [{ at: '1.5%', close: '30%' }],
  [{ at: '1%', close: '20%' }, { at: '2%', close: '35%' }, { at: '3.5%' }],
];
export const TRAILS = [
  { after: '1%', distance: '1%' },
  { after: '1.5%', distance: '0.8%' },
  { after: '0%', distance: '2%' },
];
export const SIZES = [
  ...['300 USDT', '2.5', '170 contracts', '25 USDT margin'],
  ...['2.2% equity', '0.3% margin', '0.05% risk'],
];

/**
 * Each ends half way between two sweeps, so that it is plain which sweep must act on it. Where
 * faults may hold the bot up in the middle of the model's steps, each runs out in a skipped stretch.
 */
const SHORT_SPANS = { timeout: '25s', maxHold: '45s', silence: '35s' };
const LONG_SPANS = { timeout: '1805s', maxHold: '19805s', silence: '9005s' };

/** Not every strategy's alerts can be put in order, or told from a repeat, after a fault. */
const STYLES = ['position', 'position', 'action', 'action', 'action', 'sizeless'];
const TIMED_FORMATS = ['3Commas', 'OKX', 'TradersPost'];
const UNTIMED_FORMATS = ['TradingView', 'OctoBot'];

export function drawProtect(random, venue, spans, odds = (_, usual) => usual) {
  return {
    stopLoss: random.pick(['1.5%', '3%']),
    takeProfit: random.maybe(odds('ladder', 0.55), random.pick(LADDERS.slice(odds('ladder', 0)))),
    trailing: random.maybe(0.7 * odds('moving stops', 0.3), random.pick(TRAILS)),
    breakEven: random.maybe(0.7 * odds('moving stops', 0.25), {
      after: random.pick(['0.7%', '1.2%']),
    }),
    maxHold: random.maybe(odds('maxHold', 0.05), spans.maxHold),
    trigger: random.maybe(0.25, random.pick(VENUES[venue].capabilities.priceTypes)),
    protectWithin: `${PROTECT_WITHIN_MS / 1000}s`,
  };
}

export function drawLimits(random, odds = (_, usual) => usual) {
  return {
    maxPositionValue: random.chance(0.7 * odds('tight limits', 0.3)) ? 555.55 : 5000,
    maxTotalValue: random.maybe(0.7 * odds('tight limits', 0.25), 666.66),
    maxOpenPositions: random.maybe(0.3 * odds('tight limits', 0.3), 1),
    maxLeverage: random.maybe(0.3, 15),
    maxDailyLoss: random.maybe(odds('daily loss', 0.1), random.pick([4, 6, '0.05%'])),
  };
}

function drawAccount(random, venue, markets, spans, odds) {
  const can = VENUES[venue].capabilities;
  const guardsMargin = can.reports.liquidationPrice && random.chance(odds('margin guard', 0.08));
  const isCross = can.setsMarginMode && !guardsMargin && random.chance(0.2);
  const ownTerms = { protect: { stopLoss: '2.5%' }, limits: { maxPositionValue: 444.44 } };
  const settings = {
    venue,
    baseUrl: 'https://venue.invalid',
    markets: Object.fromEntries(markets.map((it) => [it, random.chance(0.12) ? ownTerms : {}])),
    sweep: '10s',
    leverage: venue === 'xyt' || guardsMargin ? 10 : random.pick([10, 5]),
    marginMode: isCross ? 'cross' : undefined,
    adopt: random.chance(0.4 * odds('adopt', 0.25)),
    countdownCancel: can.countdown ? random.maybe(0.4, '30s') : undefined,
    entry: {
      timeout: spans.timeout,
      then: random.pick(['cancel', 'market']),
      attachStop: can.attachedStop === 'opt-in' && random.chance(0.25),
      maxSlippage: random.maybe(0.08, '0.07%'),
      maxFunding: can.reports.fundingRate ? random.maybe(0.1, '0.02%') : undefined,
    },
    protect: {
      ...drawProtect(random, venue, spans, odds),
      ...(guardsMargin && { stopLoss: '8%' }),
    },
    margin: guardsMargin
      ? {
          minDistance: '8%',
          targetDistance: '11%',
          maxTopUp: random.pick([3, 20]),
          reduce: '25%',
          release: true,
        }
      : undefined,
    limits: drawLimits(random, odds),
  };
  const exchange = {
    venue,
    accountId: '1001',
    balanceUsdt: BALANCE_USDT,
    positionMode: random.pick(POSITION_MODES[venue]),
    countdownTakesTriggers: random.chance(0.5),
    triggersOutlivePosition: random.chance(0.7),
    markets: markets.map((market) => ({
      market,
      price: 100,
      coinsPerContract: COINS_PER_CONTRACT,
      tick: TICK,
      minContracts: random.pick([1, 1, 25]),
      // Echobit does not publish its largest order.
      maxContracts: random.maybe(venue === 'echobit' ? 0 : 0.1, 300),
    })),
  };
  return { settings, exchange };
}

function drawStrategy(random, spans, odds) {
  const then = random.pick(['notify', 'cancel', 'cancel', 'flatten', 'flatten']);
  return {
    accounts: ['main'],
    size: random.pick(SIZES),
    maxAge: '40s',
    silence: random.maybe(odds('silence', 0.05), { after: spans.silence, then }),
    protect: random.maybe(0.12, { stopLoss: '2%', takeProfit: random.pick(LADDERS) }),
  };
}

/** `kind` is 'calm', 'rough', 'storm' or 'long'. See run.ts. */
export function drawScenario(random, kind, focus) {
  const odds = (feature, usual) => (focus.has.includes(feature) ? 1 : usual);
  const has = (feature, usual = 0) => random.chance(odds(feature, usual));
  const venues = Object.keys(VENUES);
  const spans = ['calm', 'storm'].includes(kind) ? { ...SHORT_SPANS } : LONG_SPANS;
  // A silence must come before the entry's own time is up.
  if (kind === 'calm' && has('silence')) spans.timeout = '65s';
  const markets = ['AAA/USDT', 'BBB/USDT'].slice(0, has('two markets', 0.15) ? 2 : 1);
  const accounts = {
    main: drawAccount(
      random,
      has('gate', 0.1) ? 'gate' : random.pick(venues),
      markets,
      spans,
      odds,
    ),
  };
  if (has('mirror', kind === 'long' ? 0.3 : 0.06)) {
    accounts.copy = drawAccount(random, random.pick(venues), [markets[0]], spans, odds);
    accounts.copy.settings.adopt = false;
  }
  const names = ['trend', 'swing'].slice(
    0,
    random.chance(0.5 * odds('two strategies', 0.25)) ? 2 : 1,
  );
  const formats = kind === 'calm' ? [...TIMED_FORMATS, ...UNTIMED_FORMATS] : TIMED_FORMATS;
  const file = {
    accounts: Object.fromEntries(Object.entries(accounts).map(([name, it]) => [name, it.settings])),
    strategies: Object.fromEntries(names.map((name) => [name, drawStrategy(random, spans, odds)])),
    mirrors: accounts.copy ? [{ from: 'main', to: 'copy', ratio: random.pick([1, 0.5, -1]) }] : [],
  };
  const beforeMidnightMs = random.chance(0.6 * odds('midnight', 0.15))
    ? random.int(3, 12) * 10_000
    : 15 * 3600_000;
  return {
    kind,
    markets,
    accounts,
    spans,
    focus,
    odds,
    styles: names.map(() => {
      if (has('actions')) return 'action';
      if (has('positions')) return 'position';
      return random.pick(has('formats', 0.2) ? formats : STYLES);
    }),
    startMs: Date.UTC(2026, 0, 6) - beforeMidnightMs + 2000,
    file: JSON.parse(JSON.stringify(file)),
  };
}
