// CoinTR's tables and samples disagree on the case of fields, enums and ids, so none is relied on.
import * as z from 'zod';
import type { Market } from '../../domain/market.ts';
import { readRows, rowByRow, type Convert } from '../rest/by-market.ts';
import { peek, readWire } from '../rest/wire.ts';
import type { OnTrouble } from '../venue.ts';

/** A success: its `data`, its cursor, and the name of its request for any error in reading it. */
export interface Answer {
  readonly what: string;
  readonly data: unknown;
  readonly next: string | undefined;
}

export function instIdOf(market: Market): string {
  return market.replace('/', '');
}

function withLowerCaseKeys(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, it]) => [key.toLowerCase(), it]));
}

/** An object whose fields may come in any case. `shape` names them in lower case. */
export function anyCase<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodType<z.output<z.ZodObject<Shape>>> {
  return z.preprocess(withLowerCaseKeys, z.object(shape));
}

/** `PARTIAL-FILLED` and `partial_filled` are one word. */
export const wireWord = z.string().transform((text) => text.toLowerCase().replaceAll('-', '_'));

export function oneOf<const Word extends string>(...words: [Word, ...Word[]]): z.ZodType<Word> {
  return wireWord.pipe(z.enum(words));
}

export function parsed<T>(schema: z.ZodType<T>, { data, what }: Answer): T {
  return readWire(schema, data, what);
}

export function rowsIn<Row, T>(
  markets: readonly Market[],
  schema: z.ZodType<Row>,
  answer: Answer,
  convert: Convert<Row, T>,
  onTrouble?: OnTrouble,
): T[] {
  const { what } = answer;
  const list = {
    rows: parsed(z.array(z.unknown()), answer),
    symbolOf: (market: Market) => instIdOf(market).toUpperCase(),
    symbolIn: (row: unknown) => peek(withLowerCaseKeys(row), ['instid'], what).toUpperCase(),
  };
  const read = rowByRow((market, row) =>
    convert(market, readWire(schema, row, `${what} (${market})`)),
  );
  return readRows(markets, list, read, onTrouble);
}
