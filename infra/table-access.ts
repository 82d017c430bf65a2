// The partitions of the table (see lib/store/keys.ts) that each function may touch, by action.
// IAM sees no sort key, so it cannot tell an account's signals from the rest of its records.
import { accountPartition, ACCOUNTS, JOURNAL, keys, NOTICES, TRADES } from '../lib/store/keys.ts';
import { routesPartition } from '../lib/store/keys.ts';

type Action = 'GetItem' | 'PutItem' | 'DeleteItem' | 'Query';
export type TableAccess = Readonly<Partial<Record<Action, readonly string[] | 'all'>>>;

const ACCOUNT = accountPartition('*');
const ROUTES = routesPartition('*');
const RECEIPT = keys.receipt('*').pk;
const TURNED_AWAY = keys.turnedAway().pk;
const CONSUMED = keys.consumed('*', '*').pk;
const WATCH = keys.watch('*').pk;
const NOTICED = keys.noticed('*').pk;
const CHANNEL = keys.backlog('*').pk;

// Reading an account also looks for its signals' markers, and deletes the signals that have one.
export const TABLE_ACCESS = {
  /** It reads accounts only after a config edit, and to tell an exit from an entry. */
  webhook: {
    GetItem: [RECEIPT, CONSUMED, ROUTES, TURNED_AWAY],
    PutItem: [RECEIPT, ACCOUNT, JOURNAL, NOTICES, ROUTES, TURNED_AWAY],
    Query: [ACCOUNT, ACCOUNTS],
    DeleteItem: [ACCOUNT],
  },
  api: {
    GetItem: [ACCOUNT, CONSUMED, TURNED_AWAY],
    PutItem: [ACCOUNT, JOURNAL, NOTICES],
    Query: [ACCOUNT, ACCOUNTS, JOURNAL, TRADES],
    DeleteItem: [ACCOUNT],
  },
  watchdog: {
    GetItem: [ACCOUNT, CONSUMED, WATCH, ROUTES],
    PutItem: [ACCOUNT, JOURNAL, NOTICES, WATCH, ROUTES],
    Query: [ACCOUNT, ACCOUNTS],
    DeleteItem: [ACCOUNT],
  },
  worker: { GetItem: 'all', PutItem: 'all', Query: 'all', DeleteItem: 'all' },
  /** It journals a channel's outage, which is then a notice for the other channels. */
  notifier: {
    GetItem: [NOTICED, CHANNEL],
    PutItem: [NOTICED, CHANNEL, JOURNAL, NOTICES],
    Query: [NOTICES],
    DeleteItem: [NOTICES],
  },
} satisfies Record<string, TableAccess>;
