// Positions that the bot did not open: remembering them, adopting them, and telling them from dust.
import { SECOND_MS } from '../../domain/clock.ts';
import { formatPrice, sum } from '../../domain/decimal.ts';
import { formatSize, type Side } from '../../domain/market.ts';
import { currentPrice } from '../core/facts.ts';
import { startTrade } from '../core/phase.ts';
import { combined, positionsOn } from '../core/reconcile.ts';
import { inTrade, note, update, type Draft, type Situation, type Step } from '../core/step.ts';
import { bookOpening, carryFrom } from './ledger.ts';

/** One empty list must not let an entry in. It takes two, this far apart. */
const SECOND_READ_MS = SECOND_MS;

export function followForeign(s: Situation): Step | undefined {
  const { lists, takenAtMs } = s.view;
  const { foreign, dust, trade } = s.record;
  if (lists === undefined) return undefined;
  // Once the dust has gone, a small position on that side is someone's again.
  if (dust && !trade && positionsOn(lists, dust.side).length === 0) {
    return update(s, (d) => (d.record.dust = undefined));
  }
  const set = (next: typeof foreign): Step => update(s, (d) => (d.record.foreign = next));
  if (s.holding.foreign.length > 0) return !foreign || mayHideForeign(s) ? set({}) : undefined;
  if (foreign === undefined) return undefined;
  // A list that shows anything at all is not blank. The position was adopted, or has ended.
  if (lists.positions.length > 0) return set(undefined);
  if (foreign.goneSinceMs === undefined) return set({ goneSinceMs: takenAtMs });
  return takenAtMs - foreign.goneSinceMs >= SECOND_READ_MS ? set(undefined) : undefined;
}

export function mayHideForeign({ record }: Situation): boolean {
  return record.foreign?.goneSinceMs !== undefined;
}

/** With `adopt`, a position opened elsewhere becomes a trade under the market's own protection. */
export function adoptPosition(s: Situation): Step | undefined {
  const [position] = s.holding.foreign;
  const adopts = s.account.markets.get(s.record.market)?.adopt && s.view.contract === 'listed';
  return adopts && position && !inTrade(s)
    ? update(s, takeOver, position.side, 'adopt')
    : undefined;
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
