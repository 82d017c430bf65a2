// The answer to "am I safe?". Whatever cannot be shown to be protected is named as a problem.
import type { Config } from '../config/config.ts';
import { formatDuration } from '../domain/clock.ts';
import { baseCoin } from '../domain/market.ts';
import { accountStatus, type StoredAccount } from './account.ts';
import type { AccountStatus, PositionStatus, Problem, StatusReply } from './contract.ts';
import { CONFIG_WARNINGS } from './config-warnings.ts';
import { editAlarms } from './edits.ts';
import { exposureOf, mirrorStatus } from './mirrors.ts';

type Finding = Omit<Problem, 'account'>;

/** Alarms that a problem of its own kind already tells of. */
const RESTATED_ALARMS = ['unprotected', 'venue'];

/** `configWarning` says that the config's file is no longer the one that is running. */
export function statusOf(
  stored: readonly StoredAccount[],
  config: Config,
  nowMs: number,
  configWarning?: string,
): StatusReply {
  const accounts = stored.map((it) => accountStatus(it, nowMs)).filter(isOfConcern);
  const found: Problem[] = accounts.flatMap((account) =>
    findingsIn(config, account, nowMs).map((finding) => ({ ...finding, account: account.name })),
  );
  if (configWarning !== undefined) {
    found.push({ kind: 'alarm', level: 'warning', account: '', message: configWarning });
  }
  const problems = ['alarm', 'warning'].flatMap((level) =>
    found.filter((it) => it.level === level),
  );
  const verdict = {
    level: problems[0]?.level ?? ('safe' as const),
    summary: summaryOf(accounts, problems),
    problems,
  };
  return {
    atMs: nowMs,
    verdict,
    accounts,
    exposure: exposureOf(accounts, stored),
    mirrors: config.mirrors.map((mirror) => mirrorStatus(mirror, accounts, stored)),
  };
}

/** An account that has left the config matters for as long as it may hold a trade. */
export function isOfConcern({ inConfig, markets, unreadable }: AccountStatus): boolean {
  return inConfig || markets.length + unreadable.length > 0;
}

export function describeStall({ sweptAtMs }: AccountStatus, nowMs: number): string {
  const since =
    sweptAtMs === undefined
      ? 'No sweep has run yet'
      : `No sweep has run for ${formatDuration(nowMs - sweptAtMs)}`;
  return `${since}. Stops on the venue still work, but nothing is being checked or repaired`;
}

export function describeDeparture({ markets, unreadable }: AccountStatus): string {
  const names = [...markets, ...unreadable].flatMap(({ market }) => market ?? []).join(', ');
  const left = names === '' ? 'records that cannot be read' : `a trade open in ${names}`;
  return `The account has left the config with ${left}. Nothing guards it: put it back until it is flat`;
}

function findingsIn(config: Config, account: AccountStatus, nowMs: number): Finding[] {
  const { unreadable, positions, markets } = account;
  const edits = editAlarms(config, account);
  // A stored alarm may be from before the last edit, so the config's own word comes first.
  const alarms = [
    ...edits,
    ...account.alarms.filter(
      ({ name, market }) => !edits.some((it) => it.name === name && it.market === market),
    ),
  ];
  return [
    ...unreadable.map((item): Finding => ({ kind: 'unreadable', level: 'alarm', ...item })),
    ...blindness(account, nowMs),
    ...positions.flatMap(exposure),
    ...alarms
      .filter(({ level, name }) =>
        level === 'alarm' ? !RESTATED_ALARMS.includes(name) : CONFIG_WARNINGS.includes(name),
      )
      .map(({ level, market, message }): Finding => ({ kind: 'alarm', level, market, message })),
    ...markets.flatMap(({ market, flatten }): Finding[] => {
      if (flatten === undefined || flatten.done) return [];
      const message = `The flatten of ${formatDuration(nowMs - flatten.askedAtMs)} ago is not finished`;
      return [{ kind: 'flattening', level: 'warning', market, message }];
    }),
  ];
}

function blindness(account: AccountStatus, nowMs: number): Finding[] {
  if (!account.inConfig) {
    return [{ kind: 'left-config', level: 'alarm', message: describeDeparture(account) }];
  }
  if (account.stale) {
    return [{ kind: 'stale', level: 'alarm', message: describeStall(account, nowMs) }];
  }
  if (account.venueUnreadableSinceMs === undefined) return [];
  const { level, message } = account.alarms.find(({ name }) => name === 'venue') ?? {
    level: 'warning',
    message: 'The venue could not be read on the last sweep',
  };
  return [{ kind: 'venue-unreadable', level, message }];
}

function exposure({ market, side, size, own, stop }: PositionStatus): Finding[] {
  const it = `The ${side} of ${size} ${baseCoin(market)}`;
  if (!own) {
    const message = `${it} is not the bot's, and is not guarded`;
    return [{ kind: 'foreign-position', level: 'warning', market, message }];
  }
  if (stop.heldBy === 'opted-out') {
    const message = `${it} has no stop, as stopLoss: none asks`;
    return [{ kind: 'opted-out', level: 'warning', market, message }];
  }
  if (stop.heldBy !== 'none') return [];
  return [{ kind: 'unprotected', level: 'alarm', market, message: `${it} has no stop` }];
}

function summaryOf(accounts: readonly AccountStatus[], [first, ...rest]: Problem[]): string {
  if (first !== undefined) {
    const place = [first.account, first.market].filter(Boolean).join(' ');
    return `${place && `${place}: `}${first.message}${rest.length > 0 ? ` (and ${rest.length} more)` : ''}`;
  }
  const count = accounts.flatMap(({ positions }) => positions).length;
  if (count === 0) return 'No position is open';
  return count === 1 ? 'The open position is protected' : `All ${count} positions are protected`;
}
