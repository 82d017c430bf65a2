// Stores an authenticated alert in two rounds of writes: its claim, then its signals. Every write
// is safe to repeat and a duplicate repeats them all, so a resend finishes what a crash cut short.
import { createHash } from 'node:crypto';
import { AlertError } from '../alerts/alert.ts';
import { readMessage, type Message } from '../alerts/read.ts';
import type { Receipt, Route } from '../alerts/route.ts';
import type { StrategyConfig } from '../config/config.ts';
import type { Clock } from '../domain/clock.ts';
import type { JournalEntry } from '../domain/journal.ts';
import { messageOf } from '../domain/log.ts';
import type { AlertReceipt } from '../store/inbox.ts';
import type { Store } from '../store/store.ts';
import { claimMessage, isDropped, isRefused } from './hooks-claim.ts';
import { routeCommands, type Command } from './hooks-commands.ts';
import { commandId, deliver, finishAll } from './hooks-delivery.ts';
import type { Delivery, DeliveryParts } from './hooks-delivery.ts';
import type { Arrival, Guard } from './hooks-guard.ts';
import type { IndexParts } from './leftover-index.ts';

export interface IntakeParts extends IndexParts, DeliveryParts {
  readonly store: IndexParts['store'] &
    DeliveryParts['store'] &
    Pick<Store, 'claimAlert' | 'isClaimed' | 'noteAnswered' | 'noteHeard' | 'appendJournal'>;
  readonly clock: Pick<Clock, 'nowMs'>;
}

interface Taken {
  readonly id: string;
  readonly status: 'accepted' | 'duplicate' | 'exits-only';
  /** For a list, the id of each command that was stored. */
  readonly ids?: readonly string[];
  /** What was left out, and why. */
  readonly refusals?: readonly string[];
  /** The trades outside the config that it also went to, if any. */
  readonly leftovers?: readonly Pick<Route, 'account' | 'market'>[];
}

interface Refused {
  readonly error: string;
  readonly code: 400 | 429;
}

interface Routed extends Message {
  readonly commands: readonly Command[];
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
  let routed: Routed;
  try {
    const message = readMessage(arrival.text, arrival.nowMs, strategy);
    const trades = message.alerts.filter((alert) => alert.kind === 'trade');
    routed = { ...message, commands: await routeCommands(parts, strategy, trades) };
    if (await isDropped(store, arrival, routed.commands)) {
      throw new AlertError(refusalsOf(routed).join(' | '));
    }
  } catch (error) {
    if (!(error instanceof AlertError)) throw error;
    await guard.noteRefusal(arrival, error.message);
    return { code: 400, error: error.message };
  }

  const claimed = claimMessage(store, guard, arrival, routed.alerts, routed.commands);
  const taken = claimed.then((claim) => carryOut(parts, guard, arrival, routed, claim));
  // A strategy that sends nothing but refused alerts is as good as silent.
  const heard = (isRefused(routed.commands) ? [] : strategy.accounts).map((name) =>
    store.noteHeard(name, strategy.name, arrival.nowMs),
  );
  await finishAll<unknown>([taken, ...routed.commands.map((it) => it.leftovers), ...heard]);
  const { alertId, unanswered } = await claimed;
  if (unanswered) await store.noteAnswered(arrival.fingerprint, alertId);
  return taken;
}

function arrive(strategy: StrategyConfig, text: string, nowMs: number): Arrival {
  const fingerprint = createHash('sha256').update(`${strategy.name}\n${text}`).digest('hex');
  return { strategy, text, fingerprint, nowMs };
}

