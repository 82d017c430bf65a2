// The rules that concern a whole account. They run after its markets, on what those came to.
import { accountKindOf } from '../../config/edits.ts';
import { formatKind } from '../../domain/account-kind.ts';
import { haltOf, noteInAccount, type AccountRecord } from '../../domain/account-record.ts';
import type { AccountState } from '../../domain/account-state.ts';
import { alarm, changeAlarms, type Condition, type Conditions } from '../../domain/alarm.ts';
import { DAY_MS, SECOND_MS, startOfUtcDayMs } from '../../domain/clock.ts';
import { capitalised } from '../../domain/command-words.ts';
import { ZERO } from '../../domain/decimal.ts';
import type { Market } from '../../domain/market.ts';
import { bookPolls } from '../../domain/poll-budget.ts';
import type { Wallet } from '../../domain/readings.ts';
import type { Facts } from '../core/facts.ts';
import { copyOf } from '../core/step.ts';
import { dailyLossBreach } from './daily-loss.ts';
import { committedUsdt } from './exposure.ts';
import { silenceOf } from './silence.ts';

/** A venue that is away for less than this needs nobody woken. */
const OUTAGE_PATIENCE_MS = 45 * SECOND_MS;

type AccountFacts = Pick<Facts, 'nowMs' | 'config' | 'account' | 'accountRecord' | 'exposures'>;

export interface AccountSituation
  extends AccountFacts, Pick<AccountState, 'markets' | 'heardAtMs' | 'report'> {
  readonly wallet?: Wallet;
  readonly backOffUntilMs?: number;
  /** Those that this run has made beyond a sweep's, and not booked yet. */
  readonly polls: number;
  /** Present after a sweep, which alone has seen every market. */
  readonly sweep?: {
    readonly venueTrouble?: { readonly reason: string; readonly kind: string };
    readonly marketTroubles: ReadonlyMap<Market, Condition>;
    /** Why each could not be read while the others could. That may pass. */
    readonly unreadMarkets: ReadonlyMap<Market, string>;
  };
}

/** Undefined when the record is as it should be. */
export function planAccount(s: AccountSituation): AccountRecord | undefined {
  const record = copyOf(s.accountRecord);
  for (const rule of [lowerReservations, keepBackOff, bookPolls, watchDailyLoss, reviseAlarms])
    rule(s, record);
  return JSON.stringify(record) === JSON.stringify(s.accountRecord) ? undefined : record;
}

/** A record newer than the one that asked shows what became of the entry. An older one may not. */
function lowerReservations({ markets }: AccountSituation, record: AccountRecord): void {
  const kept = Object.entries(record.reservations).flatMap(([market, reservation]) => {
    const stored = markets.get(market);
    if (!stored || stored.version <= reservation.forVersion || stored.value.entry?.progress) {
      return [[market, reservation] as const];
    }
    const valueUsdt = stored.value.trade ? committedUsdt(stored.value, {}).round(2) : ZERO;
    return valueUsdt.eq(0) ? [] : [[market, { ...reservation, valueUsdt }] as const];
  });
  record.reservations = Object.fromEntries(kept);
}

function keepBackOff({ backOffUntilMs = 0, nowMs }: AccountSituation, record: AccountRecord): void {
  const isLater = backOffUntilMs > Math.max(record.backOffUntilMs ?? 0, nowMs);
  if (isLater) record.backOffUntilMs = backOffUntilMs;
}

function watchDailyLoss(s: AccountSituation, record: AccountRecord): void {
  const { nowMs, wallet, account } = s;
  const startMs = startOfUtcDayMs(nowMs);
  const isShare = 'equityFraction' in (account.limits.maxDailyLoss ?? {});
  const accountKind = formatKind(accountKindOf(account));
  const isTaken =
    record.dayOpen?.startMs === startMs &&
    (record.dayOpen.accountKind ?? accountKind) === accountKind;
  // An account that is still empty would get a limit of nothing for the rest of the day.
  if (isShare && wallet?.equityUsdt.gt(0) && !isTaken)
    record.dayOpen = { startMs, equityUsdt: wallet.equityUsdt, accountKind };
  if (haltOf(record, nowMs) !== undefined) return;
  // What has just been closed may be the gain that keeps the day within its limit.
  const isKnown = s.exposures.every(({ awaitsFills }) => !awaitsFills);
  const why = isKnown ? dailyLossBreach({ ...s, accountRecord: record }) : undefined;
  record.halt = why === undefined ? undefined : { untilMs: startMs + DAY_MS, why };
}

function reviseAlarms(s: AccountSituation, record: AccountRecord): void {
  const { sweep, nowMs, account, wallet } = s;
  if (sweep === undefined) return;
  const { venueTrouble, marketTroubles, unreadMarkets } = sweep;
  record.unreadableSinceMs = venueTrouble && (record.unreadableSinceMs ?? nowMs);
  const ifLasting = (sinceMs: number, condition: Condition): Conditions[string] =>
    nowMs - sinceMs >= OUTAGE_PATIENCE_MS ? condition : 'unchanged';
  const isKeys = venueTrouble?.kind === 'credentials';
  const blind = `The venue cannot be read, so nothing is being checked: ${venueTrouble?.reason ?? ''}`;
  const halt = haltOf(record, nowMs);
  const halted = halt && `${halt}. The bot closes its positions and opens none until 00:00 UTC`;
  const conditions: Record<string, Conditions[string]> = {
    venue: isKeys
      ? alarm(blind, 'keys')
      : venueTrouble && ifLasting(record.unreadableSinceMs ?? nowMs, alarm(blind)),
    unsupported: wallet ? optionalAlarm(wallet.unsupported) : 'unchanged',
    'daily-loss': optionalAlarm(halted),
  };
  for (const name of Object.keys(record.alarms)) {
    if (venueTrouble && name.startsWith('market ')) conditions[name] = 'unchanged';
  }
  const unread = [...unreadMarkets].map(([market, reason]) => {
    const sinceMs = record.marketUnreadableSinceMs?.[market] ?? nowMs;
    const unreadable = alarm(`${market} cannot be read: ${reason}`, 'unread');
    conditions[`market ${market}`] = ifLasting(sinceMs, unreadable);
    return [market, sinceMs] as const;
  });
  if (!venueTrouble)
    record.marketUnreadableSinceMs = unread.length > 0 ? Object.fromEntries(unread) : undefined;
  for (const [market, trouble] of marketTroubles) conditions[`market ${market}`] = trouble;
  for (const strategy of s.config.strategies.values()) {
    if (!strategy.accounts.includes(account.name)) continue;
    conditions[`silence ${strategy.name}`] = optionalAlarm(silenceOf(s, strategy));
  }

  const change = changeAlarms(record.alarms, conditions, nowMs);
  if (change === undefined) return;
  record.alarms = change.alarms;
  for (const [event, level, message] of change.notes) {
    noteInAccount(record, { account: account.name, atMs: nowMs, event, level, message });
  }
}

function optionalAlarm(message: string | undefined): Conditions[string] {
  return message === undefined ? undefined : alarm(capitalised(message));
}
