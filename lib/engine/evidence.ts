import { keyOf, type Evidence, type Findings, type Query } from '../domain/evidence.ts';
import type { Market } from '../domain/market.ts';
import type { Link, Reading } from './link.ts';

export async function gatherEvidence(
  link: Link,
  market: Market,
  queries: readonly Query[],
): Promise<Evidence> {
  const byKey = new Map(queries.map((query) => [keyOf(query), query]));
  const answers = [...byKey].map(
    async ([key, query]) => [key, await ask(link, market, query)] as const,
  );
  return new Map(await Promise.all(answers));
}

function ask(link: Link, market: Market, query: Query): Promise<Reading<Findings[Query['kind']]>> {
  switch (query.kind) {
    case 'order':
      return link.read((venue) => venue.findOrder(market, { orderId: query.id }));
    case 'sent-order':
      return link.read((venue) =>
        venue.findOrder(market, { clientId: query.id, sinceMs: query.sinceMs }),
      );
    case 'trigger':
      return link.read((venue) => venue.findTrigger(market, query.id));
    case 'fills':
      return link.read((venue) => venue.fills(market, query.sinceMs));
    case 'funding':
      return link.read((venue) => venue.fundingPayments(market, query.sinceMs));
    case 'candles':
      return link.read((venue) =>
        venue.candles(market, query.priceType, query.sinceMs, query.untilMs),
      );
    case 'leverage':
      return link.read((venue) => venue.leverage(market, query.side));
    case 'book':
      return link.read((venue) => venue.book(market));
    case 'tiers':
      return link.riskTiers(market);
  }
}
