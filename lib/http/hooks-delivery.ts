// Stores a message's signals and wakes the worker. Each write is safe to repeat.
import { toSignal, type Receipt, type Route } from '../alerts/route.ts';
import { messageOf, type Log } from '../domain/log.ts';
import type { Queue } from '../domain/wake-up.ts';
import type { Store } from '../store/store.ts';
import type { Command } from './hooks-commands.ts';
import { exitsOnly } from './hooks-over-rate.ts';
import { throwFirst } from './leftover-index.ts';

export interface DeliveryParts {
  readonly store: Pick<Store, 'deliver' | 'readAccount'>;
  readonly queue: Queue;
  readonly log: Log;
}

export interface Delivery {
  /** The id of its signal. */
  readonly id: string;
  readonly route: Route;
  readonly isLeftover: boolean;
}

/** The ids of a list sort in its order. */
export function commandId(alertId: string, { alert: { step } }: Command): string {
  return step === undefined ? alertId : `${alertId}.${String(step).padStart(2, '0')}`;
}

/** Rejects if a write failed or a search was not whole, so that the message is sent again. */
export async function deliver(
  parts: DeliveryParts,
  commands: readonly Command[],
  receipt: Receipt,
  overRate: boolean,
): Promise<Delivery[]> {
  const send = async (it: Promise<Delivery[]>): Promise<Delivery[]> =>
    storeAndWake(parts, await it, receipt);

  async function toConfigured(command: Command): Promise<Delivery[]> {
    const { configured } = command;
    const kept = overRate ? await exitsOnly(parts.store, configured) : configured;
    return kept.map((route) => ({ id: commandId(receipt.id, command), route, isLeftover: false }));
  }
  async function wholeList(): Promise<Delivery[]> {
    const each = commands.flatMap((it) => [toConfigured(it), toLeftovers(it, receipt)]);
    return (await finishAll(each)).flat();
  }

  const [only, ...more] = commands;
  // Side by side, so that a slow search holds up no configured account. A list must keep its order.
  const batches =
    only && more.length === 0 ? [toConfigured(only), toLeftovers(only, receipt)] : [wholeList()];
  const delivered = await finishAll(batches.map(send));
  for (const { leftovers } of commands) throwFirst((await leftovers).failures);
  return delivered.flat();
}

async function toLeftovers(command: Command, receipt: Receipt): Promise<Delivery[]> {
  const { found } = await command.leftovers;
  const id = commandId(receipt.id, command);
  return found.map((route, index) => {
    // An account keeps its signals by id, so a second market of it needs another.
    const second = [...command.configured, ...found.slice(0, index)].some(
      ({ account }) => account === route.account,
    );
    return { id: second ? `${id}-${route.market}` : id, route, isLeftover: true };
  });
}

/** One account's signals go one after another, so that no worker sees a later one alone. */
async function storeAndWake(
  parts: DeliveryParts,
  deliveries: Delivery[],
  receipt: Receipt,
): Promise<Delivery[]> {
  const lastWrites = new Map<string, Promise<void>>();
  for (const { id, route } of deliveries) {
    const write = (): Promise<void> =>
      parts.store.deliver(route.account, toSignal(route, { ...receipt, id }));
    lastWrites.set(route.account, lastWrites.get(route.account)?.then(write) ?? write());
  }
  await finishAll([...lastWrites.values()]);
  await wake(parts, deliveries, receipt.id);
  return deliveries;
}

async function wake(
  { queue, log }: DeliveryParts,
  deliveries: readonly Delivery[],
  alertId: string,
): Promise<void> {
  if (deliveries.length === 0) return;
  const places = new Map(
    deliveries.map(({ route }) => [`${route.account} ${route.market}`, route]),
  );
  try {
    await queue.send(
      [...places.values()].map(({ account, market }) => ({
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
export async function finishAll<T>(writes: readonly Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(writes);
  return Promise.all(writes);
}
