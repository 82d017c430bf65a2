// A follower holds its leader's position times the ratio, under its own limits and protection.
import type { Mirror } from '../../config/config.ts';
import { playMoneyFault } from '../../config/edits.ts';
import { MINUTE_MS } from '../../domain/clock.ts';
import { decimal, type Decimal } from '../../domain/decimal.ts';
import { baseCoin, floorToStep, type Side } from '../../domain/market.ts';
import type { Following, Published } from '../../domain/mirror.ts';
import type { Contracts } from '../../domain/quantity.ts';
import { isClosing, unbooked } from '../../domain/trade.ts';
import { endEntry, startEntry } from '../core/entry-goal.ts';
import type { Facts, Leader } from '../core/facts.ts';
import { closeAll, keepOf, reduceTo } from '../core/phase.ts';
import { inTrade, update, type Situation, type Step } from '../core/step.ts';
import { marketRefusal } from '../entry/clearance.ts';
import { canTrade, nextClose, tradableRest } from '../protect/exit.ts';

const ENTRY_LIFE_MS = MINUTE_MS;
const LONGEST_RETRY_MS = 5 * MINUTE_MS;

function positionOf({ from }: Mirror, { positionNumber }: Published): string {
  return `${from} ${positionNumber}`;
}

/** In the follower's base coin, negative when short. */
export function shareOfLeader(
  mirror: Mirror,
  published: Published,
  following: Following | undefined,
): Decimal {
  const kept =
    following?.leaderPosition === positionOf(mirror, published) ? following.keptShare : 1;
  // The kept share is a rounded quotient, which must not cost a whole step.
  return published.netCoins.times(mirror.scale).times(mirror.ratio).times(kept).prec(15);
}

export function followLeader(s: Situation): Step | undefined {
  const { leader } = s;
  if (leader === undefined || s.view.outdated) return undefined;
  const { trade, entry, following } = s.record;
  const { instrument } = s.view;
  const share = shareOfLeader(leader.mirror, leader.published, following);
  const side: Side = share.gt(0) ? 'long' : 'short';
  const wanted = floorToStep(share.abs().div(instrument.coinsPerContract), instrument);
  const signedWanted = wanted.times(share.cmp(0));
  const why = describeLeader(leader);

  if (entry !== undefined && !following?.tried?.wanted.eq(signedWanted)) {
    return update(s, endEntry, 'superseded', why);
  }
  if (inTrade(s) && !isClosing(trade) && (wanted.eq(0) || trade?.side !== side)) {
    return update(s, closeAll, { reason: 'mirror', why });
  }
  // Until the follower's own exits are in its ledger, what they took is not known.
  const isExiting = trade?.orders.some(
    (it) => it.effect === 'close' && it.reason !== 'mirror' && unbooked(it).gt(0),
  );
  if (s.holding.certainty !== 'confirmed' || isExiting || (trade && keepOf(trade)))
    return undefined;

  const set = (next: Following): Step => update(s, (d) => (d.record.following = next));
  const leaderPosition = positionOf(leader.mirror, leader.published);
  if (following?.leaderPosition !== leaderPosition)
    return set({ leaderPosition, keptShare: decimal(1) });
  const gap = wanted.minus(s.holding.contracts);
  const isPriced = s.view.quote !== undefined || s.holding.contracts.gt(0);
  const isTooSmall = isPriced && !canTrade(s, gap.abs());
  if (isTooSmall || gap.abs().lte(wanted.times(leader.mirror.tolerance))) {
    const { tried, keptShare } = following;
    return tried && !entry ? set({ leaderPosition, keptShare }) : undefined;
  }
  if (gap.gt(0)) return entry || !leader.isFresh ? undefined : add(s, following, side, wanted);
  const keep = tradableRest(s, wanted);
  if (!inTrade(s) || (keep.gt(0) && !canTrade(s, nextClose(s, keep).size))) return undefined;
  return update(s, reduceTo, keep, { reason: 'mirror', why, toPosition: true });
}

export function mirrorInto({ config, account, record }: Facts): Mirror | undefined {
  return config.mirrors.find(({ to, market }) => to === account.name && market === record.market);
}

/** Why this market may not follow its leader into a position. */
export function mirrorFault(s: Facts): string | undefined {
  const mirror = mirrorInto(s);
  return mirror && playMoneyFault(mirror, s.config.accounts);
}

function add(s: Situation, following: Following, side: Side, amount: Contracts): Step | undefined {
  const wanted = amount.times(side === 'long' ? 1 : -1);
  const last = following.tried?.wanted.eq(wanted) ? following.tried : undefined;
  const pauseMs = Math.min(s.account.sweepMs * 2 ** (last?.count ?? 0), LONGEST_RETRY_MS);
  if (last && s.nowMs - last.atMs < pauseMs) return undefined;
  if (mirrorFault(s) ?? marketRefusal(s)) return undefined;
  return update(s, (d) => {
    const tried = { wanted, count: (last?.count ?? 0) + 1, atMs: s.nowMs };
    d.record.following = { ...following, tried };
    const times = { askedAtMs: s.nowMs, expiresAtMs: s.nowMs + ENTRY_LIFE_MS };
    const size = { amount, unit: 'contracts' } as const;
    startEntry(d, { ...times, side, size, mode: 'to', protection: {} });
  });
}

function describeLeader({ mirror, published: { netCoins } }: Leader): string {
  const size = `${netCoins.abs()} ${baseCoin(mirror.leaderMarket)}`;
  const position = netCoins.eq(0) ? 'flat' : `${netCoins.gt(0) ? 'long' : 'short'} ${size}`;
  return `its leader, ${mirror.from}, is ${position}`;
}
