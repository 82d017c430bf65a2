// Sends a command, and says what became of it.
import * as z from 'zod';
import { formatDuration } from '../../domain/clock.ts';
import type { CommandOf, Outcome } from '../../domain/command.ts';
import { min } from '../../domain/decimal.ts';
import {
  beforeWrite,
  Failure,
  notProcessed,
  outcomeOf,
  refused,
  unlessLabelled,
  unreadable,
} from '../rest/failure.ts';
import type { WriteRequest } from '../venue.ts';
import type { DoexAccount } from './account.ts';
import * as calls from './calls.ts';
import { parsed, type Answer, type Call, type DoexClient } from './client.ts';
import { BAD_TIME_IN_FORCE, tellsOfAnOrder } from './errors.ts';
import { DOEX } from './profile.ts';
import type { PositionRow } from './wire-account.ts';
import { orderSchema, toOrder } from './wire-orders.ts';

const DONE = { status: 'done' } as const;
const successSchema = z.object({ success: z.boolean() });

type Close = CommandOf<'close'>;

/** One command on its way. An order is sent a second time only after a refusal, which had no effect. */
export class DoexWrite {
  readonly #client: DoexClient;
  readonly #account: DoexAccount;
  readonly #request: WriteRequest;

  constructor(client: DoexClient, account: DoexAccount, request: WriteRequest) {
    this.#client = client;
    this.#account = account;
    this.#request = request;
  }

  send(): Promise<Outcome> {
    return this.#carryOut().catch(outcomeOf);
  }

  async #carryOut(): Promise<Outcome> {
    const { command } = this.#request;
    switch (command.kind) {
      case 'open':
        return this.#open(command);
      case 'close':
        return this.#close(command);
      case 'cancel-order':
        // The reply says CANCELED whatever happened, so what filled is left to a look-up.
        parsed(orderSchema, await this.#call(calls.cancelCall(command)));
        return DONE;
      case 'set-leverage':
        return this.#setLeverage(command);
      case 'change-margin':
        return this.#changeMargin(command);
      case 'place-trigger':
      case 'amend-trigger':
      case 'cancel-trigger':
        throw refused('other', 'DOEX takes no stops or targets through its API');
      case 'countdown':
        throw refused('other', 'DOEX has no countdown cancel');
    }
  }

