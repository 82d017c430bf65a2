// What goes wrong at the venue in one market, for days, or with the keys: on every venue.
import { describe, expect, test } from '@jest/globals';
import { DAY_MS, MINUTE_MS } from '../../lib/domain/clock.ts';
import { createSimulator } from '../../lib/simulator/simulator.ts';
import { VENUES } from '../../lib/venues/catalog.ts';
import { apiOf, ETH, TWO_MARKETS, watchdogOf } from '../support/api.ts';
import { BTC, useBots } from '../support/bot.ts';
import { later, LONG, moveTo, sent, stopOf, worries } from '../support/guard.ts';
import { garbleRows } from '../venues/support/garble.ts';
import { usedOf } from '../venues/support/sweep.ts';

const startBot = useBots();
const LONG_ETH = { ...LONG, symbol: 'ETHUSDT' };
const LISTS = ['instruments', 'quotes', 'positions', 'open-orders', 'open-triggers'];

const TROUBLES = [
  ['requests fail', (bot) => bot.faults.failMarket(ETH)],
  ['rows are unreadable', (bot) => garbleRows(bot.sim, ETH, LISTS)],
];

/** Sweeps half a minute apart. */
async function passMinutes(bot, minutes) {
  for (let halves = 0; halves < 2 * minutes; halves++) await later(bot);
}

const alarms = async (bot) => (await bot.messages('alarm-raised')).join('\n');

