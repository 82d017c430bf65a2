// Positions that the bot did not open: remembering them, adopting them, and telling them from dust.
import { SECOND_MS } from '../../domain/clock.ts';
import { formatPrice, sum } from '../../domain/decimal.ts';
import { formatSize, type Side } from '../../domain/market.ts';
import { currentPrice } from '../core/facts.ts';
import { closeAll, startTrade } from '../core/phase.ts';
import { combined, positionsOn } from '../core/reconcile.ts';
import { inTrade, note, update, type Draft, type Situation, type Step } from '../core/step.ts';
import { bookOpening, carryFrom } from './ledger.ts';

/** One empty list must not let an entry in. It takes two, this far apart. */
const SECOND_READ_MS = SECOND_MS;

export function followForeign(s: Situation): Step | undefined {
  const { lists } = s.view;
  const { foreign, dust, trade } = s.record;
  if (lists === undefined) return undefined;
  // Once the dust has gone, a small position on that side is someone's again.
  const dustStep =
    dust && !trade && followGone(s, 'dust', positionsOn(lists, dust.side).length === 0);
  if (dustStep) return dustStep;
  const isThere = s.holding.foreign.length > 0;
  if (isThere && !foreign) return update(s, (d) => (d.record.foreign = {}));
  return followGone(s, 'foreign', !isThere);
}

function followGone(s: Situation, key: 'dust' | 'foreign', isGone: boolean): Step | undefined {
  const { lists, takenAtMs } = s.view;
  const known = s.record[key];
  if (known === undefined) return undefined;
  const goneSinceMs = isGone ? (known.goneSinceMs ?? takenAtMs) : undefined;
  // A list that shows anything at all is not blank. The position was adopted, or has ended.
  const isSure =
    !!lists?.positions.length || takenAtMs - (goneSinceMs ?? takenAtMs) >= SECOND_READ_MS;
  if (isGone && isSure) return update(s, (d) => (d.record[key] = undefined));
  if (goneSinceMs === known.goneSinceMs) return undefined;
  return update(s, (d) => Object.assign(d.record[key] ?? {}, { goneSinceMs }));
}

export function mayHideForeign({ record }: Situation): boolean {
  return record.foreign?.goneSinceMs !== undefined;
}

/** With `adopt`, a position opened elsewhere becomes a trade under the market's own protection. */
export function adoptPosition(s: Situation): Step | undefined {
  const [position] = s.holding.foreign;
  const adopts = s.account.markets.get(s.record.market)?.adopt && s.view.contract === 'listed';
  return adopts && position && !inTrade(s) ? update(s, adopt, position.side) : undefined;
}

function adopt(d: Draft, side: Side): void {
  takeOver(d, side, 'adopt');
  const { entry } = d.record;
  // The alert that is waiting would have closed it, had it been the bot's by then.
  if (inTrade(d) && entry?.strategy && entry.side !== side && entry.expiresAtMs >= d.nowMs)
    closeAll(d, { reason: 'signal', why: `an alert from ${entry.strategy} asked for it` });
}

export function takeOver(d: Draft, side: Side, origin: 'adopt' | 'flatten'): void {
  const positions = positionsOn(d.view.lists, side);
  const { contracts, entryPrice } = combined(positions);
  const trade = startTrade(d, { side, origin });
  const { ledger, protection } = trade;
  if (origin === 'flatten') trade.protection = { ...protection, stopLoss: 'none' };
  if (!inTrade(d)) return;
  bookOpening(d, { contracts, price: entryPrice, atMs: d.nowMs });
  // Its fills, funding and loss so far are already in the position, and are not the bot's.
  ledger.ignoreBeforeMs = d.view.takenAtMs + 1;
  ledger.listedFundingUsdt = sum(positions.flatMap(({ fundingUsdt }) => fundingUsdt ?? []));
  carryFrom(d, currentPrice(d.view, 'mark') ?? entryPrice);
  const size = formatSize(contracts, d.view.instrument);
  const message = `Took over a ${side} of ${size} at ${formatPrice(entryPrice)}, opened elsewhere`;
  note(d, 'position-adopted', 'trade', message);
}
