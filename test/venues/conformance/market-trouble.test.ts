import { expect, test } from '@jest/globals';
import { MINUTE_MS, SECOND_MS } from '../../../lib/domain/clock.ts';
import { Link } from '../../../lib/engine/link.ts';
import { takeSnapshot } from '../../../lib/engine/snapshot.ts';
import { garbleRows } from '../support/garble.ts';
import { onEveryVenue, trigger } from '../support/simulated.ts';
import { busy, marketsOf, usedOf } from '../support/sweep.ts';

const X = 'ODD/USDT';
const keysOf = (map) => [...map.keys()].sort();

/** Snapshots two seconds apart, by a new process unless it is given an adapter. */
function watcher({ connect, clock }, markets, venue = connect()) {
  const link = new Link({ name: 'main' }, () => venue, { forget() {} }, clock);
  return (storedRules, some = markets) => {
    clock.advance(2 * SECOND_MS);
    return takeSnapshot(link, some, some, clock.nowMs(), storedRules);
  };
}

function expectWhole(snapshot, markets) {
  expect(snapshot.failure).toBeUndefined();
  expect(snapshot.wallet).toBeDefined();
  for (const market of markets) {
    expect(snapshot.troubles.get(market)).toBeUndefined();
    expect(snapshot.instruments.get(market)).toMatchObject({ market });
    expect(snapshot.quotes.get(market)).toMatchObject({ market });
    expect(snapshot.lists.get(market)).toMatchObject({ positions: [{}], orders: [{}] });
  }
}

