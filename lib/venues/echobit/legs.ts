// The two calls on a position's own stop and target, and how their levels compare.
import type { Decimal } from '../../domain/decimal.ts';
import type { Market, Side } from '../../domain/market.ts';
import type { TriggerRole } from '../../domain/readings.ts';
import { parsed, type EchobitClient } from './client.ts';
import { CONTRACT_API, POSITION_DIRECT, symbolOf, TOUCH_TYPES } from './names.ts';
import type { Query } from './signing.ts';
import { legsSchema, type Legs, type Level } from './wire-orders.ts';

const SET_PATH = '/new/profit/loss/set';

export interface Place {
  readonly market: Market;
  readonly side: Side;
}

type Levels = Readonly<Partial<Record<TriggerRole, Level>>>;

export function levelFields({ stop, target }: Levels): Query {
  return {
    profitPrice: target?.price.toString(),
    lossPrice: stop?.price.toString(),
    profitTouchType: target && TOUCH_TYPES[target.priceType],
    lossTouchType: stop && TOUCH_TYPES[stop.priceType],
  };
}

export function isAt(leg: Level | undefined, level: Level): boolean {
  return leg?.priceType === level.priceType && leg.price.eq(level.price);
}

export function isAsTight(side: Side, leg: Level | undefined, price: Decimal): boolean {
  return leg !== undefined && (side === 'long' ? leg.price.gte(price) : leg.price.lte(price));
}

export function isTighter(side: Side, leg: Level, than: Level): boolean {
  return !isAsTight(side, than, leg.price);
}

function placeFields({ market, side }: Place): Query {
  return { symbolId: symbolOf(market), positionDirect: POSITION_DIRECT[side] };
}

export async function readLegs(client: EchobitClient, place: Place): Promise<Legs> {
  const answer = await client.get(`${CONTRACT_API}/profit/loss/get`, placeFields(place));
  return parsed(legsSchema, answer);
}

/** A leg that the owner set may follow the index, which the set call does not take. */
function settable(level: Level | undefined): Level | undefined {
  return level?.priceType === 'index' ? { ...level, priceType: 'mark' } : level;
}

/** Every field is sent, as the reference asks. A made-up stop would be one that nobody wanted. */
export function writeTargetWithBlankStop(
  client: EchobitClient,
  place: Place,
  target: Level,
  signedAtMs: number,
): Promise<void> {
  const blankStop = { lossPrice: '', lossTouchType: TOUCH_TYPES.last };
  const query = { ...placeFields(place), ...levelFields({ target }), ...blankStop };
  return client.post(SET_PATH, query, signedAtMs);
}

export function writeLegs(
  client: EchobitClient,
  place: Place,
  { stop, target }: Levels,
  signedAtMs: number,
): Promise<void> {
  const levels = { stop: settable(stop), target: settable(target) };
  const query = { ...placeFields(place), ...levelFields(levels) };
  return client.post(SET_PATH, query, signedAtMs);
}
