import { expect, test } from '@jest/globals';
import { parseConfig } from '../../lib/config/parse.ts';
import { stampAccountKinds } from '../../lib/local/account-kinds.ts';
import { createStore } from '../../lib/store/store.ts';
import { ITEMS } from '../store/kinds.ts';
import { memoryTable } from '../support/memory-table.ts';

/** The data directory of a release that recorded kinds only in accounts.json. */
async function released(kind) {
  const table = memoryTable();
  await Promise.all(ITEMS.map((item) => table.put(item)));
  const store = createStore(table);
  let text = JSON.stringify({ main: kind });
  const directory = { read: (_, parse) => parse(text), write: (_, next) => (text = next) };

  /** Gives the kinds that the account's trades and waiting alerts then have. */
  async function startAs(settings) {
    const account = `{ markets: [BTC/USDT], limits: { maxPositionValue: 1 }, ${settings} }`;
    await stampAccountKinds(parseConfig(`accounts: { main: ${account} }`), store, directory);
    const { markets, signals } = await store.readAccount('main');
    const trades = [...markets.values()].flatMap(({ value }) => value.trade ?? []);
    expect([trades.length > 0, signals.length > 0]).toEqual([true, true]);
    const records = [...markets.values()].map(({ value }) => value);
    const kinds = [...records, ...trades, ...signals].map(
      ({ accountKind: it }) => it && `${it.venue} ${it.mode}`,
    );
    return [...new Set(kinds)];
  }
  return { table, startAs };
}

test.each([
  ['Gate paper', 'venue: gate', 'gate paper'],
  ['Gate testnet', 'venue: gate', 'gate testnet'],
  ['Gate live', 'venue: gate, paper: true', 'gate live'],
  ['Gate live', 'venue: gate, dryRun: true', 'gate live'],
  ['Echobit live', 'venue: gate', 'echobit live'],
])('what was %s keeps its kind under { %s }, and after', async (former, settings, kind) => {
  const { startAs } = await released(former);
  expect(await startAs(settings)).toEqual([kind]);
  expect(await startAs('venue: gate, testnet: true')).toEqual([kind]);
});

test('a record that cannot be read at first gets the former kind once it can', async () => {
  const { table, startAs } = await released('Gate paper');
  const sound = ITEMS.find(({ pk, sk }) => pk === 'account#main' && sk === 'market#BTC/USDT');
  await table.put({ ...sound, body: '{' });
  await startAs('venue: gate');
  await table.put(sound);
  expect(await startAs('venue: gate')).toEqual(['gate paper']);
});

test('an unreadable account item does not keep its trades from their kind', async () => {
  const { table, startAs } = await released('Gate paper');
  await table.put({ pk: 'account#main', sk: 'account', format: 1, version: 9, body: '{' });
  expect(await startAs('venue: gate')).toEqual(['gate paper']);
});
