// The commands that set a bot up and run it from day to day.
import { Option, type Command } from 'commander';
import { VENUES } from '../../venues/catalog.ts';
import type { InitOptions } from '../init/questions.ts';
import type { ControlOptions, FlattenOptions } from '../operate/controls.ts';
import type { JournalOptions } from '../operate/journal.ts';
import type { SendOptions } from '../operate/send.ts';
import type { TradesOptions } from '../operate/trades.ts';
import { addTargetOptions, readCount, readName, readPath, type OutputOptions } from './options.ts';

const WAIT_SECONDS = 60;
const JOURNAL_ENTRIES = 30;

export function declareInit(program: Command): void {
  const mode = new Option(
    '--mode <mode>',
    'paper needs no keys, live risks money (default: paper)',
  );
  program
    .command('init')
    .summary('write a config, by asking or from flags')
    .description(
      'Write a commented config, and add tokens for local use to ./.env. Nothing is overwritten. On a terminal, it asks for what the flags leave out.',
    )
    .option('--config <file>', 'where to write it (default: ./perpguard.yaml)', readPath)
    .addOption(
      new Option('--venue <name>', 'the exchange (default: gate)').choices(Object.keys(VENUES)),
    )
    .addOption(mode.choices(['paper', 'testnet', 'live']))
    .option('--base-url <url>', "the venue's API, where it has no default host")
    .option('--markets <list>', 'split by commas (default: BTC/USDT)', readName)
    .option('--size <size>', `of a trade's first entry (default: "200 USDT")`, readName)
    .option('--stop-loss <percent>', 'the distance of the stop (default: 2%)', readName)
    .option('--max-position <usdt>', 'the largest value of a position (default: 2000)', readName)
    .option('--account <name>', "the account's name", readName, 'main')
    .option('--strategy <name>', "the strategy's name", readName, 'trend')
    .option('--region <region>', "where to deploy (default: your AWS profile's)", readName)
    .option('--yes', 'ask nothing, and take the defaults')
    .option('--json', 'print the result as JSON')
    .action(async (options: InitOptions) => (await import('../init/init.ts')).init(options));
}

export function declareOperate(program: Command): void {
  declareAlerts(program);
  declareReports(program);
  declareControls(program);
}

function declareAlerts(program: Command): void {
  onTarget(program, 'alert', 'print the URL and messages to paste into TradingView')
    .argument('[strategy]', 'a strategy of the config, if it has several', readName)
    .action(async (strategy: string | undefined, options: OutputOptions) =>
      (await import('../operate/alert.ts')).alert(strategy, options),
    );

  onTarget(program, 'send', 'send an alert from a file, and report what came of it')
    .description(
      'Send an alert as TradingView would, with {{timenow}} filled in, and follow it to its end. It trades, so on a live account it asks first.',
    )
    .argument('<strategy>', 'a strategy of the config')
    .argument('<file>', 'a file that holds one alert, or - for standard input', readPath)
    .option('--yes', 'do not ask on a live account')
    .option('--wait <seconds>', 'how long to follow it', readCount, WAIT_SECONDS)
    .action(async (strategy: string, file: string, options: SendOptions) =>
      (await import('../operate/send.ts')).send(strategy, file, options),
    );
}

function declareReports(program: Command): void {
  onTarget(program, 'status', 'show what is open, and whether it is protected').action(
    async (options: OutputOptions) => (await import('../operate/status.ts')).status(options),
  );

  onTarget(program, 'dashboard', 'print a link that opens the dashboard, signed in').action(
    async (options: OutputOptions) => (await import('../operate/dashboard.ts')).dashboard(options),
  );

  addFilters(onTarget(program, 'journal', 'show what happened, and why'))
    .option('--level <level>', 'the least of info, trade, warning and alarm', readName)
    .option('--event <event>', 'only this event, such as trade-closed', readName)
    .option('--limit <count>', 'how many of the newest entries', readCount, JOURNAL_ENTRIES)
    .option('--cursor <cursor>', 'go further back, from where a page ended', readName)
    .addOption(new Option('--follow', 'print new entries until Ctrl-C').conflicts('cursor'))
    .action(async (options: JournalOptions) =>
      (await import('../operate/journal.ts')).journal(options),
    );

  addFilters(onTarget(program, 'trades', 'list every closed trade, with totals'))
    .addOption(new Option('--csv', 'print CSV for a spreadsheet').conflicts('json'))
    .action(async (options: TradesOptions) =>
      (await import('../operate/trades.ts')).trades(options),
    );
}

function declareControls(program: Command): void {
  const summaries = [
    ['pause', 'stop entries; stops, targets and exits go on'],
    ['resume', 'allow entries again'],
  ] as const;
  for (const [name, summary] of summaries) {
    addScope(onTarget(program, name, summary)).action(async (options: ControlOptions) =>
      (await import('../operate/controls.ts')).control(name, options),
    );
  }

  addScope(onTarget(program, 'flatten', 'close every position, cancel every order and pause'))
    .description(
      'Close every position at market and cancel every order, yours too, then stay paused. It asks first, and waits until the venue confirms.',
    )
    .option('--yes', 'do not ask')
    .option('--wait <seconds>', 'how long to wait for the venue', readCount, WAIT_SECONDS)
    .action(async (options: FlattenOptions) =>
      (await import('../operate/controls.ts')).flatten(options),
    );
}

function onTarget(program: Command, name: string, summary: string): Command {
  const description = `${summary.charAt(0).toUpperCase()}${summary.slice(1)}.`;
  const command = program.command(name).summary(summary).description(description);
  return addTargetOptions(command.option('--json', 'print the result as JSON'));
}

function addScope(command: Command): Command {
  return command
    .option('--account <name>', 'only this account (default: all)', readName)
    .option('--market <market>', 'only this market, such as BTCUSDT (default: all)', readName);
}

function addFilters(command: Command): Command {
  return addScope(command)
    .option('--strategy <name>', 'only this strategy', readName)
    .option('--alert-id <id>', 'only what this alert led to', readName);
}
