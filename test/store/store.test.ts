import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { newAccountRecord } from '../../lib/domain/account-record.ts';
import { dynamoTable } from '../../lib/store/dynamo-table.ts';
import { createStore } from '../../lib/store/store.ts';
import { startTable } from '../support/table.ts';

let database;
beforeAll(async () => {
  database = await startTable();
});
afterAll(() => database.close());

test('a write that the SDK repeats after a lost reply still counts as won', async () => {
  const { name } = await database.freshTable();
  const client = new DynamoDBClient({ endpoint: database.endpoint });
  const twice = (next) => (request) => next(request).then(() => next(request));
  client.middlewareStack.add(twice, { step: 'initialize' });
  const store = createStore(dynamoTable(client, name));
  expect(await store.saveAccountRecord('main', newAccountRecord(), 0)).toBe(true);
  expect(await store.saveAccountRecord('main', newAccountRecord(), 1)).toBe(true);
  expect(await store.saveAccountRecord('main', newAccountRecord(), 1)).toBe(false);
  client.destroy();
});

test('the journal pages newest first, with or without a filter, and a rewrite adds nothing', async () => {
  const { store } = await database.freshTable();
  const entries = [1, 2, 3, 4, 5].map((n) => ({
    id: `e${n}`,
    atMs: n * 999,
    event: 'paused',
    level: n % 2 ? 'info' : 'alarm',
    message: `${n}`,
  }));
  await store.appendJournal([...entries, ...entries]);
  const pages = async (where) => {
    const texts = [];
    let cursor;
    do {
      const page = await store.readJournal({ limit: 2, cursor, where });
      texts.push(page.entries.map(({ message }) => message).join(''));
      cursor = page.next;
    } while (cursor);
    return texts;
  };
  expect(await pages()).toEqual(['54', '32', '1']);
  expect(await pages(({ level }) => level === 'info')).toEqual(['53', '1']);
});

test('a damaged item is named, and the rest of its account is still read', async () => {
  const { store, table } = await database.freshTable();
  await store.noteHeard('main', 'trend', 5);
  await table.put({ pk: 'account#main', sk: 'market#BTC/USDT', format: 1, version: 1, body: '{' });
  const { unreadable, heardAtMs } = await store.readAccount('main');
  expect(unreadable).toEqual([
    { market: 'BTC/USDT', message: expect.stringMatching(/is damaged/), damaged: { version: 1 } },
  ]);
  expect(heardAtMs.get('trend')).toBe(5);
});
