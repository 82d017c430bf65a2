import { MINUTE_MS } from '../../domain/clock.ts';
import type { Market, Side } from '../../domain/market.ts';
import type { LeverageSetting, Position, Wallet } from '../../domain/readings.ts';
import type { OnTrouble } from '../venue.ts';
import type { CointrClient } from './client.ts';
import { NamedTogether } from './named-together.ts';
import {
  accountConfigSchema,
  leverageSchema,
  positionSchema,
  toPosition,
  toWallet,
  type PositionRow,
} from './wire-account.ts';
import { instIdOf, parsed, rowsIn } from './wire.ts';

export const HEDGE_MODE_REMEDY =
  'The CoinTR account is in hedge mode (LONG_SHORT_MODE), where its API has no documented way to ' +
  'name a leg. Close its positions and orders on CoinTR, then switch it to one-way mode (NET_MODE).';

const MODE_LIFE_MS = MINUTE_MS;

/** The wallet, positions and settings, and what a write needs to remember of them. */
export class CointrAccount {
  readonly #client: CointrClient;
  /** As of each market's last reading. A margin change names its position by this id. */
  readonly #positionIds = new Map<Market, Partial<Record<Side, string>>>();
  readonly #named = new NamedTogether();
  #mode: { readonly hedged: boolean; readonly atMs: number } | undefined;

  constructor(client: CointrClient) {
    this.#client = client;
  }

  async wallet(): Promise<Wallet> {
    const [answer, hedged] = await Promise.all([
      this.#client.get('/account/balance'),
      this.isHedged(MODE_LIFE_MS),
    ]);
    return { ...toWallet(answer), unsupported: hedged ? HEDGE_MODE_REMEDY : undefined };
  }

  async isHedged(maxAgeMs: number): Promise<boolean> {
    const atMs = this.#client.nowMs();
    if (this.#mode === undefined || atMs - this.#mode.atMs >= maxAgeMs) {
      const { posmode } = parsed(accountConfigSchema, await this.#client.get('/account/config'));
      this.#mode = { hedged: posmode === 'long_short_mode', atMs };
    }
    return this.#mode.hedged;
  }

  async positions(markets: readonly Market[], onTrouble?: OnTrouble): Promise<Position[]> {
    if (markets.length === 0) return [];
    if (onTrouble === undefined) return this.#readPositions(markets);
    return this.#named.read(markets, (some) => this.#readPositions(some, onTrouble), onTrouble);
  }

  async #readPositions(markets: readonly Market[], onTrouble?: OnTrouble): Promise<Position[]> {
    const query = { instIds: markets.map(instIdOf).join() };
    const answer = await this.#client.get('/account/positions', query);
    for (const market of markets) this.#positionIds.delete(market);
    const ifHeld = (market: Market, row: PositionRow): Position | undefined => {
      if (row.possz.eq(0)) return undefined;
      const position = toPosition(market, row);
      this.#positionIds.set(market, {
        ...this.#positionIds.get(market),
        [position.side]: row.posid,
      });
      return position;
    };
    return rowsIn(markets, positionSchema, answer, ifHeld, onTrouble);
  }

  async positionId(market: Market, side: Side): Promise<string | undefined> {
    if (this.#positionIds.get(market)?.[side] === undefined) await this.positions([market]);
    return this.#positionIds.get(market)?.[side];
  }

  async leverage(market: Market): Promise<LeverageSetting> {
    const answer = await this.#client.get('/trade/config', { instId: instIdOf(market) });
    return parsed(leverageSchema, answer);
  }
}
