// Reads Echobit's lists whole. Which end a page starts from is not published, nor which way
// `fromId` and `endId` point, so each page is checked against the one before it.
import * as z from 'zod';
import type { Market } from '../../domain/market.ts';
import { readRows, rowByRow, type Convert } from '../rest/by-market.ts';
import { unreadable } from '../rest/failure.ts';
import { readAllPages } from '../rest/paging.ts';
import { peek, readWire } from '../rest/wire.ts';
import type { OnTrouble } from '../venue.ts';
import { parsed, type Answer, type EchobitClient } from './client.ts';
import { CONTRACT_API, symbolOf } from './names.ts';
import { PAGE_SIZE } from './profile.ts';
import type { Query } from './signing.ts';

const serialIdSchema = z.string().regex(/^\d+$/, 'expected an id');
const rowsSchema = z.array(z.unknown());

/** Rows that are still unread, and the name of their request. */
export interface Rows {
  readonly what: string;
  readonly rows: readonly unknown[];
  /** Where a row names its contract, if not in `symbolId`. */
  readonly symbolField?: string;
}

interface List {
  /** Below `/uapi/contract/v1`. */
  readonly path: string;
  readonly query: Query;
  readonly idField: 'orderId' | 'tradeId';
  /** Paging ends early once the row with this id has come. */
  readonly untilId?: string;
}

interface Entry {
  readonly id: bigint;
  readonly row: unknown;
}

type Way = 'older' | 'newer';
type ReadPage = (cursor: Query) => Promise<Entry[]>;

const byId = (a: Entry, b: Entry): number => Number(a.id - b.id);

export function rowsOf(answer: Answer, symbolField?: string): Rows {
  return { what: answer.what, rows: parsed(rowsSchema, answer), symbolField };
}

export function rowsIn<Row, T>(
  markets: readonly Market[],
  schema: z.ZodType<Row>,
  { rows, what, symbolField = 'symbolId' }: Rows,
  convert: Convert<Row, T>,
  onTrouble?: OnTrouble,
): T[] {
  const symbolIn = (row: unknown): string => peek(row, [symbolField], what);
  const read = rowByRow((market, row) => convert(market, readWire(schema, row, what)));
  return readRows(markets, { rows, symbolOf, symbolIn }, read, onTrouble);
}

/** Lowest id first. */
export async function readList(client: EchobitClient, list: List): Promise<Rows> {
  const path = CONTRACT_API + list.path;
  const what = `Echobit GET ${path}`;
  const idSchema = z
    .looseObject({})
    .transform((row) => row[list.idField])
    .pipe(serialIdSchema)
    .transform(BigInt);
  const readPage: ReadPage = async (cursor) => {
    const answer = await client.get(path, { ...list.query, ...cursor, limit: PAGE_SIZE });
    const { rows } = rowsOf(answer);
    // Ids lead from page to page. In a list of one page, an odd one is its own market's trouble.
    const isWhole = rows.length < PAGE_SIZE && Object.keys(cursor).length === 0;
    const schema = isWhole ? idSchema.catch(0n) : idSchema;
    return rows.map((row) => ({ id: readWire(schema, row, what), row }));
  };
  const isLast = (page: readonly Entry[]): boolean =>
    page.length < PAGE_SIZE || page.some(({ id }) => String(id) === list.untilId);

  const first = await readPage({});
  const walk = (way: Way): Promise<Entry[]> => readBeyond(first, way, { what, readPage, isLast });
  let rest: Entry[] = [];
  if (!isLast(first)) {
    const ascending = (first[0]?.id ?? 0n) < (first.at(-1)?.id ?? 0n);
    if (ascending) rest = await walk('newer');
    // An ascending page with nothing after it may be the newest rows of a longer list.
    if (rest.length === 0) rest = await walk('older');
  }
  return { what, rows: [...first, ...rest].sort(byId).map(({ row }) => row) };
}

interface Pager {
  readonly what: string;
  readonly readPage: ReadPage;
  readonly isLast: (page: readonly Entry[]) => boolean;
}

function readBeyond(first: readonly Entry[], way: Way, pager: Pager): Promise<Entry[]> {
  const { what, readPage, isLast } = pager;
  const edgeOf = (page: readonly Entry[]): bigint | undefined =>
    page.toSorted(byId).at(way === 'older' ? 0 : -1)?.id;
  const cursorNames = ['fromId', 'endId'];

  return readAllPages({
    what,
    first: edgeOf(first) ?? 0n,
    async read(edge: bigint) {
      for (let [name] = cursorNames; name !== undefined; [name] = cursorNames) {
        const page = await readPage({ [name]: String(edge) });
        if (page.every(({ id }) => (way === 'older' ? id <= edge : id >= edge))) {
          const rows = page.filter(({ id }) => id !== edge);
          return { rows, next: isLast(page) ? undefined : edgeOf(page) };
        }
        cursorNames.shift();
      }
      throw unreadable(`${what}: the list is longer than a page, and the next cannot be reached`);
    },
    keyOf: ({ id }) => String(id),
  });
}
