import * as z from 'zod';
import type { Market } from '../../domain/market.ts';
import { readRows, rowByRow, type Convert, type JointList } from '../rest/by-market.ts';
import { readPages, withoutRepeats } from '../rest/paging.ts';
import { peek, readWire } from '../rest/wire.ts';
import type { OnTrouble } from '../venue.ts';
import { parsed, type Answer, type GateClient, type Query } from './client.ts';
import { contractOf } from './names.ts';

/** Pages overlap by this share, so that a row ending between two requests hides no other. */
const OVERLAP = 0.1;
/** What Gate falls back to, should it disregard a larger limit without saying so. */
const DEFAULT_PAGE_SIZE = 100;

const rowsSchema = z.array(z.unknown());

interface ListShape<Row> {
  readonly schema: z.ZodType<Row>;
  /** Where a row names its contract. */
  readonly contractAt: readonly string[];
}

export interface PagedList<Row> extends ListShape<Row> {
  readonly path: string;
  /** The most rows that Gate gives at once. */
  readonly pageSize: number;
  readonly keyOf: (row: Row) => string;
}

export function rowsIn<Row, T>(
  markets: readonly Market[],
  { schema, contractAt }: ListShape<Row>,
  answer: Answer,
  convert: Convert<Row, T>,
  onTrouble?: OnTrouble,
): T[] {
  const list = jointList(parsed(rowsSchema, answer), contractAt, answer.what);
  const read = rowByRow((market, row) => convert(market, readWire(schema, row, answer.what)));
  return readRows(markets, list, read, onTrouble);
}

function jointList(rows: unknown[], contractAt: readonly string[], what: string): JointList {
  return { rows, symbolOf: contractOf, symbolIn: (row) => peek(row, contractAt, what) };
}

function mayContinue(length: number, pageSize: number, headers: Headers): boolean {
  // More rows than were asked for means that Gate ignored the paging and sent them all.
  if (length > pageSize) return false;
  const granted = Number(headers.get('x-pagination-limit')) || pageSize;
  return length >= Math.min(granted, pageSize) || length === DEFAULT_PAGE_SIZE;
}

export async function readList<Row, T>(
  client: GateClient,
  { path, pageSize, schema, contractAt, keyOf }: PagedList<Row>,
  markets: readonly Market[],
  query: Query,
  convert: Convert<Row, T>,
  onTrouble?: OnTrouble,
): Promise<T[]> {
  const what = `Gate GET ${path}`;
  const all = await readPages({
    what,
    first: 0,
    async read(offset: number) {
      const answer = await client.get(path, { ...query, limit: pageSize, offset });
      const rows = parsed(rowsSchema, answer);
      const nextOffset = offset + rows.length - Math.floor(rows.length * OVERLAP);
      return {
        rows,
        next: mayContinue(rows.length, pageSize, answer.headers) ? nextOffset : undefined,
      };
    },
  });
  const read = (market: Market, own: unknown[]): T[] =>
    withoutRepeats(
      own.map((row) => readWire(schema, row, what)),
      keyOf,
    )
      .map((row) => convert(market, row))
      .filter((value) => value !== undefined);
  return readRows(markets, jointList(all, contractAt, what), read, onTrouble);
}
