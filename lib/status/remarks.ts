// What a size, a level or a leverage means, and which limit would refuse it. It asks no venue, so
// where the answer hangs on a price or on the equity, it says at which figure the answer turns.
import type { AccountConfig, Config, MarketConfig, StrategyConfig } from '../config/config.ts';
import { tradeSettings } from '../config/settings.ts';
import { formatPercent, formatUsdt, type Decimal } from '../domain/decimal.ts';
import { levelFault, MOST_TIMES_THE_PRICE } from '../domain/level-sense.ts';
import { baseCoin, type Market, type Side } from '../domain/market.ts';
import { gain } from '../domain/prices.ts';
import type { Level, Protection } from '../domain/protection.ts';
import { formatStatedSize, type Size } from '../domain/size.ts';

export interface Remark {
  /** A `refusal` is certain. A `warning` may be a mistake. */
  readonly level: 'info' | 'warning' | 'refusal';
  readonly message: string;
}

/** In USDT, by coin, such as `BTC`. */
export type Prices = ReadonlyMap<string, Decimal>;

/** What an entry is made under, with the alert's own terms laid over the config's. */
interface Terms {
  readonly account: AccountConfig;
  readonly market: Market;
  readonly settings: MarketConfig;
  readonly price?: Decimal;
}

/** A size's value is `usdt`, or that much for each USDT of a figure that is not known. */
interface Worth {
  readonly usdt: Decimal;
  readonly per?: 'price' | 'equity' | 'leverage';
}

/** A price under this could as well be a percentage that lacks its sign. */
const LIKE_A_PERCENTAGE = 100;
/** From here up, a bare size could as well be USDT that lack their unit. */
const LEAST_LIKE_MONEY = 5;

/** For each strategy's own `size`, on each market that it trades. */
export function configRemarks({ accounts, strategies }: Config, prices: Prices): Remark[] {
  return [...strategies.values()].flatMap((strategy) =>
    strategyRemarks(accounts, strategy, prices),
  );
}

export function strategyRemarks(
  accounts: Config['accounts'],
  strategy: StrategyConfig,
  prices: Prices,
): Remark[] {
  const traded = strategy.accounts.flatMap((name) => accounts.get(name) ?? []);
  return traded.flatMap((account) =>
    [...account.markets.keys()].flatMap((market) => {
      const settings = tradeSettings(account, market, strategy);
      const terms = { account, market, settings, price: prices.get(baseCoin(market)) };
      return [
        ...(strategy.size ? sizeRemarks(strategy.size, terms) : []),
        ...roomRemarks(terms),
      ].map(({ level, message }) => ({
        level,
        message: `${strategy.name} on ${account.name} ${market}: ${message}`,
      }));
    }),
  );
}

/** `size` is that of the whole position, as the limits count it. */
export function sizeRemarks(size: Size, terms: Terms): Remark[] {
  const coin = baseCoin(terms.market);
  const worth = worthOf(size, terms);
  const known = worth && !worth.per && size.unit !== 'usdt';
  const meaning = sizeMeaning(size, coin) + (known ? `, worth ${formatUsdt(worth.usdt)}` : '');
  const limit = tightestLimit(terms);
  const said = (level: Remark['level'], rest = ''): Remark[] => [
    { level, message: `size ${formatStatedSize(size)} means ${meaning}${rest}` },
  ];
  if (limit === undefined) return said('info');
  const named = `limits.${limit.key} (${formatUsdt(limit.usdt)})`;
  if (worth === undefined) return said('info', `. ${named} refuses it if it is worth more`);

  const mayBeMoney = size.unit === 'coins' && size.amount.gte(LEAST_LIKE_MONEY);
  const cure = mayBeMoney ? `. For a value, write ${size.amount} USDT` : '';
  if (worth.per === undefined) {
    if (worth.usdt.lte(limit.usdt)) return said('info');
    return said('refusal', `. ${named} will refuse it${cure}`);
  }
  const turn = limit.usdt.div(worth.usdt).prec(6);
  const when = {
    price: `${coin} costs more than ${turn} USDT`,
    equity: `the equity is over ${turn} USDT`,
    leverage: `the leverage is over ${turn}x`,
  }[worth.per];
  const level = worth.per === 'price' ? 'warning' : 'info';
  return said(level, `. ${named} will refuse it whenever ${when}${cure}`);
}

function sizeMeaning({ amount, unit }: Size, coin: string): string {
  const share = `${formatPercent(amount)} of the equity`;
  return {
    coins: `${amount} ${coin}`,
    contracts: `${amount} of the venue's contracts`,
    usdt: `a position worth ${formatUsdt(amount)}`,
    'usdt-margin': `${formatUsdt(amount)} times the leverage`,
    'usdt-risk': `a position that loses ${formatUsdt(amount)} at its stop`,
    equity: `a position worth ${share}`,
    'equity-margin': `${share} times the leverage`,
    'equity-risk': `a position that loses ${share} at its stop`,
    position: `${formatPercent(amount)} of the position`,
  }[unit];
}

