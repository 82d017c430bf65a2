import * as z from 'zod';
import type { Market } from '../../domain/market.ts';
import { readRows, rowByRow, type Convert } from '../rest/by-market.ts';
import { peek, readWire } from '../rest/wire.ts';
import type { OnTrouble } from '../venue.ts';
import { parsed, type Answer } from './client.ts';
import { symbolOf } from './names.ts';

export const unreadRowsSchema = z.array(z.unknown());

export function rowsIn<Row, T>(
  markets: readonly Market[],
  answer: Answer,
  symbolField: 'symbol' | 'symbolId',
  schema: z.ZodType<Row>,
  convert: Convert<Row, T>,
  onTrouble?: OnTrouble,
): T[] {
  const { what } = answer;
  const rows = parsed(unreadRowsSchema, answer);
  const symbolIn = (row: unknown): string => peek(row, [symbolField], what);
  const read = rowByRow((market, row) => convert(market, readWire(schema, row, what)));
  return readRows(markets, { rows, symbolOf, symbolIn }, read, onTrouble);
}
