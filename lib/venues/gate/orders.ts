// Reads of orders, price orders, fills and funding.
import type * as z from 'zod';
import { MINUTE_MS, SECOND_MS } from '../../domain/clock.ts';
import type { Market } from '../../domain/market.ts';
import type { Fill, FundingPayment, Order, Trigger } from '../../domain/readings.ts';
import { unlessLabelled, unreadable } from '../rest/failure.ts';
import type { OnTrouble, OrderQuery } from '../venue.ts';
import { parsed, type GateClient, type Query } from './client.ts';
import { NO_SUCH_ORDER, NO_SUCH_TRIGGER } from './errors.ts';
import { readList, type PagedList } from './lists.ts';
import { contractOf, textOf } from './names.ts';
import { fundingIdOf, fundingSchema, type PositionMode } from './wire-account.ts';
import {
  fillSchema,
  orderSchema,
  toFill,
  toOrder,
  toTrigger,
  triggerSchema,
} from './wire-orders.ts';

/** History is asked for from this much earlier, to cover any error in the clock offset. */
const HISTORY_SLACK_MS = MINUTE_MS;
const OPEN = { status: 'open' };

function list<Row>(
  path: string,
  schema: z.ZodType<Row>,
  keyOf: (row: Row) => string,
  contractAt = ['contract'],
): PagedList<Row> {
  return { path, schema, keyOf, contractAt, pageSize: 1000 };
}

const ORDERS = list('/orders', orderSchema, (row) => row.id);
const PAST_ORDERS = list('/orders_timerange', orderSchema, (row) => row.id);
const TRIGGERS = list('/price_orders', triggerSchema, (row) => row.id, ['initial', 'contract']);
// A trade between two of the account's own orders gives both fills the same trade id.
const FILLS = list('/my_trades_timerange', fillSchema, (row) => `${row.trade_id} ${row.order_id}`);
const FUNDING = list('/account_book', fundingSchema, fundingIdOf);

async function readHistory<Row>(
  client: GateClient,
  shape: PagedList<Row>,
  market: Market,
  sinceMs: number,
  filter: Query = {},
): Promise<Row[]> {
  const { venueClock } = client;
  const offsetMs = venueClock.offsetMs;
  const from = Math.floor(Math.max(0, sinceMs + offsetMs - HISTORY_SLACK_MS) / SECOND_MS);
  const query = { contract: contractOf(market), ...filter, from };
  const rows = await readList(client, shape, [market], query, (_market, row) => row);
  // The request itself may have shown Gate's clock to be so far behind that `from` was too late.
  if (offsetMs - venueClock.offsetMs > HISTORY_SLACK_MS) {
    return readHistory(client, shape, market, sinceMs, filter);
  }
  return rows;
}

/** Gate's ids count up, which orders the events of one millisecond. */
function inOrderSince<T extends { id: string; atMs: number }>(events: T[], sinceMs: number): T[] {
  return events
    .filter((event) => event.atMs >= sinceMs)
    .sort((a, b) => a.atMs - b.atMs || a.id.length - b.id.length || (a.id < b.id ? -1 : 1));
}

export function readOpenOrders(
  client: GateClient,
  markets: readonly Market[],
  onTrouble?: OnTrouble,
): Promise<Order[]> {
  return readList(
    client,
    ORDERS,
    markets,
    OPEN,
    (market, row) => toOrder(market, row, client.venueClock),
    onTrouble,
  );
}

export async function readOpenTriggers(
  client: GateClient,
  markets: readonly Market[],
  onTrouble?: OnTrouble,
): Promise<Trigger[]> {
  const listed = await readList(client, TRIGGERS, markets, OPEN, toTrigger, onTrouble);
  return listed.filter((trigger) => trigger.state === 'open');
}

async function lookUpOrder(
  client: GateClient,
  market: Market,
  idOrText: string,
): Promise<Order | undefined> {
  const answer = await unlessLabelled(NO_SUCH_ORDER, client.get(`/orders/${idOrText}`));
  if (!answer) return undefined;
  const row = parsed(orderSchema, answer);
  if (row.contract !== contractOf(market)) {
    throw unreadable(`${answer.what}: not a ${market} order`);
  }
  return toOrder(market, row, client.venueClock);
}

export async function findOrder(
  client: GateClient,
  market: Market,
  query: OrderQuery,
): Promise<Order | undefined> {
  if ('orderId' in query) return lookUpOrder(client, market, query.orderId);
  const text = textOf(query.clientId);
  const found = await lookUpOrder(client, market, text);
  if (found) return found;

  // Gate may forget the text a minute after the order ends. The open list is read first, so that
  // an order which ends between the two requests is in the second.
  const open = await readOpenOrders(client, [market]);
  const resting = open.find((order) => order.clientId === query.clientId);
  if (resting) return resting;
  const past = await readHistory(client, PAST_ORDERS, market, query.sinceMs);
  const row = past.find((order) => order.text === text);
  return row && toOrder(market, row, client.venueClock);
}

export async function findTrigger(
  client: GateClient,
  market: Market,
  triggerId: string,
): Promise<Trigger | undefined> {
  const answer = await unlessLabelled(NO_SUCH_TRIGGER, client.get(`/price_orders/${triggerId}`));
  if (!answer) return undefined;
  const row = parsed(triggerSchema, answer);
  const trigger = row.initial.contract === contractOf(market) ? toTrigger(market, row) : undefined;
  if (!trigger) throw unreadable(`${answer.what}: not an active ${market} stop or target`);
  return trigger;
}

export async function readFills(
  client: GateClient,
  mode: PositionMode,
  market: Market,
  sinceMs: number,
): Promise<Fill[]> {
  const rows = await readHistory(client, FILLS, market, sinceMs);
  const fills = rows.map((row) => toFill(row, mode !== 'single', client.venueClock));
  return inOrderSince(fills, sinceMs);
}

export async function readFundingPayments(
  client: GateClient,
  market: Market,
  sinceMs: number,
): Promise<FundingPayment[]> {
  const rows = await readHistory(client, FUNDING, market, sinceMs, { type: 'fund' });
  const payments = rows.map((row) => ({
    id: fundingIdOf(row),
    amountUsdt: row.change,
    atMs: client.venueClock.toOurMs(row.time),
  }));
  return inOrderSince(payments, sinceMs);
}