function worthOf({ amount, unit }: Size, terms: Terms): Worth | undefined {
  const { price, settings } = terms;
  const { leverage } = settings;
  const per = unit.startsWith('equity') ? 'equity' : undefined;
  switch (unit) {
    case 'coins':
      return price ? { usdt: amount.times(price) } : { usdt: amount, per: 'price' };
    case 'usdt':
    case 'equity':
      return { usdt: amount, per };
    case 'usdt-margin':
    case 'equity-margin':
      if (leverage) return { usdt: amount.times(leverage), per };
      return per ? undefined : { usdt: amount, per: 'leverage' };
    case 'usdt-risk':
    case 'equity-risk': {
      const distance = stopFraction(terms);
      return distance?.gt(0) ? { usdt: amount.div(distance), per } : undefined;
    }
    case 'contracts':
    case 'position':
      return undefined;
  }
}

function tightestLimit({ account, settings }: Terms): { key: string; usdt: Decimal } | undefined {
  const { maxPositionValueUsdt: position } = settings;
  const { maxTotalValueUsdt: total } = account.limits;
  if (total && !position?.lte(total)) return { key: 'maxTotalValue', usdt: total };
  return position && { key: 'maxPositionValue', usdt: position };
}

/** How far the stop is from the entry, as a fraction of the price. */
function stopFraction({ settings, price }: Terms): Decimal | undefined {
  const { stopLoss } = settings.protect;
  if (typeof stopLoss !== 'object') return undefined;
  if ('fraction' in stopLoss) return stopLoss.fraction;
  if (price === undefined) return undefined;
  return ('price' in stopLoss ? stopLoss.price.minus(price).abs() : stopLoss.distance).div(price);
}

export function leverageRemarks(leverage: Decimal, { settings }: Terms): Remark[] {
  const { maxLeverage } = settings;
  const meaning = `leverage ${leverage} means ${leverage}x`;
  if (!maxLeverage?.lt(leverage)) return [{ level: 'info', message: meaning }];
  const message = `${meaning}. limits.maxLeverage (${maxLeverage}x) will refuse it`;
  return [{ level: 'refusal', message }];
}

/** On isolated margin, a move of one part in `leverage` takes all of it. */
export function roomRemarks(terms: Terms): Remark[] {
  const { leverage, marginMode } = terms.settings;
  const distance = stopFraction(terms);
  if (!leverage || marginMode === 'cross' || !distance?.times(leverage).gte(1)) return [];
  const fault = `a stop ${formatPercent(distance)} away is beyond liquidation at ${leverage}x`;
  return marginMode === 'isolated'
    ? [{ level: 'refusal', message: `${fault}, so the entry will be refused` }]
    : [{ level: 'warning', message: `${fault}, so on isolated margin the entry will be refused` }];
}

/** Without `side`, the position's is not known. */
export function levelRemarks(
  { stopLoss, takeProfit = [] }: Partial<Protection>,
  side: Side | undefined,
  terms: Terms,
): Remark[] {
  return [
    ...(typeof stopLoss === 'object' ? [levelRemark('stopLoss', stopLoss, side, terms)] : []),
    ...takeProfit.map(({ at }) => levelRemark('takeProfit', at, side, terms)),
  ];
}

function levelRemark(
  name: 'stopLoss' | 'takeProfit',
  level: Level,
  side: Side | undefined,
  { market, price }: Terms,
): Remark {
  const fault = price && levelFault(name, level, price);
  const verdict = (meaning: string): Remark => {
    if (fault === undefined) return { level: 'info', message: meaning };
    const lead = fault.level === 'refusal' ? 'It will be refused: ' : '';
    return { level: fault.level, message: `${meaning}. ${lead}${fault.message}` };
  };
  if (!('price' in level)) {
    const away = 'fraction' in level ? formatPercent(level.fraction) : `${level.distance} USDT`;
    return verdict(`${name} is ${away} from the entry price`);
  }
  const meaning = `${name} ${level.price} means the price ${level.price}`;
  if (price === undefined) {
    const rule = `It will be refused unless ${baseCoin(market)} costs between ${level.price.div(MOST_TIMES_THE_PRICE)} and ${level.price.times(MOST_TIMES_THE_PRICE)} USDT`;
    return level.price.lt(LIKE_A_PERCENTAGE)
      ? { level: 'warning', message: `${meaning}. ${rule}. For a distance, write ${level.price}%` }
      : { level: 'info', message: `${meaning}. ${rule}` };
  }
  const ahead = side && gain(side, price, level.price);
  const isPassed = name === 'stopLoss' ? ahead?.gte(0) : ahead?.lte(0);
  if (!isPassed || fault?.level === 'refusal') return verdict(meaning);
  const message = `${meaning}. It will be refused: a ${side ?? ''} at ${price} is already past it`;
  return { level: 'refusal', message };
}
