// Sets and removes a position's stop and target. One call sets both, and Echobit does not say what
// it does with a leg that is left out or is there already. So the other leg is always read first
// and sent along, and both are read back.
import { max, roundTo, type Decimal } from '../../domain/decimal.ts';
import type { CommandOf, Outcome } from '../../domain/command.ts';
import type { Market } from '../../domain/market.ts';
import type { Trigger } from '../../domain/readings.ts';
import { setAside } from '../rest/by-market.ts';
import { beforeWrite, Failure, notProcessed, refused, unreadable } from '../rest/failure.ts';
import type { OnTrouble } from '../venue.ts';
import { findPosition } from './account.ts';
import type { EchobitClient } from './client.ts';
import { isProvedRefusal, isTurnedDown, mayBeRefusal } from './errors.ts';
import { isAsTight, isAt, isTighter, readLegs, type Place } from './legs.ts';
import { writeLegs, writeTargetWithBlankStop } from './legs.ts';
import type { EchobitMarketData } from './market-data.ts';
import { ORDER_TYPES } from './names.ts';
import { findTrigger, readOpenTriggers } from './orders.ts';
import { ECHOBIT } from './profile.ts';
import type { Legs, Level } from './wire-orders.ts';

/** Where Echobit wants a target with every stop, one is put at this multiple of the price. */
const FAR_TARGET_FACTOR = 10;

type SetCommand = CommandOf<'place-trigger' | 'amend-trigger'>;

export class EchobitProtection {
  readonly #client: EchobitClient;
  readonly #marketData: EchobitMarketData;
  readonly #sentStops = new Map<string, { price: Decimal; atMs: number }>();
  readonly #lastListed = new Map<Market, Trigger[]>();

  constructor(client: EchobitClient, marketData: EchobitMarketData) {
    this.#client = client;
    this.#marketData = marketData;
  }

  async openTriggers(markets: readonly Market[], onTrouble?: OnTrouble): Promise<Trigger[]> {
    const unread = new Set<Market>();
    const noting: OnTrouble = (market, error) => {
      unread.add(market);
      setAside(market, error, onTrouble);
    };
    const triggers = await readOpenTriggers(this.#client, markets, noting);
    for (const market of markets.filter((it) => !unread.has(it))) {
      this.#lastListed.set(
        market,
        triggers.filter((it) => it.market === market),
      );
    }
    return triggers;
  }

