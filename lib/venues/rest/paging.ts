import { Failure } from './failure.ts';

export const MAX_PAGES = 20;

export class ListTooLong extends Failure {
  constructor(what: string) {
    const reason = `${what}: the list does not end within ${MAX_PAGES} pages`;
    super('unreadable', { status: 'unknown', reason });
  }
}

interface Page<Row, Cursor> {
  readonly rows: readonly Row[];
  /** Undefined on the last page. */
  readonly next: Cursor | undefined;
}

interface Paging<Row, Cursor> {
  readonly what: string;
  readonly first: Cursor;
  readonly read: (cursor: Cursor) => Promise<Page<Row, Cursor>>;
}

/** The whole list or an error: a list cut short would pass for a closed position or a lost stop. */
export async function readPages<Row, Cursor>(paging: Paging<Row, Cursor>): Promise<Row[]> {
  const rows: Row[] = [];
  let cursor = paging.first;
  for (let pages = 0; pages < MAX_PAGES; pages++) {
    const page = await paging.read(cursor);
    for (const row of page.rows) rows.push(row);
    if (page.next === undefined) return rows;
    cursor = page.next;
  }
  throw new ListTooLong(paging.what);
}

/** A list can shift between two pages, so a row may come twice. Its later copy is kept. */
export function withoutRepeats<Row>(rows: readonly Row[], keyOf: (row: Row) => string): Row[] {
  return [...new Map(rows.map((row) => [keyOf(row), row])).values()];
}

export async function readAllPages<Row, Cursor>(
  paging: Paging<Row, Cursor> & { readonly keyOf: (row: Row) => string },
): Promise<Row[]> {
  return withoutRepeats(await readPages(paging), paging.keyOf);
}
