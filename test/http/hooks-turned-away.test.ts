import { expect, test } from '@jest/globals';
import { hooksApp } from '../../lib/http/hooks.ts';
import { apiOf } from '../support/api.ts';
import { TOKEN, useBots } from '../support/bot.ts';

const startBot = useBots();
const MISTYPED = `${TOKEN}x`;

async function start() {
  const bot = await startBot();
  const [shown, calls] = [[], []];
  const tokens = { strategyTokens: async () => [TOKEN] };
  const app = hooksApp({ ...bot, tokens, onTurnedAway: (line) => shown.push(line) });
  bot.beforeStoreCall = (...call) => void calls.push(call);
  const ask = async (path, method = 'POST') => (await app.request(path, { method })).status;
  return { bot, shown, calls, ask, status: apiOf(bot).status };
}

test('wrong tokens and paths are counted and shown, without a word of theirs', async () => {
  const { bot, shown, calls, ask, status } = await start();
  await bot.sweep();
  const codes = await Promise.all([
    ask(`/hooks/trend/${MISTYPED}`),
    ask('/hooks/trend'),
    ask(`/hooks/${TOKEN}`),
    ask(`/hook/trend/${TOKEN}`),
    ask(`/hooks/trend/${TOKEN}`, 'GET'),
    ask('/favicon.ico', 'GET'),
  ]);

  expect(codes).toEqual([401, 401, 401, 404, 404, 404]);
  const reply = await status();
  expect(reply.turnedAway).toMatchObject({ wrongToken: 2, wrongPath: 3, strategy: 'trend' });
  expect(reply.verdict.level).toBe('safe');
  expect(shown.toSorted()).toEqual([
    expect.stringContaining('wrong path'),
    expect.stringContaining('wrong token for trend'),
  ]);
  expect(JSON.stringify([reply, shown, calls])).not.toContain(TOKEN);

  bot.clock.advance(24 * 3_600_000);
  expect((await status()).turnedAway).toBeUndefined();
});

test('a flood costs a write and a line a minute, and is still counted', async () => {
  const { bot, shown, calls, ask, status } = await start();
  for (let n = 0; n <= 300; n++) {
    await ask(`/hooks/trend/${MISTYPED}`);
    bot.clock.advance(n === 299 ? 60_000 : 10);
  }
  expect(calls.filter(([method]) => method === 'put')).toHaveLength(12);
  expect(shown).toHaveLength(2);
  expect((await status()).turnedAway.wrongToken).toBe(301);
});

test('a table that fails changes no reply, and loses no count', async () => {
  const { bot, ask, status } = await start();
  bot.beforeStoreCall = () => Promise.reject(new Error('out of service'));
  expect(await ask(`/hooks/trend/${MISTYPED}`)).toBe(401);
  bot.beforeStoreCall = undefined;
  await ask('/nowhere');
  expect((await status()).turnedAway).toMatchObject({ wrongToken: 1, wrongPath: 1 });
});
