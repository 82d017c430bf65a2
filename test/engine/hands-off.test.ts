// The owner trades in a market where the bot does.
import { describe, expect, test } from '@jest/globals';
import { apiOf } from '../support/api.ts';
import { BTC, useBots } from '../support/bot.ts';
import { later, LONG, moveTo, stopOf, worries } from '../support/guard.ts';
import { resting, writes } from '../support/quiet.ts';

const startBot = useBots();
const DIP = { action: 'buy', size: 0.4, limitPrice: 99 };
const VENUES = ['gate', 'echobit', 'doex', 'xyt', 'cointr'];
const on = (venue, account = {}) => startBot({ account: { venue, leverage: 5, ...account } });

/** Both fill between two sweeps, so the bot finds 0.4 of its own beside the owner's 5. */
async function beside(venue, account?) {
  const bot = await on(venue, account);
  await bot.alert(DIP);
  bot.exchange.owner.trade(BTC, 'buy', 5000);
  await moveTo(bot, 98.9);
  expect(bot.net()).toBe(5400);
  return bot;
}

describe.each(VENUES)('on %s', (venue) => {
  test("a resting entry is withdrawn when the owner's position appears", async () => {
    const bot = await on(venue);
    await bot.alert(DIP);
    bot.exchange.owner.trade(BTC, 'buy', 5000);
    await bot.sweep();
    expect(resting(bot)).toEqual([]);
    await moveTo(bot, 97);
    expect([bot.net(), bot.triggers()]).toEqual([5000, []]);
    expect(await worries(bot)).toEqual([
      expect.stringMatching(/long of 5 BTC here is not the bot's/),
    ]);
  });

  test("the stop of an entry that filled beside it sells only the bot's share", async () => {
    const bot = await beside(venue);
    await moveTo(bot, 97);
    await later(bot);
    expect([bot.net(), bot.triggers()]).toEqual([5000, []]);
    const [{ coins, reason }] = await bot.trades();
    expect([Number(coins), reason]).toEqual([0.4, 'stop']);
  });

  test('also when the fill and the fall come between the same two sweeps', async () => {
    const bot = await on(venue);
    await bot.alert(DIP);
    bot.exchange.owner.trade(BTC, 'buy', 5000);
    bot.price(98.9);
    await moveTo(bot, 97);
    await later(bot);
    expect([bot.net(), bot.triggers()]).toEqual([5000, []]);
  });

  test('a resting add does not bring back what the owner has closed', async () => {
    const bot = await on(venue);
    await bot.alert(LONG);
    await bot.alert(DIP);
    bot.exchange.owner.close(BTC);
    await moveTo(bot, 98.9);
    await later(bot);
    expect([bot.net(), bot.triggers()]).toEqual([0, []]);
  });

  test("a target and an exit close only the bot's share", async () => {
    const bot = await beside(venue, { protect: { takeProfit: [{ at: '3%', close: '50%' }] } });
    await moveTo(bot, 102);
    expect(bot.net()).toBe(5200);
    await bot.alert({ action: 'close' });
    await later(bot);
    expect([bot.net(), bot.triggers()]).toEqual([5000, []]);
  });
});

test("what the owner closes comes out of their own share, and the bot's stays guarded", async () => {
  const bot = await beside('gate');
  bot.exchange.owner.close(BTC, { contracts: 5000 });
  await bot.sweep();
  expect([bot.net(), await bot.trades()]).toEqual([400, []]);
  await moveTo(bot, 97);
  expect(bot.net()).toBe(0);
});

test("lagging lists do not make the bot close its share twice, at the owner's cost", async () => {
  const bot = await beside('gate');
  bot.faults.lag({ positionsMs: 15_000, fillsMs: 15_000, triggersMs: 15_000, ordersMs: 15_000 });
  await moveTo(bot, 97);
  await bot.sweep(4);
  expect([bot.net(), bot.triggers()]).toEqual([5000, []]);
});

test.each([
  [
    'the lists lag',
    (faults) => faults.lag({ positionsMs: 15_000, fillsMs: 15_000, triggersMs: 15_000 }),
  ],
  [
    'the positions cannot be read',
    (faults) => faults.inject({ on: 'positions', effect: 'server-error', times: 3 }),
  ],
])("nor does an exit that follows the bot's stop while %s", async (_, hinder) => {
  const bot = await beside('gate');
  hinder(bot.faults);
  bot.price(97);
  await bot.alert({ action: 'close' });
  await bot.sweep(5);
  expect([bot.net(), (await bot.record()).trade]).toEqual([5000, undefined]);
});

test.each(['echobit', 'xyt', 'cointr'])(
  "on %s, an add that was lost long ago does not claim the owner's position",
  async (venue) => {
    const bot = await on(venue);
    await bot.alert(LONG);
    bot.faults.inject({ on: 'open', effect: 'lose-request' });
    await bot.alert({ action: 'buy', size: 1 });
    await bot.alert({ action: 'close' });
    await later(bot, 150_000);
    bot.faults.lag({ fillsMs: 15_000 });
    bot.exchange.owner.trade(BTC, 'buy', 1000);
    await bot.sweep();
    await later(bot);
    expect(bot.net()).toBe(1000);
  },
);

test("a position that the list had yet to show when the bot entered stays the owner's", async () => {
  const bot = await on('gate');
  await bot.sweep();
  bot.faults.lag({ positionsMs: 5000 });
  bot.exchange.owner.trade(BTC, 'buy', 5000);
  await bot.alert(LONG);
  await bot.sweep(4);
  expect([bot.net(), bot.triggers()]).toEqual([6000, ['stop 98 x1000']]);
  await bot.alert({ position: 'flat' });
  expect(bot.net()).toBe(5000);
});

test("a position opened just after the bot's stop fired is not closed with it", async () => {
  const bot = await on('gate');
  await bot.alert(LONG);
  bot.faults.lag({ fillsMs: 15_000 });
  bot.price(97);
  bot.exchange.owner.trade(BTC, 'buy', 5000);
  await bot.sweep(6);
  expect([bot.net(), bot.triggers(), (await bot.record()).trade]).toEqual([5000, [], undefined]);
});

test("an entry that fills against the owner's short leaves the bot with nothing to close", async () => {
  const bot = await on('gate');
  await bot.alert(DIP);
  bot.exchange.owner.trade(BTC, 'sell', 5000);
  await moveTo(bot, 98.9);
  await bot.sweep(6);
  expect([bot.net(), bot.triggers(), (await bot.record()).trade]).toEqual([-4600, [], undefined]);
});

test("with adopt, the owner's position joins the resting entry's trade", async () => {
  const bot = await beside('gate', { adopt: true });
  await moveTo(bot, 97);
  expect(bot.net()).toBe(0);
});

test('flatten closes both shares', async () => {
  const bot = await beside('gate');
  await apiOf(bot).control('flatten');
  await bot.sweep(2);
  expect([bot.net(), bot.triggers()]).toEqual([0, []]);
});

describe('a dry run leaves nothing behind for the live run', () => {
  const goLive = (bot) => bot.restart((file) => (file.accounts.main.dryRun = false));

  test('an adopted position gets its stop, and is not sold', async () => {
    const bot = await on('gate', { adopt: true, dryRun: true });
    bot.exchange.owner.trade(BTC, 'buy', 1000);
    await bot.sweep(4);
    await bot.alert({ position: 'flat' });
    await apiOf(bot).control('flatten');
    expect(writes(bot)).toEqual([]);
    goLive(bot);
    await bot.sweep();
    expect([bot.net(), bot.triggers()]).toEqual([1000, ['stop 98']]);
  });

  test('neither an entry that was held up nor an alert that was waiting is traded', async () => {
    const bot = await on('gate', { dryRun: true });
    bot.faults.inject({ on: 'wallet', effect: 'server-error', times: Infinity });
    await bot.alert({ action: 'buy', size: 1 });
    await bot.post({ action: 'buy', size: 2 });
    bot.faults.clear();
    goLive(bot);
    await bot.sweep();
    const refusal = expect.stringMatching(/came when the account was gate dry run$/);
    expect([bot.net(), await bot.messages('alert-refused')]).toEqual([0, [refusal, refusal]]);
  });

  test('an exit that was only rehearsed closes nothing later, and a real one does', async () => {
    const bot = await on('gate');
    await bot.alert(LONG);
    bot.restart((file) => (file.accounts.main.dryRun = true));
    await bot.alert({ position: 'flat' });
    await bot.sweep(4);
    expect((await bot.record()).alarms).toHaveProperty('wrong-account');
    goLive(bot);
    await bot.sweep();
    expect([bot.net(), bot.triggers(), (await bot.record()).alarms]).toEqual([
      1000,
      ['stop 98'],
      {},
    ]);
    await bot.alert({ action: 'close' });
    expect(bot.net()).toBe(0);
  });
});

describe('while the fills lag', () => {
  test.each(['doex', 'xyt', 'cointr'])(
    "on %s, a position that the owner closes and buys anew is not stopped out as the bot's",
    async (venue) => {
      const bot = await on(venue);
      await bot.alert(LONG);
      await later(bot);
      bot.faults.lag({ fillsMs: 15_000 });
      bot.exchange.owner.close(BTC);
      bot.price(99);
      bot.exchange.owner.trade(BTC, 'buy', 3000);
      await moveTo(bot, 96);
      await later(bot);
      await later(bot);
      expect(bot.net()).toBe(3000);
    },
  );

  test.each(['gate', 'echobit'])(
    'on %s, the dip that the owner buys after the stop has fired stays theirs',
    async (venue) => {
      const bot = await on(venue);
      await bot.alert(LONG);
      await later(bot);
      bot.faults.lag({ fillsMs: 15_000, triggersMs: 15_000, ordersMs: 15_000 });
      bot.price(97);
      bot.exchange.owner.trade(BTC, 'buy', 3000);
      await bot.sweep(2);
      await later(bot);
      await later(bot);
      expect([bot.net(), bot.triggers().filter((it) => it.startsWith('stop'))]).toEqual([3000, []]);
    },
  );
});

test('a stop that cannot be made smaller is taken away before it can sell their share', async () => {
  const bot = await beside('gate');
  bot.faults.inject({ on: ['amend-trigger', 'place-trigger'], effect: 'refuse', times: Infinity });
  await bot.alert({ action: 'close', size: '50%' });
  await later(bot);
  await later(bot);
  await moveTo(bot, 97);
  await later(bot);
  expect([bot.net(), bot.triggers()]).toEqual([5000, []]);
});

test.each(['xyt', 'cointr'])(
  "on %s, a partial close that is lost holds up only its own part of the bot's stop",
  async (venue) => {
    const bot = await on(venue);
    await bot.alert({ ...DIP, size: 1 });
    bot.exchange.owner.trade(BTC, 'buy', 5000);
    await moveTo(bot, 98.9);
    bot.faults.inject({ on: 'close', effect: 'lose-request' });
    await bot.alert({ action: 'close', size: '50%' });
    await moveTo(bot, 96);
    expect(bot.net()).toBe(5500);
    for (let count = 0; count < 6; count++) await later(bot);
    expect(bot.net()).toBe(5000);
  },
);

test('an entry that may have filled beside them, with no fills to tell, raises an alarm', async () => {
  const bot = await on('xyt');
  await bot.alert(DIP);
  bot.faults.inject({ on: 'fills', effect: 'server-error', times: Infinity });
  bot.exchange.owner.trade(BTC, 'buy', 5000);
  await moveTo(bot, 98.9);
  for (let count = 0; count < 6; count++) await later(bot);
  expect(bot.net()).toBe(5400);
  expect(await worries(bot)).toContainEqual(expect.stringMatching(/may have filled/));
});

test.each(['gate', 'cointr'])(
  "on %s, what the owner trims from a merged position is theirs, even at the bot's size",
  async (venue) => {
    const bot = await beside(venue);
    bot.exchange.owner.close(BTC, { contracts: 400 });
    await later(bot);
    await moveTo(bot, 96);
    await later(bot);
    expect(bot.net()).toBe(4600);
  },
);

test('beside them, an exit gets out with the stop deleted and the order list failing', async () => {
  const bot = await beside('gate');
  bot.exchange.owner.cancelTrigger(stopOf(bot).id);
  bot.faults.inject({ on: 'open-orders', effect: 'server-error', times: Infinity });
  await moveTo(bot, 96);
  await later(bot);
  expect(bot.net()).toBe(5000);
});

test('a smaller buy by hand is not taken for an entry that the venue says it never had', async () => {
  const bot = await on('cointr');
  bot.faults.inject({ on: 'open', effect: 'lose-request' });
  await bot.alert({ action: 'buy', size: 3 });
  bot.exchange.owner.trade(BTC, 'buy', 500);
  for (let count = 0; count < 6; count++) await later(bot);
  await moveTo(bot, 96);
  expect(bot.net()).toBe(500);
});

test.each(['xyt', 'cointr', 'echobit'])(
  'on %s, an entry whose reply was lost is guarded even if only the list shows it, minutes later',
  async (venue) => {
    const bot = await on(venue);
    const fail = (on) => bot.faults.inject({ on, effect: 'server-error', times: Infinity });
    bot.faults.inject({ on: 'open', effect: 'lose-reply' });
    const stopListening = bot.sim.onRequest(({ operation }) => operation === 'open' && fail('any'));
    await bot.alert(LONG);
    stopListening();
    for (let count = 0; count < 8; count++) await later(bot);
    bot.faults.clear();
    fail(['fills', 'find-order']);
    await later(bot);
    await later(bot);
    await moveTo(bot, 96);
    expect(bot.net()).toBe(0);
  },
);
