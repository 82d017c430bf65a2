// The page's only door to the server. The token travels in a header, and nowhere else.
import type {
  CandlesReply,
  CheckReply,
  ControlReply,
  JournalReply,
  StatusReply,
  StrategiesReply,
  TradesReply,
} from '../status/contract.ts';

const TIMEOUT_MS = 10_000;

export type JournalEntry = JournalReply['entries'][number];
export type Trade = TradesReply['trades'][number];
export type Control = 'pause' | 'resume' | 'flatten';
type Query = Readonly<Record<string, string | undefined>>;
/** An absent field means all of them. */
export type Scope = Readonly<Partial<Record<'account' | 'market', string>>>;

export interface Page<Item> {
  readonly items: readonly Item[];
  readonly nextCursor?: string;
}

export interface Api {
  status(): Promise<StatusReply>;
  journal(query: Query): Promise<Page<JournalEntry>>;
  trades(query: Query): Promise<Page<Trade>>;
  candles(account: string, market: string): Promise<CandlesReply>;
  strategies(): Promise<StrategiesReply>;
  /** `prices` are in USDT, by coin. Placeholders get sample values. */
  check(strategy: string, text: string, prices?: Record<string, string>): Promise<CheckReply>;
  control(control: Control, scope: Scope): Promise<ControlReply>;
}

export function createApi(token: string, onRefused: () => void): Api {
  async function ask<Reply>(route: string, body?: object): Promise<Reply> {
    const response = await fetch(`/api/${route}`, {
      method: body ? 'POST' : 'GET',
      headers: { authorization: `Bearer ${token}` },
      body: body && JSON.stringify(body),
      cache: 'no-store',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    }).catch(() => {
      throw new Error('The API did not answer');
    });
    if (response.status === 401) onRefused();
    const reply = (await response.json().catch(() => undefined)) as { error?: string } | undefined;
    if (response.ok && reply) return reply as Reply;
    throw new Error(reply?.error ?? `The API's reply (HTTP ${response.status}) could not be read`);
  }

  return {
    status: () => ask('status'),
    async journal(query) {
      const { entries, nextCursor } = await ask<JournalReply>(withQuery('journal', query));
      return { items: entries, nextCursor };
    },
    async trades(query) {
      const { trades, nextCursor } = await ask<TradesReply>(withQuery('trades', query));
      return { items: trades, nextCursor };
    },
    candles: (account, market) => ask(withQuery('candles', { account, market })),
    strategies: () => ask('strategies'),
    check: (strategy, text, prices) => ask('check', { strategy, text, prices, samples: true }),
    control: (control, scope) => ask(control, scope),
  };
}

function withQuery(route: string, query: Query): string {
  const given = Object.entries(query).flatMap(([name, value]) => (value ? [[name, value]] : []));
  return `${route}?${new URLSearchParams(given).toString()}`;
}

/** Without a final stop, so that advice can follow it. */
export function messageOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).replace(/\.$/, '');
}
