import { describe, expect, test } from '@jest/globals';
import { BTC, useBots } from '../support/bot.ts';
import {
  expectEnded,
  expectQuietLater,
  HALF_THEN_REST,
  later,
  LONG,
  moveTo,
  sent,
  SIDES,
  worries,
} from '../support/guard.ts';

const startBot = useBots();

const withTargets = (takeProfit, sim = {}) =>
  startBot({ account: { protect: { takeProfit } }, sim });

describe.each(SIDES)('a $side in $positionMode mode', ({ side, positionMode, sign, at }) => {
  test('the first target takes half, which is not bought back, and the stop covers the rest', async () => {
    const bot = await withTargets(HALF_THEN_REST, { positionMode });
    await bot.alert({ position: side, size: 1 });
    const rest = [`stop ${at(-2)}`, `target ${at(6)}`];
    expect(bot.triggers()).toEqual([...rest, `target ${at(3)} x500`].sort());
    await moveTo(bot, at(3));
    await bot.alert({ position: side, size: 1 });
    await expectQuietLater(bot);
    expect([bot.net(), bot.triggers()]).toEqual([500 * sign, rest]);
    await moveTo(bot, at(6));
    expect(await worries(bot)).toEqual([]);
    await expectEnded(bot, `target ${at(4.5)}`);
  });

  test('stop and targets follow a partial fill, the rest of it, an add and a reduction', async () => {
    const bot = await withTargets(HALF_THEN_REST, { positionMode });
    const guard = (...triggers) => expect(bot.triggers()).toEqual(triggers.sort());
    bot.price(at(1));
    await bot.alert({ position: side, size: 0.2, limitPrice: 100 });
    const [{ id }] = bot.exchange.openOrders(BTC);
    bot.exchange.fillResting(id, 100);
    await bot.sweep();
    guard(`stop ${at(-2)}`, `target ${at(3)} x50`, `target ${at(6)}`);
    bot.clock.advance(300_000);
    bot.exchange.fillResting(id, 100);
    await bot.sweep();
    guard(`stop ${at(-2)}`, `target ${at(3)} x100`, `target ${at(6)}`);
    bot.price(at(2));
    await bot.alert({ position: side, size: 0.4 });
    const [stop, first, last] = sign > 0 ? [98.98, 104.03, 107.06] : [100.98, 96.03, 93.06];
    guard(`stop ${stop}`, `target ${first} x200`, `target ${last}`);
    await bot.alert({ position: side, size: 0.1 });
    guard(`stop ${stop}`, `target ${first} x50`, `target ${last}`);
    await expectQuietLater(bot);
  });
});

test('a gap through several of eight targets takes each once, and leaves the runner', async () => {
  const bot = await withTargets(
    [1, 2, 3, 4, 5, 6, 7, 8].map((n) => ({ at: `${n}%`, close: '10%' })),
  );
  await bot.alert(LONG);
  expect(bot.triggers()).toHaveLength(9);
  await moveTo(bot, 103.5);
  expect([bot.net(), bot.triggers().length]).toEqual([700, 6]);
  await moveTo(bot, 120);
  await expectQuietLater(bot);
  expect([bot.net(), bot.triggers()]).toEqual([200, ['stop 98']]);
  expect([sent(bot, 'place-trigger').length, await worries(bot)]).toEqual([9, []]);
});

test("steps under the venue's minimum merge, and no remainder is stranded", async () => {
  const quarters = [1, 2, 3, 4].map((n) => ({ at: `${n}%`, close: '25%' }));
  const bot = await withTargets(quarters, { market: { minContracts: 3 } });
  await bot.alert({ position: 'long', size: '7 contracts' });
  expect(bot.triggers()).toEqual(['stop 98', 'target 102 x3', 'target 103']);
  await moveTo(bot, 102);
  await moveTo(bot, 104);
  await expectEnded(bot, 'target 103.142857143');
});

