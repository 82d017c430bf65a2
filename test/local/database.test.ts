import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DynamoDBClient, ListTablesCommand } from '@aws-sdk/client-dynamodb';
import { afterEach, expect, jest, test } from '@jest/globals';
import { ClassicLevel } from 'classic-level';
import { openDatabase } from '../../lib/local/database.ts';
import { FORMAT } from '../../lib/store/format.ts';
import { createDynaliteServer } from '../../lib/local/dynalite-server.ts';
import { closeServer, listenOnLoopback } from '../../lib/local/loopback.ts';
import { eventually } from '../support/process.ts';
import { scratchDirectories } from './support.ts';

const scratch = scratchDirectories();
const item = (sk, expiresAt) => ({ pk: 'p', sk, format: 1, version: 1, body: '{}', expiresAt });
let database;

afterEach(async () => {
  await database?.close();
  database = undefined;
  jest.restoreAllMocks();
});

test('items are still there when the database is opened again', async () => {
  const path = scratch();
  const first = await openDatabase(path);
  await first.table.put(item('kept'));
  await first.close();
  database = await openDatabase(path);
  expect(await database.table.query('p')).toEqual([item('kept')]);
});

test('a table whose creation was cut short is usable at the next start', async () => {
  const path = scratch();
  await (await openDatabase(path)).close();
  const files = new ClassicLevel(path, { valueEncoding: 'json' });
  const table = await files.get('table~perpguard');
  await files.put('table~perpguard', { ...table, TableStatus: 'CREATING' });
  await files.close();
  database = await openDatabase(path);
  expect(await database.table.put(item('first'))).toBe(true);
});

test('damaged files are an error that names the directory and the cause', async () => {
  const path = scratch();
  writeFileSync(join(path, 'CURRENT'), 'cut off');
  const opening = openDatabase(path);
  await expect(opening).rejects.toThrow(`Cannot open the database in ${path}: `);
  await expect(opening).rejects.toThrow('Corruption: CURRENT file does not end with newline');
});

test('pruning deletes what has expired and nothing else', async () => {
  database = await openDatabase(scratch());
  const items = [
    item('expired', 999),
    item('lasting'),
    { ...item('newer', 999), format: FORMAT + 1 },
    item('not-yet', 1001),
  ];
  for (const each of items) await database.table.put(each);
  await database.prune(1_000_000);
  expect(await database.table.query('p')).toEqual(items.slice(1));
});

test('a query leaves no iterator open, whether or not it reads to the end', async () => {
  database = await openDatabase(scratch());
  for (const sk of ['a', 'b', 'c']) await database.table.put(item(sk));
  const opened = jest.spyOn(ClassicLevel.prototype, 'attachResource');
  const closed = jest.spyOn(ClassicLevel.prototype, 'detachResource');
  await database.table.query('p');
  await database.table.query('p', { limit: 1 });
  expect(opened).toHaveBeenCalled();
  await eventually(() => expect(closed).toHaveBeenCalledTimes(opened.mock.calls.length));
});

test('the server answers only the client that has its key', async () => {
  const server = await createDynaliteServer(scratch(), 'ours');
  const endpoint = await listenOnLoopback(server, 0);
  const statusFor = (accessKeyId) =>
    new DynamoDBClient({ endpoint, credentials: { accessKeyId, secretAccessKey: 'any' } })
      .send(new ListTablesCommand({}))
      .catch((error) => error)
      .then(({ $metadata }) => $metadata.httpStatusCode);
  const statuses = [await statusFor('ours'), await statusFor('theirs')];
  const { address } = server.address();
  await closeServer(server);
  expect(statuses).toEqual([200, 403]);
  expect(address).toBe('127.0.0.1');
});
