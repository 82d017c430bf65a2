// Records are kept by account name, and those of format 1 do not say whose money they are about.
// Were `paper: true` removed with such a trade open, the bot would take a real position for its own.
import * as z from 'zod';
import type { AccountConfig, Config } from '../config/config.ts';
import { accountKindOf } from '../config/edits.ts';
import { isSameKind, type AccountKind } from '../domain/account-kind.ts';
import type { AccountState } from '../domain/account-state.ts';
import type { Store } from '../store/store.ts';
import { VENUES } from '../venues/catalog.ts';
import type { DataDirectory } from './data-directory.ts';

const FILE = 'accounts.json';
const KINDS = new Map<string, AccountKind>(
  Object.entries(VENUES).flatMap(([venue, { title }]) =>
    (['paper', 'testnet', 'live'] as const).map((mode) => [`${title} ${mode}`, { venue, mode }]),
  ),
);
const kindsSchema = z.record(z.string(), z.string());

type Records = Pick<Store, 'readAccount' | 'saveMarketRecord' | 'deliver'>;

/** "Gate paper", "Gate testnet" or "Gate live". */
export function accountKind({ venue, paper, testnet }: AccountConfig): string {
  const network = testnet ? 'testnet' : 'live';
  return `${VENUES[venue].title} ${paper ? 'paper' : network}`;
}

/**
 * Gives whatever has no kind yet the one that its account had on the last run. It must finish
 * before any worker starts, since a worker takes such a record to be of the present kind.
 */
export async function stampAccountKinds(
  config: Config,
  store: Records,
  directory: Pick<DataDirectory, 'read' | 'write'>,
): Promise<void> {
  const stored = directory.read(FILE, (text) => kindsSchema.parse(JSON.parse(text)));
  const kinds = new Map(Object.entries(stored ?? {}));
  for (const [name, account] of config.accounts) {
    const former = KINDS.get(kinds.get(name) ?? '');
    const changed = former !== undefined && !isSameKind(former, accountKindOf(account));
    // The former kind is kept for as long as an unreadable record may need it.
    if (!changed || (await stamp(store, name, former))) kinds.set(name, accountKind(account));
  }
  directory.write(FILE, JSON.stringify(Object.fromEntries(kinds)));
}

/** False if a market's record could not be read. */
async function stamp(store: Records, account: string, kind: AccountKind): Promise<boolean> {
  const { markets, signals, unreadable } = await store.readAccount(account);
  for (const { value: record, version } of markets.values()) {
    const { trade, market } = record;
    if ((trade ?? record).accountKind !== undefined) continue;
    // The record's own kind covers a pending entry, and the day's result.
    const stamped = {
      ...record,
      accountKind: kind,
      trade: trade && { ...trade, accountKind: kind },
    };
    if (!(await store.saveMarketRecord(account, stamped, version))) {
      throw new Error(`The record of ${market} on ${account} changed meanwhile. Start again.`);
    }
  }
  for (const signal of signals.filter(({ accountKind }) => accountKind === undefined)) {
    await store.deliver(account, { ...signal, accountKind: kind });
  }
  return unreadable.every(({ market }) => market === undefined);
}

/** Those with a trade, a request or an alert still open. */
export function busyMarkets({ markets, signals }: AccountState): string[] {
  const trading = [...markets.values()]
    .map(({ value }) => value)
    .filter(({ trade, entry, intents }) => trade ?? entry ?? intents.length > 0);
  return [...new Set([...trading, ...signals].map(({ market }) => market))];
}
