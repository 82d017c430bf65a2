// Reads of orders and fills.
import * as z from 'zod';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../domain/clock.ts';
import type { Market } from '../../domain/market.ts';
import type { Fill, Order } from '../../domain/readings.ts';
import { unlessLabelled, unreadable } from '../rest/failure.ts';
import { readAllPages } from '../rest/paging.ts';
import type { OnTrouble, OrderQuery } from '../venue.ts';
import type { CointrClient, Query } from './client.ts';
import { NOT_RECENT } from './errors.ts';
import {
  fillSchema,
  hasClearState,
  orderSchema,
  toFill,
  toOrder,
  type OrderRow,
} from './wire-orders.ts';
import { instIdOf, parsed, rowsIn } from './wire.ts';

const PAGE_SIZE = 100;
const HISTORY_KEPT_MS = 180 * DAY_MS;
/** `orders-recent` keeps an order for two hours, so one this young cannot have aged out of it. */
const SURELY_RECENT_MS = HOUR_MS;
/** CoinTR's clock is known only roughly, so an order is looked for from this much earlier. */
const CLOCK_SLACK_MS = MINUTE_MS;

interface History<Row> {
  readonly path: string;
  readonly schema: z.ZodType<Row>;
  readonly keyOf: (row: Row) => string;
  readonly rankOf: (row: Row) => string;
}

const FILLED_ORDERS: History<OrderRow> = {
  path: '/trade/orders-filled',
  schema: orderSchema,
  keyOf: (row) => row.ordid,
  rankOf: (row) => row.ordid,
};

const FILLS: History<z.infer<typeof fillSchema>> = {
  path: '/trade/fills',
  schema: fillSchema,
  keyOf: (row) => `${row.tradeid} ${row.ordid}`,
  rankOf: (row) => row.tradeid,
};

function readHistory<Row>(
  client: CointrClient,
  { path, schema, keyOf, rankOf }: History<Row>,
  filter: Query,
  sinceMs: number,
): Promise<Row[]> {
  const fromMs = Math.max(sinceMs, client.nowMs() - HISTORY_KEPT_MS);
  return client.venueClock.since(fromMs, (venueMs) =>
    readAllPages<Row, Query>({
      what: `CoinTR GET ${path}`,
      first: {},
      async read(cursor) {
        const startTime = Math.floor(venueMs);
        const answer = await client.get(path, {
          ...filter,
          startTime,
          limit: PAGE_SIZE,
          ...cursor,
        });
        const rows = parsed(z.array(schema), answer);
        const last = rows.at(-1);
        if (last === undefined) return { rows, next: undefined };
        // A full page may have been cut, whether or not it comes with a cursor.
        const after = answer.next ?? (rows.length >= PAGE_SIZE ? rankOf(last) : undefined);
        return { rows, next: after === undefined ? undefined : { after } };
      },
      keyOf,
    }),
  );
}

export async function readOpenOrders(
  client: CointrClient,
  markets: readonly Market[],
  onTrouble?: OnTrouble,
): Promise<Order[]> {
  if (markets.length === 0) return [];
  const answer = await client.get('/trade/orders-active');
  const convert = (market: Market, row: OrderRow): Order => toOrder(market, row, client.venueClock);
  return rowsIn(markets, orderSchema, answer, convert, onTrouble).filter(({ open }) => open);
}

async function findRecent(client: CointrClient, query: OrderQuery): Promise<OrderRow | undefined> {
  const ids: Query = 'orderId' in query ? { ordIds: query.orderId } : { clOrdIds: query.clientId };
  const answer = await unlessLabelled([NOT_RECENT], client.get('/trade/orders-recent', ids));
  if (!answer) return undefined;
  const rows = parsed(z.array(orderSchema), answer);
  const row = rows.find((it) => matches(it, query));
  if (!row && rows.length > 0) throw unreadable(`${answer.what}: not the order that was asked for`);
  return row;
}

/** An old order that ended with nothing filled is in no list. */
async function findFilled(
  client: CointrClient,
  market: Market,
  query: OrderQuery,
): Promise<OrderRow | undefined> {
  const byId = 'orderId' in query;
  if (!byId && client.nowMs() - query.sinceMs < SURELY_RECENT_MS) return undefined;
  const filter = { instId: instIdOf(market), ...(byId && { ordIds: query.orderId }) };
  const sinceMs = byId ? 0 : query.sinceMs - CLOCK_SLACK_MS;
  const rows = await readHistory(client, FILLED_ORDERS, filter, sinceMs);
  return rows.find((row) => matches(row, query));
}

function matches(row: OrderRow, query: OrderQuery): boolean {
  return 'orderId' in query ? row.ordid === query.orderId : row.clordid === query.clientId;
}

export async function findOrder(
  client: CointrClient,
  market: Market,
  query: OrderQuery,
): Promise<Order | undefined> {
  const row = (await findRecent(client, query)) ?? (await findFilled(client, market, query));
  if (!row) return undefined;
  if (row.instid.toUpperCase() !== instIdOf(market).toUpperCase()) {
    throw unreadable(`CoinTR's order ${row.ordid} is not a ${market} order`);
  }
  const order = toOrder(market, row, client.venueClock);
  if (hasClearState(row)) return order;
  const active = await readOpenOrders(client, [market]);
  return active.find(({ id }) => id === order.id) ?? { ...order, open: false };
}

export async function readFills(
  client: CointrClient,
  market: Market,
  sinceMs: number,
): Promise<Fill[]> {
  const rows = await readHistory(client, FILLS, { instId: instIdOf(market) }, sinceMs);
  // Trade ids count up, which orders the fills of one millisecond.
  return rows
    .filter((row) => row.mtime >= client.venueClock.toVenueMs(sinceMs))
    .sort(
      (a, b) => a.mtime - b.mtime || a.tradeid.localeCompare(b.tradeid, 'en', { numeric: true }),
    )
    .map((row) => toFill(row, client.venueClock));
}
