import { describe, expect, test } from '@jest/globals';
import { useBots } from '../support/bot.ts';

const startBot = useBots();
const BUY = { action: 'buy', size: 1 };
const CLOSE = { action: 'close' };
const again = (entry) => ({ ...entry, note: 'at another price' });

/** Posts each a second apart with no time, and gives the replies' statuses. */
async function play(bot, alerts, { drains = true } = {}) {
  const statuses = [];
  for (const alert of alerts) {
    bot.clock.advance(1000);
    statuses.push((await bot.post({ time: undefined, ...alert })).status);
    if (drains) await bot.drain();
  }
  await bot.drain();
  return statuses;
}

describe.each([true, false])('with no time, and the worker keeping up: %s', (drains) => {
  test.each([
    [BUY, CLOSE],
    [BUY, { action: 'close_long' }],
    [BUY, { action: 'close', size: 1 }],
    [BUY, { action: 'close', size: '100%' }],
    [{ position: 'short', size: 1 }, { position: 'flat' }],
  ])('after a second %j, the same %j is a new exit', async (entry, exit) => {
    const bot = await startBot();
    const statuses = await play(bot, [entry, exit, exit, again(entry), exit, exit], { drains });
    expect(statuses.map((it) => it === 'duplicate')).toEqual([
      false,
      false,
      true,
      false,
      false,
      true,
    ]);
    expect(bot.net()).toBe(0);
  });
});

test('an entry with a time is a newer entry too', async () => {
  const bot = await startBot();
  await play(bot, [BUY, CLOSE]);
  await bot.alert(BUY);
  await play(bot, [CLOSE]);
  expect(bot.net()).toBe(0);
});

test.each([
  ['has a time', { ...CLOSE, time: '2026-01-05T09:00:02Z' }, 1000],
  ['has a sequence', { ...CLOSE, sequence: 7 }, 1000],
  ['closes a part', { ...CLOSE, size: '50%' }, 1500],
  ['left the other side', { position: 'flat', previous: 'short' }, 1000],
])('a copy of an exit that %s leaves the newer position', async (_, exit, contracts) => {
  const bot = await startBot();
  expect((await play(bot, [BUY, exit, again(BUY), exit])).at(-1)).toBe('duplicate');
  expect(bot.net()).toBe(contracts);
});

test('a copy of an exit from another size leaves the newer position', async () => {
  const bot = await startBot();
  const exit = { position: 'flat', previous: 'long', previousSize: 1 };
  await play(bot, [{ position: 'long', size: 1 }, exit, { position: 'long', size: 2 }, exit]);
  expect(bot.net()).toBe(2000);
});

test.each([
  ['all of a newer entry is a new exit', 1, 0],
  ['only a part counts once', 2, 2000],
])('a net order that closes %s', async (_, size, contracts) => {
  const bot = await startBot({ strategy: { actions: 'net' } });
  const sell = { action: 'sell', size: 1 };
  await play(bot, [{ action: 'buy', size }, sell, sell, again(BUY), sell, sell]);
  expect(bot.net()).toBe(contracts);
});

test('the resend after a 503 leaves the newer position, and the next exit closes it', async () => {
  const bot = await startBot();
  await play(bot, [BUY]);
  bot.beforeStoreCall = (_, { sk }) => {
    if (sk?.startsWith('heard#')) throw new Error('out of service');
  };
  bot.clock.advance(1000);
  expect((await bot.post({ ...CLOSE, time: undefined })).httpStatus).toBe(503);
  bot.beforeStoreCall = undefined;
  await expect(bot.drain()).rejects.toThrow('could not be stored');

  await play(bot, [again(BUY), CLOSE]);
  expect(bot.net()).toBe(1000);
  await play(bot, [CLOSE]);
  expect(bot.net()).toBe(0);
});

test('identical entries count once unless their sequence differs, and the journal says so', async () => {
  const bot = await startBot();
  const { id } = await bot.post(BUY);
  await bot.post(BUY);
  await bot.drain();
  expect(bot.net()).toBe(1000);
  expect(await bot.journal('alert-duplicate')).toMatchObject([
    { alertId: id, level: 'info', message: expect.stringContaining('sequence') },
  ]);

  bot.clock.advance(1000);
  for (const sequence of [1, 2]) await bot.post({ ...BUY, sequence });
  await bot.drain();
  expect(bot.net()).toBe(3000);
});

test('a run of duplicates is journalled in part', async () => {
  const bot = await startBot();
  for (let copy = 0; copy < 25; copy++) {
    bot.clock.advance(100);
    await bot.post({ ...CLOSE, time: '2026-01-05T09:00:00Z' });
  }
  const levels = (await bot.journal('alert-duplicate')).map(({ level }) => level);
  expect(levels).toEqual(Array(21).fill('info'));
});
