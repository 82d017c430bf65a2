// Some venues expire a key that is bound to no address. The bot could then not even close a position.
import { createHash } from 'node:crypto';
import type { AccountConfig } from '../config/config.ts';
import { alarm, warning, type Conditions } from '../domain/alarm.ts';
import { DAY_MS, MINUTE_MS } from '../domain/clock.ts';
import type { Watch } from '../domain/watch.ts';
import { VENUES } from '../venues/catalog.ts';

const WARN_WITHIN_MS = 21 * DAY_MS;
const ALARM_WITHIN_MS = 7 * DAY_MS;
/** Each read of a secret is billed. */
const READ_EVERY_MS = 60 * MINUTE_MS;

/** Gives an account's key and, if that is known, when it was stored. Rejects if it has none. */
export type KeyDates = (account: string) => Promise<{ key: string; setAtMs?: number | undefined }>;

type KeyInUse = NonNullable<Watch['key']>;

/** Absent where keys do not expire, or none has been seen yet. */
export async function keyInUse(
  account: AccountConfig,
  read: KeyDates,
  last: KeyInUse | undefined,
  nowMs: number,
): Promise<KeyInUse | undefined> {
  if (VENUES[account.venue].unboundKeyLifeDays === undefined) return undefined;
  if (last !== undefined && nowMs - last.readAtMs < READ_EVERY_MS) return last;
  // Keys that cannot be read have an alarm of their own, which the sweep raises.
  const stored = await read(account.name).catch(() => undefined);
  if (stored === undefined) return last;
  const hash = createHash('sha256').update(stored.key).digest('hex').slice(0, 16);
  const firstSeenMs = hash === last?.hash ? last.sinceMs : nowMs;
  return { hash, sinceMs: stored.setAtMs ?? firstSeenMs, readAtMs: nowMs };
}

export function expiryConditions(account: AccountConfig, key: KeyInUse, nowMs: number): Conditions {
  const { title, unboundKeyLifeDays = Infinity } = VENUES[account.venue];
  const expiresAtMs = key.sinceMs + unboundKeyLifeDays * DAY_MS;
  const leftMs = expiresAtMs - nowMs;
  if (leftMs > WARN_WITHIN_MS) return {};
  const message =
    `The ${title} key expires by ${new Date(expiresAtMs).toISOString().slice(0, 10)}, as it is ` +
    'bound to no address. Make a new key and store it with `perpguard secrets set`';
  return {
    'key-ageing': warning(message),
    'key-expiring': leftMs <= ALARM_WITHIN_MS ? alarm(message) : undefined,
  };
}
