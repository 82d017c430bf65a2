// format-1.json is what the real bot left in its table when it died just after sending an entry, and
// format-1-venues.json is what its venues then held. Both are frozen: NEVER regenerate or edit them.
// Users' tables hold such items, so a release that fails here must migrate them in `decode`.
// A new kind of item, or a new format, gets a fixture of its own beside this one.
import { expect, test } from '@jest/globals';
import { keys } from '../../lib/store/keys.ts';
import { useBots } from '../support/bot.ts';
import { DAMAGED, ITEMS, kindOf, kindsOn, LATER_ITEMS, readFixture } from './kinds.ts';

const startBot = useBots();
const [ETH, SOL, XRP] = ['ETH/USDT', 'SOL/USDT', 'XRP/USDT'];
/** Consumed in an outbox that was not flushed, so it must not be read as pending. */
const ETH_ALERT_ID = 'mk0xla5o-3994b77039';

async function loadedBot() {
  const { atMs, main, copy } = readFixture('format-1-venues.json');
  const markets = ['BTC/USDT', ETH, SOL, XRP].map((market) => ({ market, price: 100 }));
  const bot = await startBot({
    account: { protect: { takeProfit: [{ at: '3%', close: '50%' }, { at: '6%' }] } },
    sim: { markets, state: main },
    others: { copy: { sim: { markets: markets.slice(0, 1), state: copy } } },
    mirrors: [{ from: 'main', to: 'copy', ratio: 0.5 }],
  });
  bot.clock.advance(atMs - bot.clock.nowMs());
  await Promise.all(ITEMS.map((item) => bot.table.put(item)));
  return bot;
}

function rename(from, name, to, oldName) {
  if (from?.[name] === undefined) return;
  to[oldName] = from[name];
  delete from[name];
}

/** Moves each fact back to where format 1 kept it, so that one which was lost shows. */
function underOldNames(record) {
  const { trade, published, following } = record;
  expect(record.enteredAt).toEqual(record.changedAt);
  delete record.enteredAt;
  rename(record, 'lateTriggers', record, 'strays');
  rename(published, 'positionNumber', published, 'episode');
  rename(following, 'leaderPosition', following, 'episode');
  if (trade === undefined) return;
  rename(trade.phase, 'openedAtMs', trade, 'openedAtMs');
  rename(trade.ledger, 'foreign', trade.ledger, 'elsewhere');
  rename(trade.listing, 'mismatchSinceMs', trade, 'doubtSinceMs');
  if (trade.listing.seen) trade.seenListed = true;
  for (const name of ['phase', 'origin', 'listing']) delete trade[name];
}

test('the fixtures have an item of every kind', () => {
  const kinds = kindsOn();
  const present = new Set([...ITEMS, ...LATER_ITEMS].map((item) => kindOf(kinds, item)));
  expect(present).toEqual(new Set([...Object.keys(keys), 'notice']));
});

test('each kind that format 2 has added reads back whole', async () => {
  const { table } = await startBot();
  await Promise.all([DAMAGED, ...LATER_ITEMS].map((item) => table.put(item)));
  const kinds = kindsOn(table);
  for (const item of LATER_ITEMS) {
    const found = await kinds[kindOf(kinds, item)].read(item);
    expect(JSON.parse(JSON.stringify(found))).toEqual(JSON.parse(item.body));
  }
});

test('every item reads back whole', async () => {
  const kinds = kindsOn((await loadedBot()).table);
  for (const item of ITEMS) {
    const { read, marker } = kinds[kindOf(kinds, item)];
    const body = JSON.parse(item.body);
    // These put the alerts of one second in order, and meant nothing after it.
    for (const { stated } of Object.values(body.strategies ?? {})) {
      for (const name of ['before', 'previous', 'ordered']) delete stated?.[name];
    }
    const wanted = item.sk === `signal#${ETH_ALERT_ID}` ? null : marker ? true : body;
    const found = JSON.parse(JSON.stringify((await (read ?? marker)(item, body)) ?? null));
    if (item.sk.startsWith('market#')) underOldNames(found);
    if (item.sk === 'account') rename(found, 'pollsPaidAtMs', found, 'looksPaidAtMs');
    expect([item.pk, item.sk, found]).toEqual([item.pk, item.sk, wanted]);
  }
});

test('a worker carries on from it, and sends no order twice', async () => {
  const bot = await loadedBot();
  expect((await bot.record(ETH)).intents).toMatchObject([{ state: 'sent', alertId: ETH_ALERT_ID }]);
  expect([bot.net(ETH), bot.triggers(ETH)]).toEqual([2000, []]);
  expect(bot.triggers()).toEqual(['stop 98', 'target 103 x500', 'target 106']);

  await bot.sweep(4);
  expect((await bot.record(ETH)).intents).toEqual([]);
  expect([bot.net(ETH), bot.orders(ETH).length]).toEqual([2000, 1]);
  expect(bot.triggers(ETH)).toEqual(['stop 98', 'target 103 x1000', 'target 106']);
  const told = (await bot.journal()).filter(({ alertId }) => alertId === ETH_ALERT_ID);
  expect(told.map(({ event }) => event).filter((event) => event.startsWith('alert-'))).toEqual([
    'alert-received',
    'alert-executed',
  ]);
  // The pending signal moves this stop.
  expect(bot.triggers()).toEqual(['stop 99', 'target 103 x500', 'target 106']);

  bot.price(99, SOL);
  await bot.sweep();
  expect([bot.net(SOL), bot.orders(SOL).length]).toEqual([3000, 1]);
  expect(bot.triggers(SOL)).toContain('stop 97.02');

  await bot.alert({ symbol: XRP, action: 'buy', size: 1 });
  expect(await bot.messages('alert-refused')).toEqual([expect.stringMatching(/paused/)]);

  const follower = bot.sims.copy.exchange;
  expect(follower.orders()).toHaveLength(1);
  await bot.alert({ position: 'flat' });
  expect(follower.positions()).toEqual([]);
  expect((await bot.trades()).map(({ account, market }) => `${account} ${market}`).sort()).toEqual([
    'copy BTC/USDT',
    'main BTC/USDT',
    'main XRP/USDT',
  ]);
});
