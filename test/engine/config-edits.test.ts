import { describe, expect, test } from '@jest/globals';
import { ITEMS, readFixture } from '../store/kinds.ts';
import { apiOf, ETH, TWO_MARKETS } from '../support/api.ts';
import { BTC, useBots } from '../support/bot.ts';

const startBot = useBots();
const LONG = { position: 'long', size: 1 };
const FLAT = { position: 'flat' };
const KILO = '1000BTCUSDT';

const removeMarket = (file) => (file.accounts.main.markets = [ETH]);
const moveStrategy = (file) => (file.strategies.trend.accounts = ['spare']);
const renameStrategy = (file) => (file.strategies = { renamed: file.strategies.trend });
const all =
  (...edits) =>
  (file) =>
    edits.forEach((edit) => edit(file));

const spareNet = (bot) => bot.sims.spare.exchange.netContracts(BTC).toNumber();
const verdictOf = async (bot) => (await apiOf(bot).status()).verdict;
const alarmsOf = async (bot, account = 'main') => {
  const { alarms } = (await apiOf(bot).status()).accounts.find(({ name }) => name === account);
  return alarms.map(({ name, level }) => `${name} ${level}`).sort();
};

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

describe('a trade whose strategy is gone', () => {
  test.each([
    ['renamed', renameStrategy, FLAT],
    ['renamed, and its market removed', all(renameStrategy, removeMarket), FLAT],
    ['renamed, by a removed alias', all(renameStrategy, removeMarket), { ...FLAT, symbol: KILO }],
    [
      'moved',
      all(moveStrategy, (file) => (file.strategies.renamed = { accounts: ['main'] })),
      FLAT,
    ],
  ])("is closed by the account's strategy when it was %s", async (_, edit, alert) => {
    const bot = await edited(edit);
    expect((await verdictOf(bot)).problems).toContainEqual(
      expect.objectContaining({ level: 'warning', message: expect.stringContaining('renamed') }),
    );
    await bot.alert(alert, 'renamed');
    expect([bot.net(), bot.triggers()]).toEqual([0, []]);
  });

  test('is reversed by its new name', async () => {
    const bot = await edited(renameStrategy);
    await bot.sweep();
    expect(await alarmsOf(bot)).toEqual(['orphaned warning']);
    await bot.alert({ position: 'short', size: 1 }, 'renamed');
    await bot.sweep();
    expect([bot.net(), bot.triggers(), await alarmsOf(bot)]).toEqual([-1000, ['stop 102'], []]);
  });

  test.each([
    ['removed', (file) => (file.strategies = {})],
    ['renamed and moved', all(moveStrategy, renameStrategy)],
  ])('raises an alarm when it was %s, and stays guarded until a flatten', async (_, edit) => {
    const bot = await edited(edit);
    expect(await verdictOf(bot)).toMatchObject({
      level: 'alarm',
      summary: expect.stringContaining('flatten'),
    });
    bot.exchange.owner.cancelTrigger(bot.exchange.openTriggers()[0].id);
    await bot.sweep(3);
    expect([bot.triggers(), await alarmsOf(bot)]).toEqual([['stop 98'], ['orphaned alarm']]);
    expect((await verdictOf(bot)).problems).toHaveLength(1);
    await apiOf(bot).control('flatten', { account: 'main' });
    expect(bot.net()).toBe(0);
  });
});

describe('a change of protection', () => {
  const setProtect = (protect) => (file) => Object.assign(file.accounts.main.protect, protect);

  test.each([
    ['none', setProtect({ stopLoss: '2%' }), 'stopLoss none, where the config now says 2%', []],
    [
      '2%',
      setProtect({ stopLoss: 'none' }),
      'stopLoss 2%, where the config now says none',
      ['stop 98'],
    ],
    [
      '2%',
      setProtect({ takeProfit: '5%' }),
      'takeProfit none, where the config now says 5%',
      ['stop 98'],
    ],
    [
      '2%',
      (file) => (file.strategies.trend.protect = { stopLoss: '1%' }),
      'now says 1%',
      ['stop 98'],
    ],
  ])(
    'from a stop of %s is told, and leaves the trade as it is (%#)',
    async (stopLoss, edit, text, triggers) => {
      const bot = await edited(edit, { account: { protect: { stopLoss } } });
      const told = async () =>
        (await verdictOf(bot)).problems.filter((it) => it.message.includes(text));
      expect(await told()).toMatchObject([{ level: 'warning', market: BTC }]);
      await bot.sweep(2);
      expect(await told()).toHaveLength(1);
      expect([bot.triggers(), await alarmsOf(bot)]).toEqual([triggers, ['config-differs warning']]);
    },
  );

  test('applies to the next trade', async () => {
    const bot = await edited(setProtect({ stopLoss: '1%' }));
    await bot.alert({ position: 'short', size: 1 });
    await bot.sweep();
    expect([bot.triggers(), (await verdictOf(bot)).level]).toEqual([['stop 101'], 'safe']);
  });

  test("is not found in an alert's own stop", async () => {
    const bot = await edited(() => {}, { alert: { ...LONG, stopLoss: '5%' } });
    await bot.sweep();
    expect([bot.triggers(), (await verdictOf(bot)).level]).toEqual([['stop 95'], 'safe']);
  });
});

