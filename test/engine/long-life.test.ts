// What only time, damage or a faulty rule brings about. None of it may leave the bot at a dead end.
import { describe, expect, test } from '@jest/globals';
import { DAY_MS, MINUTE_MS } from '../../lib/domain/clock.ts';
import { FORMAT } from '../../lib/store/format.ts';
import { keys } from '../../lib/store/keys.ts';
import { apiOf } from '../support/api.ts';
import { BTC, useBots } from '../support/bot.ts';
import { later, LONG, stopOf } from '../support/guard.ts';
import { runFor } from '../support/quiet.ts';

const startBot = useBots();
const itemBytes = async (bot) => (await bot.table.get(keys.market('main', BTC))).body.length;

describe("a market's record stays small", () => {
  test('through limit adds that time out unfilled', async () => {
    const bot = await startBot({ account: { entry: { timeout: '1m' } } });
    await bot.alert(LONG);
    const sizes = [];
    for (let count = 0; count < 24; count++) {
      await bot.alert({ action: 'buy', size: 0.1, limitPrice: 99 });
      await later(bot, 2 * MINUTE_MS);
      sizes.push((await bot.record()).trade.orders.length);
    }
    expect(Math.max(...sizes)).toBeLessThanOrEqual(6);
    await bot.alert({ position: 'flat' });
    expect(bot.net()).toBe(0);
  });

  test('and one that had filled up to the limit of its item is cut down, so that flat gets out', async () => {
    const bot = await startBot();
    await bot.alert(LONG);
    const item = await bot.table.get(keys.market('main', BTC));
    const record = JSON.parse(item.body);
    const unfilled = { ...record.trade.orders[0], filled: '0', booked: '0' };
    const rows = Math.floor((409_000 - item.body.length) / (JSON.stringify(unfilled).length + 1));
    for (let count = 0; count < rows; count++) {
      record.trade.orders.push({
        ...unfilled,
        id: String(count).padStart(unfilled.id.length, '0'),
      });
    }
    await bot.table.put({ ...item, body: JSON.stringify(record) });
    await bot.alert({ position: 'flat' });
    expect([rows > 1122, bot.net(), bot.triggers()]).toEqual([true, 0, []]);
  });

  test('through more fills between two sweeps than it can remember', async () => {
    const bot = await startBot();
    await bot.alert(LONG);
    for (let count = 0; count < 700; count++) bot.exchange.owner.trade(BTC, 'buy', 1);
    await bot.sweep(2);
    expect(await itemBytes(bot)).toBeLessThan(60_000);
    await bot.alert({ position: 'flat' });
    await later(bot);
    const [{ coins, estimated }] = await bot.trades();
    expect([bot.net(), Number(coins), estimated]).toEqual([0, 1.7, false]);
  });

  test('through closes that go unanswered, where nothing says when they expire', async () => {
    const bot = await startBot({ account: { venue: 'cointr' } });
    await bot.alert(LONG);
    bot.faults.inject({ on: 'close', effect: 'lose-request', times: Infinity });
    await bot.alert({ position: 'flat' });
    for (let count = 0; count < 12; count++) await later(bot, 4000);
    expect((await bot.record()).intents.length).toBeLessThanOrEqual(9);
    bot.faults.clear();
    await later(bot, 4000);
    expect(bot.net()).toBe(0);
  });
});

describe('silence counts only the time in which the bot was listening', () => {
  const silence = { after: '15m', then: 'flatten' };

  test.each([
    ['added', undefined],
    ['shortened', { ...silence, after: '24h' }],
  ])('from when the setting was %s', async (_, before) => {
    const bot = await startBot({ strategy: { silence: before } });
    await bot.alert(LONG);
    await runFor(bot, 20 * 60);
    bot.restart((file) => (file.strategies.trend.silence = silence));
    await runFor(bot, 15 * 60);
    expect(bot.net()).toBe(1000);
    await runFor(bot, 2 * 60);
    expect(bot.net()).toBe(0);
  });

  test('an outage stops the clock, and a restart does not reset it', async () => {
    const bot = await startBot({ strategy: { silence } });
    await bot.alert(LONG);
    await runFor(bot, 11 * 60);
    bot.restart();
    await later(bot, 20 * MINUTE_MS);
    await runFor(bot, 4 * 60);
    expect([bot.net(), await bot.journal('alarm-raised')]).toEqual([1000, []]);
    await runFor(bot, 2 * 60);
    expect(bot.net()).toBe(0);
  });
});

