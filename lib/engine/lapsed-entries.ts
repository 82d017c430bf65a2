// The watchdog's only act on a venue: it stands in for a countdown, and cancels the bot's own entries.
import type { AccountConfig } from '../config/config.ts';
import { tradeSettings } from '../config/settings.ts';
import type { AccountState } from '../domain/account-state.ts';
import { formatDuration } from '../domain/clock.ts';
import { messageOf } from '../domain/log.ts';
import type { MarketRecord } from '../domain/market-record.ts';
import type { Market } from '../domain/market.ts';
import type { Order } from '../domain/readings.ts';
import { workingEntries, type TradeOrder } from '../domain/trade.ts';
import { wrongAccountOf } from '../planner/config-edits.ts';
import { countdownEndsAtMs } from '../status/freshness.ts';
import type { Services } from './context.ts';
import type { Link } from './link.ts';

type Placed = Pick<TradeOrder, 'resting' | 'alertId'> & Partial<Pick<Order, 'id' | 'clientId'>>;

export interface LapsedEntry extends Placed {
  readonly resting: NonNullable<Placed['resting']>;
  readonly market: Market;
  readonly strategy?: string;
  readonly why: string;
}

export function lapsedEntries(
  account: AccountConfig,
  { markets }: AccountState,
  stalledForMs: number,
  nowMs: number,
): LapsedEntry[] {
  return [...markets].flatMap(([market, { value: record }]) => {
    // On another venue, the same id may be some other order.
    if (wrongAccountOf(record, account) !== undefined) return [];
    // An entry that has outlived its countdown shows that the countdown was not armed after all.
    if (nowMs < (countdownEndsAtMs(account, record) ?? 0)) return [];
    const { countdownCancelMs = Infinity } = tradeSettings(account, market, undefined);
    return entriesOf(record).flatMap(({ resting, ...entry }) => {
      if (resting === undefined) return [];
      const timedOut = nowMs >= resting.untilMs;
      if (!timedOut && stalledForMs <= countdownCancelMs) return [];
      const why = timedOut
        ? 'its time was up, and no sweep is running'
        : `no sweep has run for over ${formatDuration(countdownCancelMs)}`;
      return { ...entry, resting, market, strategy: record.trade?.strategy, why };
    });
  });
}

/** A worker that died before the reply came knows its order by the client id alone. */
function entriesOf({ trade, intents }: MarketRecord): Placed[] {
  return [...workingEntries(trade), ...intents];
}

/** Gives what went wrong. The records are left to the worker, which finds the orders cancelled. */
export async function cancelEntries(
  { store, clock, randomId }: Services,
  account: string,
  link: Link,
  entries: readonly LapsedEntry[],
): Promise<string[]> {
  const markets = [...new Set(entries.map(({ market }) => market))];
  const open = await link.readEach(markets, (venue, onTrouble) =>
    venue.openOrders(markets, onTrouble),
  );
  const failures = [...new Set([...open.values()].flatMap((it) => (it.ok ? [] : it.reason)))];
  for (const entry of entries) {
    const listed = open.get(entry.market);
    const order = listed?.ok ? listed.value.find((it) => isOrderOf(entry, it)) : undefined;
    if (order === undefined || link.isBackingOff()) continue;
    const { market, strategy, alertId, resting, why } = entry;
    const outcome = await link.send(market, {
      command: { kind: 'cancel-order', orderId: order.id },
      clientId: `pg${randomId().slice(0, 16)}`,
      signedAtMs: clock.nowMs(),
    });
    if (outcome.status === 'done') {
      const id = `${account}/${market}/watchdog-${order.id}`;
      const message = `The watchdog cancelled the entry at ${resting.price}: ${why}`;
      const about = { id, atMs: clock.nowMs(), account, market, strategy, alertId };
      await store
        .appendJournal([{ ...about, event: 'order-cancelled', level: 'warning', message }])
        .catch((error: unknown) => failures.push(messageOf(error)));
    } else if (outcome.status !== 'refused' || outcome.code !== 'gone') {
      failures.push(outcome.reason);
    }
  }
  return failures;
}

function isOrderOf({ market, id, clientId }: LapsedEntry, order: Order): boolean {
  return (
    order.market === market && (id === undefined ? order.clientId === clientId : order.id === id)
  );
}
