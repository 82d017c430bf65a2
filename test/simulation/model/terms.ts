// The arithmetic of the manual: settings, sizes, stops and ladders. A `sign` is 1 for a long and -1
// for a short. Sizes are contracts, and a level is a price or a text such as '2%'.
export const COINS_PER_CONTRACT = 0.01;
export const TICK = 0.01;
export const TAKER_FEE = 0.0005;
export const MAKER_FEE = 0.0002;
/** Far below a tick or a contract, and far above the noise of floats. */
export const NOISE = 1e-7;

/** What docs/venues.md says of each venue. */
export const VENUES = {
  gate: { holds: 'sized', trigger: 'mark', reportsFunding: true, showsLeverage: true },
  echobit: {
    holds: 'whole',
    trigger: 'last',
    minUsdt: 20,
    showsLeverage: true,
    hidesOrderMargin: true,
  },
  doex: { holds: 'none', trigger: 'index', minUsdt: 20, candlesOf: 'last' },
  xyt: {
    holds: 'none',
    trigger: 'mark',
    hidesFees: true,
    lacksClientIds: true,
    forgetsOrders: true,
  },
  cointr: { holds: 'none', trigger: 'last', showsLeverage: true },
};

/** Beside the owner's share a stop must name its size, which is at most the largest order. */
export const holdsStop = ({ holds }, isShared, isOverLargestOrder) =>
  isShared ? holds === 'sized' && !isOverLargestOrder : holds !== 'none';

export const signOf = (side) => ({ long: 1, buy: 1, short: -1, sell: -1, flat: 0 })[side];
export const sideOf = (sign) => ['short', 'flat', 'long'][sign + 1];
export const sum = (items, of = (it) => it) => items.reduce((total, it) => total + of(it), 0);
export const floor = (size) => Math.floor(size + NOISE);
export const shareOf = (percent) => parseFloat(percent) / 100;
export const usdtOf = (contracts, price) => contracts * COINS_PER_CONTRACT * price;
export const msOf = (span) => parseInt(span) * { s: 1e3, m: 60e3, h: 3600e3 }[span.at(-1)];

/** Whether `price` is at `level`, or beyond it in the direction of `sign`. */
export const reaches = (sign, price, level) => sign * (price - level) > -NOISE;

/** Key by key, the strategy's setting wins over the market's, and that over the account's. */
export function settingsOf(file, accountName, market, strategyName) {
  const account = file.accounts[accountName];
  const layers = [account, account.markets[market], file.strategies[strategyName]];
  const merged = (key) => Object.assign({}, ...layers.map((layer) => layer?.[key]));
  return {
    ...Object.assign({}, ...layers),
    entry: merged('entry'),
    protect: { trigger: VENUES[account.venue].trigger, ...merged('protect') },
    limits: merged('limits'),
  };
}

export const dailyLossOf = ({ limits: { maxDailyLoss = Infinity } }, equityUsdt) =>
  typeof maxDailyLoss === 'number' ? maxDailyLoss : shareOf(maxDailyLoss) * equityUsdt;

export const priceAt = (level, entry, sign) =>
  typeof level === 'number' ? level : entry * (1 + sign * shareOf(level));

/** Rounding always tightens a stop. No stop is one that the price can never reach. */
export function stopAt(sign, level, entry) {
  if (level === 'none') return -sign * Infinity;
  return sign * Math.ceil((sign * priceAt(level, entry, -sign)) / TICK - NOISE) * TICK;
}

export const targetAt = (sign, level, entry) =>
  Math.round(priceAt(level, entry, sign) / TICK + NOISE) * TICK;

export const targetsOf = ({ takeProfit = 'none' }) =>
  Array.isArray(takeProfit) ? takeProfit : takeProfit === 'none' ? [] : [{ at: takeProfit }];

/** The targets that lie ahead once `hit` are taken. A step that is too small to trade merges. */
export function ladderOf({ sign, size, entry, terms, hit }, isTradable) {
  const targets = targetsOf(terms);
  const upTo = (count) =>
    Math.min(
      1,
      sum(targets.slice(0, count), ({ close = '100%' }) => shareOf(close)),
    );
  const steps = [];
  let taken = 0;
  for (let count = hit + 1; count <= targets.length && taken < size; count++) {
    const price = targetAt(sign, targets[count - 1].at, entry);
    const share = floor((size * (upTo(count) - upTo(hit))) / (1 - upTo(hit)));
    const due = isTradable(size - share, price) ? share : size;
    if (due < size && !isTradable(due - taken, price)) continue;
    steps.push({ price, contracts: due - taken, keep: size - due, hit: count });
    taken = due;
  }
  return steps;
}

/** A size as it is written, in whole contracts. */
export function contractsOf(size, { price, stop, leverage, equityUsdt, held }) {
  const [, amount, unit] = /^([\d.]+) ?(.*)$/.exec(size);
  const ofEquity = (equityUsdt * amount) / 100;
  const coins = {
    '': amount,
    contracts: amount * COINS_PER_CONTRACT,
    '%': (held * COINS_PER_CONTRACT * amount) / 100,
    USDT: amount / price,
    'USDT margin': (amount * leverage) / price,
    '% equity': ofEquity / price,
    '% margin': (ofEquity * leverage) / price,
    '% risk': ofEquity / Math.abs(price - stop),
  }[unit];
  return floor(coins / COINS_PER_CONTRACT);
}

/** Gives the test of whether a size can be traded in one market at a price. */
export function minimumOf({ venue, markets }, market) {
  const { minContracts } = markets.find((it) => it.market === market);
  const { minUsdt = 0 } = VENUES[venue];
  return (size, price) => size >= minContracts && usdtOf(size, price) > minUsdt - NOISE;
}
