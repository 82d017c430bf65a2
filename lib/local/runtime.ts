// The handlers that run on AWS, in one process: dynalite for the table, timers for the queue.
import { Hono } from 'hono';
import type { Config } from '../config/config.ts';
import { HOUR_MS, MINUTE_MS, SECOND_MS } from '../domain/clock.ts';
import type { JournalEntry } from '../domain/journal.ts';
import type { Log } from '../domain/log.ts';
import type { Queue, WakeUp } from '../domain/wake-up.ts';
import { connectOverHttp, randomId } from '../engine/connect.ts';
import { createWatchdog } from '../engine/watchdog.ts';
import { createWorker, type WorkerOptions } from '../engine/worker.ts';
import { apiApp } from '../http/api.ts';
import { hooksApp } from '../http/hooks.ts';
import { indexLeftovers } from '../http/leftover-index.ts';
import { pageApp } from '../http/page.ts';
import { createStore, type Store } from '../store/store.ts';
import { connectVenue } from '../venues/connect.ts';
import { stampAccountKinds } from './account-kinds.ts';
import { watchConfig, type WatchedFile } from './config-watch.ts';
import type { DataDirectory } from './data-directory.ts';
import { openDatabase, type Database } from './database.ts';
import { withJournalFeed } from './journal-feed.ts';
import { closeServer, listenOnLoopback } from './loopback.ts';
import { localNotifications } from './notifications.ts';
import { openPricedAccount } from './paper-prices.ts';
import { PRICE_STEP_MS, type PaperAccount, type PaperParts } from './paper.ts';
import { createScheduler, type Scheduler } from './scheduler.ts';
import type { Secrets } from './secrets.ts';
import { serverOf } from './server.ts';

const PRUNE_EVERY_MS = 6 * HOUR_MS;

export interface RuntimeParts extends PaperParts {
  readonly config: Config;
  /** Absent when the config is not from a file. */
  readonly configFile?: WatchedFile;
  readonly secrets: Secrets;
  readonly directory: DataDirectory;
  readonly port: number;
  /** Where the build put the dashboard. */
  readonly pageDir: URL;
  readonly log: Log;
  readonly onJournal: (entry: JournalEntry) => void;
}

export interface Runtime {
  /** Scheme, host and port. */
  readonly url: string;
  readonly store: Store;
  /** Takes no more alerts, and lets the work in progress finish. Venues are left as they are. */
  stop(): Promise<void>;
}

/** Whatever can stop it from starting is found before any venue is called. */
export async function startRuntime(parts: RuntimeParts): Promise<Runtime> {
  const database = await openDatabase(parts.directory.pathOf('table'));
  try {
    return await startOn(database, parts);
  } catch (error) {
    await database.close();
    throw error;
  }
}

async function startOn(database: Database, parts: RuntimeParts): Promise<Runtime> {
  const { config, secrets, directory, clock, log } = parts;
  const journalled = withJournalFeed(createStore(database.table), parts.onJournal);
  const notifications = localNotifications(database.table, journalled, parts);
  const store = notifications?.store ?? journalled;
  await stampAccountKinds(config, store, directory);

  const papers = new Map<string, PaperAccount>();
  for (const [name, account] of config.accounts) {
    if (account.paper) papers.set(name, await openPricedAccount(account, parts));
  }
  const connectReal = connectOverHttp(clock, connectVenue);
  const engine: WorkerOptions = {
    config,
    store,
    keys: secrets.keys,
    clock,
    log,
    connect: (account, credentials) =>
      papers.get(account.name)?.venue ?? connectReal(account, credentials),
    randomId,
  };
  const worker = createWorker(engine);
  const watchdog = createWatchdog(engine);

  const scheduler = createScheduler(clock, log);
  const queue = timerQueue(scheduler, (wakeUp) => worker.handle(wakeUp));
  const http = { config, store, queue, tokens: secrets.tokens, clock, log };
  const watch = parts.configFile && watchConfig(parts.configFile, store, clock);
  const app = new Hono()
    .route(
      '/',
      hooksApp({
        ...http,
        onTurnedAway: (message) => {
          log.error(message);
        },
      }),
    )
    .route('/', apiApp({ ...http, connect: engine.connect, configWarning: watch?.warning }))
    .route('/', pageApp(parts.pageDir));
  const server = serverOf(app);
  const url = await listenOnLoopback(server, parts.port);

  for (const [account, { sweepMs }] of config.accounts) {
    scheduler.every(sweepMs, `The sweep of ${account}`, () =>
      worker.handle({ kind: 'sweep', account, slotMs: clock.nowMs() }),
    );
  }
  scheduler.every(PRICE_STEP_MS, 'Moving the paper prices', () => {
    const agreed = new Map<string, number>();
    for (const paper of papers.values()) paper.movePrices(agreed);
  });
  scheduler.after(0, 'Indexing the trades outside the config', () => indexLeftovers(http));
  if (watch) scheduler.every(SECOND_MS, 'Reading the config file', watch.check);
  scheduler.after(0, 'Checking the removed accounts', () => checkRemovedAccounts(engine));
  // Not at once: before the first sweeps, a short stop would look like a stall.
  scheduler.after(MINUTE_MS, 'Starting the watchdog', () => {
    scheduler.every(MINUTE_MS, 'The watchdog', async () => {
      await watchdog.check();
    });
  });
  notifications?.start(scheduler);
  scheduler.every(PRUNE_EVERY_MS, 'Pruning', () => database.prune(clock.nowMs()));

  return {
    url,
    store,
    async stop() {
      await closeServer(server);
      await scheduler.stop();
      await database.close();
      for (const paper of papers.values()) paper.save();
    },
  };
}

/** No sweep will come for these, so the watchdog need not wait for one to raise their alarms. */
async function checkRemovedAccounts(engine: WorkerOptions): Promise<void> {
  const { config, store } = engine;
  const removed = (await store.listedAccounts()).filter((name) => !config.accounts.has(name));
  await createWatchdog({
    ...engine,
    config: { ...config, accounts: new Map() },
    store: { ...store, listedAccounts: () => Promise.resolve(removed) },
  }).check();
}

/** A wake-up that fails or is dropped is not retried: the next sweep finds its alert. */
function timerQueue(scheduler: Scheduler, handle: (wakeUp: WakeUp) => Promise<void>): Queue {
  return {
    send(wakeUps) {
      for (const { wakeUp, delayMs } of wakeUps) {
        scheduler.after(delayMs, `A wake-up of ${wakeUp.account}`, () => handle(wakeUp));
      }
      return Promise.resolve();
    },
  };
}
