// The journal and the operator's log as they happen, one line each, in the machine's time zone.
import type { Config } from '../config/config.ts';
import type { Clock } from '../domain/clock.ts';
import type { JournalEntry, JournalLevel } from '../domain/journal.ts';
import type { Log, LogFields } from '../domain/log.ts';
import type { Span, Style, Terminal } from './terminal.ts';

/** The prefix carries the level where there is no colour. */
export const LEVELS: Record<JournalLevel, { readonly prefix: string; readonly style?: Style }> = {
  info: { prefix: '' },
  trade: { prefix: '', style: 'green' },
  warning: { prefix: 'Warning: ', style: 'yellow' },
  alarm: { prefix: 'ALARM: ', style: 'red' },
};

export interface LiveJournal {
  readonly log: Log;
  readonly entry: (entry: JournalEntry) => void;
  /** A line of our own, in the journal's columns. */
  readonly remark: (place: Place, text: string, level?: JournalLevel) => void;
}

type Place = Pick<JournalEntry, 'account' | 'market'>;

export function liveJournal(
  terminal: Terminal,
  config: Config,
  clock: Pick<Clock, 'nowMs'>,
): LiveJournal {
  const isOnly = (account = ''): boolean =>
    config.accounts.size === 1 && config.accounts.has(account);
  const label = ({ account, market }: Place): string =>
    [isOnly(account) ? undefined : account, market].filter(Boolean).join(' ');
  const labels = [...config.accounts.values()].flatMap(({ name, markets }) =>
    [...markets.keys()].map((market) => label({ account: name, market })),
  );
  const width = Math.max(...labels.map(({ length }) => length));
  let day = new Date(clock.nowMs()).toDateString();

  /** What a remark has said already, and the journal is about to. */
  const foretold = new Set<string>();

  function line(atMs: number, place: Place, text: Span): void {
    const at = new Date(atMs);
    if (at.toDateString() !== day) {
      day = at.toDateString();
      terminal.print([day, 'dim']);
    }
    const time = at.toTimeString().slice(0, 8);
    terminal.print([time, 'dim'], '  ', [label(place).padEnd(width), 'cyan'], '  ', text);
  }

  return {
    entry(entry) {
      if (foretold.delete(label(entry) + entry.message)) return;
      const { prefix, style } = LEVELS[entry.level];
      line(entry.atMs, entry, [prefix + entry.message, style]);
    },
    remark(place, text, level = 'info') {
      if (level !== 'info') foretold.add(label(place) + text);
      const { prefix, style = 'bold' } = LEVELS[level];
      line(clock.nowMs(), place, [prefix + text, style]);
    },
    log: {
      // These figures are for searching in CloudWatch; here the journal tells the story.
      info: () => undefined,
      error(message, fields = {}) {
        line(clock.nowMs(), {}, [`Error: ${message}${describeFields(fields)}`, 'red']);
      },
    },
  };
}

function describeFields(fields: LogFields): string {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  if (given.length === 0) return '';
  return ` (${given.map(([name, value]) => `${name}: ${String(value)}`).join(', ')})`;
}
