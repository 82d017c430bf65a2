import * as z from 'zod';
import type { Market } from '../../domain/market.ts';
import type { Fill, Order } from '../../domain/readings.ts';
import { readEach } from '../rest/by-market.ts';
import { unlessLabelled, unreadable } from '../rest/failure.ts';
import { readAllPages } from '../rest/paging.ts';
import type { OnTrouble, OrderQuery } from '../venue.ts';
import { parsed, type DoexClient } from './client.ts';
import { NO_SUCH_ORDER, NO_SUCH_SYMBOL } from './errors.ts';
import { rowsIn, unreadRowsSchema } from './lists.ts';
import { ORDER_SIDES, symbolOf } from './names.ts';
import { fillSchema, orderSchema, toFill, toOrder } from './wire-orders.ts';
import type { FillRow, OrderRow } from './wire-orders.ts';

/** The most that DOEX is known to give of any list of orders. */
const ORDERS_PER_LIST = 100;
const FILLS_PER_PAGE = 1000;
const MY_TRADES = 'DOEX GET /contract/v1/myTrades';

/** The list has no cursor, so a full one is asked for again, market by market. */
export async function readOpenOrders(
  client: DoexClient,
  markets: readonly Market[],
  onTrouble?: OnTrouble,
): Promise<Order[]> {
  const together = await openOrdersUnlessCut(client, markets, undefined, onTrouble);
  if (together) return together;
  const readWhole = async (market: Market): Promise<Order[]> => {
    const orders = await openOrdersUnlessCut(client, [market], symbolOf(market));
    if (orders) return orders;
    throw unreadable(
      `${market} has ${ORDERS_PER_LIST} or more open orders, and DOEX lists no more`,
    );
  };
  const readAlone = async (market: Market): Promise<Order[]> =>
    (await unlessLabelled(NO_SUCH_SYMBOL, readWhole(market))) ?? [];
  return readEach(markets, readAlone, onTrouble);
}

async function openOrdersUnlessCut(
  client: DoexClient,
  markets: readonly Market[],
  symbol: string | undefined,
  onTrouble?: OnTrouble,
): Promise<Order[] | undefined> {
  const query = { symbol_id: symbol, type: 'LIMIT', limit: ORDERS_PER_LIST };
  const answer = await client.get('/order/open_orders', query);
  if (parsed(unreadRowsSchema, answer).length >= ORDERS_PER_LIST) return undefined;
  const convert = (market: Market, row: OrderRow): Order =>
    toOrder(market, row, client.venueClock, client.nowMs());
  return rowsIn(markets, answer, 'symbolId', orderSchema, convert, onTrouble).filter(
    ({ open }) => open,
  );
}

export async function findOrder(
  client: DoexClient,
  market: Market,
  query: OrderQuery,
): Promise<Order | undefined> {
  const [field, id] =
    'orderId' in query
      ? (['orderId', query.orderId] as const)
      : (['clientOrderId', query.clientId] as const);
  const request = client.get('/getOrder', { [field]: id, orderType: 'LIMIT' });
  const answer = await unlessLabelled(NO_SUCH_ORDER, request);
  const row = answer
    ? parsed(orderSchema, answer)
    : (await readHistory(client, market)).find((ended) => ended[field] === id);
  if (row && row[field] !== id) throw unreadable('DOEX answered a look-up with another order');
  return row && toOrder(market, row, client.venueClock, client.nowMs());
}

/** The latest ended orders. One edition of the reference requires a side, so each is asked for. */
async function readHistory(client: DoexClient, market: Market): Promise<OrderRow[]> {
  const query = { symbolId: symbolOf(market), orderType: 'LIMIT', limit: ORDERS_PER_LIST };
  const answers = await Promise.all(
    Object.keys(ORDER_SIDES).map((side) => client.get('/historyOrders', { ...query, side })),
  );
  return answers.flatMap((answer) => parsed(z.array(orderSchema), answer));
}

type FillsReader = (cursor: Record<string, string>) => Promise<FillRow[]>;

/** There is no filter by time, so pages go back from the newest until they pass `sinceMs`. */
export async function readFills(
  client: DoexClient,
  market: Market,
  sinceMs: number,
): Promise<Fill[]> {
  await client.timeChecked();
  const fromMs = client.venueClock.toVenueMs(sinceMs);
  const readPage: FillsReader = async (cursor) => {
    const query = { symbol: symbolOf(market), limit: FILLS_PER_PAGE, ...cursor };
    return parsed(z.array(fillSchema), await client.get('/myTrades', query)).sort(oldestFirst);
  };
  const fills = await readAllPages<FillRow, bigint | undefined>({
    what: MY_TRADES,
    first: undefined,
    async read(beforeId) {
      const rows = await (beforeId === undefined ? readPage({}) : pageBefore(beforeId, readPage));
      const [oldest] = rows;
      const more = oldest && oldest.time >= fromMs && rows.length >= FILLS_PER_PAGE;
      return { rows, next: more ? oldest.tradeId : undefined };
    },
    keyOf: (row) => String(row.tradeId),
  });
  return fills
    .filter((row) => row.time >= fromMs)
    .sort(oldestFirst)
    .map((row) => toFill(row, client.venueClock));
}

/** The reference does not say which of its two cursors leads to older fills, so the reply decides. */
async function pageBefore(tradeId: bigint, readPage: FillsReader): Promise<FillRow[]> {
  for (const cursor of ['toId', 'fromId']) {
    const rows = await readPage({ [cursor]: String(tradeId) });
    if (rows.every((row) => row.tradeId <= tradeId)) return rows;
  }
  throw unreadable(`${MY_TRADES}: neither cursor leads to older fills`);
}

function oldestFirst(a: FillRow, b: FillRow): number {
  return a.time - b.time || Number(a.tradeId - b.tradeId);
}
