import { describe, expect, test } from '@jest/globals';
import { ITEMS, readFixture } from '../store/format-1-kinds.ts';
import { apiOf, ETH, TWO_MARKETS } from '../support/api.ts';
import { BTC, useBots } from '../support/bot.ts';

const startBot = useBots();
const LONG = { position: 'long', size: 1 };
const FLAT = { position: 'flat' };
const KILO = '1000BTCUSDT';

const removeMarket = (file) => (file.accounts.main.markets = [ETH]);
const moveStrategy = (file) => (file.strategies.trend.accounts = ['spare']);
const all =
  (...edits) =>
  (file) =>
    edits.forEach((edit) => edit(file));

const spareNet = (bot) => bot.sims.spare.exchange.netContracts(BTC).toNumber();
const verdictOf = async (bot) => (await apiOf(bot).status()).verdict;

/** Long 1 BTC on `main`, which also knows it as a chart of 1,000 coins. Then the edit. */
async function edited(edit, { alert = LONG, account } = {}) {
  const markets = { [BTC]: { aliases: { [KILO]: 1000 } }, [ETH]: {} };
  const bot = await startBot({
    account: { markets, ...account },
    sim: TWO_MARKETS,
    others: { spare: { sim: TWO_MARKETS } },
  });
  await bot.sweep();
  await bot.alert(alert);
  bot.restart(edit);
  return bot;
}

describe.each([
  ['its market is removed', removeMarket, 'alarm'],
  ['its strategy moves', moveStrategy, 'warning'],
  ['its market is removed and its strategy moves', all(removeMarket, moveStrategy), 'alarm'],
])('when %s', (_, edit, level) => {
  test.each([
    [FLAT, 0],
    [{ action: 'close' }, 0],
    [{ action: 'close', size: '50%' }, 500],
    [{ position: 'long', size: 0.25 }, 250],
    [{ position: 'short', size: 1 }, 0],
    [{ action: 'sell', size: 1 }, 0],
    [{ position: 'long', size: 2 }, 1000],
    [{ symbol: undefined, ticker: 'BTCUSDT', action: 'exit' }, 0],
    [{ symbol: KILO, ...FLAT }, 0],
    [{ symbol: KILO, action: 'close', size: 0.0004 }, 600],
  ])('the first alert, %j, leaves %i contracts', async (alert, left) => {
    const bot = await edited(edit);
    await bot.alert(alert);
    await bot.sweep(2);
    expect([bot.net(), bot.triggers()]).toEqual([left, left === 0 ? [] : ['stop 98']]);
  });

  test("protect moves the stop, at the alias's scale", async () => {
    const bot = await edited(edit);
    await bot.alert({ symbol: KILO, action: 'protect', stopLoss: 99_000 });
    expect(bot.triggers()).toEqual(['stop 99']);
  });

  test('cancel withdraws a resting entry', async () => {
    const bot = await edited(edit, { alert: { ...LONG, limitPrice: 99 } });
    await bot.alert({ action: 'cancel' });
    expect(bot.exchange.openOrders()).toEqual([]);
  });

  test('the verdict says so from before the first sweep until the trade ends', async () => {
    const bot = await edited(edit);
    expect((await verdictOf(bot)).level).toBe(level);
    await bot.sweep();
    expect((await verdictOf(bot)).level).toBe(level);
    await bot.alert(FLAT);
    await bot.sweep(2);
    expect((await verdictOf(bot)).level).toBe('safe');
  });
});

describe('a market that has left the config', () => {
  test('takes no addition, and is an unknown symbol once it is flat', async () => {
    const bot = await edited(removeMarket);
    const unknown = { httpStatus: 400, error: expect.stringContaining('is not configured') };
    expect(await bot.post({ action: 'buy', size: 1 })).toEqual(unknown);
    expect(await bot.post({ ...FLAT, symbol: 'SOLUSDT' })).toEqual(unknown);
    await bot.alert(FLAT);
    await bot.sweep();
    expect(await bot.post({ position: 'short', size: 1 })).toEqual(unknown);
    expect(bot.orders()).toHaveLength(2);
  });

  test("is closed on one account while the strategy's other still trades it", async () => {
    const bot = await edited(
      all(removeMarket, (file) => file.strategies.trend.accounts.push('spare')),
    );
    await bot.alert({ position: 'short', size: 1 });
    expect([bot.net(), spareNet(bot)]).toEqual([0, -1000]);
    expect((await bot.messages()).join()).not.toContain('does not trade');
  });

  test('is not closed by another strategy while its own is still there', async () => {
    const bot = await edited(
      all(removeMarket, (file) => (file.strategies.other = { accounts: ['main'] })),
    );
    expect((await bot.post(FLAT, 'other')).httpStatus).toBe(400);
    await bot.sweep();
    expect(bot.net()).toBe(1000);
  });

  test('keeps its alias through later edits', async () => {
    const bot = await edited(removeMarket);
    await bot.alert({ ...LONG, symbol: ETH });
    bot.restart(moveStrategy);
    await bot.alert({ ...FLAT, symbol: ETH });
    bot.restart();
    await bot.alert({ ...FLAT, symbol: KILO });
    expect([bot.net(), bot.net(ETH)]).toEqual([0, 0]);
  });
});

test('an alias that is removed still closes its trade', async () => {
  const bot = await edited((file) => (file.accounts.main.markets = [BTC]));
  await bot.alert({ ...FLAT, symbol: KILO });
  expect(bot.net()).toBe(0);
});

test('an alias that now means another market closes the old trade and opens the new', async () => {
  const markets = { [BTC]: {}, [ETH]: { aliases: { [KILO]: 1000 } } };
  const bot = await edited((file) => (file.accounts.main.markets = markets));
  await bot.alert({ symbol: KILO, position: 'short', size: 0.002 });
  expect([bot.net(), bot.net(ETH)]).toEqual([0, -2000]);
});

test("a strategy that has moved leaves the next strategy's trade alone", async () => {
  const bot = await edited(
    all(moveStrategy, (file) => (file.strategies.other = { accounts: ['main'] })),
  );
  await bot.alert(FLAT);
  await bot.alert(LONG, 'other');
  expect(await bot.alert(FLAT)).not.toHaveProperty('leftovers');
  expect(bot.net()).toBe(1000);
});

test.each([
  ['its market is removed', removeMarket],
  ['its strategy moves', moveStrategy],
  ['both', all(removeMarket, moveStrategy)],
])('a trade of format 1 is closed by the first alert when %s', async (_, edit) => {
  const { atMs, main } = readFixture('format-1-venues.json');
  const markets = ['BTC', 'ETH', 'SOL', 'XRP'].map((it) => ({ market: `${it}/USDT`, price: 100 }));
  const bot = await startBot({ sim: { markets, state: main }, others: { spare: {} } });
  bot.clock.advance(atMs - bot.clock.nowMs());
  await Promise.all(ITEMS.map((item) => bot.table.put(item)));
  bot.restart(edit);
  expect(bot.net()).toBeGreaterThan(0);
  await bot.alert(FLAT);
  expect([bot.net(), bot.triggers()]).toEqual([0, []]);
});