describe.each([
  ['testnet', { testnet: true }],
  ['a dry run', { dryRun: true }],
])('an account that becomes %s', (_, change) => {
  const undo = (file) => Object.assign(file.accounts.main, { testnet: false, dryRun: false });
  const edit = all(
    (file) => Object.assign(file.accounts.main, change),
    (file) => (file.strategies.other = { accounts: ['spare'] }),
  );

  test('is barred with an alarm while the others trade, and carries on once put back', async () => {
    const bot = await edited(edit);
    expect((await verdictOf(bot)).level).toBe('alarm');
    await bot.sweep();
    await bot.alert({ ...LONG, symbol: ETH });
    await bot.alert(LONG, 'other');
    expect([bot.net(), bot.triggers(), bot.net(ETH), spareNet(bot)]).toEqual([
      1000,
      ['stop 98'],
      0,
      1000,
    ]);
    expect(await alarmsOf(bot)).toContain('wrong-account alarm');

    bot.restart(undo);
    await bot.sweep();
    expect([bot.net(ETH), (await verdictOf(bot)).level]).toEqual([0, 'safe']);
    await bot.alert(FLAT);
    expect(bot.net()).toBe(0);
  });

  test('does not trade an alert that came meanwhile with real money', async () => {
    const bot = await edited(edit, { alert: FLAT });
    await bot.post(LONG);
    bot.restart(undo);
    await bot.sweep(2);
    expect(bot.orders()).toEqual([]);
    expect(await bot.messages('alert-refused')).toHaveLength(1);
  });
});

test('an account that moves to another venue leaves the position there alone', async () => {
  const bot = await startBot({ others: { spare: { account: { venue: 'echobit' } } } });
  await bot.alert(LONG);
  bot.sims.spare.exchange.owner.trade(BTC, 'buy', 7000);
  let before;
  bot.restart(({ accounts }) => {
    [before, accounts.main] = [accounts.main, accounts.spare];
    delete accounts.spare;
  });
  await bot.alert(FLAT);
  await bot.sweep(2);
  expect([bot.net(), spareNet(bot), bot.sims.spare.exchange.openTriggers()]).toEqual([
    1000,
    7000,
    [],
  ]);
  expect(await alarmsOf(bot)).toContain('wrong-account alarm');

  bot.restart(({ accounts }) => (accounts.main = before));
  await bot.sweep(2);
  expect([bot.net(), spareNet(bot)]).toEqual([0, 7000]);
});

describe('mirrors', () => {
  const mirrored = (account) =>
    startBot({ account, others: { spare: {} }, mirrors: [{ from: 'main', to: 'spare' }] });

  test('removing one leaves the follower under its stop, with an alarm, for a strategy to close', async () => {
    const bot = await mirrored();
    await bot.sweep();
    await bot.alert(LONG);
    bot.restart((file) => delete file.mirrors);
    expect((await verdictOf(bot)).problems).toMatchObject([{ level: 'alarm', account: 'spare' }]);
    await bot.alert(FLAT);
    await bot.sweep();
    expect([spareNet(bot), bot.sims.spare.exchange.openTriggers().length]).toEqual([1000, 1]);
    expect(await alarmsOf(bot, 'spare')).toEqual(['orphaned alarm']);

    bot.restart(moveStrategy);
    await bot.alert(FLAT);
    expect(spareNet(bot)).toBe(0);
  });

  test('a live account does not follow a testnet leader', async () => {
    const bot = await mirrored({ testnet: true });
    const fault = {
      level: 'alarm',
      account: 'spare',
      message: expect.stringContaining('make both testnet'),
    };
    expect((await verdictOf(bot)).problems).toContainEqual(expect.objectContaining(fault));
    await bot.alert(LONG);
    await bot.sweep(2);
    expect([bot.net(), spareNet(bot)]).toEqual([1000, 0]);
    expect((await verdictOf(bot)).problems).toMatchObject([fault]);
    expect(await alarmsOf(bot, 'spare')).toEqual(['mirror alarm']);
  });
});
