// A leader writes down what it holds. What it cannot see is never "flat".
import { sum, type Decimal } from '../../domain/decimal.ts';
import { valueOf } from '../../domain/evidence.ts';
import { toCoins, type Side } from '../../domain/market.ts';
import type { Published } from '../../domain/mirror.ts';
import type { Contracts } from '../../domain/quantity.ts';
import { hasLasted } from '../core/facts.ts';
import { inTrade, read, update, type Situation, type Step } from '../core/step.ts';

export function publishHolding(s: Situation): Step | undefined {
  const { lists, instrument, takenAtMs } = s.view;
  const { published: last, trade } = s.record;
  const isLeader = s.config.mirrors.some(
    (it) => it.from === s.account.name && it.leaderMarket === s.record.market,
  );
  // A figure that is out there is kept true, in case the market gets a follower again.
  if (!isLeader && (last?.netCoins.eq(0) ?? true)) return undefined;
  const signed = (side: Side, size: Contracts): Decimal =>
    toCoins(size, instrument).times(side === 'long' ? 1 : -1);
  const foreign = s.holding.foreign.map(({ side, contracts }) => signed(side, contracts));
  const own = inTrade(s) ? [signed(s.record.trade.side, s.holding.contracts)] : [];
  const netCoins = sum([...own, ...foreign]);
  const publish = (published: Published): Step =>
    update(s, (d) => (d.record.published = published));

  // With no lists, the bot's own fills can still show that it has got out.
  const hasShrunk = last?.foreign === false && inTrade(s) && netCoins.abs().lt(last.netCoins.abs());
  if (lists === undefined && (!hasShrunk || s.view.outdated)) return undefined;

  let vanishedCoins: Decimal | undefined;
  if (last?.foreign && lists?.positions.length === 0) {
    const query = { kind: 'fills', sinceMs: last.atMs } as const;
    const asking = read(s, query);
    if (asking !== undefined) return asking;
    const closing = last.netCoins.gt(0) ? 'sell' : 'buy';
    const confirmed = valueOf(s.view.evidence, query)?.some((it) => it.direction === closing);
    if (!confirmed && !hasLasted(s, last.emptySinceMs)) {
      return last.emptySinceMs ? undefined : publish({ ...last, emptySinceMs: takenAtMs });
    }
    vanishedCoins = confirmed ? undefined : last.netCoins;
  }

  const tradeNumber = own[0]?.eq(0) ? undefined : trade?.number;
  const same =
    last !== undefined &&
    last.netCoins.eq(netCoins) &&
    last.foreign === foreign.length > 0 &&
    last.tradeNumber === tradeNumber;
  if (same && last.emptySinceMs === undefined) return undefined;
  const continues =
    last !== undefined &&
    (last.netCoins.cmp(0) === netCoins.cmp(0) ||
      (foreign.length > 0 && last.vanishedCoins?.eq(netCoins))) &&
    (last.tradeNumber ?? tradeNumber) === (tradeNumber ?? last.tradeNumber);
  const positionNumber = (last?.positionNumber ?? 0) + (continues || netCoins.eq(0) ? 0 : 1);
  const about = { tradeNumber, foreign: foreign.length > 0, vanishedCoins };
  return publish({ netCoins, positionNumber, atMs: takenAtMs, ...about });
}