test('a target whose reply is lost is placed once; deleted or moved by hand, it is put back', async () => {
  const bot = await withTargets(HALF_THEN_REST);
  bot.sim.onRequest(({ operation }) => {
    if (operation !== 'place-trigger' || bot.triggers().length !== 1) return;
    bot.faults.inject({ on: 'place-trigger', effect: 'lose-reply' });
  });
  await bot.alert(LONG);
  expect(await bot.journal('request-unknown')).toHaveLength(1);
  expect(sent(bot, 'place-trigger')).toHaveLength(3);
  const [, first, last] = bot.exchange.openTriggers(BTC);
  bot.exchange.owner.cancelTrigger(first.id);
  bot.exchange.owner.moveTrigger(last.id, 110);
  await bot.sweep();
  expect(bot.triggers()).toEqual(['stop 98', 'target 103 x500', 'target 106']);
  await expectQuietLater(bot);
});

test('a target that fills in part is finished by the bot', async () => {
  const bot = await withTargets(HALF_THEN_REST);
  await bot.alert(LONG);
  bot.exchange.capNextFill(BTC, 200);
  await moveTo(bot, 103);
  await expectQuietLater(bot);
  expect([bot.net(), bot.triggers()]).toEqual([500, ['stop 98', 'target 106']]);
});

test('a target that the venue keeps refusing is taken by the bot, and its alarm ends', async () => {
  const bot = await startBot();
  await bot.alert(LONG);
  bot.faults.inject({ on: 'place-trigger', effect: 'refuse', times: 1000 });
  await bot.alert({ action: 'protect', takeProfit: [{ at: '3%', close: '50%' }] });
  await bot.sweep(4);
  expect(Object.keys((await bot.record()).alarms)).toEqual(['failing']);
  await moveTo(bot, 103);
  await expectQuietLater(bot);
  expect([bot.net(), (await bot.record()).alarms]).toEqual([500, {}]);
});

test.each([
  { triggersMs: 15_000 },
  { positionsMs: 15_000 },
  { fillsMs: 15_000, ordersMs: 15_000 },
  { triggersMs: 15_000, positionsMs: 15_000, fillsMs: 15_000, ordersMs: 15_000 },
])('with lists that lag by %j, a target and the stop each count once', async (lag) => {
  const bot = await withTargets(HALF_THEN_REST);
  await bot.alert(LONG);
  bot.faults.lag(lag);
  await moveTo(bot, 103);
  await bot.sweep(2);
  expect([bot.net(), bot.triggers()]).toEqual([500, ['stop 98', 'target 106']]);
  await moveTo(bot, 98);
  await bot.sweep(2);
  expect(await worries(bot)).toEqual([]);
  await expectEnded(bot, 'stop 100.5');
});

test('a target that fired on the mark price, and is still listed, is not taken twice', async () => {
  const bot = await withTargets(HALF_THEN_REST);
  await bot.alert(LONG);
  bot.faults.lag({ triggersMs: 15_000 });
  await moveTo(bot, { mark: 103, last: 102.5 });
  await bot.sweep(2);
  await expectQuietLater(bot);
  expect([bot.net(), bot.triggers()]).toEqual([500, ['stop 98', 'target 106']]);
});

test('a target that fires before its lost reply is cleared up is not taken twice', async () => {
  const bot = await startBot();
  await bot.alert(LONG);
  bot.faults.inject({ on: 'place-trigger', effect: { arriveLateMs: 5000 } });
  await bot.alert({ action: 'protect', takeProfit: HALF_THEN_REST });
  bot.clock.advance(6000);
  await moveTo(bot, 103);
  expect(bot.net()).toBe(500);
  await later(bot, 90_000);
  await expectQuietLater(bot);
  expect([bot.net(), bot.triggers()]).toEqual([500, ['stop 98', 'target 106']]);
});

test.each([
  ['gate', { positionsMs: 3000, triggersMs: 3000 }],
  ['doex', {}],
])('on %s, a strategy that takes half where the target does keeps half', async (venue, lag) => {
  const protect = { takeProfit: HALF_THEN_REST };
  const bot = await startBot({ account: { venue, leverage: 5, protect } });
  await bot.alert(LONG);
  await later(bot);
  bot.faults.lag(lag);
  bot.price(103.5);
  await bot.alert({ position: 'long', size: 0.5, previous: 'long', previousSize: 1 });
  await later(bot);
  await later(bot);
  expect(bot.net()).toBe(500);
});
