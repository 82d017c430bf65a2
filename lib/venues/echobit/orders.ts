// Reads orders, stops, targets and fills.
import * as z from 'zod';
import { MINUTE_MS } from '../../domain/clock.ts';
import type { Market } from '../../domain/market.ts';
import type { Fill, Order, Trigger } from '../../domain/readings.ts';
import { unlessLabelled } from '../rest/failure.ts';
import { blankable, oneOrMany } from '../rest/wire.ts';
import type { OnTrouble, OrderQuery } from '../venue.ts';
import { parsed, type EchobitClient } from './client.ts';
import { isTurnedDown, NO_SUCH_ORDER } from './errors.ts';
import { readList, rowsIn } from './lists.ts';
import { CONTRACT_API, ORDER_TYPES, prefixed, symbolOf } from './names.ts';
import type { Query } from './signing.ts';
import { fillSchema, orderSchema, toFill, toOrder } from './wire-orders.ts';
import { toTrigger, triggerSchema } from './wire-orders.ts';

/** The history is searched from this long before an order was sent, in case the clocks differ. */
const HISTORY_OVERLAP_MS = MINUTE_MS;
const REGULAR = { orderType: ORDER_TYPES.regular };
const lookUpSchema = blankable(oneOrMany(z.unknown()));

/** The lists take one symbol or none. */
function filterFor([first, ...others]: readonly Market[]): Query {
  return first !== undefined && others.length === 0 ? { symbolId: symbolOf(first) } : {};
}

async function startTime(client: EchobitClient, sinceMs: number): Promise<Query> {
  await client.timeChecked();
  return { startTime: Math.max(Math.floor(client.venueClock.toVenueMs(sinceMs)), 0) };
}

async function readOrders(
  client: EchobitClient,
  markets: readonly Market[],
  path: string,
  range: Query,
  onTrouble?: OnTrouble,
): Promise<Order[]> {
  const query = { ...filterFor(markets), ...REGULAR, ...range };
  const rows = await readList(client, { path, query, idField: 'orderId' });
  return rowsIn(
    markets,
    orderSchema,
    rows,
    (market, row) => toOrder(market, row, client.venueClock),
    onTrouble,
  );
}

export async function readOpenOrders(
  client: EchobitClient,
  markets: readonly Market[],
  onTrouble?: OnTrouble,
): Promise<Order[]> {
  const orders = await readOrders(client, markets, '/current/orders', {}, onTrouble);
  return orders.filter(({ open }) => open);
}

async function lookUp(client: EchobitClient, market: Market, key: Query): Promise<Order[]> {
  const request = client.get(`${CONTRACT_API}/order`, { ...key, ...REGULAR });
  const answer = await unlessLabelled(NO_SUCH_ORDER, request);
  if (!answer) return [];
  const rows = { what: answer.what, rows: parsed(lookUpSchema, answer) ?? [] };
  return rowsIn([market], orderSchema, rows, (_market, row) =>
    toOrder(market, row, client.venueClock),
  );
}

export async function findOrder(
  client: EchobitClient,
  market: Market,
  query: OrderQuery,
): Promise<Order | undefined> {
  if ('orderId' in query) {
    const { orderId } = query;
    return (await lookUp(client, market, { orderId })).find(({ id }) => id === orderId);
  }
  const among = (orders: Order[]): Order | undefined =>
    orders.find(({ clientId }) => clientId === query.clientId);
  const direct = await lookUp(client, market, { clientOrderId: prefixed(query.clientId) }).catch(
    (error: unknown) => {
      // The code for "not found" is unpublished, so the lists decide after any code.
      if (isTurnedDown(error)) return [];
      throw error;
    },
  );
  // Open ones before the history: an order that ends in between is then in the second.
  const found = among(direct) ?? among(await readOpenOrders(client, [market]));
  if (found) return found;
  const range = await startTime(client, query.sinceMs - HISTORY_OVERLAP_MS);
  return among(await readOrders(client, [market], '/history/orders', range));
}

async function readTriggers(
  client: EchobitClient,
  markets: readonly Market[],
  list: 'current' | 'history',
  { untilId, onTrouble }: { untilId?: string; onTrouble?: OnTrouble },
): Promise<Trigger[]> {
  const path = `/take/profit/stop/loss/${list}/orders`;
  const query = filterFor(markets);
  const rows = await readList(client, { path, query, idField: 'orderId', untilId });
  return rowsIn(markets, triggerSchema, rows, toTrigger, onTrouble);
}

export async function readOpenTriggers(
  client: EchobitClient,
  markets: readonly Market[],
  onTrouble?: OnTrouble,
): Promise<Trigger[]> {
  const triggers = await readTriggers(client, markets, 'current', { onTrouble });
  return triggers.filter(({ state }) => state === 'open');
}

export async function findTrigger(
  client: EchobitClient,
  market: Market,
  triggerId: string,
): Promise<Trigger | undefined> {
  const findIn = async (list: 'current' | 'history'): Promise<Trigger | undefined> =>
    (await readTriggers(client, [market], list, { untilId: triggerId })).find(
      ({ id }) => id === triggerId,
    );
  return (await findIn('current')) ?? findIn('history');
}

export async function readFills(
  client: EchobitClient,
  market: Market,
  sinceMs: number,
): Promise<Fill[]> {
  const query = { ...filterFor([market]), ...(await startTime(client, sinceMs)) };
  const rows = await readList(client, { path: '/history/trades', query, idField: 'tradeId' });
  const fills = rowsIn([market], fillSchema, rows, (_market, row) =>
    toFill(row, client.venueClock),
  );
  return fills.sort((a, b) => a.atMs - b.atMs);
}