describe.each(Object.keys(VENUES))('%s', (venue) => {
  const { capabilities, rateLimits } = VENUES[venue];
  const botHoldsStops = capabilities.triggers === 'none';
  const start = (account, sim) =>
    startBot({ account: { venue, leverage: 10, ...account }, sim: { ...TWO_MARKETS, ...sim } });

  /** Its stop is deleted if the venue holds it, and must still close the position. */
  async function expectGuarded(bot) {
    if (!botHoldsStops) bot.exchange.owner.cancelTrigger(stopOf(bot).id);
    await later(bot);
    await later(bot);
    expect(bot.net()).toBe(1000);
    if (!botHoldsStops) expect(bot.triggers()).toContain('stop 98');
    await moveTo(bot, 97);
    expect(bot.net()).toBe(0);
  }

  describe.each(TROUBLES)("after a restart, while one market's %s", (_what, spoil) => {
    test.each(['idle', 'held'])('and it is %s, the other is traded in full', async (state) => {
      const bot = await start();
      await bot.alert(LONG);
      if (state === 'held') await bot.alert(LONG_ETH);
      spoil(bot);
      bot.restart();
      await expectGuarded(bot);

      await moveTo(bot, 100);
      await later(bot);
      await bot.alert({ action: 'buy', size: 2 });
      expect(bot.net()).toBe(2000);
      await bot.alert({ action: 'close', size: '50%' });
      expect(bot.net()).toBe(1000);
      bot.restart();
      await apiOf(bot).control('flatten');
      expect(bot.net()).toBe(0);
      expect(await alarms(bot)).not.toContain(BTC);
    });

    test("the owner's position in an idle market is adopted, and flattened", async () => {
      const bot = await start({ adopt: true });
      spoil(bot);
      bot.exchange.owner.trade(BTC, 'buy', 1000);
      await bot.sweep();
      await expectGuarded(bot);

      bot.restart((file) => (file.accounts.main.adopt = false));
      await later(bot);
      bot.exchange.owner.trade(BTC, 'sell', 400);
      await apiOf(bot).control('flatten');
      expect(bot.net()).toBe(0);
    });

    test('a mirror of the other market is followed', async () => {
      const bot = await startBot({
        account: { venue, leverage: 10 },
        sim: TWO_MARKETS,
        others: { copy: { account: { venue, leverage: 10 }, sim: TWO_MARKETS } },
        mirrors: [{ from: 'main', to: 'copy' }],
      });
      const { copy } = bot.sims;
      for (const sim of [bot.sim, copy]) spoil({ sim, faults: sim.faults });
      bot.exchange.owner.trade(BTC, 'buy', 1000);
      await bot.sweep(2);
      expect(copy.exchange.netContracts(BTC).toNumber()).toBe(1000);
      bot.exchange.owner.close(BTC);
      await passMinutes(bot, 1);
      expect(copy.exchange.netContracts(BTC).toNumber()).toBe(0);
    });
  });

  test('a market that stays unreadable raises one alarm, and is traded again once it mends', async () => {
    const bot = await start();
    const mend = garbleRows(bot.sim, ETH, LISTS);
    await bot.sweep();
    expect(await worries(bot)).toEqual([]);
    await passMinutes(bot, 3);
    expect(await bot.messages('alarm-raised')).toEqual([expect.stringContaining(ETH)]);
    mend();
    await bot.sweep();
    expect(await bot.messages('alarm-cleared')).toHaveLength(1);
    await bot.alert(LONG_ETH);
    expect(bot.net(ETH)).toBe(1000);
  });

  test.each([
    ['fail', (bot) => bot.faults.inject({ on: 'instruments', times: Infinity, effect: 'html' })],
    ['are unreadable', (bot) => garbleRows(bot.sim, BTC, 'instruments')],
  ])('a held market whose rules %s after a restart is guarded and closed', async (_how, spoil) => {
    const bot = await start();
    await bot.alert(LONG);
    await bot.alert({ ...LONG_ETH, position: 'short' });
    spoil(bot);
    bot.restart();
    await expectGuarded(bot);
    bot.restart();
    await bot.alert({ symbol: 'ETHUSDT', position: 'flat' });
    expect(bot.net(ETH)).toBe(0);
  });

  describe.each(['a running', 'a restarted'])('%s bot whose held contract is delisted', (which) => {
    async function delisted() {
      const bot = await start({ limits: { maxOpenPositions: 1 } });
      await bot.alert(LONG_ETH);
      await bot.sweep();
      bot.exchange.delist(ETH);
      if (which === 'a restarted') bot.restart();
      return bot;
    }

    async function expectFreed(bot) {
      expect(await bot.trades()).toMatchObject([{ market: ETH, estimated: true }]);
      await bot.alert(LONG);
      expect([bot.net(), bot.net(ETH)]).toEqual([1000, 0]);
    }

    test('ends the trade by itself, says so, and trades on', async () => {
      const bot = await delisted();
      await passMinutes(bot, 7);
      await expectFreed(bot);
      expect(await alarms(bot)).toContain(`does not list ${ETH}`);
    });

    test('ends it on flatten', async () => {
      const bot = await delisted();
      await apiOf(bot).control('flatten');
      await bot.sweep(2);
      await apiOf(bot).control('resume');
      await expectFreed(bot);
    });
  });

  test.each([
    ['', 0],
    [' while their wallet fails', 3],
  ])(
    "another account's keys get no order%s, and the right ones take the exit",
    async (_when, failures) => {
      const bot = await start({}, { accountId: '1' });
      await bot.alert(LONG);
      const credentials = { key: 'another-key', secret: 'another-secret' };
      const { clock, sim, keys } = bot;
      const other = createSimulator({ venue, clock, credentials, accountId: '2', ...TWO_MARKETS });
      other.exchange.owner.trade(BTC, 'buy', 7000);
      if (failures > 0) other.faults.inject({ on: 'wallet', times: failures, effect: 'html' });
      const own = { fetch: sim.fetch, credentials: keys.credentials };
      [sim.fetch, keys.credentials] = [other.fetch, async () => credentials];

      await passMinutes(bot, 2);
      bot.restart();
      other.exchange.setPrice(BTC, 97);
      await bot.alert({ position: 'flat' });
      await passMinutes(bot, 2);
      expect(other.exchange.netContracts(BTC).toNumber()).toBe(7000);
      expect([other.exchange.orders().length, other.exchange.triggers()]).toEqual([1, []]);
      expect(await alarms(bot)).toMatch(/account/);

      [sim.fetch, keys.credentials] = [own.fetch, own.credentials];
      await bot.sweep(2);
      expect([bot.net(), bot.triggers()]).toEqual([0, []]);
    },
  );

  test("the watchdog cancels one market's lapsed entry though another's cannot be read", async () => {
    const bot = await start({ entry: { timeout: '4m' } });
    for (const alert of [LONG, LONG_ETH]) await bot.alert({ ...alert, limitPrice: 99 });
    await watchdogOf(bot).check();
    await bot.sweep();
    garbleRows(bot.sim, ETH, LISTS);
    for (let minute = 0; minute < 5; minute++) {
      bot.clock.advance(MINUTE_MS);
      await watchdogOf(bot).check();
    }
    expect(bot.exchange.openOrders().map(({ market }) => market)).toEqual([ETH]);
  });

  /** Sweeps at the configured pace, until `isDone`, each minute within the venue's limits. */
  async function sweepWithinLimits(bot, minutes, isDone = () => false) {
    const sweeps = MINUTE_MS / bot.config.accounts.get('main').sweepMs;
    for (let minute = 0; minute < minutes; minute++) {
      const requests = [];
      const stopListening = bot.sim.onRequest((request) => requests.push(request));
      for (let count = 0; count < sweeps && !(await isDone()); count++) await bot.sweep();
      stopListening();
      expect(requests.filter(({ status }) => status === 429)).toEqual([]);
      for (const limit of rateLimits) expect(usedOf(limit, requests)).toBeLessThan(limit.perMinute);
    }
  }

  if (!botHoldsStops) return;

  test.each([3, 30])('a stop crossed in %d days of outage is caught, or told of', async (days) => {
    const bot = await start();
    await bot.alert(LONG);
    await bot.sweep();
    bot.clock.advance(DAY_MS);
    bot.price(97);
    bot.price(100);
    bot.clock.advance((days - 1) * DAY_MS);
    bot.restart();
    const isTold = async () => /unwatched/.test((await worries(bot)).join());
    await sweepWithinLimits(bot, 2, async () => bot.net() === 0 || (await isTold()));
    // CoinTR keeps 33 hours of candles.
    if (venue === 'cointr') expect([await isTold(), bot.net()]).toEqual([true, 1000]);
    else if (days === 3) expect(bot.net()).toBe(0);
    else expect(bot.net() === 0 || (await isTold())).toBe(true);
  });

  test('a position whose market gives no price is not held past its stop', async () => {
    const bot = await start();
    await bot.alert(LONG);
    await bot.alert(LONG_ETH);
    garbleRows(bot.sim, BTC, 'quotes');
    bot.faults.failMarket(BTC, 'quotes');
    await passMinutes(bot, 2);
    await moveTo(bot, 97);
    expect([bot.net(), bot.net(ETH)]).toEqual([0, 1000]);
    expect(await worries(bot)).not.toEqual([]);
  });

  test.each(['a running', 'a restarted'])(
    '%s bot catches a stop that was crossed while its market alone was unreadable',
    async (which) => {
      const bot = await start();
      await bot.alert(LONG);
      await bot.alert(LONG_ETH);
      await bot.sweep();
      const mend = garbleRows(bot.sim, BTC, LISTS);
      bot.faults.failMarket(BTC);
      await passMinutes(bot, 1);
      bot.price(97);
      bot.price(100);
      await passMinutes(bot, 2);
      await bot.sweep();
      expect(bot.net()).toBe(1000);
      mend();
      bot.faults.mendMarket(BTC);
      if (which === 'a restarted') bot.restart();
      await bot.sweep(10);
      expect([bot.net(), bot.net(ETH)]).toEqual([0, 1000]);
    },
  );

  // Twenty of its pages hold more fills than the simulator keeps.
  if (venue === 'doex') return;

  describe.each([900, 2100])('after %d fills by the owner', (count) => {
    /** The owner closes some of the bot's position, then goes in and out. */
    async function churned(contracts) {
      const bot = await start({ limits: { maxOpenPositions: 1 } });
      await bot.alert(LONG);
      await bot.sweep();
      const { owner } = bot.exchange;
      owner.close(BTC, { contracts });
      for (let fills = 0; fills < count; fills += 2) {
        bot.clock.advance(10);
        const { positionId } = owner.trade(BTC, 'buy', 10);
        owner.close(BTC, { positionId, contracts: 10 });
      }
      await sweepWithinLimits(bot, 1);
      await passMinutes(bot, 2);
      expect(sent(bot, 'fills').length).toBeLessThan(100);
      return bot;
    }

    test('what is left of the position is stopped out, and the next trade begins', async () => {
      const bot = await churned(400);
      await moveTo(bot, 97);
      expect(bot.net()).toBe(0);
      await moveTo(bot, 100);
      await passMinutes(bot, 1);
      await bot.alert(LONG_ETH);
      expect(bot.net(ETH)).toBe(1000);
    });

    test('a trade whose position is gone ends on flatten at the latest', async () => {
      const bot = await churned(1000);
      await apiOf(bot).control('flatten');
      await passMinutes(bot, 1);
      await apiOf(bot).control('resume');
      expect(await bot.trades()).toHaveLength(1);
      await bot.alert({ action: 'buy', size: 1 });
      await expectGuarded(bot);
    });
  });
});

test("writing off one market's trade flattens nothing in the other account", async () => {
  const bot = await startBot({ sim: { accountId: '1', ...TWO_MARKETS } });
  await bot.alert(LONG);
  const credentials = { key: 'another-key', secret: 'another-secret' };
  const settings = { venue: 'gate', clock: bot.clock, credentials, accountId: '2' };
  const other = createSimulator({ ...settings, ...TWO_MARKETS });
  other.exchange.owner.trade(ETH, 'buy', 7000);
  [bot.sim.fetch, bot.keys.credentials] = [other.fetch, async () => credentials];
  bot.restart();
  await bot.sweep(2);
  await apiOf(bot).control('flatten');
  await bot.sweep();
  await apiOf(bot).control('resume', { market: BTC });
  await bot.sweep(4);
  expect(await bot.trades()).toMatchObject([{ market: BTC, estimated: true }]);
  expect(other.exchange.netContracts(ETH).toNumber()).toBe(7000);
});
