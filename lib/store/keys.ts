// Where each kind of item lives. One account's working state shares a partition, to be one query.
import type { Market } from '../domain/market.ts';
import type { Key } from './table.ts';

export const JOURNAL = 'journal';
export const TRADES = 'trades';
export const NOTICES = 'notices';
export const ACCOUNTS = 'accounts';

export const accountPartition = (account: string): string => `account#${account}`;

export const routesPartition = (name: string): string => `routes#${name}`;

export const keys = {
  account: (account: string): Key => ({ pk: accountPartition(account), sk: 'account' }),
  /** Takes the place of the account's item while that version of it cannot be read. */
  standIn: (account: string, version: number): Key => ({
    pk: accountPartition(account),
    sk: `stand-in#${version}`,
  }),
  sweepReport: (account: string): Key => ({ pk: accountPartition(account), sk: 'sighting' }),
  market: (account: string, market: Market): Key => ({
    pk: accountPartition(account),
    sk: `market#${market}`,
  }),
  signal: (account: string, id: string): Key => ({
    pk: accountPartition(account),
    sk: `signal#${id}`,
  }),
  heard: (account: string, strategy: string): Key => ({
    pk: accountPartition(account),
    sk: `heard#${strategy}`,
  }),
  /** Outlives its signal, so that a late copy of the alert is not carried out again. */
  consumed: (account: string, id: string): Key => ({ pk: `consumed#${id}`, sk: account }),
  receipt: (fingerprint: string): Key => ({ pk: `alert#${fingerprint}`, sk: 'receipt' }),
  turnedAway: (): Key => ({ pk: 'turned-away', sk: 'count' }),
  strategyRoutes: (strategy: string): Key => ({ pk: routesPartition(strategy), sk: 'strategy' }),
  aliases: (account: string): Key => ({ pk: routesPartition(account), sk: 'aliases' }),
  format1Holders: (): Key => ({ pk: routesPartition('format-1'), sk: 'holders' }),
  /** Lists the account, so that it is still found after it has left the config. */
  listing: (account: string): Key => ({ pk: ACCOUNTS, sk: account }),
  /** Apart from the account's own items, so that damage to those cannot silence the watchdog. */
  watch: (account: string): Key => ({ pk: 'watch', sk: account }),
  /** Outlives its notice, so that an entry which is journalled again is not sent again. */
  noticed: (id: string): Key => ({ pk: `noticed#${id}`, sk: 'noticed' }),
  backlog: (channel: string): Key => ({ pk: `channel#${channel}`, sk: 'backlog' }),
  journal: (atMs: number, id: string): Key => ({ pk: JOURNAL, sk: inTimeOrder(atMs, id) }),
  trade: (atMs: number, id: string): Key => ({ pk: TRADES, sk: inTimeOrder(atMs, id) }),
};

function inTimeOrder(atMs: number, id: string): string {
  return `${String(Math.floor(atMs)).padStart(14, '0')}#${id}`;
}

/** `market#BTC/USDT` as `['market', 'BTC/USDT']`. */
export function splitSortKey(sk: string): [kind: string, name: string] {
  const at = sk.indexOf('#');
  return at < 0 ? [sk, ''] : [sk.slice(0, at), sk.slice(at + 1)];
}
