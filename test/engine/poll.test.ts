// What a worker does while it waits: for another worker, or within the allowance of polls.
import { expect, test } from '@jest/globals';
import { control } from '../../lib/http/api-controls.ts';
import { useBots } from '../support/bot.ts';
import { LONG, sent } from '../support/guard.ts';

const startBot = useBots();
const sweepNow = (bot) => ({ kind: 'sweep', account: 'main', slotMs: bot.clock.nowMs() });

/** Starts `work`, and gives the function that lets its first such request be answered. */
async function holdUp(bot, on, work) {
  let release;
  bot.faults.inject({ on, effect: { holdReply: new Promise((resolve) => (release = resolve)) } });
  const working = work();
  await new Promise((resolve) => bot.sim.onRequest((it) => it.operation === on && resolve()));
  return async () => {
    release();
    await working;
  };
}

function atEachPause(bot, act) {
  const { sleep } = bot.clock;
  bot.clock.sleep = async (ms) => {
    await act();
    await sleep(ms);
  };
}

test('a worker that waits for another does not call the venue meanwhile', async () => {
  const bot = await startBot();
  const finish = await holdUp(bot, 'open', () => bot.alert(LONG));
  const before = sent(bot, 'positions').length;
  const polls = [];
  atEachPause(bot, () => polls.push(sent(bot, 'positions').length - before));
  await bot.handle(sweepNow(bot), bot.newWorker());
  expect(polls).toEqual([1, 1, 1]);
  await finish();
  expect([bot.net(), bot.triggers()]).toEqual([1000, ['stop 98']]);
});

test('a flatten that has to wait for another worker is carried out as soon as that one is done', async () => {
  const trailing = { after: '1%', distance: '1%' };
  const bot = await startBot({ account: { protect: { trailing } } });
  await bot.alert(LONG);
  bot.price(105);
  const finish = await holdUp(bot, 'amend-trigger', () => bot.sweep());
  bot.clock.advance(20);
  await control({ ...bot, queue: { send: async () => {} } }, 'flatten', {});
  atEachPause(bot, finish);
  await bot.handle(sweepNow(bot), bot.newWorker());
  expect(bot.net()).toBe(0);
});

test('a close that fails is tried again at once, even with the allowance spent', async () => {
  const bot = await startBot({ account: { venue: 'echobit' } });
  for (let count = 0; count < 5; count++) await bot.alert({ action: 'buy', size: 1 });
  const { value } = await bot.store.readAccountRecord('main');
  expect(value.pollsPaidAtMs - bot.clock.nowMs()).toBeGreaterThan(65_000);
  bot.faults.inject({ on: 'close', effect: 'refuse' });
  await bot.alert({ action: 'close' });
  expect(bot.net()).toBe(0);
});

test("another worker's later fill is not valued at the price from before it", async () => {
  const bot = await startBot({ account: { limits: { maxDailyLoss: 3 } } });
  await bot.post(LONG);
  const [wakeUp] = bot.wakeUps.splice(0);
  let finish;
  // This worker has seen 100. The price rises, and another wins the entry and has more in flight.
  bot.beforeStoreCall = async (method, { sk }) => {
    if (method !== 'put' || !sk.startsWith('market#')) return;
    bot.beforeStoreCall = undefined;
    bot.price(110);
    await bot.handle(wakeUp, bot.newWorker());
    bot.clock.advance(30_000);
    await bot.post({ action: 'protect', stopLoss: '1%' });
    finish = await holdUp(bot, 'amend-trigger', () => bot.handle(wakeUp, bot.newWorker()));
  };
  await bot.handle(wakeUp);
  await finish();
  await bot.sweep();
  expect([bot.net(), await bot.messages('alarm-raised')]).toEqual([1000, []]);
});