async function carryOut(
  parts: IntakeParts,
  guard: Guard,
  arrival: Arrival,
  routed: Routed,
  claim: AlertReceipt,
): Promise<Taken | Refused> {
  const { strategy, text, nowMs } = arrival;
  const { alertId: id, receivedAtMs, duplicate, overRate = false } = claim;
  const { commands } = routed;
  const receipt = { id, strategy: strategy.name, receivedAtMs, text };
  const delivered = deliver(parts, commands, receipt, overRate);
  await finishAll<unknown>([
    delivered,
    overRate ? guard.noteOverRate(nowMs) : noteSkipped(parts, strategy, commands, receipt),
    noteLeftOut(guard, arrival, routed, claim),
    ...(duplicate && commands.length > 0 ? [noteDuplicate(parts, guard, arrival, id)] : []),
  ]);

  // A copy of an exit finds nothing left to close, and is no more at fault than the first was.
  if (isRefused(commands) && claim.refused) {
    return { code: 400, error: refusalsOf(routed).join(' | ') };
  }
  if (overRate && (await delivered).length === 0) {
    return { code: 429, error: `Over ${strategy.maxAlertsPerMinute} alerts in a minute` };
  }
  const barred = overRate || commands.some(({ alert }) => alert.exitsOnly);
  const status = duplicate ? 'duplicate' : barred ? 'exits-only' : 'accepted';
  return { id, status, ...detailsOf(routed, id, await delivered) };
}

function refusalsOf({ refusals, commands }: Routed): string[] {
  const faults = commands.flatMap(({ alert, fault }) => fault ?? alert.entryFault ?? []);
  return [...new Set([...refusals, ...faults])];
}

function detailsOf(routed: Routed, id: string, deliveries: readonly Delivery[]): Partial<Taken> {
  const ids = routed.commands
    .map((command) => commandId(id, command))
    .filter((it) => it !== id && deliveries.some((delivery) => delivery.id === it));
  const refusals = refusalsOf(routed);
  const places = deliveries
    .filter(({ isLeftover }) => isLeftover)
    .map(
      ({ route: { account, market } }) => [`${account} ${market}`, { account, market }] as const,
    );
  return {
    ...(ids.length > 0 && { ids }),
    ...(refusals.length > 0 && { refusals }),
    ...(places.length > 0 && { leftovers: [...new Map(places).values()] }),
  };
}

/** The worker tells of each bad entry that is stored, so this tells only of the others. */
async function noteLeftOut(
  guard: Guard,
  arrival: Arrival,
  { refusals, commands }: Routed,
  claim: AlertReceipt,
): Promise<void> {
  const dropped = commands.flatMap(({ configured, fault }) =>
    configured.length === 0 ? (fault ?? []) : [],
  );
  const cause = [...new Set([...refusals, ...dropped])].join(' | ');
  if (cause === '' || (isRefused(commands) && !claim.refused)) return;
  // Dated as the first copy, so that a resend writes the same entry.
  const first = { ...arrival, nowMs: claim.receivedAtMs };
  await guard.noteRefusal(first, cause, claim.refused ? undefined : claim.alertId);
}

/** Its failure asks for no resend, since a further copy of an exit may be taken for a new one. */
async function noteDuplicate(
  { log }: IntakeParts,
  guard: Guard,
  arrival: Arrival,
  alertId: string,
): Promise<void> {
  await guard.noteDuplicate(arrival, alertId).catch((error: unknown) => {
    log.error('A duplicate could not be journalled', { alertId, cause: messageOf(error) });
  });
}

async function noteSkipped(
  { store }: IntakeParts,
  { accounts }: StrategyConfig,
  commands: readonly Command[],
  receipt: Receipt,
): Promise<void> {
  const notes = commands.map(async (command) => {
    const { found, failures } = await command.leftovers;
    if (failures.length > 0 || command.fault !== undefined) return;
    const reached = new Set([...command.configured, ...found].map(({ account }) => account));
    const own = { ...receipt, id: commandId(receipt.id, command) };
    const entries = accounts
      .filter((name) => !reached.has(name))
      .map((name) => skippedEntry(own, name, command.alert.symbol));
    await finishAll(entries.map((entry) => store.appendJournal([entry])));
  });
  await finishAll(notes);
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
