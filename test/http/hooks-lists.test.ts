import { describe, expect, test } from '@jest/globals';
import { hooksApp } from '../../lib/http/hooks.ts';
import { apiOf, ETH, TWO_MARKETS } from '../support/api.ts';
import { BTC, TOKEN, useBots } from '../support/bot.ts';

const startBot = useBots();
const buy = (size, symbol = 'BTCUSDT') => ({ symbol, action: 'buy', size });
const CLOSE = { symbol: 'BTCUSDT', action: 'close' };

async function start(strategy) {
  const bot = await startBot({ strategy, sim: TWO_MARKETS });
  const queue = { send: async (sent) => void bot.wakeUps.push(...sent.map((it) => it.wakeUp)) };
  const tokens = { strategyTokens: async () => [TOKEN] };
  /** A second later by default, with that time in each command. */
  function stamped(commands) {
    bot.clock.advance(1000);
    const time = new Date(bot.clock.nowMs()).toISOString();
    return JSON.stringify(commands.map((it) => ({ ...it, time })));
  }
  async function post(body) {
    const app = hooksApp({ ...bot, queue, tokens, log: { error() {} } });
    const reply = await app.request(`/hooks/trend/${TOKEN}`, { method: 'POST', body });
    await bot.drain();
    return { code: reply.status, ...(await reply.json()) };
  }
  const warnings = async () =>
    (await bot.journal()).filter(({ level }) => level === 'warning').map((it) => it.message);
  return { bot, stamped, post, warnings, send: (commands) => post(stamped(commands)) };
}

describe('a list', () => {
  test('is carried out in order and once, and the journal finds it by its id', async () => {
    const { bot, stamped, post } = await start();
    const body = stamped([buy(1), CLOSE, ...Array(7).fill(buy(0.1)), buy(2, 'ETHUSDT')]);
    const { id, ids } = await post(body);
    expect(await post(body)).toMatchObject({ id, ids, status: 'duplicate' });

    expect([bot.net(), bot.net(ETH)]).toEqual([700, 2000]);
    expect([new Set(ids).size, ids.toSorted()]).toEqual([10, ids]);
    const path = `journal?alertId=${id}&event=alert-received`;
    expect((await apiOf(bot).request('GET', path)).body.entries).toHaveLength(10);
  });

  test('stores nothing after a command that it could not store, and a resend finishes it', async () => {
    const { bot, stamped, post } = await start();
    const body = stamped([buy(1), CLOSE, buy(2)]);
    bot.beforeStoreCall = (_, { sk }) => {
      if (sk?.endsWith('.02')) throw new Error('out of service');
    };
    expect((await post(body)).code).toBe(503);
    bot.beforeStoreCall = undefined;
    await bot.sweep();
    expect(bot.net()).toBe(1000);
    await post(body);
    expect(bot.net()).toBe(2000);
  });

  test.each([
    ['an unreadable size', buy('lots'), 'lots'],
    ['an unknown symbol', buy(1, 'SOLUSDT'), 'SOL/USDT is not configured'],
  ])('with %s exits and opens nothing, and says why', async (_, bad, cause) => {
    const { bot, stamped, post, send, warnings } = await start();
    await send([buy(1)]);
    const body = stamped([buy(1, 'ETHUSDT'), bad, CLOSE]);
    const reply = await post(body);

    expect([reply.code, bot.net(), bot.net(ETH)]).toEqual([200, 0, 0]);
    expect(reply.refusals.join()).toContain(cause);
    const told = await warnings();
    expect(told.join()).toContain(cause);
    await post(body);
    expect(await warnings()).toEqual(told);
  });

  test('with more entries than the rate limit only exits', async () => {
    const { bot, send } = await start({ maxAlertsPerMinute: 1 });
    await send([buy(1)]);
    const reply = await send([CLOSE, buy(1), buy(1, 'ETHUSDT')]);
    expect([reply.status, bot.net(), bot.net(ETH)]).toEqual(['exits-only', 0, 0]);
  });

  test('closes a trade whose market has left the config', async () => {
    const { bot, send } = await start();
    await send([buy(1)]);
    bot.restart((file) => (file.accounts.main.markets = [ETH]));
    const { leftovers } = await send([CLOSE, buy(1, 'ETHUSDT')]);
    expect(leftovers).toEqual([{ account: 'main', market: BTC }]);
    expect([bot.net(), bot.net(ETH)]).toEqual([0, 1000]);
  });
});

describe('an alert with a bad entry half', () => {
  const stated = (position, size, previous, previousSize) => ({
    position,
    size,
    previous,
    previousSize,
  });
  const LONG = stated('long', 2, 'flat', 0);

  test.each([
    [LONG, { action: 'sell', size: 1 }, 200, 0],
    [LONG, stated('short', 1, 'long', 2), 200, 0],
    [LONG, stated('long', 1, 'long', 2), 200, 1000],
    [LONG, stated('long', 3, 'long', 2), 400, 2000],
    [LONG, { action: 'buy', size: 1 }, 400, 2000],
    [{ position: 'flat' }, { action: 'sell', size: 1 }, 400, 0],
    [{ position: 'flat' }, LONG, 400, 0],
  ])('after %j, %j gets %i, leaves %i and is told once', async (first, alert, code, contracts) => {
    const { bot, warnings } = await start();
    await bot.alert(first);
    bot.clock.advance(1000);
    const time = new Date(bot.clock.nowMs()).toISOString();
    // A copy of one that was taken is no more at fault than the first.
    for (let copies = code === 200 ? 2 : 1; copies > 0; copies--) {
      expect((await bot.post({ ...alert, stopLoss: 'NaN', time })).httpStatus).toBe(code);
      await bot.drain();
    }
    expect(bot.net()).toBe(contracts);
    expect(await warnings()).toEqual([expect.stringContaining('stopLoss')]);
  });

  test('closes an entry that the worker has yet to take', async () => {
    const { bot } = await start();
    await bot.post({ action: 'buy', size: 1 });
    await bot.alert({ action: 'sell', size: 1, stopLoss: 'NaN' });
    expect(bot.net()).toBe(0);
  });

  test("still moves the strategy's position, so that its exit opens nothing", async () => {
    const { bot } = await start({ actions: 'net' });
    expect((await bot.post({ action: 'buy', size: 1, stopLoss: 'NaN' })).httpStatus).toBe(400);
    await bot.alert({ action: 'sell', size: 1 });
    expect(bot.orders()).toEqual([]);
  });
});