  /** Waits for DOEX's clock, without which the order's deadline would mean nothing. */
  async #open(command: CommandOf<'open'>): Promise<Outcome> {
    const { market } = this.#request;
    const [settings] = await beforeWrite(
      Promise.all([this.#account.settings(market), this.#client.contracts()]),
    );
    const leverage = settings.leverage[command.side];
    if (!leverage) {
      throw refused('other', `DOEX has no leverage for ${market}; set \`leverage\` in the config`);
    }
    return this.#order(calls.openCall(command, this.#request, leverage));
  }

  async #close(command: Close): Promise<Outcome> {
    const [needsIndex] = await Promise.all([this.#needsIndex(command), this.#client.timeChecked()]);
    const first = needsIndex ? await this.#fitted(command) : command;
    try {
      return await this.#exit(first);
    } catch (error) {
      if (needsIndex || !mayBeAboutPosition(error)) throw error;
      // No code is published for "no position" or "more than is held", so the position list tells.
      const second = await this.#fitted(command);
      const indexed = second.positionId !== command.positionId;
      if (!indexed && second.contracts.eq(command.contracts)) throw error;
      return this.#exit(second);
    }
  }

  /** DOEX's error table says that only GTC may be taken, and an exit that rests beats none. */
  async #exit(command: Close): Promise<Outcome> {
    const call = calls.closeCall(command, this.#request);
    const outcome = await unlessLabelled(BAD_TIME_IN_FORCE, this.#order(call));
    return outcome ?? this.#order({ ...call, query: { ...call.query, time_in_force: undefined } });
  }

  /** If the mode cannot be read, the close is tried as it is. */
  async #needsIndex({ positionId }: Close): Promise<boolean> {
    return (
      positionId === undefined && this.#account.isSplit(this.#request.market).catch(() => false)
    );
  }

  /** The close with its position's index and, if it is a whole one, for no more than can be closed. */
  async #fitted(command: Close): Promise<Close> {
    const { available, positionIndex } = await this.#positionOf(command);
    if (available.eq(0)) {
      throw refused(
        'other',
        'DOEX shows none of the position as free: it has just closed, or a resting close claims it',
      );
    }
    const contracts = command.whole ? min(command.contracts, available) : command.contracts;
    return { ...command, contracts, positionId: positionIndex };
  }

  async #positionOf({
    side,
    positionId,
  }: CommandOf<'close' | 'change-margin'>): Promise<PositionRow> {
    const { market } = this.#request;
    const held = await beforeWrite(this.#account.positionsOn(market, side));
    const [only, ...others] = held.filter(
      (row) => positionId === undefined || row.positionIndex === positionId,
    );
    if (held.length === 0) throw refused('no-position', `DOEX lists no ${side} ${market} position`);
    if (only && others.length === 0) return only;
    const fault = only ? 'several, and none was named' : 'others, but not the one that was named';
    throw refused('other', `Of ${side} ${market} positions, DOEX lists ${fault}`);
  }

  /** Two requests when the margin mode changes too. Both can safely be repeated. */
  async #setLeverage(command: CommandOf<'set-leverage'>): Promise<Outcome> {
    const { market } = this.#request;
    const { side, marginMode } = command;
    const leverageCall = calls.leverageCall(command, market);
    const old = await beforeWrite(this.#account.settings(market));
    const wanted = { marginMode, leverage: { ...old.leverage, [side]: command.leverage } };
    await this.#account.changeSettings(market, wanted, async () => {
      if (old.marginMode !== marginMode)
        await this.#change(calls.marginModeCall(marginMode, market));
      await this.#change(leverageCall);
    });
    return DONE;
  }

  async #changeMargin(command: CommandOf<'change-margin'>): Promise<Outcome> {
    const { market } = this.#request;
    let { positionId } = command;
    if (positionId === undefined && (await beforeWrite(this.#account.isSplit(market)))) {
      positionId = (await this.#positionOf(command)).positionIndex;
    }
    await this.#change(calls.marginCall({ ...command, positionId }, market));
    return DONE;
  }

  async #change(call: Call): Promise<void> {
    const answer = await this.#call(call);
    if (!parsed(successSchema, answer).success) throw refused('other', `${answer.what}: declined`);
  }

  /** The reply's status can run ahead of its quantities, so a short fill stays open until looked up. */
  async #order(call: Call): Promise<Outcome> {
    const { command, market } = this.#request;
    const answer = await this.#call(call).catch((error: unknown) => {
      throw error instanceof Failure && tellsOfAnOrder(error.label)
        ? unreadable(error.message)
        : error;
    });
    const row = parsed(orderSchema, answer);
    const wouldTake = command.kind === 'open' && command.postOnly && row.status === 'CANCELED';
    if (row.executedQty.eq(0) && (wouldTake || row.status === 'REJECTED')) {
      const cause = wouldTake ? 'the post-only order would have traded at once' : 'rejected';
      throw refused('other', `${answer.what}: ${cause}`);
    }
    const order = toOrder(market, row, this.#client.venueClock, this.#client.nowMs());
    return { status: 'done', order: { ...order, open: order.filled.lt(order.contracts) } };
  }

  #call(call: Call): Promise<Answer> {
    const { command, signedAtMs } = this.#request;
    const ageMs = this.#client.nowMs() - signedAtMs;
    if (ageMs > (DOEX.capabilities.landsWithinMs[command.kind] ?? Infinity)) {
      throw notProcessed(`Nothing was sent: the request was ${formatDuration(ageMs)} old`);
    }
    return this.#client.send(call, signedAtMs);
  }
}

function mayBeAboutPosition(error: unknown): boolean {
  return error instanceof Failure && error.kind === 'refused' && error.outcome.status === 'refused';
}
