// Stores an authenticated alert in two rounds of writes: its claim, then its signals. Every write
// is safe to repeat and a duplicate repeats them all, so a resend finishes what a crash cut short.
import { createHash } from 'node:crypto';
import { AlertError, type Alert, type TradeAlert } from '../alerts/alert.ts';
import { mayOpen } from '../alerts/exposure.ts';
import { readAlert } from '../alerts/read.ts';
import { configuredRoutes, toSignal, UnknownSymbolError } from '../alerts/route.ts';
import type { Receipt, Route } from '../alerts/route.ts';
import type { StrategyConfig } from '../config/config.ts';
import { SECOND_MS, type Clock } from '../domain/clock.ts';
import type { JournalEntry } from '../domain/journal.ts';
import { messageOf, type Log } from '../domain/log.ts';
import type { Queue } from '../domain/wake-up.ts';
import type { Store } from '../store/store.ts';
import type { Arrival, Guard } from './hooks-guard.ts';
import { leftoverRoutes } from './hooks-leftovers.ts';
import { exitsOnly } from './hooks-over-rate.ts';
import { throwFirst, type IndexParts, type Search } from './leftover-index.ts';

/** Outlasts TradingView's three resends, 5 s apart. After it, the same text is a new alert. */
const UNTIMED_REPEAT_MS = 30 * SECOND_MS;

export interface IntakeParts extends IndexParts {
  readonly store: IndexParts['store'] &
    Pick<Store, 'claimAlert' | 'deliver' | 'noteHeard' | 'appendJournal'>;
  readonly queue: Queue;
  readonly clock: Pick<Clock, 'nowMs'>;
  readonly log: Log;
}

interface Taken {
  readonly id: string;
  readonly status: 'accepted' | 'duplicate' | 'exits-only';
  /** The trades outside the config that it also went to, if any. */
  readonly leftovers?: readonly Pick<Route, 'account' | 'market'>[];
}

interface Refused {
  readonly error: string;
  readonly code: 400 | 429;
}

interface Routing {
  readonly configured: readonly Route[];
  /** Runs beside the claim, and never rejects. */
  readonly leftovers: Promise<Search<Route>>;
}

/** `text` must be free of tokens. Rejects when anything could not be stored or searched. */
export async function takeAlert(
  parts: IntakeParts,
  guard: Guard,
  text: string,
): Promise<Taken | Refused> {
  const { strategy } = guard;
  const { store, clock } = parts;
  const arrival = arrive(strategy, text.trim(), clock.nowMs());
  let alert: Alert;
  let routing: Routing;
  try {
    alert = readAlert(arrival.text, arrival.nowMs);
    routing = await findRoutes(parts, strategy, alert);
  } catch (error) {
    if (!(error instanceof AlertError)) throw error;
    await guard.noteRefusal(arrival, error.message);
    return { code: 400, error: error.message };
  }

  const taken = claimAndDeliver(parts, guard, arrival, alert, routing);
  const heard = strategy.accounts.map((name) =>
    store.noteHeard(name, strategy.name, arrival.nowMs),
  );
  await finishAll([taken, routing.leftovers, ...heard]);
  return taken;
}

/** It waits for the table only when the config has no route for the alert. */
async function findRoutes(
  parts: IntakeParts,
  strategy: StrategyConfig,
  alert: Alert,
): Promise<Routing> {
  if (alert.kind === 'heartbeat') {
    return { configured: [], leftovers: Promise.resolve({ found: [], failures: [] }) };
  }
  const configured = configuredRoutes(alert, strategy, parts.config);
  const leftovers = leftoverRoutes(parts, strategy, alert, configured.length === 0);
  if (configured.length > 0) return { configured, leftovers };
  const { found, failures } = await leftovers;
  if (found.length > 0) return { configured, leftovers };
  throwFirst(failures);
  throw new UnknownSymbolError(alert, strategy, parts.config);
}

function arrive(strategy: StrategyConfig, text: string, nowMs: number): Arrival {
  const fingerprint = createHash('sha256').update(`${strategy.name}\n${text}`).digest('hex');
  return { strategy, text, fingerprint, nowMs };
}

