// Sends a command, and says what became of it.
import { formatDuration, SECOND_MS } from '../../domain/clock.ts';
import type { CommandOf, Outcome } from '../../domain/command.ts';
import { messageOf } from '../../domain/log.ts';
import { openingDirection, opposite, type Direction, type Side } from '../../domain/market.ts';
import { sumContracts, type Contracts } from '../../domain/quantity.ts';
import {
  beforeWrite,
  Failure,
  ifAvailable,
  labelOf,
  notProcessed,
  outcomeOf,
  refused,
  unreadable,
} from '../rest/failure.ts';
import type { WriteRequest } from '../venue.ts';
import { HEDGE_MODE_REMEDY, type CointrAccount } from './account.ts';
import type { CointrClient } from './client.ts';
import { NOT_RECENT, NOT_REDUCING } from './errors.ts';
import { findOrder } from './orders.ts';
import { KEY_PERIOD_MS } from './signing.ts';
import { placedSchema } from './wire-orders.ts';
import { instIdOf, parsed, type Answer } from './wire.ts';

/** An entry that slipped into a hedged account could not be closed, so it trusts no older reading. */
const ENTRY_MODE_AGE_MS = 5 * SECOND_MS;
const NO_TRIGGERS = "CoinTR's API has no stop or target orders";

interface OrderTerms {
  readonly ordType: 'MARKET' | 'LIMIT';
  readonly flags: '' | 'POST_ONLY' | 'REDUCE_ONLY';
  readonly px?: string;
}

/** One command on its way. A second write follows only a refusal, which had no effect. */
export class CointrWrite {
  readonly #client: CointrClient;
  readonly #account: CointrAccount;
  readonly #request: WriteRequest;

  constructor(client: CointrClient, account: CointrAccount, request: WriteRequest) {
    this.#client = client;
    this.#account = account;
    this.#request = request;
  }

  /** No reply says how much has filled, so none gives an `order`: it is looked up by client id. */
  async send(): Promise<Outcome> {
    try {
      await this.#carryOut();
      return { status: 'done' };
    } catch (error) {
      return outcomeOf(error);
    }
  }

