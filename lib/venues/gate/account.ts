import type { Market, Side } from '../../domain/market.ts';
import type { LeverageSetting, Position, Wallet } from '../../domain/readings.ts';
import { labelOf, unlessLabelled, unreadable } from '../rest/failure.ts';
import { oneOrMany } from '../rest/wire.ts';
import type { OnTrouble } from '../venue.ts';
import { parsed, type GateClient } from './client.ts';
import { NO_SUCH_POSITION, suggestsWrongMode } from './errors.ts';
import { readList, type PagedList } from './lists.ts';
import { contractOf } from './names.ts';
import {
  accountSchema,
  legOf,
  positionModeOf,
  positionSchema,
  toLeverageSetting,
  toPosition,
  toWallet,
  type AccountRow,
  type PositionMode,
  type PositionRow,
} from './wire-account.ts';

const POSITIONS: PagedList<PositionRow> = {
  path: '/positions',
  pageSize: 100,
  schema: positionSchema,
  contractAt: ['contract'],
  keyOf: (row) => [row.contract, row.mode, row.pos_margin_mode, row.pid].join(),
};

const legsSchema = oneOrMany(positionSchema);

export function positionPath(market: Market, mode: PositionMode): string {
  return `${mode === 'single' ? '' : '/dual_comp'}/positions/${contractOf(market)}`;
}

/** The wallet and positions, and the position mode that their replies give away for free. */
export class GateAccount {
  readonly #client: GateClient;
  #mode: PositionMode | undefined;
  #reading: Promise<AccountRow> | undefined;

  constructor(client: GateClient) {
    this.#client = client;
  }

  async wallet(): Promise<Wallet> {
    return toWallet(await this.#readAccount());
  }

  positions(markets: readonly Market[], onTrouble?: OnTrouble): Promise<Position[]> {
    const ifHeld = (market: Market, row: PositionRow): Position | undefined => {
      if (row.size.eq(0)) return undefined;
      this.#learnMode(row);
      return toPosition(market, row);
    };
    return readList(this.#client, POSITIONS, markets, { holding: 'true' }, ifHeld, onTrouble);
  }

  /** Undefined too where Gate has no record of the contract yet, and so no setting to show. */
  leverage(market: Market, side: Side): Promise<LeverageSetting | undefined> {
    const read = async (mode: PositionMode): Promise<LeverageSetting> => {
      const answer = await this.#client.get(positionPath(market, mode));
      const row = parsed(legsSchema, answer).find((leg) => (legOf(leg) ?? side) === side);
      if (!row) throw unreadable(`${answer.what}: the reply has no ${side} leg`);
      this.#learnMode(row);
      return toLeverageSetting(market, row);
    };
    if (this.#mode !== undefined) return unlessLabelled(NO_SUCH_POSITION, this.inMode(read));
    // A new process saves a round trip by asking in the usual mode while it learns the real one.
    const guessed = read('single');
    guessed.catch(() => undefined);
    const readOnce = async (): Promise<LeverageSetting> =>
      (await this.mode()) === 'single' ? guessed : this.inMode(read);
    return unlessLabelled(NO_SUCH_POSITION, readOnce());
  }

  async mode(): Promise<PositionMode> {
    return this.#mode ?? positionModeOf(await (this.#reading ?? this.#readAccount()));
  }

  /**
   * Runs a request whose form depends on the mode, and once more if Gate refused it because the
   * owner has switched modes. `guard` wraps the look-ups of the mode, to sort their failures.
   */
  async inMode<T>(
    request: (mode: PositionMode) => Promise<T>,
    guard = (lookUp: Promise<PositionMode>): Promise<PositionMode> => lookUp,
  ): Promise<T> {
    const assumed = await guard(this.mode());
    try {
      return await request(assumed);
    } catch (error) {
      if (!suggestsWrongMode(labelOf(error))) throw error;
      const actual = await guard(this.#readMode());
      if (actual === assumed) throw error;
      return request(actual);
    }
  }

  async #readMode(): Promise<PositionMode> {
    return positionModeOf(await this.#readAccount());
  }

  async #readAccount(): Promise<AccountRow> {
    this.#reading = this.#client.get('/accounts').then((answer) => parsed(accountSchema, answer));
    const row = await this.#reading.finally(() => (this.#reading = undefined));
    this.#mode = positionModeOf(row);
    return row;
  }

  /** A leg looks the same in dual and split mode, so only the wallet can tell those apart. */
  #learnMode(row: PositionRow): void {
    if (row.mode === 'single') this.#mode = 'single';
    else if (legOf(row) && this.#mode !== 'split') this.#mode = 'dual';
  }
}
