import type { Market, Side } from '../../domain/market.ts';
import type { LeverageSetting, Position, Wallet } from '../../domain/readings.ts';
import type { AccountId } from '../rest/account-id.ts';
import type { Convert } from '../rest/by-market.ts';
import { peek } from '../rest/wire.ts';
import type { OnTrouble } from '../venue.ts';
import { parsed, type DoexClient } from './client.ts';
import { rowsIn, unreadRowsSchema } from './lists.ts';
import { symbolOf } from './names.ts';
import { accountIdsSchema, isSplitSchema, positionSchema, settingsSchema } from './wire-account.ts';
import { toPosition, walletSchema, type MarketSettings, type PositionRow } from './wire-account.ts';

/** The wallet and positions, and each market's settings as last seen, which spares a write a read. */
export class DoexAccount {
  readonly #client: DoexClient;
  readonly #id: AccountId;
  readonly #settings = new Map<Market, MarketSettings>();
  readonly #split = new Map<Market, boolean>();

  constructor(client: DoexClient, id: AccountId) {
    this.#client = client;
    this.#id = id;
  }

  async wallet(): Promise<Wallet> {
    const [answer, accountId] = await Promise.all([
      this.#client.get('/account'),
      this.#id.read((tries) => this.#lookUpId(tries)),
    ]);
    return { ...parsed(walletSchema, answer), accountId };
  }

  positions(markets: readonly Market[], onTrouble?: OnTrouble): Promise<Position[]> {
    return this.#held(markets, toPosition, onTrouble);
  }

  positionsOn(market: Market, side: Side): Promise<PositionRow[]> {
    return this.#held([market], (_market, row) => (row.isLong === side ? row : undefined));
  }

  /** Always read afresh. The entry that follows is sent with what this saw. */
  async leverage(market: Market, side: Side): Promise<LeverageSetting | undefined> {
    const { marginMode, leverage } = await this.#readSettings(market);
    return leverage[side] && { leverage: leverage[side], marginMode };
  }

  async settings(market: Market): Promise<MarketSettings> {
    return this.#settings.get(market) ?? this.#readSettings(market);
  }

  /** What was known is void from the moment that a change is sent, and until it has succeeded. */
  async changeSettings(
    market: Market,
    to: MarketSettings,
    change: () => Promise<void>,
  ): Promise<void> {
    this.#settings.delete(market);
    await change();
    this.#settings.set(market, to);
  }

  /** Whether each entry is a position of its own, to be named by its index. */
  async isSplit(market: Market): Promise<boolean> {
    const known = this.#split.get(market);
    if (known !== undefined) return known;
    const query = { symbol_id: symbolOf(market) };
    const split = parsed(isSplitSchema, await this.#client.get('/get_position_merge_mode', query));
    this.#split.set(market, split);
    return split;
  }

  async #held<T>(
    markets: readonly Market[],
    convert: Convert<PositionRow, T>,
    onTrouble?: OnTrouble,
  ): Promise<T[]> {
    const answer = await this.#client.get('/positions');
    // The owner can switch the mode of a market that is flat.
    for (const market of markets) this.#split.delete(market);
    const ifHeld = (market: Market, row: PositionRow): T | undefined => {
      if (row.total.eq(0)) return undefined;
      this.#split.set(market, row.positionIndex !== undefined);
      return convert(market, row);
    };
    return rowsIn(markets, answer, 'symbolId', positionSchema, ifHeld, onTrouble);
  }

  /** A position names the account, and so do any contract's settings. Each try takes another contract. */
  async #lookUpId(tries: number): Promise<string | undefined> {
    const client = this.#client;
    const [held] = parsed(accountIdsSchema, await client.get('/positions'));
    if (held !== undefined) return held;
    const contracts = await client.contracts();
    const rows = parsed(unreadRowsSchema, contracts);
    const query = { symbol_id: peek(rows[tries % rows.length], ['symbol'], contracts.what) };
    return parsed(accountIdsSchema, await client.get('/query_leverage_merge', query))[0];
  }

  async #readSettings(market: Market): Promise<MarketSettings> {
    const answer = await this.#client.get('/query_leverage_merge', { symbol_id: symbolOf(market) });
    const settings = parsed(settingsSchema, answer);
    this.#settings.set(market, settings);
    return settings;
  }
}
