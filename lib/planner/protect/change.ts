// How an alert's terms reach its trade.
import type { Decimal } from '../../domain/decimal.ts';
import { levelsFault } from '../../domain/level-sense.ts';
import type { ProtectionChange } from '../../domain/protection.ts';
import { workingEntries, type TradeOrder } from '../../domain/trade.ts';
import { reduceTo } from '../core/phase.ts';
import { note, update, type Draft, type InTrade, type Step } from '../core/step.ts';
import { resetStop } from '../stop/price.ts';

const same = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** Strategies repeat their levels in every alert, so a repeat undoes no trailing and re-arms no target. */
function layOver(d: Draft<InTrade>, change: ProtectionChange, outright: boolean): boolean {
  const { trade } = d.record;
  const before = trade.protection;
  const after = { ...before, ...change };
  trade.protection = after;
  if (!same(before.stopLoss, after.stopLoss)) resetStop(d, outright);
  if (!same(before.takeProfit, after.takeProfit)) {
    trade.targetsHit = 0;
    trade.targetsSetAtMs = d.nowMs;
  }
  return !same(before, after);
}

/** Says whether anything changed. `outright` is a `protect` alert, which may loosen any stop. */
export function changeProtection(
  d: Draft<InTrade>,
  change: ProtectionChange,
  outright = false,
): boolean {
  const { trade, entry, intents } = d.record;
  // An older entry that fills later must not undo it.
  const pending = [...workingEntries(trade), ...intents].flatMap(({ terms }) => terms ?? []);
  for (const terms of [...pending, ...(entry ? [entry] : [])]) {
    terms.protection = { ...terms.protection, ...change };
  }
  return layOver(d, change, outright);
}

export function warnOfFarStop(
  d: Draft,
  protection: ProtectionChange,
  price: Decimal,
  alertId?: string,
): void {
  const warning = levelsFault('warning', protection, price);
  if (warning !== undefined) note(d, 'protection-changed', 'warning', warning, { alertId });
}

/** On an entry's first fill. One that never filled has left nothing behind. */
export function takeTerms(d: Draft<InTrade>, entry: Pick<TradeOrder, 'terms'>): void {
  if (entry.terms === undefined) return;
  const { protection, keepAtMost, ...leverage } = entry.terms;
  const { trade } = d.record;
  entry.terms = undefined;
  layOver(d, protection, false);
  // A market has one leverage, so an older entry that fills later must not put its own back.
  const at = trade.orders.findIndex((it) => it === entry);
  const older = trade.orders.filter((_, index) => at < 0 || index < at);
  for (const it of [trade, ...older.flatMap(({ terms }) => terms ?? [])])
    Object.assign(it, leverage);
  if (keepAtMost?.lt(d.holding.contracts)) {
    const why = 'the strategy has shrunk since that entry';
    reduceTo(d, keepAtMost, { reason: 'signal', why, toPosition: true });
  }
}

/** The list can show a first fill before its order does, and the stop must not wait for that. */
export function applyTermsEarly(s: InTrade): Step | undefined {
  const { trade, intents } = s.record;
  const isPending = (it: Pick<TradeOrder, 'terms'>): boolean => it.terms !== undefined;
  const isEarly = trade.phase.name === 'opening' && !trade.stop && s.holding.contracts.gt(0);
  if (!isEarly || ![...intents, ...workingEntries(trade)].some(isPending)) return undefined;
  return update(s, (d) => {
    takeTerms(d, [...d.record.intents, ...workingEntries(d.record.trade)].find(isPending) ?? {});
  });
}
