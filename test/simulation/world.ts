// One run's surroundings: the table, the venues, the queue with its workers, and a record of it all.
import { configFromData } from '../../lib/config/resolve.ts';
import { createSimulator } from '../../lib/simulator/simulator.ts';
import { memoryTable } from '../support/memory-table.ts';
import { createHistory } from './history.ts';
import { CREDENTIALS, startProcess } from './processes.ts';
import { createScheduler } from './scheduler.ts';

export const SWEEP_MS = 10_000;
export const CALM = { crash: 0, stall: 0, storeError: 0, wire: 0, delivery: 0 };
/** How long the store and a venue take to answer. */
export const QUICK = { storeMs: [0], venueMs: 2 };
export const SLOW = { storeMs: [0, 0, 3, 12], venueMs: 20 };

/** A worker that has missed some sweeps reads candles, and books that read, however quiet all is. */
const booksOnlyPolls = (before, after) =>
  before?.pollsPaidAtMs !== after.pollsPaidAtMs &&
  JSON.stringify({ ...before, pollsPaidAtMs: 0 }) ===
    JSON.stringify({ ...after, pollsPaidAtMs: 0 });

export function createWorld(random, scenario, count) {
  const scheduler = createScheduler(scenario.startMs);
  const { nowMs } = scheduler;
  const listeners = { command: [], note: [], record: [], books: [], order: [], fill: [] };
  const noteIds = new Set();
  let idleWorkers = [];
  let workersMade = 0;
  let venueCalls = Promise.resolve();

  const world = {
    random,
    scenario,
    scheduler,
    count,
    config: configFromData(structuredClone(scenario.file)),
    weather: { ...CALM, ...QUICK },
    slowestPostMs: 20,
    table: memoryTable(),
    sims: {},
    /** By account: the venue account that its keys open instead, if they have been replaced. */
    strangers: {},
    quotes: {},
    history: createHistory(nowMs),
    alerts: [],
    /** Every journal entry, from the moment at which it is first stored, if only in an outbox. */
    notes: [],
    /** The ids of those that have reached the journal itself. */
    journalled: new Set(),
    /** The stored records as plain JSON, by `account market`, or by the account's name alone. */
    records: new Map(),
    timeline: [],
    running: new Set(),
    /** Alerts and wake-ups that are on their way. */
    expected: 0,
    stirredAtMs: nowMs(),
    downUntilMs: 0,
    requests: 0,

    on: (event, listener) => listeners[event].push(listener),
    emit: (event, ...details) => listeners[event].forEach((listener) => listener(...details)),
    stir: () => (world.stirredAtMs = nowMs()),

    violate(promise, message) {
      if (world.violations.some((it) => it.promise === promise)) return;
      world.say(`VIOLATION of "${promise}": ${message}`);
      world.violations.push({ promise, message });
    },
    violations: [],

    say(text) {
      const seconds = ((nowMs() - scenario.startMs) / 1000).toFixed(3);
      world.timeline.push(`${seconds.padStart(8)}  ${text}`);
    },

    /** `account` is the one that it hinders, or 'all'. */
    fault(kind, account, detail = '', lastsMs = 0) {
      count(`fault: ${kind}`);
      world.say(`FAULT ${kind}: ${account} ${detail}`);
      return world.history.addFault(kind, account, lastsMs);
    },

    expect(delayMs, run) {
      world.expected += 1;
      scheduler.after(delayMs, () => {
        world.expected -= 1;
        run();
      });
    },

    /** One at a time, so that an injected fault strikes the request that it was drawn for. */
    callVenue(account, call) {
      world.requests += 1;
      const reply = venueCalls.then(call).finally(() => world.emit('books', account));
      venueCalls = reply.catch(() => {});
      return reply;
    },

    onCommand(account, { market, command, clientId }, worker) {
      const sent = { account, market, clientId, command, atMs: nowMs() };
      if (command.kind !== 'countdown') world.stir();
      world.say(`${worker} ${account} ${market} ${clientId}: ${JSON.stringify(command)}`);
      world.emit('command', sent);
      return sent;
    },

    onPut(item, written) {
      const { pk, sk, body } = item;
      const [[partition, account], [kind, market]] = [pk.split('#'), sk.split('#')];
      if (!written && kind === 'market') count('fault: parallel workers in conflict');
      if (!written) return;
      if (pk === 'journal') {
        const entry = JSON.parse(body);
        world.journalled.add(entry.id);
        note(entry);
      }
      if (partition !== 'account' || !['market', 'account'].includes(kind)) return;
      const record = JSON.parse(body);
      // A countdown is renewed on every sweep for as long as an entry rests.
      const name = market ? `${account} ${market}` : account;
      if (!record.countdown && !booksOnlyPolls(world.records.get(name), record)) world.stir();
      world.records.set(name, record);
      for (const entry of record.outbox.journal ?? record.outbox) note(entry);
      if (market) world.emit('record', account, market, record);
    },

    onLoggedError(message, fields) {
      world.say(`log: ${message} ${JSON.stringify(fields)}`);
      if (message === 'The planner failed') world.violate('no silent failure', message);
    },

    queue: { send: async (sent) => sent.forEach(({ wakeUp }) => deliver(wakeUp)) },

    newSimulator: (exchange) =>
      createSimulator({ ...exchange, clock: { nowMs }, credentials: CREDENTIALS }),

    /** Every process dies, and those that follow read the config file afresh. */
    restart() {
      for (const process of [...world.running]) process.kill('restart in the middle of a run');
      idleWorkers = [];
      world.config = configFromData(structuredClone(scenario.file));
    },
  };

  function note(entry) {
    if (noteIds.has(entry.id)) return;
    noteIds.add(entry.id);
    const { account = '', market = '', event, message } = entry;
    world.say(`journal ${account} ${market} ${event}: ${message}`);
    world.notes.push(entry);
    world.stir();
    world.emit('note', entry);
  }

  function deliver(wakeUp) {
    const mishap = random.maybe(world.weather.delivery, random.pick(['lost', 'doubled', 'late']));
    const lateMs = mishap === 'late' ? random.int(1000, 25_000) : 0;
    if (mishap === 'doubled') count('fault: wake-up doubled');
    else if (mishap) world.fault(`wake-up ${mishap}`, wakeUp.account, wakeUp.kind);
    for (let copies = { lost: 0, doubled: 2 }[mishap] ?? 1; copies > 0; copies--) {
      world.expect(lateMs + random.int(1, 3 * world.weather.venueMs), () => void work(wakeUp));
    }
  }

  function startWorker() {
    const started = { config: world.config };
    const bury = () => (idleWorkers = idleWorkers.filter((it) => it !== started));
    started.process = startProcess(world, `worker ${++workersMade}`, bury);
    started.worker = started.process.worker();
    return started;
  }

  async function work(wakeUp) {
    const at = random.int(0, Math.max(idleWorkers.length - 1, 0));
    const [taken = startWorker()] = idleWorkers.splice(at, 1);
    const handle = () =>
      taken.worker.handle(wakeUp).catch((error) => {
        if (error.message === 'The store did not answer') return;
        world.violate('no silent failure', error.stack);
      });
    // It may have died in a call that it was no longer waiting for.
    if (await taken.process.run(handle, wakeUp.account)) idleWorkers.push(taken);
  }

  function every(periodMs, firstMs, run) {
    scheduler.after(firstMs, () => {
      const missed = Math.ceil((world.downUntilMs - nowMs()) / periodMs);
      if (missed <= 0) run();
      every(periodMs, Math.max(missed, 1) * periodMs, run);
    });
  }
  world.every = every;

  for (const [account, { exchange }] of Object.entries(scenario.accounts)) {
    const sim = world.newSimulator(exchange);
    world.sims[account] = sim;
    sim.onRequest(({ status, fault, path }) => {
      if (status === 429 && !fault) world.violate('rate limits', `${account} overran ${path}`);
    });
    // The leader is swept just after each whole ten seconds, and its follower just before that.
    const firstMs = SWEEP_MS - (nowMs() % SWEEP_MS) + (account === 'main' ? 600 : 100);
    every(SWEEP_MS, firstMs, () => deliver({ kind: 'sweep', account, slotMs: nowMs() }));
  }
  every(60_000, 60_000, () => {
    const process = startProcess(world, 'watchdog');
    void process.run(() => process.watchdog().check());
  });
  return world;
}
