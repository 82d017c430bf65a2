import { unreadable } from './failure.ts';

export const MAX_PAGES = 20;

interface Page<Row, Cursor> {
  readonly rows: readonly Row[];
  /** Undefined on the last page. */
  readonly next: Cursor | undefined;
}

interface Paging<Row, Cursor> {
  readonly what: string;
  readonly first: Cursor;
  readonly read: (cursor: Cursor) => Promise<Page<Row, Cursor>>;
  /** A list can shift between two pages, so a row may come twice. Its later copy is kept. */
  readonly keyOf: (row: Row) => string;
}

/** The whole list or an error: a list cut short would pass for a closed position or a lost stop. */
export async function readAllPages<Row, Cursor>(paging: Paging<Row, Cursor>): Promise<Row[]> {
  const rows = new Map<string, Row>();
  let cursor = paging.first;
  for (let pages = 0; pages < MAX_PAGES; pages++) {
    const page = await paging.read(cursor);
    for (const row of page.rows) rows.set(paging.keyOf(row), row);
    if (page.next === undefined) return [...rows.values()];
    cursor = page.next;
  }
  throw unreadable(`${paging.what}: the list does not end within ${MAX_PAGES} pages`);
}