onEveryVenue(({ start, can, rateLimits }) => {
  const others = marketsOf(2);
  const all = [X, ...others];

  test.each([2, 12])('one market that fails leaves %d others whole', async (count) => {
    const markets = [X, ...marketsOf(count)];
    const account = await busy(start, markets);
    account.faults.failMarket(X);
    const snapshot = watcher(account, markets);
    for (let sweeps = 0; sweeps < 2; sweeps++) {
      const taken = await snapshot();
      expectWhole(taken, marketsOf(count));
      const isWhole = [taken.instruments, taken.lists, taken.quotes].every((it) => it.has(X));
      expect(taken.troubles.has(X)).toBe(!isWhole);
      expect(taken.lists.get(X)?.positions.length ?? 'unread').not.toBe(0);
      await snapshot([], [X]);
    }
    account.faults.mendMarket(X);
    expectWhole(await snapshot(), markets);
  });

  test.each([
    ['instruments', 'instruments'],
    ['positions', 'lists'],
    ['open-orders', 'lists'],
    ...(can.triggers === 'none' ? [] : [['open-triggers', 'lists']]),
  ])("an unreadable row among the %s is its own market's trouble", async (operation, part) => {
    const account = await busy(start, all);
    garbleRows(account.sim, X, operation);
    const snapshot = await watcher(account, all)();
    expectWhole(snapshot, others);
    expect(keysOf(snapshot.troubles)).toEqual([X]);
    expect(keysOf(snapshot[part])).toEqual(others);
  });

  test("a price that cannot be read is its own market's trouble", async () => {
    const account = await busy(start, all);
    garbleRows(account.sim, X, 'quotes');
    account.faults.failMarket(X, 'quotes');
    const snapshot = await watcher(account, all)();
    expectWhole(snapshot, others);
    expect([keysOf(snapshot.troubles), keysOf(snapshot.quotes)]).toEqual([[X], others]);
    expect(snapshot.lists.has(X)).toBe(true);
  });

  test('a caller that does not listen for trouble gets an error, not a shorter list', async () => {
    const account = await busy(start, all);
    garbleRows(account.sim, X, ['instruments', 'positions', 'open-orders']);
    for (const read of ['instruments', 'positions', 'openOrders']) {
      await expect(account.venue[read](all)).rejects.toMatchObject({ kind: 'unreadable' });
    }
  });

  test("an outage is the venue's failure, and adds few requests to a sweep", async () => {
    const markets = marketsOf(12);
    const account = await busy(start, markets);
    const snapshot = watcher(account, markets);
    for (let sweeps = 0; sweeps < 3; sweeps++) await snapshot();
    const quiet = await account.cost(snapshot);
    account.faults.inject({ on: 'any', times: Infinity, effect: 'server-error' });
    for (let sweeps = 0; sweeps < 3; sweeps++) {
      const requests = await account.requestsOf(async () => {
        const { failure, troubles, lists } = await snapshot();
        expect([failure.kind, troubles.size, lists.size]).toEqual(['unavailable', 0, 0]);
      });
      expect(requests.length).toBeLessThanOrEqual(quiet + 4);
      for (const limit of rateLimits) {
        expect(usedOf(limit, requests)).toBeLessThanOrEqual(limit.perSweep(markets.length));
      }
    }
    account.faults.clear();
    expectWhole(await snapshot(), markets);
  });

  test.each([
    ['fail', ({ faults }) => faults.inject({ on: 'instruments', times: Infinity, effect: 'html' })],
    ['are unreadable', ({ sim }) => garbleRows(sim, X, 'instruments')],
  ])('while its rules %s, stored ones serve to list, guard and close', async (_how, spoil) => {
    const account = await start({ markets: all.map((market) => ({ market, price: 60_000 })) });
    const { exchange, clock, startMs } = account;
    exchange.owner.trade(X, 'sell', 30);
    const stored = await account.venue.instruments([X]);
    spoil(account);
    const venue = account.connect();
    const { instruments, lists, quotes, wallet } = await watcher(account, all, venue)(stored);
    expect([instruments.has(X), quotes.has(X), wallet !== undefined]).toEqual([false, true, true]);
    const [{ id: positionId, contracts }] = lists.get(X).positions;
    expect(contracts.toString()).toBe('30');
    expect(await venue.fills(X, startMs)).toHaveLength(1);
    expect(await venue.candles(X, 'last', startMs)).toHaveLength(1);

    const send = (command, clientId) =>
      venue.send({ market: X, command, clientId, signedAtMs: clock.nowMs() });
    if (can.triggers !== 'none') {
      await send(trigger('short', 'stop', 61_000), 'stop');
      const stops = exchange.openTriggers(X).filter(({ role }) => role === 'stop');
      expect(stops.map(({ price }) => price.toString())).toEqual(['61000']);
    }
    await send({ kind: 'close', side: 'short', contracts, whole: true, positionId }, 'close');
    expect(account.held(X)).toEqual([]);
  });

  test.each(['a running', 'a new'])('%s process sees a delisting', async (which) => {
    const account = await busy(start, all);
    let snapshot = watcher(account, all);
    const stored = [(await snapshot()).instruments.get(X)];
    account.exchange.delist(X);
    if (which === 'a new') snapshot = watcher(account, all);
    expectWhole(await snapshot(stored), others);
    for (const some of [all, [X], all]) {
      const { instruments, lists, troubles, failure } = await snapshot(stored, some);
      expect([...instruments]).toContainEqual([X, undefined]);
      expect(lists.get(X)).toEqual({ positions: [], orders: [], triggers: [] });
      expect([troubles.size, failure]).toEqual([0, undefined]);
    }
    expectWhole(await snapshot(stored), others);
  });

  test.each(['empty-list', 'server-error'])('old rules outlast a reply of %s', async (effect) => {
    const account = await busy(start, all);
    const snapshot = watcher(account, all);
    await snapshot();
    account.clock.advance(10 * MINUTE_MS);
    account.faults.inject({ on: 'instruments', times: Infinity, effect });
    expectWhole(await snapshot(), all);
    const requests = await account.requestsOf(snapshot);
    expect(requests.filter(({ operation }) => operation === 'instruments')).toEqual([]);
  });
});
