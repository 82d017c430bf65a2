import type { VNode } from 'preact';
import { useCallback, useRef, useState } from 'preact/hooks';
import type { StatusReply } from '../../status/contract.ts';
import type { Api } from '../api.ts';
import { useNowMs } from '../hooks/use-now.ts';
import { usePoll } from '../hooks/use-poll.ts';
import type { Theme } from '../hooks/use-theme.ts';
import { HURRIED_EVERY_MS, HURRY_FOR_MS, STATUS_EVERY_MS } from '../pace.ts';
import { isOld, shownVerdict } from '../verdict.ts';
import { AccountCard } from './account-card.tsx';
import { AlertBuilder } from './alert-builder.tsx';
import { ClosedTrades } from './closed-trades.tsx';
import { ControlDialog, type ControlRequest } from './control-dialog.tsx';
import { Exposure } from './exposure.tsx';
import { Journal } from './journal.tsx';
import { Mirrors } from './mirrors.tsx';
import { PositionChart } from './position-chart.tsx';
import { Positions, positionRows } from './positions.tsx';
import { RestingEntries } from './resting-entries.tsx';
import { TraceDialog } from './trace-dialog.tsx';
import { TurnedAway } from './turned-away.tsx';
import { Verdict } from './verdict.tsx';

export function Dashboard({ api, theme }: { api: Api; theme: Theme }): VNode {
  const [request, setRequest] = useState<ControlRequest>();
  const [controlledAtMs, setControlledAtMs] = useState(0);
  const [tracedId, setTracedId] = useState<string>();
  const [chosenKey, setChosenKey] = useState<string>();
  const chartRow = useRef<HTMLDivElement>(null);

  function choose(key: string): void {
    setChosenKey(key);
    // On a phone the chart is far below the position.
    chartRow.current?.firstElementChild?.scrollIntoView({ block: 'nearest' });
  }

  const deviceNowMs = useNowMs();
  const everyMs = deviceNowMs - controlledAtMs < HURRY_FOR_MS ? HURRIED_EVERY_MS : STATUS_EVERY_MS;
  const load = useCallback(() => api.status(), [api]);
  const { value: status, askedAtMs = 0, error } = usePoll(load, everyMs, controlledAtMs);

  if (!status) {
    const headline = error ? 'Cannot reach perpguard' : 'Checking…';
    const advice = error && `${error}. Check that it is running. This page keeps trying.`;
    return <Verdict verdict={{ level: 'unknown', headline, advice, problems: [] }} />;
  }

  const ageMs = deviceNowMs - askedAtMs;
  // The device's clock may be wrong, so ages are counted on from the server's.
  const nowMs = status.atMs + ageMs;
  const verdict = shownVerdict(status.verdict, ageMs, error);
  const lost = verdict.level === 'unknown';
  const { accounts } = status;
  const anyOld = lost || accounts.some(isOld);
  const rows = positionRows(accounts, lost, nowMs);
  const chosen = rows.find(({ key }) => key === chosenKey) ?? rows[0];
  const history = { api, accounts, nudge: holdingsIn(status), onTrace: setTracedId };

  return (
    <>
      <Verdict verdict={verdict} ageMs={ageMs} onControl={setRequest} />
      <TurnedAway count={status.turnedAway} nowMs={nowMs} />
      <section class="accounts" aria-label="Accounts">
        {accounts.map((account) => (
          <AccountCard
            key={account.name}
            account={account}
            nowMs={nowMs}
            lost={lost}
            onControl={setRequest}
          />
        ))}
      </section>
      <Positions rows={rows} chosen={chosen} old={anyOld} onChoose={choose} />
      <RestingEntries accounts={accounts} nowMs={nowMs} old={lost} />
      <div class="split" ref={chartRow}>
        {chosen && (
          <PositionChart
            key={chosen.key}
            api={api}
            row={chosen}
            theme={theme}
            onControl={setRequest}
            onTrace={setTracedId}
          />
        )}
        <div class="side">
          <Exposure exposure={status.exposure} old={anyOld} />
          <Mirrors mirrors={status.mirrors} old={anyOld} />
        </div>
      </div>
      <ClosedTrades {...history} theme={theme} />
      <Journal {...history} />
      <AlertBuilder api={api} />
      {request && (
        <ControlDialog
          api={api}
          request={request}
          status={status}
          lost={lost}
          onSent={() => {
            setControlledAtMs(Date.now());
          }}
          onClose={() => {
            setRequest(undefined);
          }}
        />
      )}
      {tracedId && (
        <TraceDialog
          api={api}
          alertId={tracedId}
          onClose={() => {
            setTracedId(undefined);
          }}
        />
      )}
    </>
  );
}

/** Changes when there is likely to be news in the history, which is otherwise read seldom. */
function holdingsIn({ verdict, accounts }: StatusReply): string {
  const held = accounts.map(({ pausedAtMs, markets, positions, restingEntries, today }) => [
    pausedAtMs,
    markets,
    positions.map(({ size, stop }) => [size, stop.heldBy]),
    restingEntries.length,
    today.realisedUsdt,
  ]);
  return JSON.stringify([verdict.level, held]);
}
