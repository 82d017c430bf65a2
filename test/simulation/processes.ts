// The real handlers, each in a process that can stall or die at any call to the store or a venue.
import { createWatchdog } from '../../lib/engine/watchdog.ts';
import { createWorker } from '../../lib/engine/worker.ts';
import { apiApp } from '../../lib/http/api.ts';
import { hooksApp } from '../../lib/http/hooks.ts';
import { createStore } from '../../lib/store/store.ts';
import { connectVenue } from '../../lib/venues/connect.ts';

export const TOKEN = 'the-token-of-the-simulation';
export const CREDENTIALS = { key: 'key', secret: 'secret' };
const LONGEST_STALL_MS = 40_000;
const LATEST_ARRIVAL_MS = 30_000;

/** Only Gate says how long a 429 lasts. The others are left alone for this long. */
const BACK_OFF_MS = { gate: 0, echobit: 60_000, doex: 60_000, xyt: 10_000, cointr: 5000 };

const NEVER = () => new Promise(() => {});
const WIRE_FAULTS = [
  ...['lose-request', 'lose-reply', 'lose-reply', 'arrive-late', 'rate-limit'],
  ...['server-error', 'server-error-after', 'html', 'cut-off-body'],
];

/** `onDeath` is called at most once. After it, nothing of the process ever runs again. */
export function startProcess(world, name, onDeath = () => {}) {
  const { random, scheduler, weather, scenario, config } = world;
  let alive = true;
  /** The account whose wake-up it is handling. A fault of the webhook or the API hinders none. */
  let serving = 'nobody';
  const fault = (kind, detail, lastsMs) => world.fault(kind, serving, detail, lastsMs);
  const wait = async (ms) => {
    if (alive && ms > 0) await scheduler.sleep(ms);
    if (!alive) await NEVER();
  };

  function kill(kind) {
    if (world.running.delete(process)) fault(kind, name);
    if (alive) onDeath();
    alive = false;
  }

  /** Writes are where the danger is, and are few, so they are struck more often than reads. */
  async function hazard(place, isWrite, latencyMs) {
    await wait(latencyMs);
    if (!alive) await NEVER();
    const weight = isWrite ? 1 : 0.1;
    if (random.chance(weather.crash * weight)) {
      kill(`crash ${place}`);
      await NEVER();
    }
    if (random.chance(weather.stall * weight)) {
      const stallMs = random.int(2000, LONGEST_STALL_MS);
      fault('stalled worker', `${name}, for ${stallMs} ms, ${place}`, stallMs);
      await wait(stallMs);
    }
  }

  const tableCall = (method) => async (key, option) => {
    const isWrite = method === 'put' || method === 'delete';
    await hazard('before a store call', isWrite, random.pick(weather.storeMs));
    const isSingledOut = method === 'put' && weather.failsOnce?.test(key.sk);
    if (isSingledOut) weather.failsOnce = undefined;
    if (
      isSingledOut ||
      weather.storeDown ||
      random.chance(weather.storeError * (isWrite ? 1 : 0.1))
    ) {
      fault(weather.storeDown ? 'store outage' : 'store error', name);
      throw new Error('The store did not answer');
    }
    if (!alive) await NEVER();
    const result = await world.table[method](key, option).catch((error) => {
      world.violate('no dead end', `${key.pk} ${key.sk}: ${error.message}`);
      throw error;
    });
    if (method === 'put') world.onPut(key, result);
    await hazard('after a store call', isWrite, 0);
    if (isWrite && random.chance(weather.storeError)) {
      fault('store write that reports failure', `${name} ${key.sk}`);
      throw new Error('The store did not answer');
    }
    if (method === 'put' && result && option !== undefined && random.chance(weather.storeError)) {
      fault('store write that reports a conflict', `${name} ${key.sk}`);
      return false;
    }
    return result;
  };
  const store = createStore(
    Object.fromEntries(['get', 'put', 'delete', 'query'].map((it) => [it, tableCall(it)])),
  );

  /** The books of a venue change only between these two hazards, so the checkers look right there. */
  function fetchFrom(account, writing) {
    const sim = world.strangers[account] ?? world.sims[account];
    return async (request) => {
      const isWrite = writing.count > 0 && request.method !== 'GET';
      const { venueMs } = weather;
      const latencyMs = isWrite ? random.int(1, 4 * venueMs) : venueMs * random.pick([1, 1, 3]);
      await hazard('before a venue call', isWrite, latencyMs);
      const down = weather.venueDown === account;
      const struck = random.chance(weather.wire * (isWrite ? 1 : 0.1));
      const mishap = down ? 'server-error' : struck ? random.pick(WIRE_FAULTS) : undefined;
      const lateMs =
        mishap === 'arrive-late' ? random.pick([3000, random.int(500, LATEST_ARRIVAL_MS)]) : 0;
      const { venue } = scenario.accounts[account].settings;
      const lastsMs = mishap === 'rate-limit' ? BACK_OFF_MS[venue] : lateMs;
      if (mishap && !down) world.fault(mishap, account, `${name} ${request.method}`, lastsMs);
      const effect = lateMs > 0 ? { arriveLateMs: lateMs } : mishap;
      const reply = world.callVenue(account, () => {
        if (effect) sim.faults.inject({ on: 'any', effect });
        return sim.fetch(request);
      });
      await reply.catch(() => {});
      await hazard('after a venue call', isWrite, isWrite ? random.int(1, 4 * venueMs) : 0);
      return reply;
    };
  }

  const clock = { nowMs: scheduler.nowMs, sleep: wait };
  function connect(account, credentials) {
    const writing = { count: 0 };
    const fetch = fetchFrom(account.name, writing);
    const venue = connectVenue(account.venue, { ...account, credentials, clock, fetch });
    const send = async (request) => {
      writing.count += 1;
      const sent = world.onCommand(account.name, request, name);
      const outcome = await venue.send(request);
      sent.outcome = outcome;
      writing.count -= 1;
      world.say(`${name}   ${request.clientId}: ${outcome.status} ${outcome.reason ?? ''}`);
      return outcome;
    };
    return new Proxy(venue, {
      get: (_, key) => (key === 'send' ? send : (venue[key].bind?.(venue) ?? venue[key])),
    });
  }

  const parts = {
    config,
    store,
    clock,
    connect,
    queue: world.queue,
    randomId: random.id,
    keys: { credentials: async () => CREDENTIALS, forget() {} },
    tokens: { strategyTokens: async () => [TOKEN], adminTokens: async () => [TOKEN] },
    log: { info() {}, error: (message, fields) => world.onLoggedError(message, fields) },
  };
  const process = {
    kill,
    async run(work, account = 'nobody') {
      serving = account;
      world.running.add(process);
      await work();
      world.running.delete(process);
      return alive;
    },
    worker: () => createWorker(parts),
    watchdog: () => createWatchdog(parts),
    hooks: () => hooksApp(parts),
    api: () => apiApp(parts),
  };
  return process;
}
