// Each strategy has one item that says where its leftovers are. Nothing opens outside the config, so
// under one config they can only get fewer: its accounts are read once for each edit, not each alert.
import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { aliasesToKeep, holdingsIn, leftoversIn, type Leftover } from '../alerts/leftovers.ts';
import type { Config, StrategyConfig } from '../config/config.ts';
import type { Holder, Routes, StrategyRoutes } from '../store/routes.ts';
import type { Store } from '../store/store.ts';

/** With more at once, a request to the table could spend its time-out waiting for its turn. */
const PARALLEL_READS = 10;

export interface IndexParts {
  readonly config: Config;
  readonly store: Routes & Pick<Store, 'readAccount' | 'listedAccounts'>;
}

/** What was found is good, even when part of the search failed. */
export interface Search<T> {
  readonly found: readonly T[];
  readonly failures: readonly unknown[];
}

interface Question {
  readonly symbol?: string;
  /** Distrusts the index, which misses an edit that was undone before the strategy's next alert. */
  readonly thorough?: boolean;
}

/** Gives at least the leftovers that go by the symbol. With none, and no edit, it is one read. */
export async function searchLeftovers(
  parts: IndexParts,
  strategy: StrategyConfig,
  { symbol, thorough = false }: Question,
): Promise<Search<Leftover>> {
  const { config, store } = parts;
  const fingerprint = fingerprintOf(config, strategy);
  const stored = await store.readStrategyRoutes(strategy.name);
  const current = typeof stored === 'object' && stored.fingerprint === fingerprint && !thorough;
  if (current && !stored.leftovers.symbols.some((it) => it === symbol)) {
    return { found: [], failures: [] };
  }

  const former: Search<string> = current
    ? { found: stored.leftovers.accounts, failures: [] }
    : await formerAccounts(parts, strategy.name, stored);
  const accounts = distinct([...former.found, ...(current ? [] : strategy.accounts)]);
  const { found, failures } = await searchEach(accounts, (name) => survey(parts, strategy, name));
  const missed = [...former.failures, ...failures];
  const routes = {
    fingerprint,
    listed: [...strategy.accounts],
    leftovers: {
      accounts: distinct(found.map((it) => it.account)),
      symbols: distinct(found.map((it) => it.symbol)),
    },
  };
  if (missed.length === 0 && !isDeepStrictEqual(routes, stored)) {
    await store.saveStrategyRoutes(strategy.name, routes).catch((it: unknown) => missed.push(it));
  }
  return { found, failures: missed };
}

/** Does ahead of time what the first alert after an edit would have to. Rejects if any of it fails. */
export async function indexLeftovers(parts: IndexParts): Promise<void> {
  // First, or several strategies would each work it out.
  const holders = await format1Holders(parts);
  const { failures } = await searchEach([...parts.config.strategies.values()], async (strategy) => {
    throwFirst((await searchLeftovers(parts, strategy, { thorough: true })).failures);
    return [];
  });
  throwFirst([...holders.failures, ...failures]);
}

export function throwFirst(failures: readonly unknown[]): void {
  if (failures.length > 0) throw failures[0];
}

function fingerprintOf({ accounts }: Config, strategy: StrategyConfig): string {
  const routes = strategy.accounts.map((name) => [
    name,
    [...(accounts.get(name)?.markets ?? [])].map(([market, { aliases }]) => [market, ...aliases]),
  ]);
  return createHash('sha256').update(JSON.stringify(routes)).digest('hex');
}

/** Every account on which the strategy may have opened a trade under an earlier config. */
async function formerAccounts(
  parts: IndexParts,
  strategy: string,
  stored: StrategyRoutes | 'missing' | 'unreadable',
): Promise<Search<string>> {
  if (stored === 'unreadable') return { found: await parts.store.listedAccounts(), failures: [] };
  if (stored !== 'missing') {
    return { found: [...stored.listed, ...stored.leftovers.accounts], failures: [] };
  }
  const { found, failures } = await format1Holders(parts);
  const accounts = found.filter((it) => it.strategy === strategy).map((it) => it.account);
  return { found: accounts, failures };
}

/** Trades of format 1 were opened with no index kept, so their accounts are all read, once. */
async function format1Holders({ store }: IndexParts): Promise<Search<Holder>> {
  const stored = await store.readFormat1Holders();
  if (typeof stored === 'object') return { found: stored, failures: [] };
  const search = await searchEach(await store.format1Accounts(), async (account) => {
    const owners = holdingsIn(await store.readAccount(account)).flatMap((it) => it.owner ?? []);
    return distinct(owners).map((strategy) => ({ strategy, account }));
  });
  if (search.failures.length === 0) await store.saveFormat1Holders(search.found);
  return search;
}

/** Also remembers the account's aliases, which the next config may no longer have. */
async function survey(
  { config, store }: IndexParts,
  strategy: StrategyConfig,
  account: string,
): Promise<Leftover[]> {
  const [state, stored] = await Promise.all([
    store.readAccount(account),
    store.readAliases(account),
  ]);
  const former = typeof stored === 'object' ? stored : [];
  const holdings = holdingsIn(state);
  const aliases = aliasesToKeep(config.accounts.get(account), former, holdings);
  if (JSON.stringify(aliases) !== JSON.stringify(former)) await store.saveAliases(account, aliases);
  return leftoversIn(config, strategy, account, { holdings, aliases });
}

async function searchEach<Place, T>(
  places: readonly Place[],
  search: (place: Place) => Promise<T[]>,
): Promise<Search<T>> {
  const found: T[][] = [];
  const failures: unknown[] = [];
  const waiting = places.entries();
  const lanes = Array.from({ length: PARALLEL_READS }, async () => {
    for (const [index, place] of waiting) {
      found[index] = await search(place).catch((error: unknown) => {
        failures.push(error);
        return [];
      });
    }
  });
  await Promise.all(lanes);
  return { found: found.flat(), failures };
}

function distinct(names: readonly string[]): string[] {
  return [...new Set(names)].sort();
}
