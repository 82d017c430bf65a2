import { once } from 'node:events';
import type { Config } from '../config/config.ts';
import { editsUnder } from '../config/edits.ts';
import { SECOND_MS, systemClock } from '../domain/clock.ts';
import { messageOf } from '../domain/log.ts';
import { holdDataDirectory, type DataDirectory } from '../local/data-directory.ts';
import { startRuntime, type Runtime } from '../local/runtime.ts';
import { tradesOf } from '../status/edits.ts';
import { loadConfigFile } from './config-file.ts';
import { configuredRun } from './configured-run.ts';
import { demoRun } from './demo.ts';
import { liveJournal, type LiveJournal } from './live-journal.ts';
import { announceRun, demoDirectory } from './local-run.ts';
import type { Run } from './run.ts';
import { openTerminal, type Terminal } from './terminal.ts';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** Once bundled, this file is in `dist`. */
const PAGE_DIR = new URL('functions/api/page/', import.meta.url);

export interface StartOptions {
  readonly config?: string;
  readonly port: number;
  readonly data: string;
}

interface Surroundings {
  readonly directory: DataDirectory;
  readonly port: number;
  readonly terminal: Terminal;
  readonly stop: AbortSignal;
}

export async function start({ config, port, data }: StartOptions): Promise<void> {
  const stop = stopSignal();
  const terminal = openTerminal(process.stdout, process.env);
  const file = loadConfigFile(config);
  const configured = file && configuredRun(file, data, terminal);
  const directory = await holdDataDirectory(configured ? data : demoDirectory(data));
  try {
    const run = configured ?? demoRun(directory, terminal);
    await runUntilStopped(run, { directory, port, terminal, stop });
  } finally {
    await directory.release();
  }
}

async function runUntilStopped(run: Run, surroundings: Surroundings): Promise<void> {
  const { directory, port, terminal, stop } = surroundings;
  const { config, configFile, secrets, paperVolatility } = run;
  const journal = liveJournal(terminal, config, systemClock);
  const runtime = await startRuntime({
    config,
    configFile,
    secrets,
    paperVolatility,
    directory,
    port,
    pageDir: PAGE_DIR,
    clock: systemClock,
    random: Math.random,
    log: journal.log,
    onJournal: journal.entry,
  });
  const withdraw = await announceRun(directory, runtime.url, run.source).catch((error: unknown) => {
    journal.log.error(`Other commands will need --url to find this run: ${messageOf(error)}`);
    return undefined;
  });
  run.introduce(runtime.url);
  try {
    await reportOpenTrades(config, runtime, journal);
    await run.play?.(runtime, journal, stop);
  } catch (error) {
    // This is all narration, and no reason to stop guarding.
    if (!stop.aborted) journal.log.error(messageOf(error));
  }

  if (!stop.aborted) await once(stop, 'abort');
  terminal.print();
  terminal.print(['Stopping…', 'dim']);
  await withdraw?.();
  await runtime.stop();
  terminal.print(`Stopped. ${run.farewell}`);
}

async function reportOpenTrades(
  config: Config,
  { store }: Runtime,
  journal: LiveJournal,
): Promise<void> {
  for (const account of new Set([...config.accounts.keys(), ...(await store.listedAccounts())])) {
    const state = await store.readAccount(account);
    for (const trade of tradesOf(state)) {
      const { market, side } = trade;
      const place = { account, market };
      const edits = editsUnder(config, account, trade);
      const stop = state.markets.get(market)?.value.trade?.stop;
      const guard = stop === undefined ? '' : `, stop at ${stop.price}`;
      if (!config.accounts.has(account)) {
        journal.remark(
          place,
          `The ${side} is still open, but account ${account} has left the config`,
          'alarm',
        );
        continue;
      }
      if (edits.every(({ name }) => name !== 'wrong-account')) {
        journal.remark(place, `Carrying on with the ${side} from the last run${guard}`);
      }
      // The journal tells of each only once, which may have been in an earlier run.
      for (const { message, level } of edits) journal.remark(place, message, level);
    }
  }
}

/** The first signal asks for a clean stop. A later one ends the process at once, which is safe. */
function stopSignal(): AbortSignal {
  const controller = new AbortController();
  function onSignal(): void {
    controller.abort();
    // `npm start` passes on the Ctrl-C that the terminal has already delivered: that is one press.
    setTimeout(() => {
      for (const signal of STOP_SIGNALS) process.off(signal, onSignal);
    }, SECOND_MS).unref();
  }
  for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  return controller.signal;
}