  /**
   * Legs may outlive their position, and would then close the next one. The planner does not know
   * those that were only sent along. This costs no request unless the last sweep listed some.
   */
  async clearLeftovers({ market, side }: Place): Promise<void> {
    const legs = this.#lastListed.get(market)?.filter((it) => it.side === side && !it.contracts);
    if (!legs?.length || (await findPosition(this.#client, market, side))) return;
    for (const { id } of legs) {
      await this.#remove(id, this.#client.nowMs()).catch((error: unknown) => {
        if (!isTurnedDown(error)) throw error;
      });
    }
  }

  /** Until this stop shows, a reading is stale, and a target must not be sent along with it. */
  expectStop({ market, side }: Place, { price }: Level): void {
    this.#sentStops.set(`${market} ${side}`, { price, atMs: this.#client.nowMs() });
  }

  async set(market: Market, command: SetCommand, signedAtMs: number): Promise<Outcome> {
    const { side, role } = command;
    const place = { market, side };
    // A sized stop that came with an entry may be moved: it becomes one for the whole position.
    const sized = command.contracts !== undefined;
    if (sized && (command.kind === 'place-trigger' || role === 'target')) {
      throw refused('other', 'Echobit holds a stop or target for the whole position only');
    }
    let legs = await beforeWrite(readLegs(this.#client, place));
    // Only an amendment may loosen a stop. One that is there unasked may be the owner's.
    const addsStop = command.kind === 'place-trigger' && role === 'stop';
    if (addsStop && legs.stop && isTighter(side, legs.stop, command)) {
      return { status: 'done', triggerId: legs.stop.id };
    }
    if (!isAt(legs[role], command)) {
      legs = await (
        role === 'stop'
          ? this.#setStop(place, legs, command, signedAtMs)
          : this.#setTarget(place, legs, command, signedAtMs)
      ).catch(async (error: unknown) => {
        const crossed = isTurnedDown(error) && (await this.#isCrossed(place, command));
        throw crossed ? refused('crossed', error.message) : error;
      });
    }
    const leg = legs[role];
    if (!leg || !isAt(leg, command)) {
      throw unreadable(`Echobit accepted the ${role} at ${command.price}, but does not show it`);
    }
    if (sized && command.kind === 'amend-trigger' && command.triggerId !== leg.id) {
      await this.#retire(command.triggerId);
    }
    return { status: 'done', triggerId: leg.id };
  }

  async cancel(market: Market, triggerId: string, signedAtMs: number): Promise<void> {
    const open = await beforeWrite(readOpenTriggers(this.#client, [market]));
    const own = open.find(({ id }) => id === triggerId);
    try {
      await this.#remove(triggerId, signedAtMs);
    } catch (error) {
      if (!isTurnedDown(error)) throw error;
      const found = await findTrigger(this.#client, market, triggerId).catch(() => undefined);
      throw found && found.state !== 'open' ? refused('gone', error.message) : error;
    }
    if (own?.role !== 'target') return;
    const stop = open.find((it) => it.side === own.side && it.role === 'stop' && !it.contracts);
    if (stop) await this.#readBack(own, stop);
  }

  async #setStop(place: Place, legs: Legs, stop: Level, signedAtMs: number): Promise<Legs> {
    await this.#writeStop(place, stop, legs.target, signedAtMs);
    return this.#readBack(place, undefined);
  }

  async #setTarget(place: Place, legs: Legs, target: Level, signedAtMs: number): Promise<Legs> {
    const sized = legs.stop ? [] : await beforeWrite(this.#coveringStops(place));
    const stop = legs.stop ?? sized[0];
    this.#requireCurrent(place, stop);
    try {
      await writeLegs(this.#client, place, { stop, target }, signedAtMs);
    } catch (error) {
      if (stop || !isProvedRefusal(error)) throw error;
      await writeTargetWithBlankStop(this.#client, place, target, signedAtMs);
    }
    const after = await this.#readBack(place, stop);
    // With several, one may be the owner's.
    const [only, ...others] = sized;
    const replaced = only && after.stop?.id !== only.id && isAt(after.stop, only);
    if (replaced && others.length === 0) await this.#retire(only.id);
    return after;
  }

  /** Tightest first. A stop that came with the entry may be an order of its own, not a leg. */
  async #coveringStops({ market, side }: Place): Promise<Trigger[]> {
    const [triggers, held] = await Promise.all([
      readOpenTriggers(this.#client, [market]),
      findPosition(this.#client, market, side),
    ]);
    if (!held) throw refused('no-position', `Echobit shows no ${side} position in ${market}`);
    return triggers
      .filter((it) => it.side === side && it.role === 'stop')
      .filter(({ contracts }) => contracts?.gte(held.totalPosition) ?? true)
      .sort((a, b) => (side === 'long' ? b.price.cmp(a.price) : a.price.cmp(b.price)));
  }

  #requireCurrent({ market, side }: Place, stop: Level | undefined): void {
    const sent = this.#sentStops.get(`${market} ${side}`);
    if (!sent || this.#client.nowMs() - sent.atMs > ECHOBIT.capabilities.evidenceLagMs) return;
    if (isAsTight(side, stop, sent.price)) return;
    throw notProcessed(`Nothing was sent: Echobit does not show the stop at ${sent.price} yet`);
  }

  async #writeStop(
    place: Place,
    stop: Level,
    target: Level | undefined,
    signedAtMs: number,
  ): Promise<void> {
    this.expectStop(place, stop);
    try {
      await writeLegs(this.#client, place, { stop, target }, signedAtMs);
    } catch (error) {
      // The reference marks both legs as required, and gives no code for a missing one.
      if (target || !mayBeRefusal(error)) throw error;
      try {
        const far = await beforeWrite(this.#farTarget(place));
        await writeLegs(this.#client, place, { stop, target: far }, signedAtMs);
      } catch (second) {
        // Whatever became of the second call, the first may have set the stop.
        throw isProvedRefusal(error) ? second : error;
      }
    }
  }

  async #farTarget({ market, side }: Place): Promise<Level> {
    const [last, tick] = await Promise.all([
      this.#marketData.price(market, 'last'),
      this.#marketData.tick(market),
    ]);
    if (!last) throw unreadable(`Echobit gives no price for ${market}`);
    const far = side === 'long' ? last.times(FAR_TARGET_FACTOR) : last.div(FAR_TARGET_FACTOR);
    return { price: max(roundTo(far, tick, 'nearest'), tick), priceType: 'last' };
  }

  /** Echobit's code for this is unpublished, so the price has to tell. */
  async #isCrossed({ market, side }: Place, level: SetCommand): Promise<boolean> {
    const now = await this.#marketData.price(market, level.priceType).catch(() => undefined);
    const firesOnFall = (level.role === 'stop') === (side === 'long');
    return now !== undefined && (firesOnFall ? now.lte(level.price) : now.gte(level.price));
  }

  /** Puts `stop` back if the write took it away. A write has gone out, so no failure is a refusal. */
  async #readBack(place: Place, stop: Level | undefined): Promise<Legs> {
    try {
      const legs = await readLegs(this.#client, place);
      if (!stop || isAsTight(place.side, legs.stop, stop.price)) return legs;
      await this.#writeStop(place, stop, legs.target, this.#client.nowMs());
      return await readLegs(this.#client, place);
    } catch (error) {
      throw afterWrite(error);
    }
  }

  /** For a sized stop whose place a leg has taken. If it stays, it can still only reduce. */
  async #retire(id: string): Promise<void> {
    await this.#remove(id, this.#client.nowMs()).catch(() => undefined);
  }

  #remove(orderId: string, signedAtMs: number): Promise<void> {
    return this.#client.post('/cancel', { orderId, type: ORDER_TYPES.stopOrTarget }, signedAtMs);
  }
}

function afterWrite(error: unknown): unknown {
  if (!(error instanceof Failure)) return error;
  return unreadable(`Echobit accepted it, but checking the result failed: ${error.message}`);
}
