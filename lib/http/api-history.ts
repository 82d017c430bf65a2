// The journal and the closed trades, a page at a time. History outlives the config, so any name may be asked for.
import * as z from 'zod';
import type { Config } from '../config/config.ts';
import { journalEventSchema, journalLevelSchema, type JournalEntry } from '../domain/journal.ts';
import type { ClosedTrade } from '../domain/trade.ts';
import { journalReplySchema, tradesReplySchema } from '../status/contract.ts';
import type { JournalReply, TradesReply } from '../status/contract.ts';
import type { Store } from '../store/store.ts';
import { readFields, readMarketName, textField } from './api-request.ts';

const DEFAULT_LIMIT = 100;
const MAX_LIMIT = 500;
const BAD_LIMIT = `must be a whole number from 1 to ${MAX_LIMIT}`;
const LEVELS = journalLevelSchema.options;

export interface HistoryParts {
  readonly config: Config;
  readonly store: Pick<Store, 'readJournal' | 'readTrades'>;
}

const oneOf = <Name extends string>(names: readonly Name[]): z.ZodType<Name> =>
  z.enum(names, `must be one of ${names.join(', ')}`);

const tradesQuerySchema = z.object({
  limit: z.coerce
    .number(BAD_LIMIT)
    .refine((it) => Number.isInteger(it) && it >= 1 && it <= MAX_LIMIT, BAD_LIMIT)
    .default(DEFAULT_LIMIT),
  cursor: z
    .string()
    .transform((text) => Buffer.from(text, 'base64url').toString())
    .refine((key) => /^\d{14}#.{1,250}$/.test(key), 'must be the nextCursor of an earlier reply')
    .optional(),
  account: textField.optional(),
  market: textField.optional(),
  strategy: textField.optional(),
  alertId: textField.optional(),
});

const journalQuerySchema = tradesQuerySchema.extend({
  event: oneOf(journalEventSchema.options).optional(),
  level: oneOf(LEVELS).optional(),
});

type Filters = Omit<z.infer<typeof journalQuerySchema>, 'limit' | 'cursor'>;
type Subject = Partial<Pick<JournalEntry, keyof Filters>>;

export async function journalPage(parts: HistoryParts, fields: object): Promise<JournalReply> {
  const { limit, cursor, ...filters } = readFields(journalQuerySchema, fields);
  const where = matcher(parts.config, filters);
  const { entries, next } = await parts.store.readJournal({ limit, cursor, where });
  return journalReplySchema.parse({ entries, nextCursor: cursorOf(next) });
}

export async function tradesPage(parts: HistoryParts, fields: object): Promise<TradesReply> {
  const { limit, cursor, ...filters } = readFields(tradesQuerySchema, fields);
  const where = matcher(parts.config, filters);
  const { entries, next } = await parts.store.readTrades({ limit, cursor, where });
  return tradesReplySchema.parse({ trades: entries.map(inText), nextCursor: cursorOf(next) });
}

/** Undefined without a filter, which lets the store read no more than one page. */
function matcher(config: Config, filters: Filters): ((subject: Subject) => boolean) | undefined {
  if (Object.keys(filters).length === 0) return undefined;
  const marketOn = filters.market === undefined ? undefined : readMarketName(filters.market);
  const exact = ['account', 'strategy', 'event'] as const;
  // The commands of a list have its id, then a dot and their place.
  const isOfAlert = (id?: string): boolean =>
    filters.alertId === undefined || [id, id?.split('.')[0]].includes(filters.alertId);
  return (subject) =>
    exact.every((name) => filters[name] === undefined || filters[name] === subject[name]) &&
    isOfAlert(subject.alertId) &&
    LEVELS.indexOf(subject.level ?? 'info') >= LEVELS.indexOf(filters.level ?? 'info') &&
    (!marketOn || subject.market === marketOn(config.accounts.get(subject.account ?? '')));
}

function cursorOf(key: string | undefined): string | undefined {
  return key && Buffer.from(key).toString('base64url');
}

function inText(trade: ClosedTrade): TradesReply['trades'][number] {
  return {
    ...trade,
    mode: trade.practice ?? 'live',
    size: trade.coins.toString(),
    entryPrice: trade.entryPrice.toString(),
    exitPrice: trade.exitPrice.toString(),
    grossUsdt: trade.grossUsdt.toString(),
    feesUsdt: trade.feesUsdt.toString(),
    fundingUsdt: trade.fundingUsdt.toString(),
    netUsdt: trade.netUsdt.toString(),
  };
}
