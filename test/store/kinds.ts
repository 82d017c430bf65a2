// Each kind of item in the fixtures: where it lies, and the store's ways to read and to change it.
import { readFileSync } from 'node:fs';
import { createNoticeStore } from '../../lib/store/notices.ts';
import { createStore } from '../../lib/store/store.ts';

export const readFixture = (name) =>
  JSON.parse(readFileSync(new URL(name, import.meta.url), 'utf8'));
export const ITEMS = readFixture('format-1.json');
/** The kinds that format 2 has added, after the damaged item that its stand-in is for. */
export const [DAMAGED, ...LATER_ITEMS] = readFixture('format-2.json');

const after = (key) => key.slice(key.indexOf('#') + 1);
const byId = (entries, { id }) => entries.find((entry) => entry.id === id);

export const kindOf = (kinds, { pk, sk }) =>
  Object.keys(kinds).find((name) => kinds[name].at.test(`${pk} ${sk}`));

/** `read` and `change` take the item and its parsed body. A `marker` says all by being there. */
export function kindsOn(table) {
  const store = createStore(table);
  const notices = createNoticeStore(table);

  async function accountOf({ pk }) {
    const state = await store.readAccount(after(pk));
    if (state.unreadable.length > 0) throw new Error(state.unreadable[0].message);
    return state;
  }

  async function receiptOf({ pk }, { receivedAtMs }) {
    const { duplicate, ...receipt } = await store.claimAlert({
      fingerprint: after(pk),
      nowMs: receivedAtMs + 1,
    });
    return duplicate && receipt;
  }

  return {
    account: {
      at: /^account#\w+ account$/,
      read: async (item) => (await accountOf(item)).record.value,
      change: ({ pk, version }, body) => store.saveAccountRecord(after(pk), body, version),
    },
    standIn: {
      at: / stand-in#/,
      read: async ({ pk }) => (await store.readAccountRecord(after(pk))).value,
    },
    strategyRoutes: { at: / strategy$/, read: ({ pk }) => store.readStrategyRoutes(after(pk)) },
    aliases: { at: / aliases$/, read: ({ pk }) => store.readAliases(after(pk)) },
    format1Holders: { at: / holders$/, read: () => store.readFormat1Holders() },
    turnedAway: { at: /^turned-away /, read: () => store.readTurnedAway() },
    sweepReport: {
      at: / sighting$/,
      read: async (item) => (await accountOf(item)).report,
      change: ({ pk }, body) => store.saveSweepReport(after(pk), body),
    },
    market: {
      at: / market#/,
      read: async (item) => (await accountOf(item)).markets.get(after(item.sk)).value,
      change: ({ pk, version }, body) => store.saveMarketRecord(after(pk), body, version),
    },
    signal: {
      at: / signal#/,
      read: async (item, body) => byId((await accountOf(item)).signals, body),
      async change({ pk }, body) {
        await store.deliver(after(pk), body);
        await store.retireSignals(after(pk), [body.id], body.receivedAtMs);
      },
    },
    heard: {
      at: / heard#/,
      read: async (item) => ({ atMs: (await accountOf(item)).heardAtMs.get(after(item.sk)) }),
      change: ({ pk, sk }) => store.noteHeard(after(pk), after(sk), 0),
    },
    consumed: {
      at: /^consumed#/,
      async marker({ pk, sk }) {
        const pending = JSON.parse(ITEMS.find((item) => item.sk.startsWith('signal#')).body);
        const lateCopy = { ...pending, id: after(pk) };
        await store.deliver(sk, lateCopy);
        return byId((await store.readAccount(sk)).signals, lateCopy) === undefined;
      },
      change: ({ pk, sk }) => store.retireSignals(sk, [after(pk)], 0),
    },
    receipt: {
      at: /^alert#\w+ receipt$/,
      read: receiptOf,
      change: ({ pk }) =>
        Promise.allSettled([
          store.claimAlert({ fingerprint: after(pk), nowMs: Date.now(), repeatableAfterMs: 0 }),
        ]),
    },
    listing: {
      at: /^accounts /,
      marker: async ({ sk }) => (await store.listedAccounts()).includes(sk),
      change: ({ sk }) => store.listAccount(sk),
    },
    watch: {
      at: /^watch /,
      read: async ({ sk }) => (await store.readWatch(sk)).value,
      change: ({ sk, version }, body) => store.saveWatch(sk, body, version),
    },
    notice: {
      at: /^notices /,
      read: async (_item, body) => byId(await notices.readPending(100), body),
      async change(_item, body) {
        await notices.add(body, 0);
        await notices.retire(body, 0);
      },
    },
    noticed: {
      at: /^noticed#/,
      marker: ({ pk }) => notices.wasRetired({ id: after(pk) }),
      change: ({ pk }) => notices.retire({ id: after(pk), atMs: 0 }, 0),
    },
    backlog: {
      at: /^channel#\w+ backlog$/,
      read: async ({ pk }) => (await notices.readBacklog(after(pk))).value,
      change: ({ pk, version }, body) => notices.saveBacklog(after(pk), body, version),
    },
    journal: {
      at: /^journal /,
      read: async (_item, body) => byId((await store.readJournal({ limit: 100 })).entries, body),
      change: (_item, body) => store.appendJournal([body]),
    },
    trade: {
      at: /^trades /,
      read: async (_item, body) => byId((await store.readTrades({ limit: 100 })).entries, body),
      change: (_item, body) => store.appendTrades([body]),
    },
  };
}
