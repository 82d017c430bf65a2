import { describe, expect, test } from '@jest/globals';
import { useBots } from '../support/bot.ts';

const startBot = useBots();
const LONG = { position: 'long', size: 1 };
const iso = (ms) => new Date(ms).toISOString();

/** Each alert of the journal, as the one event that ended it. */
async function endings(bot) {
  const journal = await bot.journal();
  return journal
    .filter(({ event }) => event === 'alert-received')
    .map(({ alertId }) =>
      journal
        .filter(
          (it) => it.alertId === alertId && /^alert-(executed|superseded|refused)/.test(it.event),
        )
        .map(({ event }) => event.slice('alert-'.length))
        .join(' and '),
    );
}

test('four copies at once make one order, and three answers say duplicate', async () => {
  const bot = await startBot();
  const replies = await Promise.all([1, 2, 3, 4].map(() => bot.post(LONG)));
  await Promise.all(bot.wakeUps.splice(0).map((wakeUp) => bot.handle(wakeUp, bot.newWorker())));
  await bot.sweep();
  expect(replies.map(({ status }) => status).sort()).toEqual([
    'accepted',
    ...Array(3).fill('duplicate'),
  ]);
  expect([bot.orders().length, bot.triggers(), await endings(bot)]).toEqual([
    1,
    ['stop 98'],
    ['executed'],
  ]);
});

test('a copy that comes after the stop has fired reopens nothing, and calls no venue', async () => {
  const bot = await startBot();
  const alert = { action: 'buy', size: 1, time: iso(bot.clock.nowMs()) };
  await bot.alert(alert);
  bot.price(97);
  await bot.sweep();
  const requests = bot.sim.requests.length;
  expect((await bot.alert(alert)).status).toBe('duplicate');
  expect([bot.net(), bot.sim.requests.length]).toEqual([0, requests]);
});

test('sell with position flat ends flat', async () => {
  const bot = await startBot();
  await bot.alert(LONG);
  await bot.alert({ action: 'sell', position: 'flat' });
  expect(bot.net()).toBe(0);
});

describe.each(['one by one', 'together'])('two alerts of one second, handled %s', (pace) => {
  const pairs = {
    actions: [{ action: 'close_long' }, { action: 'sell', size: 1 }],
    'chained positions': [
      { position: 'flat', previous: 'long', previousSize: 1 },
      { position: 'short', size: 1, previous: 'flat' },
    ],
    'numbered positions': [
      { position: 'flat', sequence: 1 },
      { position: 'short', size: 1, sequence: 2 },
    ],
  };
  const cases = Object.entries(pairs).flatMap(([name, pair]) => [
    [name, 'in order', pair],
    [name, 'reversed', pair.toReversed()],
  ]);
  test.each(cases)('end short: %s, %s', async (_, __, pair) => {
    const bot = await startBot();
    await bot.alert(LONG);
    bot.clock.advance(5000);
    const time = iso(bot.clock.nowMs());
    for (const alert of pair) {
      bot.clock.advance(1);
      await bot.post({ ...alert, time });
      if (pace === 'one by one') await bot.drain();
    }
    await bot.drain();
    expect([bot.net(), bot.triggers()]).toEqual([-1000, ['stop 102']]);
    expect(await endings(bot)).toEqual(
      Array(3).fill(expect.stringMatching(/^(executed|superseded)$/)),
    );
  });
});

test('an exit and a new entry of one second, in the wrong order, end long', async () => {
  const bot = await startBot();
  await bot.alert({ ...LONG, previous: 'flat' });
  const time = iso(bot.clock.nowMs() + 1000);
  await bot.alert({ ...LONG, previous: 'flat', time });
  await bot.alert({ position: 'flat', previous: 'long', previousSize: 1, time });
  expect(bot.net()).toBe(1000);
});

test('after a lost flat the position is 1, not 2, and the gap is noted', async () => {
  const bot = await startBot();
  await bot.alert({ ...LONG, previous: 'flat' });
  await bot.alert({ ...LONG, previous: 'flat' });
  expect([bot.net(), bot.orders().length]).toEqual([1000, 1]);
  expect(await bot.messages('alert-gap')).toEqual([
    expect.stringMatching(/said long 1 BTC.*follows flat/),
  ]);
});

