// One reading of the venue. Its requests go out together, and a failed one is never an empty list.
import type { Instrument, Market } from '../domain/market.ts';
import type { Order, Position, Quote, Trigger, Wallet } from '../domain/readings.ts';
import type { Lists } from '../planner/core/facts.ts';
import type { Failed, Link, Reading } from './link.ts';

export interface Snapshot {
  readonly takenAtMs: number;
  /** A market is absent if its rules could not be read, and undefined if the venue has none. */
  readonly instruments: ReadonlyMap<Market, Instrument | undefined>;
  readonly lists: ReadonlyMap<Market, Lists>;
  /** Of the markets whose orders or triggers could not be read. */
  readonly positionsOnly: ReadonlyMap<Market, Pick<Lists, 'positions'>>;
  readonly quotes: ReadonlyMap<Market, Quote>;
  readonly wallet?: Wallet;
  /** A hash of the API key that signed its requests. */
  readonly keyId?: string;
  /** Why no market's lists, or no market's rules, could be read. */
  readonly failure?: Failed;
  /** Why a market lacks its lists, its rules or its price, while the venue answers for others. */
  readonly troubles: ReadonlyMap<Market, string>;
}

type Readings<T> = ReadonlyMap<Market, Reading<T>>;

/**
 * `active` are the markets with a trade or an alert: only they need a price. `storedRules` are those
 * kept in the trades, for an adapter that cannot do without any.
 */
export async function takeSnapshot(
  link: Link,
  markets: readonly Market[],
  active: readonly Market[],
  takenAtMs: number,
  storedRules: readonly Instrument[] = [],
): Promise<Snapshot> {
  for (const stored of storedRules) link.venue.fallBackOn?.(stored);
  const [rules, positions, orders, triggers, prices, wallet] = await Promise.all([
    link.instruments(markets),
    link.readEach(markets, (venue, onTrouble) => venue.positions(markets, onTrouble)),
    link.readEach(markets, (venue, onTrouble) => venue.openOrders(markets, onTrouble)),
    link.readEach(markets, (venue, onTrouble) => venue.openTriggers(markets, onTrouble)),
    link.readEach(active, (venue, onTrouble) => venue.quotes(active, onTrouble)),
    link.read((venue) => venue.wallet()),
  ]);
  const instruments = valuesOf(rules);
  const isUnlisted = (market: Market): boolean =>
    instruments.has(market) && !instruments.get(market);
  /** A venue may refuse to be asked about a contract that it does not have. */
  const rowsIn = <T>(readings: Readings<T[]>, market: Market): Reading<T[]> => {
    const reading = readings.get(market);
    const isEmpty = !reading || (isRefusal(reading) && isUnlisted(market));
    return isEmpty ? { ok: true, value: [] } : reading;
  };
  const lists = new Map(
    markets.map((it) => [
      it,
      joined(rowsIn(positions, it), rowsIn(orders, it), rowsIn(triggers, it)),
    ]),
  );
  const partial = [...valuesOf(positions)].filter(([market]) => !lists.get(market)?.ok);
  const quotes = new Map([...valuesOf(prices).values()].flat().map((it) => [it.market, it]));

  const listed = markets.filter((market) => !isUnlisted(market));
  const failure = ofAll(listed.length > 0 ? listed : markets, lists) ?? ofAll(markets, rules);
  const troubles = new Map<Market, string>();
  for (const market of listed) {
    const readings = [lists.get(market), rules.get(market), prices.get(market)];
    const failed = readings.find((it) => it?.ok === false);
    if (failed && !failure) troubles.set(market, failed.reason);
    const hasNoPrice = prices.get(market)?.ok && !quotes.has(market);
    if (hasNoPrice || readings.some(isRefusal)) link.doubtRules(market);
  }
  return {
    takenAtMs,
    instruments,
    lists: valuesOf(lists),
    positionsOnly: new Map(partial.map(([market, rows]) => [market, { positions: rows }])),
    quotes,
    wallet: wallet.ok ? wallet.value : undefined,
    failure,
    troubles,
    keyId: link.keyFingerprint,
  };
}

function valuesOf<T>(readings: Readings<T>): Map<Market, T> {
  return new Map([...readings].flatMap(([market, it]) => (it.ok ? [[market, it.value]] : [])));
}

function isRefusal(reading: Reading<unknown> | undefined): boolean {
  return reading?.ok === false && reading.kind === 'refused';
}

/** The first market's failure, if every one of them has failed. */
function ofAll(markets: readonly Market[], readings: Readings<unknown>): Failed | undefined {
  const failures = markets.map((market) => readings.get(market)).filter((it) => it?.ok === false);
  return failures.length === markets.length ? failures[0] : undefined;
}

function joined(
  positions: Reading<Position[]>,
  orders: Reading<Order[]>,
  triggers: Reading<Trigger[]>,
): Reading<Lists> {
  if (!positions.ok) return positions;
  if (!orders.ok) return orders;
  if (!triggers.ok) return triggers;
  const value = { positions: positions.value, orders: orders.value, triggers: triggers.value };
  return { ok: true, value };
}