async function claimAndDeliver(
  parts: IntakeParts,
  guard: Guard,
  { strategy, text, fingerprint, nowMs }: Arrival,
  alert: Alert,
  routing: Routing,
): Promise<Taken | Refused> {
  const { store } = parts;
  const counted = alert.kind === 'trade' && mayOpen(alert.instruction);
  const place = `${fingerprint} ${nowMs}`;
  const { alertId, receivedAtMs, duplicate, overRate } = await store.claimAlert({
    fingerprint,
    nowMs,
    repeatableAfterMs: alert.firedAtMs === undefined ? UNTIMED_REPEAT_MS : undefined,
    overRate: counted && !guard.rate.take(place, nowMs),
  });
  if (duplicate) guard.rate.giveBack(place);
  const status = duplicate ? 'duplicate' : overRate ? 'exits-only' : 'accepted';
  if (alert.kind === 'heartbeat') return { id: alertId, status };

  const receipt = { id: alertId, strategy: strategy.name, receivedAtMs, text };
  // Side by side, so that a slow or failed search holds up no configured account.
  const toConfigured = deliverConfigured(parts, routing.configured, receipt, overRate);
  const toLeftovers = deliverLeftovers(parts, routing, receipt);
  const told = overRate
    ? guard.noteOverRate(nowMs)
    : noteSkipped(parts, strategy, routing, receipt, alert);
  await finishAll([toConfigured, toLeftovers, told]);
  const leftovers = (await toLeftovers).map(({ account, market }) => ({ account, market }));
  if (leftovers.length > 0) return { id: alertId, status, leftovers };
  if ((await toConfigured).length > 0) return { id: alertId, status };
  return { code: 429, error: `Over ${strategy.maxAlertsPerMinute} alerts in a minute` };
}

async function deliverConfigured(
  parts: IntakeParts,
  routes: readonly Route[],
  receipt: Receipt,
  overRate = false,
): Promise<readonly Route[]> {
  const { store } = parts;
  const kept = overRate ? await exitsOnly(store, routes) : routes;
  await finishAll(kept.map((it) => store.deliver(it.account, toSignal(it, receipt))));
  await wake(parts, kept, receipt.id);
  return kept;
}

/** Rejects if the search was not whole, so that the alert is sent again. */
async function deliverLeftovers(
  parts: IntakeParts,
  { configured, leftovers }: Routing,
  receipt: Receipt,
): Promise<readonly Route[]> {
  const { found, failures } = await leftovers;
  const writes = found.map((route, index) => {
    // An account keeps its signals by id, so a second market of it needs another.
    const second = [...configured, ...found.slice(0, index)].some(
      ({ account }) => account === route.account,
    );
    const id = second ? `${receipt.id}-${route.market}` : receipt.id;
    return parts.store.deliver(route.account, toSignal(route, { ...receipt, id }));
  });
  await finishAll(writes);
  await wake(parts, found, receipt.id);
  throwFirst(failures);
  return found;
}

async function noteSkipped(
  { store }: IntakeParts,
  { accounts }: StrategyConfig,
  { configured, leftovers }: Routing,
  receipt: Receipt,
  { symbol }: TradeAlert,
): Promise<void> {
  const { found, failures } = await leftovers;
  if (failures.length > 0) return;
  const reached = new Set([...configured, ...found].map(({ account }) => account));
  const skipped = accounts.filter((name) => !reached.has(name));
  await finishAll(skipped.map((it) => store.appendJournal([skippedEntry(receipt, it, symbol)])));
}

async function wake(
  { queue, log }: IntakeParts,
  routes: readonly Route[],
  alertId: string,
): Promise<void> {
  if (routes.length === 0) return;
  try {
    await queue.send(
      routes.map(({ account, market }) => ({
        wakeUp: { kind: 'alert', account, market },
        delayMs: 0,
      })),
    );
  } catch (error) {
    const fields = { alertId, cause: messageOf(error) };
    log.error('The worker could not be woken; the next sweep will find the alert', fields);
  }
}

/** As `Promise.all`, but no write is left running: Lambda freezes whatever outlives the reply. */
async function finishAll(writes: readonly Promise<unknown>[]): Promise<void> {
  await Promise.allSettled(writes);
  await Promise.all(writes);
}

function skippedEntry(receipt: Receipt, account: string, symbol: string): JournalEntry {
  return {
    id: `skipped-${receipt.id}-${account}`,
    atMs: receipt.receivedAtMs,
    event: 'alert-refused',
    level: 'info',
    message: `Skipped an alert from ${receipt.strategy}: ${account} does not trade ${symbol}`,
    account,
    strategy: receipt.strategy,
    alertId: receipt.id,
  };
}
