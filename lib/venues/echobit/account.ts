import type { Market, Side } from '../../domain/market.ts';
import type { LeverageSetting, Position, Wallet } from '../../domain/readings.ts';
import type { AccountId } from '../rest/account-id.ts';
import type { Convert } from '../rest/by-market.ts';
import type { OnTrouble } from '../venue.ts';
import { parsed, type Answer, type EchobitClient } from './client.ts';
import { rowsIn, rowsOf } from './lists.ts';
import { CONTRACT_API, symbolOf } from './names.ts';
import { accountIdSchema, balanceSchema, leverageSchema, holdingsSchema } from './wire-account.ts';
import { positionSchema, toPosition, toWallet, type PositionRow } from './wire-account.ts';

const MERGED_AND_SPLIT = 2;

/** A snapshot asks twice at once: for the positions, and for the equity. */
function getPositions(client: EchobitClient): Promise<Answer> {
  return client.getShared(`${CONTRACT_API}/current/position`, { mode: MERGED_AND_SPLIT });
}

async function readHeld<T>(
  client: EchobitClient,
  markets: readonly Market[],
  convert: Convert<PositionRow, T>,
  onTrouble?: OnTrouble,
): Promise<T[]> {
  const ifHeld = (market: Market, row: PositionRow): T | undefined =>
    row.totalPosition.gt(0) ? convert(market, row) : undefined;
  return rowsIn(markets, positionSchema, rowsOf(await getPositions(client)), ifHeld, onTrouble);
}

export function readPositions(
  client: EchobitClient,
  markets: readonly Market[],
  onTrouble?: OnTrouble,
): Promise<Position[]> {
  return readHeld(client, markets, toPosition, onTrouble);
}

export async function findPosition(
  client: EchobitClient,
  market: Market,
  side: Side,
): Promise<PositionRow | undefined> {
  const held = await readHeld(client, [market], (_market, row) => row);
  return held.find((row) => row.positionDirect === side);
}

/** Only the fills are asked: some samples round the id, so two lists might not agree on it. */
async function lookUpAccountId(client: EchobitClient): Promise<string | undefined> {
  return parsed(accountIdSchema, await client.get(`${CONTRACT_API}/history/trades`, {}));
}

export async function readWallet(client: EchobitClient, id: AccountId): Promise<Wallet> {
  const [balance, positions, known] = await Promise.all([
    client.get('/account/v1/available', { tokenId: 'USDT' }),
    getPositions(client),
    id.read((tries) => (tries === 0 ? lookUpAccountId(client) : undefined)),
  ]);
  const holdings = parsed(holdingsSchema, positions);
  // An account that had no fill has one once it holds something.
  const accountId =
    known ?? (await id.read(() => (holdings.length > 0 ? lookUpAccountId(client) : undefined)));
  return { ...toWallet(parsed(balanceSchema, balance), holdings), accountId };
}

export async function readLeverage(
  client: EchobitClient,
  market: Market,
  side: Side,
): Promise<LeverageSetting> {
  const query = { symbolId: symbolOf(market) };
  const row = parsed(leverageSchema, await client.get(`${CONTRACT_API}/get/leverage/merge`, query));
  return { leverage: side === 'long' ? row.longLever : row.shortLever, marginMode: row.cross };
}
