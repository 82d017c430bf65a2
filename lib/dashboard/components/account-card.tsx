import type { VNode } from 'preact';
import { CONFIG_WARNINGS } from '../../status/config-warnings.ts';
import type { AccountStatus } from '../../status/contract.ts';
import { formatAge, formatMoney, formatSpan, formatTime, inWords } from '../format.ts';
import { MODE_NAMES } from '../results.ts';
import { isOld } from '../verdict.ts';
import type { ControlRequest } from './control-dialog.tsx';
import { Fact, Result, Tag } from './parts.tsx';

interface Props {
  account: AccountStatus;
  nowMs: number;
  lost: boolean;
  onControl: (request: ControlRequest) => void;
}

export function AccountCard({ account, nowMs, lost, onControl }: Props): VNode {
  const { name, venue, mode, today } = account;
  const control = account.pausedAtMs === undefined && !account.halt ? 'pause' : 'resume';
  const old = lost || isOld(account);
  return (
    <article class={`panel account ${old ? 'old' : ''}`}>
      <header>
        <h2>{name}</h2>
        <span class="muted">
          {[venue && inWords(venue), mode && MODE_NAMES[mode]].filter(Boolean).join(' · ')}
        </span>
        {lost ? <Tag tone="warn">Unknown</Tag> : stateOf(account)}
        <div class="tools">
          <button
            class="link"
            aria-label={`${inWords(control)} ${name}`}
            onClick={() => {
              onControl({ control, scope: { account: name } });
            }}
          >
            {inWords(control)}…
          </button>
        </div>
      </header>
      <dl class="facts">
        <Fact name="Equity">
          {formatMoney(account.equityUsdt)}
          <small>as of {formatAge(account.venueSeenAtMs, nowMs)}</small>
        </Fact>
        <Fact name="Today">
          <Result usdt={today.resultUsdt} />
          <LossLimit {...today} />
        </Fact>
        <Fact name="Last sweep">{formatAge(account.sweptAtMs, nowMs)}</Fact>
        <Fact name="Countdown">{countdownOf(account, nowMs)}</Fact>
      </dl>
      {notesOn(account, nowMs).map((note) => (
        <p class="note warn">{note}</p>
      ))}
    </article>
  );
}

function stateOf(account: AccountStatus): VNode {
  if (!account.inConfig) return <Tag tone="bad">Not guarded</Tag>;
  if (account.stale) return <Tag tone="bad">Stale</Tag>;
  if (account.venueUnreadableSinceMs !== undefined) return <Tag tone="warn">Venue unread</Tag>;
  if (account.alarms.some(({ name }) => name === 'wrong-account'))
    return <Tag tone="bad">Barred</Tag>;
  if (account.halt) return <Tag tone="bad">Halted</Tag>;
  if (account.pausedAtMs !== undefined) return <Tag tone="warn">Paused</Tag>;
  return <Tag tone="good">Running</Tag>;
}

function LossLimit({ resultUsdt, lossLimitUsdt }: AccountStatus['today']): VNode {
  if (lossLimitUsdt === undefined) return <small>no loss limit</small>;
  return (
    <>
      <small>limit −{formatMoney(lossLimitUsdt)}</small>
      <progress
        aria-label="Loss limit used"
        max={Number(lossLimitUsdt)}
        value={Math.max(0, -Number(resultUsdt))}
      />
    </>
  );
}

function countdownOf({ restingEntries }: AccountStatus, nowMs: number): VNode {
  const ends = restingEntries.flatMap(({ countdownEndsAtMs }) => countdownEndsAtMs ?? []);
  if (ends.length === 0)
    return <>Not armed{restingEntries.length === 0 && <small>no resting entry</small>}</>;
  const leftMs = Math.min(...ends) - nowMs;
  return leftMs > 0 ? (
    <>
      {formatSpan(leftMs)}
      <small>each sweep renews it</small>
    </>
  ) : (
    <>Due</>
  );
}

/** What the verdict leaves out, because it puts no position at risk. */
function notesOn(account: AccountStatus, nowMs: number): string[] {
  const { halt, markets, alarms, pendingAlerts } = account;
  const paused = markets.filter((it) => it.pausedAtMs !== undefined).map((it) => it.market);
  return [
    ...(halt ? [`No entries until ${formatTime(halt.untilMs)}: ${halt.reason}`] : []),
    ...(paused.length > 0 && account.pausedAtMs === undefined
      ? [`Paused: ${paused.join(', ')}`]
      : []),
    ...alarms
      .filter(({ level, name }) => level === 'warning' && !CONFIG_WARNINGS.includes(name))
      .map(({ market, message }) => (market ? `${market}: ${message}` : message)),
    ...pendingAlerts.map(
      ({ market, receivedAtMs }) =>
        `${market}: an alert has waited ${formatSpan(nowMs - receivedAtMs)}`,
    ),
  ];
}
