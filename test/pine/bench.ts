// The real webhook and worker, over a table in memory and a simulated venue in this process.
import { configFromData } from '../../lib/config/resolve.ts';
import { createWorker } from '../../lib/engine/worker.ts';
import { hooksApp } from '../../lib/http/hooks.ts';
import { createSimulator } from '../../lib/simulator/simulator.ts';
import { createStore } from '../../lib/store/store.ts';
import { connectVenue } from '../../lib/venues/connect.ts';
import { manualClock } from '../support/clock.ts';
import { memoryTable } from '../support/memory-table.ts';
import { COINS_PER_CONTRACT } from './formats.ts';

const MARKET = 'BTC/USDT';
const TOKEN = 'the-token-of-a-pine-strategy';
const credentials = { key: 'key', secret: 'secret' };

/** BTC stays at 100, so no stop fires. `plant` may put a bug in the store. */
export function startBench(strategy, random, plant = (store) => store) {
  const clock = manualClock();
  const markets = [
    { market: MARKET, price: 100, coinsPerContract: COINS_PER_CONTRACT, tick: '0.01' },
  ];
  const sim = createSimulator({
    venue: 'gate',
    clock,
    credentials,
    markets,
    enforceRateLimits: false,
  });
  const main = {
    venue: 'gate',
    baseUrl: 'http://127.0.0.1:1',
    markets: [MARKET],
    protect: { stopLoss: '2%' },
    limits: { maxPositionValue: 100_000 },
  };
  const [wakeUps, errors] = [[], []];
  const parts = {
    config: configFromData({
      accounts: { main },
      strategies: { pine: { accounts: ['main'], ...strategy } },
    }),
    store: plant(createStore(memoryTable())),
    clock,
    connect: (account, readKeys) =>
      connectVenue('gate', { ...account, credentials: readKeys, clock, fetch: sim.fetch }),
    queue: { send: async (sent) => void wakeUps.push(...sent.map(({ wakeUp }) => wakeUp)) },
    randomId: random.id,
    keys: { credentials: async () => credentials, forget() {} },
    tokens: { strategyTokens: async () => [TOKEN] },
    log: { info() {}, error: (message, fields) => errors.push({ message, ...fields }) },
  };
  const [hooks, worker] = [hooksApp(parts), createWorker(parts)];

  return {
    clock,
    held: () => sim.exchange.netContracts(MARKET).toNumber(),

    async lastWarning() {
      const where = ({ level }) => level === 'warning' || level === 'alarm';
      return (await parts.store.readJournal({ limit: 1, where })).entries[0]?.message ?? 'none';
    },

    async post(body) {
      const reply = await hooks.request(`/hooks/pine/${TOKEN}`, { method: 'POST', body });
      if (reply.status !== 200) throw new Error(`The webhook answered ${await reply.text()}`);
    },

    /** One wake-up takes all that waits, so the others are spared. */
    async work() {
      const [wakeUp] = wakeUps.splice(0);
      if (wakeUp) await worker.handle(wakeUp);
      if (errors.length > 0) throw new Error(`The bot logged ${JSON.stringify(errors)}`);
    },
  };
}
