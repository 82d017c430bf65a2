import { PassThrough } from 'node:stream';
import { expect, test } from '@jest/globals';
import { liveJournal } from '../../lib/cli/live-journal.ts';
import { openTerminal } from '../../lib/cli/terminal.ts';
import { parseConfig } from '../../lib/config/parse.ts';
import { manualClock } from '../support/clock.ts';

const atMs = new Date(2026, 0, 5, 9, 30, 7).getTime();
const entry = { atMs, level: 'info', account: 'main', market: 'BTC/USDT', message: 'Bought' };

function screen({ accounts = ['main'], isTTY = false, environment = {} } = {}) {
  const output = Object.assign(new PassThrough({ encoding: 'utf8' }), { isTTY });
  const account = { venue: 'gate', paper: true, markets: ['BTC/USDT', 'DOGE/USDT'] };
  const config = parseConfig(
    JSON.stringify({ accounts: Object.fromEntries(accounts.map((name) => [name, account])) }),
  );
  const journal = liveJournal(openTerminal(output, environment), config, manualClock(atMs));
  return { journal, output };
}

test('lines are in columns, with the level in words and the date when it changes', () => {
  const { journal, output } = screen();
  journal.entry(entry);
  journal.log.error('The sweep failed', { cause: 'disk full', market: undefined });
  journal.entry({ ...entry, atMs: atMs + 86_400_000, level: 'alarm', message: 'No stop' });
  expect(output.read().split('\n')).toEqual([
    '09:30:07  BTC/USDT   Bought',
    '09:30:07             Error: The sweep failed (cause: disk full)',
    'Tue Jan 06 2026',
    '09:30:07  BTC/USDT   ALARM: No stop',
    '',
  ]);
});

test('the account is named when there are several', () => {
  const { journal, output } = screen({ accounts: ['main', 'backup'] });
  journal.entry(entry);
  expect(output.read()).toBe('09:30:07  main BTC/USDT     Bought\n');
});

test("an alert's text cannot control the terminal or start a line", () => {
  const { journal, output } = screen();
  journal.entry({ ...entry, message: 'a\x1b[2Jb\r\nc\x9b1md\u202ee\x07\u2028买入' });
  expect(output.read()).toBe('09:30:07  BTC/USDT   a�[2Jb c�1md�e� 买入\n');
});

test.each([
  ['a terminal', { isTTY: true }, true],
  ['a terminal with an empty NO_COLOR', { isTTY: true, environment: { NO_COLOR: '' } }, true],
  ['a terminal with NO_COLOR', { isTTY: true, environment: { NO_COLOR: '1' } }, false],
  ['a dumb terminal', { isTTY: true, environment: { TERM: 'dumb' } }, false],
  ['a pipe', { isTTY: false }, false],
])('colour on %s', (_name, options, coloured) => {
  const { journal, output } = screen(options);
  journal.entry({ ...entry, level: 'trade' });
  expect(output.read().includes('\x1b[')).toBe(coloured);
});

test('an alarm that a remark has foretold is not printed twice, unless it comes again', () => {
  const { journal, output } = screen();
  const alarm = { ...entry, level: 'alarm', message: 'Left behind' };
  journal.remark(alarm, alarm.message, 'alarm');
  journal.entry(alarm);
  expect(output.read()).toBe('09:30:07  BTC/USDT   ALARM: Left behind\n');
  journal.entry(alarm);
  expect(output.read()).toBe('09:30:07  BTC/USDT   ALARM: Left behind\n');
});