  #carryOut(): Promise<void> {
    const { command } = this.#request;
    switch (command.kind) {
      case 'open':
        return this.#open(command);
      case 'close':
        return this.#close(command);
      case 'cancel-order':
        return this.#cancel(command);
      case 'set-leverage':
        return this.#setLeverage(command);
      case 'change-margin':
        return this.#changeMargin(command);
      case 'place-trigger':
      case 'amend-trigger':
      case 'cancel-trigger':
        throw refused('other', NO_TRIGGERS);
      case 'countdown':
        throw refused('other', 'CoinTR has no countdown cancel');
    }
  }

  async #open(command: CommandOf<'open'>): Promise<void> {
    const { side, contracts, limitPrice, postOnly } = command;
    if (command.attachedStop) throw refused('other', NO_TRIGGERS);
    if (postOnly && !limitPrice) throw refused('other', 'A post-only order needs a limit price');
    if (limitPrice?.lte(0)) throw refused('other', `A limit price of ${limitPrice} cannot be sent`);
    if (await beforeWrite(this.#account.isHedged(ENTRY_MODE_AGE_MS))) {
      throw refused('other', HEDGE_MODE_REMEDY);
    }
    const state = await this.#place(openingDirection(side), contracts, {
      ordType: limitPrice ? 'LIMIT' : 'MARKET',
      flags: postOnly ? 'POST_ONLY' : '',
      px: limitPrice?.toString(),
    });
    if (postOnly && (state === 'expired' || state === 'canceled')) {
      throw refused('other', 'CoinTR dropped the post-only order, which would have traded at once');
    }
  }

  async #close({ side, contracts, whole }: CommandOf<'close'>): Promise<void> {
    // In hedge mode it might open the other leg. But a mode that cannot be read blocks no exit.
    if (await ifAvailable(this.#account.isHedged(Infinity))) {
      throw refused('other', HEDGE_MODE_REMEDY);
    }
    const direction = openingDirection(opposite(side));
    const reduceBy = (size: Contracts): Promise<unknown> =>
      this.#place(direction, size, { ordType: 'MARKET', flags: 'REDUCE_ONLY' });
    try {
      await reduceBy(contracts);
    } catch (error) {
      if (!(error instanceof Failure) || error.kind !== 'refused') throw error;
      const explained = error.label === NOT_REDUCING;
      if (!explained && !whole) throw error;
      // A look-up that fails says nothing of the order, whose own outcome then stands.
      const held = await this.#held(side).catch(() => undefined);
      if (held?.eq(0) && (explained || (await this.#leftNoOrder()))) {
        throw refused('no-position', `${error.message}; CoinTR lists no ${side}`);
      }
      if (!explained || !whole || !held?.lt(contracts)) throw error;
      await reduceBy(held);
    }
  }

  async #held(side: Side): Promise<Contracts> {
    const positions = await this.#account.positions([this.#request.market]);
    return sumContracts(positions.filter((it) => it.side === side).map((it) => it.contracts));
  }

  /** With an error for a reply and no position, this is the nearest to "nothing to close". */
  #leftNoOrder(): Promise<boolean> {
    const { market, clientId, signedAtMs } = this.#request;
    return findOrder(this.#client, market, { clientId, sinceMs: signedAtMs }).then(
      (order) => order === undefined,
      () => false,
    );
  }

  /** Gives the state in which CoinTR took it. */
  async #place(
    direction: Direction,
    size: Contracts,
    terms: OrderTerms,
  ): Promise<string | undefined> {
    if (size.lte(0)) throw refused('too-small', `A size of ${size} contracts cannot be sent`);
    const answer = await this.#post('/trade/order', {
      instId: instIdOf(this.#request.market),
      clOrdId: this.#request.clientId,
      side: direction.toUpperCase(),
      sz: size.toString(),
      ...terms,
    }).catch((error: unknown) => {
      // Of a new order, "does not exist" could be said after it has filled.
      throw labelOf(error) === NOT_RECENT ? unreadable(messageOf(error)) : error;
    });
    return parsed(placedSchema, answer).state;
  }

  async #cancel({ orderId }: CommandOf<'cancel-order'>): Promise<void> {
    const { market } = this.#request;
    try {
      const body = { instId: instIdOf(market), ordId: orderId };
      parsed(placedSchema, await this.#post('/trade/cancel-order', body));
    } catch (error) {
      if (!(error instanceof Failure) || error.kind !== 'refused') throw error;
      // The code for "already ended" is unpublished, but the order itself can say so.
      const order = await findOrder(this.#client, market, { orderId }).catch(() => undefined);
      throw order?.open === false ? refused('gone', error.message) : error;
    }
  }

  async #setLeverage({ leverage, marginMode }: CommandOf<'set-leverage'>): Promise<void> {
    if (leverage.lt(1) || !leverage.mod(1).eq(0)) {
      throw refused('other', `CoinTR's leverage is a whole number from 1 up, not ${leverage}`);
    }
    await this.#post('/trade/set-config', {
      instId: instIdOf(this.#request.market),
      lever: leverage.toString(),
      mgnMode: marginMode.toUpperCase(),
    });
  }

  async #changeMargin({ side, deltaUsdt }: CommandOf<'change-margin'>): Promise<void> {
    const { market } = this.#request;
    const posId = await beforeWrite(this.#account.positionId(market, side));
    if (posId === undefined) throw refused('no-position', `CoinTR lists no ${market} ${side}`);
    await this.#post('/account/margin', { posId, amt: deltaUsdt.toString() });
  }

  #post(path: string, body: object): Promise<Answer> {
    const { signedAtMs } = this.#request;
    const ageMs = this.#client.nowMs() - signedAtMs;
    // CoinTR may accept a request of any age, so a stalled worker has to hold its own back.
    if (ageMs > KEY_PERIOD_MS) {
      throw notProcessed(`Nothing was sent: the request was ${formatDuration(ageMs)} old`);
    }
    return this.#client.post(path, body, signedAtMs);
  }
}
