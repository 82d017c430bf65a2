// Schemas for the values that all venues send. `parseJson` has already turned numbers into text.
import * as z from 'zod';
import { decimal, type Decimal } from '../../domain/decimal.ts';
import { contracts } from '../../domain/quantity.ts';
import { unreadable } from './failure.ts';

const numberText = z.string().regex(/^-?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?$/i, 'expected a number');

export const wireDecimal = numberText.transform((text) => decimal(text));
export const wirePositive = wireDecimal.refine((value) => value.gt(0), 'expected more than 0');
/** With the venue's sign, if it uses one. */
export const wireContracts = wireDecimal.transform(contracts);
export const wireId = z.string().regex(/^[\w.:-]+$/, 'expected an id');

/** Venues mix seconds, milliseconds and microseconds, even in one field; the size tells which. */
export const wireTimeMs = numberText.transform((text) => {
  const time = Number(text);
  if (time < 1e11) return Math.round(time * 1000);
  return Math.floor(time < 1e14 ? time : time / 1000);
});

export function headerTimeMs({ headers }: { headers: Headers }, name: string): number | undefined {
  const timeMs = wireTimeMs.safeParse(headers.get(name)).data;
  return timeMs !== undefined && timeMs > 0 ? timeMs : undefined;
}

/** A field that may be missing, null or empty. Any other value must still be right. */
export function blankable<T>(schema: z.ZodType<T>): z.ZodType<T | undefined> {
  return z.preprocess(
    (value) => (value === '' || value === null ? undefined : value),
    schema.optional(),
  );
}

/** A figure for which the venue writes 0 when it has none. */
export const wirePositiveOrNone: z.ZodType<Decimal | undefined> = blankable(wireDecimal).transform(
  (value) => (value?.gt(0) ? value : undefined),
);

export const wireIdOrNone = blankable(wireId).transform((id) => (id === '0' ? undefined : id));

/** For replies that come as an object or as an array, whatever the documentation says. */
export function oneOrMany<T>(schema: z.ZodType<T>): z.ZodType<T[]> {
  return z.preprocess(
    (value): unknown => (Array.isArray(value) ? value : [value]),
    z.array(schema),
  );
}

/** The error names the field but never quotes the value. */
export function readWire<T>(schema: z.ZodType<T>, value: unknown, what: string): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const field = issue?.path.length ? ` at ${issue.path.join('.')}` : '';
  throw unreadable(`${what}: unexpected reply${field} (${issue?.message ?? 'invalid'})`);
}

/** One text field of a row that is otherwise unread, at a fraction of a schema's cost. */
export function peek(row: unknown, path: readonly string[], what: string): string {
  let value = row;
  for (const key of path) {
    value = typeof value === 'object' && value !== null ? Reflect.get(value, key) : undefined;
  }
  if (typeof value === 'string') return value;
  throw unreadable(`${what}: unexpected reply (a row has no ${path.join('.')})`);
}

/** An id in an odd form is no id, and must not spoil the reply that holds it. */
export const wireAccountId = wireIdOrNone.catch(undefined);
