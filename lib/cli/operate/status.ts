import { decimal, formatPrice } from '../../domain/decimal.ts';
import type { AccountStatus, PositionStatus, StatusReply } from '../../status/contract.ts';
import { describeTurnedAway } from '../../status/turned-away-words.ts';
import type { OutputOptions } from '../commands/options.ts';
import { localTime, printTable, type Column } from '../table.ts';
import { findTarget } from '../target.ts';
import { printJson, type Span, type Terminal } from '../terminal.ts';
import { cents, openOutput, placeOf, printWrapped, result } from './output.ts';
import { readStatus } from './replies.ts';

const VERDICT_STYLES = { safe: 'green', warning: 'yellow', alarm: 'red' } as const;

export async function status(options: OutputOptions): Promise<void> {
  const { out } = openOutput(options);
  const target = await findTarget(options);
  const reply = await readStatus(target);
  if (options.json) {
    printJson(out, reply);
    return;
  }

  const { level, summary, problems } = reply.verdict;
  printWrapped(out, `${level.toUpperCase()}: ${summary}`, VERDICT_STYLES[level]);
  for (const { account, market, message, level } of problems) {
    const place = placeOf(account, market);
    printWrapped(out, `- ${place && `${place}: `}${message}`, VERDICT_STYLES[level]);
  }
  if (reply.turnedAway) {
    const last = `the last at ${localTime(reply.turnedAway.lastAtMs)}`;
    printWrapped(out, `${describeTurnedAway(reply.turnedAway, last)}.`, 'yellow');
  }
  out.print([`From ${target.name}, at ${localTime(reply.atMs)}. Money is in USDT.`, 'dim']);
  printAccounts(out, reply);
  printHoldings(out, reply.accounts);
  section(out, reply.mirrors, [
    { title: 'Mirror', cell: (it) => `${it.from} to ${it.to}` },
    { title: 'Market', cell: (it) => it.market },
    { title: 'State', cell: (it) => it.state },
    { title: 'Wanted', cell: (it) => it.wantedSize, align: 'right' },
    { title: 'Held', cell: (it) => it.size, align: 'right' },
  ]);
}

/** Positions, resting entries and waiting alerts. */
export function printHoldings(terminal: Terminal, accounts: readonly AccountStatus[]): void {
  const all = <T>(list: (account: AccountStatus) => T[]): (T & { account: string })[] =>
    accounts.flatMap((account) => list(account).map((it) => ({ ...it, account: account.name })));

  section(
    terminal,
    all((it) => it.positions),
    [
      { title: 'Position', cell: (it) => placeOf(it.account, it.market) },
      { title: 'Side', cell: sideOf },
      { title: 'Size', cell: (it) => it.size, align: 'right' },
      { title: 'Entry', cell: (it) => price(it.entryPrice), align: 'right' },
      { title: 'Mark', cell: (it) => price(it.markPrice), align: 'right' },
      { title: 'Result', cell: (it) => result(it.openResultUsdt), align: 'right' },
      { title: 'Stop', cell: stopOf },
      { title: 'Target', cell: (it) => price(it.targets[0]?.price), align: 'right' },
    ],
  );
  section(
    terminal,
    all((it) => it.restingEntries),
    [
      { title: 'Resting entry', cell: (it) => placeOf(it.account, it.market) },
      { title: 'Side', cell: (it) => it.side },
      { title: 'Size', cell: (it) => it.size, align: 'right' },
      { title: 'Filled', cell: (it) => it.filledSize, align: 'right' },
      { title: 'Price', cell: (it) => it.price, align: 'right' },
      { title: 'Times out', cell: (it) => `${localTime(it.timesOutAtMs)}, then ${it.onTimeout}` },
    ],
  );
  section(
    terminal,
    all((it) => it.pendingAlerts),
    [
      { title: 'Waiting alert', cell: (it) => it.alertId },
      { title: 'For', cell: (it) => placeOf(it.account, it.market) },
      { title: 'Received', cell: (it) => localTime(it.receivedAtMs) },
    ],
  );
}

function printAccounts(terminal: Terminal, { accounts }: StatusReply): void {
  section(terminal, accounts, [
    { title: 'Account', cell: (it) => it.name },
    { title: 'Venue', cell: (it) => it.venue },
    { title: 'Mode', cell: (it) => it.mode },
    { title: 'Entries', cell: entriesOf },
    { title: 'Equity', cell: (it) => it.equityUsdt && cents(it.equityUsdt), align: 'right' },
    { title: 'Today', cell: (it) => result(it.today.resultUsdt), align: 'right' },
    { title: 'Prices from', cell: ({ venueSeenAtMs: ms }) => (ms ? localTime(ms) : undefined) },
  ]);
}

function section<Row>(
  terminal: Terminal,
  rows: readonly Row[],
  columns: readonly Column<Row>[],
): void {
  if (rows.length === 0) return;
  terminal.print();
  printTable(terminal, columns, rows);
}

function entriesOf({ inConfig, halt, pausedAtMs, markets, alarms }: AccountStatus): Span {
  if (!inConfig) return ['not in the config', 'red'];
  if (alarms.some(({ name }) => name === 'wrong-account')) return ['barred', 'red'];
  if (halt !== undefined) return [`halted until ${localTime(halt.untilMs)}`, 'red'];
  if (pausedAtMs !== undefined) return ['paused', 'yellow'];
  const paused = markets.filter((it) => it.pausedAtMs !== undefined).map((it) => it.market);
  return paused.length > 0 ? [`paused on ${paused.join(', ')}`, 'yellow'] : 'allowed';
}

function sideOf({ side, closing }: PositionStatus): string {
  return closing === undefined ? side : `${side}, closing`;
}

function stopOf({ own, stop }: PositionStatus): Span {
  if (!own) return ["not the bot's", 'yellow'];
  if (stop.heldBy === 'none') return ['NONE', 'red'];
  if (stop.heldBy === 'opted-out') return ['opted out', 'yellow'];
  return `${price(stop.price) ?? 'held'} (${stop.heldBy})`;
}

function price(text: string | undefined): string | undefined {
  return text && formatPrice(decimal(text));
}
