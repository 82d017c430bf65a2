// Declares the commands. Each one's code is loaded only when it runs, so `--help` stays quick.
import { Command, CommanderError, InvalidArgumentError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { messageOf } from '../domain/log.ts';
import type { CheckOptions } from './check.ts';
import { declareAws } from './commands/aws.ts';
import { declareDoctor } from './commands/doctor.ts';
import { declareInit, declareOperate } from './commands/operate.ts';
import { DEFAULT_DATA_DIRECTORY, readPath } from './commands/options.ts';
import type { StartOptions } from './start.ts';
import { openTerminal } from './terminal.ts';
import { UsageError } from './usage-error.ts';

const EXIT_FAILED = 1;
const EXIT_WRONG_USAGE = 2;
const DEFAULT_PORT = 8787;
const MAX_PORT = 65_535;
const FIRST_STEPS = `
From nothing to a guarded deployment:
  1. perpguard init         write a config
  2. perpguard deploy       create the stack in your AWS account
  3. perpguard secrets set  store the venue's keys
  4. perpguard doctor       prove that it all works
  5. perpguard alert        get what to paste into TradingView

To look first, run \`perpguard start\` in an empty folder: a demo with no keys and no money.`;

// The SDK's notice is about its future releases, and ours is pinned.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

const program = new Command('perpguard')
  .description(manifest.description)
  .version(manifest.version)
  .showHelpAfterError('Add --help to see the usage.')
  .addHelpText('after', FIRST_STEPS)
  .exitOverride();

declareInit(program);

program
  .command('start')
  .summary('run everything in one process on this machine')
  .description(
    'Run everything in one process on 127.0.0.1 until Ctrl-C. With no config, run a demo on a paper account.',
  )
  .option('--config <file>', 'the config (default: ./perpguard.yaml, if there is one)', readPath)
  .option('--port <number>', "the webhook's port; 0 takes any free one", readPort, DEFAULT_PORT)
  .option(
    '--data <directory>',
    'where state is kept between runs',
    readPath,
    DEFAULT_DATA_DIRECTORY,
  )
  .action(async (options: StartOptions) => (await import('./start.ts')).start(options));

program
  .command('check')
  .description('check the config, and show what alerts would do, sending nothing')
  .argument('[alert-file...]', 'files of one or more alerts, or - for standard input', addPath)
  .option('--config <file>', 'the config (default: ./perpguard.yaml)', readPath)
  .option('--strategy <name>', "the alert's strategy, if the config has several")
  .option('--price <coin=usdt>', 'judge sizes and stops at a price, such as BTC=60000', addPrice)
  .option('--json', 'print the result as JSON')
  .action(async (alertFiles: string[], options: CheckOptions) => {
    const { check } = await import('./check.ts');
    if (!(await check(alertFiles, options))) process.exitCode = EXIT_FAILED;
  });

declareAws(program);
declareDoctor(program);
declareOperate(program);

function addPath(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, readPath(text)];
}

function addPrice(text: string, earlier: CheckOptions['price'] = {}): CheckOptions['price'] {
  const [, coin, usdt] = /^(\w+)=(\d+(?:\.\d+)?)$/.exec(text) ?? [];
  if (coin && usdt && Number(usdt) > 0) return { ...earlier, [coin.toUpperCase()]: usdt };
  throw new InvalidArgumentError('Give a coin and its price in USDT, such as BTC=60000.');
}

function readPort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= MAX_PORT) return Number(text);
  throw new InvalidArgumentError(`A port is a whole number from 0 to ${MAX_PORT}.`);
}

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    // Commander has already printed the help or the mistake.
    process.exitCode = error.exitCode === 0 ? 0 : EXIT_WRONG_USAGE;
  } else {
    const terminal = openTerminal(process.stderr, process.env);
    for (const line of messageOf(error).split('\n')) terminal.print([line, 'red']);
    process.exitCode = error instanceof UsageError ? EXIT_WRONG_USAGE : EXIT_FAILED;
  }
}
