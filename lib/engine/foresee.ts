// The evidence that the rules are sure to ask for, to be read along with the snapshot.
import { fillsQuery, type Query } from '../domain/evidence.ts';
import { unbooked } from '../domain/trade.ts';
import type { Facts } from '../planner/core/facts.ts';
import { entryQueries } from '../planner/entry/proposal.ts';
import { onlyReduces } from '../strategy/position.ts';

type Foresight = Pick<Facts, 'capabilities' | 'record' | 'signals'>;

export function foreseenQueries(s: Foresight): Query[] {
  const { trade, entry } = s.record;
  const entries = [
    ...(entry && !entry.progress?.remaining.eq(0) ? [entry] : []),
    ...s.signals.flatMap(({ instruction }) => {
      const side = 'side' in instruction && !onlyReduces(instruction) && instruction.side;
      return side && side !== 'flat' ? [{ side }] : [];
    }),
  ];
  const queries = entries.slice(0, 1).flatMap((next) => entryQueries(s.capabilities, next.side));
  if (trade?.orders.some((order) => unbooked(order).gt(0))) queries.push(fillsQuery(trade));
  return queries;
}
