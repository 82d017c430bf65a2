// One market's positions. The record gives the bot's size and protection; the report gives prices.
import type { AccountConfig } from '../config/config.ts';
import { abandoningEdit } from '../config/edits.ts';
import { formatPrice, max, min, sum, ZERO, type Decimal } from '../domain/decimal.ts';
import type { MarketRecord } from '../domain/market-record.ts';
import type { Side } from '../domain/market.ts';
import { gain } from '../domain/prices.ts';
import type { ReportedPosition } from '../domain/sweep-report.ts';
import { isLive, openedAtMsOf, type Trade } from '../domain/trade.ts';
import { byFills } from '../planner/core/reconcile.ts';
import { VENUES } from '../venues/catalog.ts';
import type { PositionStatus } from './contract.ts';

type Figures = Omit<PositionStatus, 'own' | 'stop' | 'targets'>;
type Exposure = Omit<ReportedPosition, 'coins'> & { readonly coins: Decimal };

export const usdtText = (amount: Decimal): string => amount.round(8).toString();

/** The report then shows another account's positions and prices. */
export function isOnWrongAccount({ alarms }: MarketRecord): boolean {
  return 'wrong-account' in alarms;
}

/** `account` is absent once it has left the config. */
export function positionsOf(
  account: AccountConfig | undefined,
  record: MarketRecord | undefined,
  reported: readonly ReportedPosition[],
): PositionStatus[] {
  if (record?.trade && isOnWrongAccount(record)) {
    return [...onTradeSide(undefined, record.market, record.trade, []), ...reported.map(foreign)];
  }
  const dustSide = record && 'dust' in record.alarms ? record.dust?.side : undefined;
  const others = reported.filter(({ side }) => side !== record?.trade?.side && side !== dustSide);
  const ofTrade = record?.trade ? onTradeSide(account, record.market, record.trade, reported) : [];
  return [...ofTrade, ...others.map(foreign)];
}

function onTradeSide(
  account: AccountConfig | undefined,
  market: string,
  trade: Trade,
  reported: readonly ReportedPosition[],
): PositionStatus[] {
  const { side, coinsPerContract, ledger } = trade;
  const rows = reported.filter((it) => it.side === side);
  const [seen] = rows;
  const known = byFills(trade);
  const knownCoins = known.contracts.times(coinsPerContract);
  const excess = max(sum(rows.map(({ coins }) => coins)).minus(knownCoins), ZERO);
  const owners = min(excess, ledger.foreign.times(coinsPerContract));
  // While the venue's list and the fills disagree, the larger size is the one at risk.
  const coins = knownCoins.plus(
    trade.listing.mismatchSinceMs === undefined ? ZERO : excess.minus(owners),
  );
  const entryPrice = knownCoins.eq(0) && seen ? seen.entryPrice : known.entryPrice;
  return [
    ...(coins.gt(0) ? [own(account, trade, { ...seen, market, side, coins, entryPrice })] : []),
    ...(seen && owners.gt(0) ? [foreign({ ...seen, coins: owners })] : []),
  ];
}

function foreign(exposure: Exposure): PositionStatus {
  return { ...figuresOf(exposure), own: false, stop: { heldBy: 'none' }, targets: [] };
}

function own(account: AccountConfig | undefined, trade: Trade, exposure: Exposure): PositionStatus {
  const { side, strategy, alertId, phase, ledger } = trade;
  const botActs =
    account &&
    !account.dryRun &&
    !(trade.accountKind && abandoningEdit(trade.accountKind, account));
  const triggers = botActs ? VENUES[account.venue].capabilities.triggers : undefined;
  const botHoldsStops = triggers === 'none' || (triggers === 'whole' && ledger.foreign.gt(0));
  const { heldBy, price } = stopOf(trade, exposure.coins, botHoldsStops);
  const distancePercent = price && distanceTo(side, price, exposure.markPrice);
  return {
    ...figuresOf(exposure),
    own: true,
    strategy,
    alertId,
    openedAtMs: openedAtMsOf(trade),
    stop: { heldBy, price: price?.toString(), distancePercent },
    targets: targetsOf(trade, exposure).filter((it) => botActs || it.heldBy === 'venue'),
    closing: phase.name === 'closing' ? phase.reason : undefined,
  };
}

function figuresOf(exposure: Exposure): Figures {
  const { market, side, coins, entryPrice, markPrice, liquidationPrice } = exposure;
  return {
    market,
    side,
    size: coins.toString(),
    entryPrice: formatPrice(entryPrice),
    markPrice: markPrice?.toString(),
    valueUsdt: markPrice && usdtText(coins.times(markPrice)),
    openResultUsdt: markPrice && usdtText(gain(side, entryPrice, markPrice).times(coins)),
    leverage: exposure.leverage?.toString(),
    marginMode: exposure.marginMode,
    liquidation: liquidationPrice && {
      price: formatPrice(liquidationPrice),
      distancePercent: distanceTo(side, liquidationPrice, markPrice),
    },
  };
}

/** How far the mark price must move against the position. Negative once it has passed the level. */
function distanceTo(side: Side, level: Decimal, mark: Decimal | undefined): string | undefined {
  return mark?.gt(0) ? gain(side, level, mark).div(mark).times(100).round(2).toString() : undefined;
}

/** The price is that of the stop which would really act, not of one that is still to be placed. */
function stopOf(
  { side, stop, protection, triggers, coinsPerContract }: Trade,
  coins: Decimal,
  botHoldsStops: boolean,
): { heldBy: PositionStatus['stop']['heldBy']; price?: Decimal } {
  const [tightest] = triggers
    .filter((it) => it.role === 'stop' && isLive(it))
    .filter(({ contracts }) => contracts?.times(coinsPerContract).gte(coins) ?? true)
    .sort((a, b) => gain(side, a.price, b.price).cmp(0));
  if (tightest !== undefined) return { heldBy: 'venue', price: tightest.price };
  if (stop !== undefined && botHoldsStops) return { heldBy: 'bot', price: stop.price };
  return { heldBy: stop === undefined && protection.stopLoss === 'none' ? 'opted-out' : 'none' };
}

function targetsOf(trade: Trade, { coins, targets = [] }: Exposure): PositionStatus['targets'] {
  const placed = trade.triggers.filter((it) => it.role === 'target' && isLive(it));
  const onVenue = placed.map(({ price, contracts }) => {
    const size = contracts?.times(trade.coinsPerContract);
    return { price, size, heldBy: 'venue' as const };
  });
  const watched = targets
    .filter(({ rung }) => rung >= trade.targetsHit && !placed.some((it) => it.rung === rung))
    .map(({ price, coins: size }) => ({ price, size, heldBy: 'bot' as const }));
  const all = [...onVenue, ...watched].sort((a, b) => gain(trade.side, b.price, a.price).cmp(0));
  const rest = max(coins.minus(sum(all.flatMap(({ size }) => size ?? []))), ZERO);
  return all.map(({ price, size = rest, heldBy }) => ({
    price: price.toString(),
    size: size.toString(),
    heldBy,
  }));
}