test('alerts two days old change nothing after a fresh one', async () => {
  const bot = await startBot();
  await bot.alert(LONG);
  const time = iso(bot.clock.nowMs() - 2 * 86_400_000);
  for (const old of [{ position: 'flat' }, { action: 'sell', size: 2 }, { action: 'close' }]) {
    await bot.alert({ ...old, time });
  }
  expect(bot.net()).toBe(1000);
  expect(await endings(bot)).toEqual(['executed', 'superseded', 'superseded', 'superseded']);
});

test('an entry that is overtaken by its own exit opens nothing', async () => {
  const bot = await startBot();
  const time = iso(bot.clock.nowMs());
  await bot.alert({ action: 'close' });
  await bot.alert({ action: 'buy', size: 1, time });
  expect([bot.net(), await endings(bot)]).toEqual([0, ['executed', 'superseded']]);
});

test('an alert past maxAge closes the old side, and opens no new one', async () => {
  const bot = await startBot();
  await bot.alert(LONG);
  bot.clock.advance(600_000);
  await bot.alert({ position: 'short', size: 1, time: iso(bot.clock.nowMs() - 300_000) });
  expect(bot.net()).toBe(0);
  expect(await bot.messages('alert-refused')).toEqual([
    expect.stringMatching(/it is 5m old, past maxAge.*\{\{timenow\}\}/),
  ]);
});

test('a reversal whose entry is refused still closes the old side', async () => {
  const bot = await startBot({ account: { limits: { maxPositionValue: 150 } } });
  await bot.alert(LONG);
  await bot.alert({ position: 'short', size: 2 });
  expect([bot.net(), await endings(bot)]).toEqual([0, ['executed', 'refused']]);
});

test('a refused position may be asked for again', async () => {
  const bot = await startBot();
  bot.faults.inject({ on: 'open', effect: 'refuse' });
  await bot.alert(LONG);
  await bot.alert(LONG);
  expect([bot.net(), await endings(bot)]).toEqual([1000, ['refused', 'executed']]);
});

test.each([
  ['a partial exit', { position: 'long', size: 0.5 }],
  [
    'a partial exit that names what it follows',
    { position: 'long', size: 0.5, previous: 'long', previousSize: 1 },
  ],
  ['a repeat', LONG],
])('%s opens nothing after the stop has fired', async (_, alert) => {
  const bot = await startBot();
  await bot.alert(LONG);
  bot.price(97);
  await bot.alert(alert);
  expect([bot.net(), bot.orders().length]).toEqual([0, 1]);
});

test('a size in USDT is worked out once, and not chased', async () => {
  const bot = await startBot();
  await bot.alert({ position: 'long', size: '500 USDT' });
  bot.price(125);
  await bot.alert({ position: 'long', size: '500 USDT' });
  expect(bot.net()).toBe(5000);
  await bot.alert({ position: 'long', size: '1000 USDT' });
  expect(bot.net()).toBe(9000);
  await bot.alert({ position: 'long', size: '500 USDT' });
  expect(bot.net()).toBe(4500);
});

test('a burst is carried out in order, and each alert ends once', async () => {
  const bot = await startBot();
  const burst = [
    { action: 'buy', size: 1 },
    { action: 'buy', size: 3 },
    { action: 'close', size: '25%' },
  ];
  for (const alert of burst) {
    bot.clock.advance(1000);
    await bot.post(alert);
  }
  await bot.drain();
  expect([bot.net(), await endings(bot)]).toEqual([3000, ['executed', 'executed', 'executed']]);
});

test('an exit is not held up behind adds that are waiting', async () => {
  const bot = await startBot();
  await bot.alert(LONG);
  bot.faults.inject({ on: 'open', effect: 'lose-request' });
  await bot.alert({ action: 'buy', size: 1 });
  await bot.alert({ action: 'buy', size: 2 });
  await bot.alert({ action: 'close' });
  expect(bot.net()).toBe(0);
  await bot.sweep(4);
  expect([bot.net(), bot.orders().length]).toEqual([0, 2]);
});

test('a market belongs to the strategy that opened it until it is flat', async () => {
  const bot = await startBot({ strategies: { scalp: { accounts: ['main'] } } });
  await bot.alert(LONG);
  await bot.alert({ position: 'short', size: 1 }, 'scalp');
  expect(bot.net()).toBe(1000);
  expect(await bot.messages('alert-refused')).toEqual([
    expect.stringMatching(/belongs to strategy trend/),
  ]);
  await bot.alert({ position: 'flat' });
  await bot.alert({ position: 'short', size: 1 }, 'scalp');
  expect(bot.net()).toBe(-1000);
});
