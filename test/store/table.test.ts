import { afterAll, beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import { FORMAT } from '../../lib/store/format.ts';
import { memoryTable } from '../support/memory-table.ts';
import { startTable } from '../support/table.ts';

let database, table;
beforeAll(async () => {
  database = await startTable();
});
afterAll(() => database.close());

const item = (fields = {}) => ({ pk: 'p', sk: 's', format: 1, version: 1, body: '{}', ...fields });

// The simulation runs on the one in memory, so both must behave alike.
describe.each(['DynamoDB', 'memory'])('the table in %s', (kind) => {
  beforeEach(async () => {
    table = kind === 'memory' ? memoryTable() : (await database.freshTable()).table;
  });

  test('of many writers at one version, exactly one wins', async () => {
    for (const version of [0, 1]) {
      const bodies = ['1', '2', '3', '4', '5'];
      const won = await Promise.all(
        bodies.map((body) => table.put(item({ body, version: version + 1 }), version)),
      );
      expect(won.filter(Boolean)).toHaveLength(1);
      expect((await table.get(item())).body).toBe(bodies[won.indexOf(true)]);
    }
  });

  test.each([undefined, 0, 1])(
    'a newer format is never overwritten or deleted (expecting %s)',
    async (version) => {
      await table.put(item({ format: FORMAT + 1 }));
      expect(await table.put(item({ body: '"old"' }), version)).toBe(false);
      await table.delete(item());
      expect(await table.get(item())).toEqual(item({ format: FORMAT + 1 }));
    },
  );

  test('a query gives one partition in order, past the size of one page', async () => {
    const body = JSON.stringify('x'.repeat(300_000));
    for (const sk of ['c', 'a', 'e', 'b', 'd']) await table.put(item({ sk, body }));
    await table.put(item({ pk: 'other' }));
    await table.delete(item({ sk: 'nothing' }));
    const keys = async (range) => (await table.query('p', range)).map(({ sk }) => sk).join('');
    expect(await keys()).toBe('abcde');
    expect(await keys({ newestFirst: true, startAfter: 'd', limit: 2 })).toBe('cb');
  });

  test('an item of 400 KB is stored, and one byte more fails and changes nothing', async () => {
    // The names and the other attributes take 70 bytes.
    const largest = item({ body: 'x'.repeat(400 * 1024 - 70) });
    expect(await table.put(largest, 0)).toBe(true);
    await expect(table.put(item({ body: `${largest.body}x`, version: 2 }), 1)).rejects.toThrow(
      'Item size has exceeded the maximum allowed size',
    );
    expect((await table.get(item())).version).toBe(1);
  });

  test('a deleted item is gone, and counts as absent', async () => {
    await table.put(item(), 0);
    await table.delete(item());
    expect([
      await table.get(item()),
      await table.put(item(), 1),
      await table.put(item(), 0),
    ]).toEqual([undefined, false, true]);
  });
});
