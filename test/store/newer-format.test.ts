// After a downgrade, or while two releases overlap in a deployment.
import { afterAll, beforeAll, beforeEach, expect, test } from '@jest/globals';
import { FORMAT } from '../../lib/store/format.ts';
import { createNoticeStore } from '../../lib/store/notices.ts';
import { startTable } from '../support/table.ts';
import { ITEMS, kindOf, kindsOn } from './kinds.ts';

let database, table;
beforeAll(async () => {
  database = await startTable();
});
beforeEach(async () => {
  ({ table } = await database.freshTable());
});
afterAll(() => database.close());

const newer = (item) => ({ ...item, format: FORMAT + 1 });
const refusalOf = ({ pk, sk }) =>
  `The stored item ${pk} ${sk} has format ${FORMAT + 1}, but this release reads up to ${FORMAT}. Upgrade perpguard`;

test.each([...new Set(ITEMS.map((item) => kindOf(kindsOn(), item)))])(
  'a newer %s is never misread, overwritten or deleted',
  async (name) => {
    const kinds = kindsOn(table);
    const { read, marker, change } = kinds[name];
    const item = newer(ITEMS.find((it) => kindOf(kinds, it) === name));
    const body = JSON.parse(item.body);
    await table.put(item);
    const outcome = await (read ?? marker)(item, body).catch(({ message }) => message);
    expect(outcome).toEqual(marker ? true : expect.stringContaining(refusalOf(item)));
    await change(item, body);
    expect(await table.get(item)).toEqual(item);
  },
);

test('newer notices hold up none of those behind them', async () => {
  const pending = ITEMS.filter(({ pk }) => pk === 'notices');
  await Promise.all(pending.map((item, at) => table.put(at < 3 ? newer(item) : item)));
  const wanted = pending.slice(3, 5).map(({ body }) => JSON.parse(body));
  expect(await createNoticeStore(table).readPending(2)).toEqual(wanted);
});
