import { afterAll, beforeAll, beforeEach } from '@jest/globals';
import { parseConfig } from '../../lib/config/parse.ts';
import { hooksApp } from '../../lib/http/hooks.ts';
import { indexLeftovers } from '../../lib/http/leftover-index.ts';
import { manualClock } from '../support/clock.ts';
import { startTable } from '../support/table.ts';

export const TOKEN = 'trend-token-0123456789abcdef';
export const NEXT_TOKEN = 'rotated/token+0123456789abcdef';
export const SWING_TOKEN = 'swing-token-0123456789abcdef';
export const BUY = { symbol: 'BTCUSDT.P', action: 'buy', size: 0.5, time: '2026-01-05T09:00:00Z' };

const TOKENS = { trend: [TOKEN, NEXT_TOKEN], swing: [SWING_TOKEN], weak: ['short', ''] };
const config = parseConfig(`
accounts:
  main: { venue: gate, paper: true, markets: [BTC/USDT, ETH/USDT], protect: { stopLoss: 2% } }
  spare: { venue: gate, paper: true, markets: [BTC/USDT], protect: { stopLoss: 2% } }
strategies:
  trend: { accounts: [main, spare] }
  swing: { accounts: [main] }
  weak: { accounts: [main] }`);

/** Gives each test a table of its own, and returns a function that builds a webhook on it. */
export function useWebhook() {
  let server, store;
  beforeAll(async () => {
    server = await startTable();
  });
  beforeEach(async () => {
    ({ store } = await server.freshTable());
    // As `start` does, and the watchdog after a deployment.
    await indexLeftovers({ config, store });
  });
  afterAll(() => server.close());
  return (options = {}) => webhookOn(store, options);
}

/** `around(run, index)` stands between the webhook and each of its calls to the store. */
function webhookOn(store, { around = (run) => run(), ...parts }) {
  const clock = manualClock();
  const [calls, wakeUps, logged] = [[], [], []];
  const watched = ['claimAlert', 'deliver', 'noteHeard', 'appendJournal', 'readAccount'].map(
    (name) => [name, async (...args) => around(() => store[name](...args), calls.push(name) - 1)],
  );
  const record = (message, fields) => logged.push({ message, ...fields });
  const app = hooksApp({
    config,
    clock,
    store: { ...store, ...Object.fromEntries(watched) },
    queue: { send: async (batch) => void wakeUps.push(...batch) },
    tokens: { strategyTokens: async (name) => TOKENS[name] },
    log: { info: record, error: record },
    ...parts,
  });

  async function post(alert, path = `trend/${TOKEN}`, headers = {}) {
    const body = typeof alert === 'string' ? alert : JSON.stringify(alert);
    const reply = await app.request(`/hooks/${path}`, { method: 'POST', body, headers });
    return { code: reply.status, ...(await reply.json()) };
  }
  const signals = async (account) => (await store.readAccount(account)).signals;
  const heardAtMs = async (account) => (await store.readAccount(account)).heardAtMs.get('trend');
  const journal = async () => (await store.readJournal({ limit: 50 })).entries;
  return { app, store, clock, calls, wakeUps, logged, post, signals, heardAtMs, journal };
}
