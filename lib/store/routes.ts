// What is remembered of earlier configs, so that an exit finds a trade which this one leaves out.
import * as z from 'zod';
import { decimalSchema } from '../domain/decimal.ts';
import { decode, encode, UnreadableItemError } from './format.ts';
import { ACCOUNTS, keys } from './keys.ts';
import type { Key, Table } from './table.ts';

const strategyRoutesSchema = z.object({
  /** A hash of the accounts, markets and aliases that the strategy had when this was worked out. */
  fingerprint: z.string(),
  /** The accounts that it listed then. */
  listed: z.array(z.string()),
  /** The accounts with a trade that those routes miss, and the symbols that mean such a trade. */
  leftovers: z.object({ accounts: z.array(z.string()), symbols: z.array(z.string()) }),
});
export type StrategyRoutes = z.infer<typeof strategyRoutesSchema>;

const aliasSchema = z.object({ market: z.string(), symbol: z.string(), scale: decimalSchema });
export type Alias = z.infer<typeof aliasSchema>;

const holderSchema = z.object({ strategy: z.string(), account: z.string() });
/** An account on which a strategy may have a trade. */
export type Holder = z.infer<typeof holderSchema>;

/** All of it can be worked out again, so an unreadable item is reported and then overwritten. */
type Remembered<T> = Promise<T | 'missing' | 'unreadable'>;

export interface Routes {
  readStrategyRoutes(strategy: string): Remembered<StrategyRoutes>;
  saveStrategyRoutes(strategy: string, routes: StrategyRoutes): Promise<void>;
  readAliases(account: string): Remembered<Alias[]>;
  saveAliases(account: string, aliases: readonly Alias[]): Promise<void>;
  /** The accounts first swept by a release that kept no routes. */
  format1Accounts(): Promise<string[]>;
  readFormat1Holders(): Remembered<Holder[]>;
  saveFormat1Holders(holders: readonly Holder[]): Promise<void>;
}

export function routes(table: Table): Routes {
  async function read<T>(key: Key, schema: z.ZodType<T>): Remembered<T> {
    const item = await table.get(key);
    try {
      return item === undefined ? 'missing' : decode(item, schema);
    } catch (error) {
      if (error instanceof UnreadableItemError) return 'unreadable';
      throw error;
    }
  }
  async function save(key: Key, value: unknown): Promise<void> {
    await table.put(encode(key, value));
  }

  return {
    readStrategyRoutes: (strategy) => read(keys.strategyRoutes(strategy), strategyRoutesSchema),
    saveStrategyRoutes: (strategy, value) => save(keys.strategyRoutes(strategy), value),
    readAliases: (account) => read(keys.aliases(account), z.array(aliasSchema)),
    saveAliases: (account, aliases) => save(keys.aliases(account), aliases),
    async format1Accounts() {
      return (await table.query(ACCOUNTS)).filter(({ format }) => format === 1).map(({ sk }) => sk);
    },
    readFormat1Holders: () => read(keys.format1Holders(), z.array(holderSchema)),
    saveFormat1Holders: (holders) => save(keys.format1Holders(), holders),
  };
}