test("a mirror that is added again does not follow the leader's old figure", async () => {
  const bot = await startBot({
    others: { copy: {}, fresh: {} },
    mirrors: [{ from: 'main', to: 'copy', ratio: 1 }],
  });
  await bot.alert(LONG);
  bot.restart((file) => (file.mirrors = []));
  await bot.alert({ position: 'flat' });
  await later(bot, 30 * DAY_MS);
  bot.restart((file) => (file.mirrors = [{ from: 'main', to: 'fresh', ratio: 1 }]));
  await bot.handle({ kind: 'sweep', account: 'fresh', slotMs: bot.clock.nowMs() });
  await bot.sweep();
  const { exchange } = bot.sims.fresh;
  expect(exchange.orders()).toEqual([]);
  await bot.alert({ position: 'long', size: 2 });
  expect(Number(exchange.netContracts(BTC))).toBe(2000);
});

describe.each([
  ['damaged', { body: '{' }],
  ['of a newer format', { format: FORMAT + 1 }],
])("an account's item that is %s", (_, change) => {
  async function harmed() {
    const bot = await startBot();
    await bot.alert(LONG);
    const item = { ...(await bot.table.get(keys.account('main'))), ...change };
    await bot.table.put(item);
    return { bot, item };
  }

  test('bars entries until the owner resumes, with an alarm, and is left as it is', async () => {
    const { bot, item } = await harmed();
    bot.exchange.owner.cancelTrigger(stopOf(bot).id);
    await bot.sweep(2);
    await bot.alert({ action: 'buy', size: 1 });
    await bot.alert({ action: 'close', size: '50%' });
    expect([bot.net(), bot.triggers()]).toEqual([500, ['stop 98']]);
    expect(await bot.messages('alarm-raised')).toEqual([expect.stringMatching(/perpguard resume/)]);
    await apiOf(bot).control('resume');
    await bot.alert({ action: 'buy', size: 1 });
    expect([bot.net(), await bot.table.get(item)]).toEqual([1500, item]);
  });

  test('does not stop a flatten', async () => {
    const { bot } = await harmed();
    await apiOf(bot).control('flatten');
    expect([bot.net(), bot.triggers()]).toEqual([0, []]);
  });
});

test('a damaged alert is dropped with one alarm, and the next is carried out', async () => {
  const bot = await startBot();
  const key = keys.signal('main', 'torn');
  await bot.table.put({ ...key, format: FORMAT, version: 1, body: '{"id":' });
  await bot.sweep(2);
  await bot.alert(LONG);
  const alarms = (await bot.journal()).filter(({ level }) => level === 'alarm');
  expect([bot.net(), await bot.table.get(key), alarms.length]).toEqual([1000, undefined, 1]);
});

test("flatten frees a market whose record is damaged, but an earlier one's does not", async () => {
  const bot = await startBot();
  await apiOf(bot).control('flatten');
  await apiOf(bot).control('resume');
  await bot.alert(LONG);
  await bot.table.put({ ...(await bot.table.get(keys.market('main', BTC))), body: '{' });
  await bot.sweep(2);
  expect(await bot.messages('alarm-raised')).toEqual([expect.stringMatching(/perpguard flatten/)]);
  expect(bot.net()).toBe(1000);
  await apiOf(bot).control('flatten');
  expect([bot.net(), bot.triggers()]).toEqual([0, []]);
  await apiOf(bot).control('resume');
  await bot.alert({ action: 'buy', size: 1 });
  expect(bot.net()).toBe(1000);
});
