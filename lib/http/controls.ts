// The owner's pause, resume and flatten. Each only changes the account record; the rules do the rest.
import type { AccountConfig } from '../config/config.ts';
import { marketsInCare } from '../config/settings.ts';
import { ALL_MARKETS, haltOf, isFlattening, noteInAccount } from '../domain/account-record.ts';
import type { AccountRecord } from '../domain/account-record.ts';
import type { AccountState } from '../domain/account-state.ts';
import type { JournalEvent } from '../domain/journal.ts';
import type { Market } from '../domain/market.ts';
import { copyOf } from '../planner/core/step.ts';

export type ControlName = 'pause' | 'resume' | 'flatten';

export interface Control extends Pick<AccountState, 'markets'> {
  readonly name: ControlName;
  readonly nowMs: number;
  readonly account: AccountConfig;
  /** Absent for the whole account. */
  readonly market?: Market;
}

/** Changes the record, and says in sentences what that means. */
type Change = (record: AccountRecord, control: Control) => (string | false)[];

const CHANGES: Record<ControlName, [JournalEvent, Change]> = {
  pause: ['paused', pause],
  resume: ['resumed', resume],
  flatten: ['flatten', flatten],
};

export function applyControl(
  before: AccountRecord,
  control: Control,
): { record: AccountRecord; message: string } {
  const { name, account, market, nowMs } = control;
  const [event, change] = CHANGES[name];
  const record = copyOf(before);
  const message = change(record, control).filter(Boolean).join('. ');
  const about = { account: account.name, market, atMs: nowMs };
  noteInAccount(record, { ...about, event, level: 'warning', message });
  return { record, message };
}

export function marketsCovered({ account, markets, market }: Control): Market[] {
  return market === undefined ? marketsInCare(account, markets) : [market];
}

function scopeOf({ market }: Control): string {
  return market ?? 'every market';
}

function pause(record: AccountRecord, control: Control): string[] {
  record.pausedAtMs[control.market ?? ALL_MARKETS] ??= control.nowMs;
  return [
    `Paused entries in ${scopeOf(control)}`,
    "The bot's resting entries are cancelled; stops, targets and exits go on",
  ];
}

function flatten(record: AccountRecord, control: Control): ReturnType<Change> {
  pause(record, control);
  for (const market of marketsCovered(control)) {
    // A request counts only if it is later than the last, whatever two clocks say.
    const atMs = Math.max(control.nowMs, (record.flattenAtMs[market] ?? 0) + 1);
    record.flattenAtMs[market] = atMs;
    if (control.account.dryRun) (record.dryFlattenAtMs ??= {})[market] = atMs;
  }
  return [
    `Flattening ${scopeOf(control)}: every position is closed and every order cancelled, the bot's or not`,
    'Entries stay paused until you resume',
    control.account.dryRun && 'This account is a dry run, so nothing is sent',
  ];
}

function resume(record: AccountRecord, control: Control): ReturnType<Change> {
  const { market, markets, nowMs } = control;
  record.resumedAtMs[market ?? ALL_MARKETS] = nowMs;
  const flattening = marketsCovered(control).filter((it) => {
    const stored = markets.get(it)?.value ?? { market: it };
    return isFlattening({ record: stored, accountRecord: record });
  });
  return [
    `Resumed entries in ${scopeOf(control)}`,
    ...(market === undefined ? resumeAll(record, control) : resumeOne(record, control, market)),
    flattening.length > 0 && `The flatten of ${flattening.join(', ')} is finished first`,
  ];
}

function resumeAll(record: AccountRecord, { nowMs }: Control): ReturnType<Change> {
  const halted = haltOf(record, nowMs) !== undefined;
  record.pausedAtMs = {};
  record.halt = undefined;
  return [
    halted && "The daily-loss halt is lifted, and returns if today's loss is still over the limit",
  ];
}

/** A pause of the whole account becomes a pause of each of its other markets. */
function resumeOne(record: AccountRecord, control: Control, market: Market): ReturnType<Change> {
  const { [ALL_MARKETS]: allAtMs, ...single } = record.pausedAtMs;
  if (allAtMs !== undefined) {
    for (const other of control.account.markets.keys()) single[other] ??= allAtMs;
  }
  record.pausedAtMs = Object.fromEntries(Object.entries(single).filter(([it]) => it !== market));
  const others = Object.keys(record.pausedAtMs);
  return [
    others.length > 0 && `Still paused: ${others.join(', ')}`,
    haltOf(record, control.nowMs) !== undefined &&
      'The daily-loss halt still blocks entries; only resuming the whole account lifts it',
  ];
}
