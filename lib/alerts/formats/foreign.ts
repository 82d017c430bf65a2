// What the readers of other services' formats share. Each reads an alert in two steps, what it
// asks for and then the terms of its entry, so that a fault in those terms never blocks an exit.
import * as z from 'zod';
import { foldKey, GIVEN_TWICE } from '../../config/values/keys.ts';
import { readDecimal, readDistance, readPositive } from '../../config/values/number.ts';
import { readShare, readWholeNumber } from '../../config/values/number.ts';
import { check } from '../../config/values/problems.ts';
import { cut, written } from '../../config/values/written.ts';
import { SECOND_MS } from '../../domain/clock.ts';
import type { Decimal } from '../../domain/decimal.ts';
import type { Size } from '../../domain/size.ts';
import { fieldError, refusal, type Fields, type TradeAlert } from '../alert.ts';
import { isRepeated } from '../repeated-keys.ts';
import { readTimeMs } from '../time.ts';
import type { Reading } from './format.ts';
import { foldName, informs, PRICE_NAMES, type Strangers } from './names.ts';

export const MAX_LABEL_LENGTH = 300;

export type Terms = Pick<TradeAlert, 'limitPrice' | 'leverage' | 'protection'>;

export const positive = written(readPositive);
export const label = written((text) => cut(text, MAX_LABEL_LENGTH))
  .optional()
  .catch(undefined);
export const lagMs = written((text) => readPositive(text).times(SECOND_MS).toNumber()).optional();
export const noDelay = written(readDecimal)
  .refine((seconds) => seconds.eq(0), 'is not supported, as alerts are carried out at once; send 0')
  .optional();
/** These services write a percentage without its sign: 2 is 2%. */
export const distancePercent = written((text) => readDistance(`${text}%`));
export const sharePercent = written((text) => readShare(`${text}%`));
/** A field that decides nothing here. */
export const ignored = z.unknown().optional();

/** A field that would change the trade in a way that the bot cannot follow. */
export function unsupported(advice: string): z.ZodOptional<z.ZodType> {
  return z
    .unknown()
    .refine(() => false, `is not supported; ${advice}`)
    .optional();
}

function isAmong(key: string, names: readonly string[]): boolean {
  return names.some((name) => foldKey(name) === foldKey(key));
}

export function isObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function has(fields: Fields, name: string): boolean {
  return isAmong(name, Object.keys(fields));
}

/** Reads the fields that `shape` names, and passes over the rest. */
export function readFields<Shape extends z.ZodRawShape>(
  shape: Shape,
  fields: Fields,
): z.output<z.ZodObject<Shape>> {
  const read = Object.entries(shape).map(([key, schema]) => [
    key,
    readField(fields, key, schema as z.ZodType),
  ]);
  return Object.fromEntries(read) as z.output<z.ZodObject<Shape>>;
}

export function readField<T>(fields: Fields, name: string, schema: z.ZodType<T>): T {
  const value = valueOf(fields, name);
  const checked = check(schema, value);
  if (checked.ok) return checked.value;
  if (isRepeated(value)) throw fieldError(name, GIVEN_TWICE);
  throw refusal(checked.problems.map((it) => ({ ...it, path: [name, ...it.path] })));
}

export function valueOf(fields: Fields, name: string): unknown {
  return Object.entries(fields).find(([key]) => isAmong(key, [name]))?.[1];
}

export function strangersIn(fields: Fields, shapes: readonly z.ZodRawShape[]): Strangers {
  const names = [...shapes.flatMap((shape) => Object.keys(shape)), 'sequence'];
  const unknown = Object.entries(fields).filter(
    ([key]) => !isAmong(key, names) && !informs(key, fields),
  );
  return { fields: Object.fromEntries(unknown), names };
}

/** The chart's price. It only informs, so one that cannot be read is passed over. */
export function priceIn(fields: Fields): Decimal | undefined {
  const byName = new Map(Object.entries(fields).map(([key, value]) => [foldName(key), value]));
  const given = PRICE_NAMES.split(' ').flatMap((name) => byName.get(foldName(name)) ?? []);
  return given.map((value) => positive.safeParse(value).data).find((price) => price !== undefined);
}

const time = written(readTimeMs).optional();
const sequence = written(readWholeNumber).optional();

/** What every format may say, and no exit needs. */
export function readCommon(
  fields: Fields,
  timeKey: string,
  { faults }: Reading,
): Omit<TradeAlert, 'symbol' | 'instruction'> {
  return {
    kind: 'trade',
    firedAtMs: faults.spare(() => readField(fields, timeKey, time)),
    sequence: faults.spare(() => readField(fields, 'sequence', sequence)),
    price: priceIn(fields),
    protection: {},
  };
}

/** `amount` as the service writes it, which for a share is out of 100. */
export function sizeOf(field: string, amount: Decimal, unit: Size['unit']): Size {
  if (amount.lte(0)) throw fieldError(field, 'must be more than 0');
  if (unit !== 'position' && !unit.startsWith('equity')) return { amount, unit };
  if (unit !== 'equity' && amount.gt(100)) throw fieldError(field, 'must be at most 100 percent');
  return { amount: amount.div(100), unit };
}
