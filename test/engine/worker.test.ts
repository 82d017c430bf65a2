import { describe, expect, test } from '@jest/globals';
import { BTC, useBots } from '../support/bot.ts';

const startBot = useBots();
const LONG = { position: 'long', size: 1 };
const marketsOf = (count) =>
  Array.from({ length: count }, (_, at) => ({
    market: `C${at}X/USDT`,
    price: 100,
    coinsPerContract: '0.001',
  }));

function failStoreAfter(bot, operation) {
  bot.sim.onRequest((request) => {
    if (request.operation !== operation) return;
    bot.beforeStoreCall = () => {
      throw new Error('The store is down');
    };
  });
}

describe('when the store fails just after the entry fills', () => {
  test('the stop is still placed', async () => {
    const bot = await startBot();
    failStoreAfter(bot, 'open');
    await expect(bot.alert(LONG)).rejects.toThrow('The store is down');
    expect(bot.triggers()).toEqual(['stop 98']);

    bot.beforeStoreCall = undefined;
    await bot.sweep(2);
    expect([bot.orders().length, bot.triggers()]).toEqual([1, ['stop 98']]);
  });

  test('and the stop is refused too, the position is closed', async () => {
    const bot = await startBot();
    failStoreAfter(bot, 'open');
    bot.faults.inject({ on: 'place-trigger', effect: 'refuse', times: Infinity });
    await expect(bot.alert(LONG)).rejects.toThrow('The store is down');
    expect([bot.net(), bot.orders().length]).toEqual([0, 2]);

    bot.beforeStoreCall = undefined;
    await bot.sweep(3);
    expect([bot.net(), (await bot.trades()).length]).toEqual([0, 1]);
  });
});

test('a crash at any store call of a reversal ends in the same position', async () => {
  let crashes = 0;
  for (let survived = false; !survived; crashes++) {
    const bot = await startBot();
    await bot.alert(LONG);
    bot.clock.advance(1000);
    await bot.post({ position: 'short', size: 2 });
    let calls = 0;
    bot.beforeStoreCall = () => {
      if (++calls > crashes) throw new Error('crash');
    };
    survived = await bot.drain().then(
      () => true,
      () => false,
    );
    bot.beforeStoreCall = undefined;
    bot.restart();
    await bot.sweep(2);
    expect([crashes, bot.net(), bot.triggers(), bot.orders().length]).toEqual([
      crashes,
      -2000,
      ['stop 102'],
      3,
    ]);
    expect(await bot.trades()).toHaveLength(1);
    expect(await bot.journal('alert-received')).toHaveLength(2);
  }
  expect(crashes).toBeGreaterThan(10);
});

test('a worker that stalls before its write, and wakes up late, sends nothing', async () => {
  const bot = await startBot();
  await bot.post(LONG);
  let wake;
  const stalled = new Promise((reached) => {
    bot.beforeStoreCall = (method, item) => {
      if (method !== 'put' || !item.sk.startsWith('market#')) return undefined;
      bot.beforeStoreCall = undefined;
      reached();
      return new Promise((resolve) => (wake = resolve));
    };
  });
  const late = bot.handle(bot.wakeUps[0], bot.newWorker());
  await stalled;
  await bot.drain();
  wake();
  await late;
  expect([bot.orders().length, bot.triggers()]).toEqual([1, ['stop 98']]);
});

test('a quiet sweep makes as many requests for 12 positions as for 1, and writes only its stamp', async () => {
  const counts = [];
  for (const markets of [marketsOf(1), marketsOf(12)]) {
    const bot = await startBot({ sim: { markets } });
    for (const { market } of markets) await bot.post({ ...LONG, symbol: market });
    await bot.sweep(2);
    expect(bot.exchange.openTriggers()).toHaveLength(markets.length);
    const written = [];
    bot.beforeStoreCall = (method, item) => void (method === 'put' && written.push(item.sk));
    const before = bot.sim.requests.length;
    await bot.sweep(6);
    counts.push(bot.sim.requests.length - before);
    expect(written).toEqual(['sighting']);
  }
  expect(counts).toEqual([30, 30]);
});

test('a wake-up for a slot long past, or for one just swept, calls no venue', async () => {
  const bot = await startBot();
  await bot.sweep();
  const before = bot.sim.requests.length;
  for (const ageMs of [0, 60_000]) {
    await bot.handle({ kind: 'sweep', account: 'main', slotMs: bot.clock.nowMs() - ageMs });
  }
  expect(bot.sim.requests).toHaveLength(before);
});

test("every worker obeys a venue's request for quiet", async () => {
  const bot = await startBot();
  bot.faults.inject({ on: 'positions', effect: 'rate-limit' });
  await bot.sweep();
  const before = bot.sim.requests.length;
  await bot.handle({ kind: 'sweep', account: 'main', slotMs: bot.clock.nowMs() }, bot.newWorker());
  expect(bot.sim.requests).toHaveLength(before);
  await bot.sweep(2);
  expect(bot.sim.requests.length).toBeGreaterThan(before);
});

test('an outage is told once when it lasts, and once when it ends', async () => {
  const bot = await startBot();
  await bot.alert(LONG);
  bot.faults.inject({ on: 'any', effect: 'html', times: Infinity });
  await bot.sweep(2);
  expect(await bot.messages('alarm-raised')).toEqual([]);
  await bot.sweep(6);
  bot.faults.clear();
  await bot.sweep(2);
  expect(await bot.messages('alarm-raised')).toEqual([expect.stringMatching(/cannot be read/)]);
  expect(await bot.messages('alarm-cleared')).toHaveLength(1);
  expect([bot.net(), bot.triggers()]).toEqual([1000, ['stop 98']]);
});

test('refused keys are dropped from the cache, and the owner is told at once', async () => {
  const bot = await startBot();
  const forgotten = [];
  bot.keys.credentials = async () => ({ key: 'test-key', secret: 'wrong' });
  bot.keys.forget = (account) => forgotten.push(account);
  await bot.sweep();
  expect(forgotten).toContain('main');
  expect(await bot.messages('alarm-raised')).toEqual([expect.stringMatching(/INVALID_SIGNATURE/)]);
});

test('a record of a newer format stops its own market only, and is not overwritten', async () => {
  const markets = [{ market: BTC, price: 100 }, ...marketsOf(1)];
  const bot = await startBot({ sim: { markets } });
  const item = { pk: 'account#main', sk: `market#${BTC}`, format: 99, version: 1, body: '{}' };
  await bot.table.put(item);
  for (const { market } of markets) await bot.alert({ ...LONG, symbol: market });
  await bot.sweep();
  expect(markets.map(({ market }) => bot.net(market))).toEqual([0, 1000]);
  expect(await bot.table.get(item)).toEqual(item);
  expect(await bot.messages('alarm-raised')).toEqual([expect.stringMatching(/format 99.*Upgrade/)]);
});

test('an alert for a market that the venue does not list is refused', async () => {
  const bot = await startBot({ account: { markets: [BTC, 'NOPE/USDT'] } });
  await bot.alert({ ...LONG, symbol: 'NOPEUSDT' });
  await bot.alert(LONG);
  await bot.sweep();
  expect(await bot.messages('alert-refused')).toEqual([expect.stringMatching(/not trading/)]);
  expect(await bot.messages('alarm-raised')).toEqual([
    'The venue does not list NOPE/USDT. Remove it from the config',
  ]);
  expect(bot.triggers()).toEqual(['stop 98']);
});
