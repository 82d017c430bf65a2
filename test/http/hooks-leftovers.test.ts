import { describe, expect, test } from '@jest/globals';
import { indexLeftovers } from '../../lib/http/leftover-index.ts';
import { keys } from '../../lib/store/keys.ts';
import { damage, ETH, TWO_MARKETS } from '../support/api.ts';
import { BTC, useBots } from '../support/bot.ts';

const startBot = useBots();
const LONG = { position: 'long', size: 1 };
const FLAT = { position: 'flat' };

/** Long 1 BTC on `main`, and then the strategy moves to `spare`. */
async function movedBot() {
  const bot = await startBot({ sim: TWO_MARKETS, others: { spare: { sim: TWO_MARKETS } } });
  await bot.alert(LONG);
  bot.restart((file) => (file.strategies.trend.accounts = ['spare']));
  bot.clock.advance(1000);
  return bot;
}

async function callsOf(bot, alert) {
  const calls = [];
  bot.clock.advance(1000);
  bot.beforeStoreCall = (method, key) =>
    void calls.push(`${method} ${(key.pk ?? key).split('#')[0]}`);
  await bot.post(alert);
  bot.beforeStoreCall = undefined;
  return calls;
}

describe('what an ordinary alert costs', () => {
  const ORDINARY = ['get routes', 'put alert', 'put account', 'put account'];

  test('one more read, on a cold webhook too, however many accounts there are', async () => {
    const bot = await startBot();
    bot.restart((file) => {
      for (let count = 0; count < 30; count++) {
        file.accounts[`more${count}`] = structuredClone(file.accounts.main);
      }
    });
    await indexLeftovers(bot);
    bot.restart();
    expect(await callsOf(bot, LONG)).toEqual(ORDINARY);
  });

  test('the same beside a leftover in another market, and once that is closed', async () => {
    const bot = await movedBot();
    await indexLeftovers(bot);
    expect(await callsOf(bot, { ...LONG, symbol: ETH })).toEqual(ORDINARY);
    await bot.alert(FLAT);
    await bot.alert(FLAT);
    expect(await callsOf(bot, LONG)).toEqual(ORDINARY);
  });

  test('its worker is woken while the search still waits', async () => {
    const bot = await movedBot();
    let release;
    const held = new Promise((resolve) => (release = resolve));
    bot.beforeStoreCall = (method, { pk }) => (pk?.startsWith('routes#') ? held : undefined);
    const woken = new Promise((resolve) => {
      bot.wakeUps.push = (wakeUp) => resolve(wakeUp);
    });
    const reply = bot.post(FLAT);
    expect(await woken).toMatchObject({ account: 'spare' });
    release();
    expect(await reply).toMatchObject({ leftovers: [{ account: 'main', market: BTC }] });
  });
});

describe('a failure of the search', () => {
  const FAILURES = [
    ['the index', (method, key) => method === 'get' && key.pk === keys.strategyRoutes('trend').pk],
    ['the former account', (method, pk) => method === 'query' && pk === 'account#main'],
    ['the delivery', (method, { pk, sk }) => pk === 'account#main' && sk.startsWith('signal')],
  ];

  async function postFailing(bot, fails, alert) {
    bot.beforeStoreCall = (...call) => {
      if (fails(...call)) throw new Error('out of service');
    };
    const { httpStatus } = await bot.post(alert);
    bot.beforeStoreCall = undefined;
    await expect(bot.handle({ kind: 'alert', account: 'spare', market: BTC })).rejects.toThrow(
      'out of service',
    );
    return httpStatus;
  }

  test.each(FAILURES)(
    'in %s asks for a resend, and holds up no other account',
    async (_, fails) => {
      const bot = await movedBot();
      const reversal = { position: 'short', size: 1 };
      const nets = () => [bot.net(), bot.sims.spare.exchange.netContracts(BTC).toNumber()];
      expect(await postFailing(bot, fails, reversal)).toBe(503);
      expect(nets()).toEqual([1000, -1000]);

      expect(await bot.post(reversal)).toMatchObject({ httpStatus: 200, status: 'duplicate' });
      await bot.drain();
      expect(nets()).toEqual([0, -1000]);
    },
  );

  test('is not taken for an unknown symbol', async () => {
    const bot = await movedBot();
    bot.restart((file) => (file.accounts.spare.markets = [ETH]));
    expect(await postFailing(bot, FAILURES[1][1], FLAT)).toBe(503);
  });
});

test('a damaged index is worked out again', async () => {
  const bot = await movedBot();
  await bot.table.put({ ...keys.strategyRoutes('trend'), format: 1, version: 1, body: '{' });
  await bot.alert(FLAT);
  expect(bot.net()).toBe(0);
});

test('an exit waits for a leftover whose record cannot be read', async () => {
  const bot = await movedBot();
  const sound = await bot.table.get(keys.market('main', BTC));
  await damage(bot, sound.sk);
  await bot.post(FLAT);
  await bot.table.put(sound);
  await bot.drain();
  expect(bot.net()).toBe(0);
});
