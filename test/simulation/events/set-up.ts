// Events that change what the bot runs on: its config, its keys, or the venue's contracts.
import { ALL_EDITS, editConfig, restartWith } from '../edits.ts';
import { fire, post } from '../webhook.ts';
import { SWEEP_MS } from '../world.ts';

function expectAlarm(world, { account, market }, name) {
  if (name in world.bookOf(account.name, market).record.alarms) return;
  world.violate('no silent failure', `${account.name} ${market}: the alarm ${name} is missing`);
}

/** Whether nothing falls due while the bot must keep its hands off the account. */
function canStandStill(steps) {
  const { world, model } = steps;
  const isTimed = [...model.main.markets.values()].some(({ trade }) => trade?.terms.maxHold);
  const isWatched = Object.values(world.scenario.file.strategies).some(({ silence }) => silence);
  const { maxDailyLoss } = model.main.config.limits;
  return !(model.copy || isTimed || isWatched || maxDailyLoss || steps.model.hasResting);
}

const setDryRun = (world, dryRun) =>
  restartWith(world, `dry run ${dryRun ? 'on' : 'off'}`, ({ scenario }) => {
    scenario.file.accounts.main.dryRun = dryRun;
  });

export const SET_UP_EVENTS = {
  restart({ world }) {
    world.restart();
  },

  edit: ({ world, random }) => editConfig(world, random.pick(ALL_EDITS)) && undefined,

  async 'dry run'(steps, _, more) {
    const { world, model } = steps;
    const markets = [...model.main.markets.values()];
    // The sum of an OctoBot's orders would miss those of the dry run.
    if (!canStandStill(steps) || world.strategies.some(({ style }) => style === 'OctoBot'))
      return false;
    const books = world.booksOf('main');
    const fault = world.fault('dry run', 'main', '', Infinity);
    for (const book of books) book.unguarded = true;
    setDryRun(world, true);
    await steps.finish();
    for (const m of markets.filter((it) => it.trade)) expectAlarm(world, m, 'wrong-account');
    await more(2, markets.some((it) => it.trade) ? ['alert'] : ['alert', 'owner opens', 'wait']);
    setDryRun(world, false);
    fault.untilMs = world.scheduler.nowMs();
    for (const book of books) book.unguarded = false;
  },

  /** The other account holds a larger position. An exit waits until the keys are put back. */
  async 'keys of another account'(steps, m) {
    const { world } = steps;
    const { exchange } = world.scenario.accounts.main;
    const strategy = world.strategies.find(({ name }) => name === m.trade?.strategy);
    if (exchange.venue !== 'gate' || m.size === 0 || !strategy || !canStandStill(steps))
      return false;
    const stranger = world.newSimulator({ ...exchange, accountId: '2002' });
    stranger.exchange.owner.trade(m.market, m.trade.sign > 0 ? 'buy' : 'sell', 280);
    restartWith(world, 'keys replaced', () => void (world.strangers.main = stranger));
    await world.scheduler.runFor(SWEEP_MS);
    const exit = fire(world, strategy.flat(m.market));
    post(world, exit);
    await world.scheduler.runFor(SWEEP_MS);
    expectAlarm(world, m, 'wrong-account');
    restartWith(world, 'keys put back', () => void delete world.strangers.main);
    await steps.alert(undefined, { alert: exit });
    return { sweeps: 2 };
  },

  async 'market that leaves the config'(steps, m) {
    const { world, model } = steps;
    const isLast = m.market === world.scenario.markets.at(-1) && model.main.markets.size > 1;
    if (!isLast || m.size === 0 || m.ownerHolds || m.ownerOrder) return false;
    const strategy =
      world.strategies.find(({ name }) => name === m.trade.strategy) ?? world.strategies[0];
    const { [m.market]: own, ...rest } = model.main.config.markets;
    const list = (name, markets) =>
      restartWith(
        world,
        name,
        ({ scenario }) => void (scenario.file.accounts.main.markets = markets),
      );
    list('market removed', rest);
    await steps.finish();
    const isHeld = m.size > 0 && steps.model.main === m.account;
    if (isHeld) expectAlarm(world, m, 'unconfigured');
    if (isHeld) await steps.alert(strategy.flat(m.market));
    await steps.finish();
    list('market put back', { ...rest, [m.market]: own });
  },

  async 'mirror that is removed for a while'(steps, _, more) {
    const { world } = steps;
    const { mirrors } = world.scenario.file;
    if (mirrors.length === 0) return false;
    const list = (name, value) =>
      restartWith(world, name, ({ scenario }) => void (scenario.file.mirrors = value));
    list('mirror removed', []);
    await steps.finish();
    const [follower] = steps.model.copy.markets.values();
    if (follower.size > 0) expectAlarm(world, follower, 'orphaned');
    await more(2, ['alert', 'price']);
    list('mirror put back', mirrors);
    return { sweeps: 2 };
  },

  /** The other market must go on just as the model says. */
  async 'lasting fault in one market'(steps, _, more) {
    const { world, model, random } = steps;
    const m = [...model.main.markets.values()][1];
    const { limits, margin } = m?.settings() ?? {};
    if (!m || m.delisted || m.trade || m.ownerHolds || margin || limits.maxDailyLoss) return false;
    const { faults } = world.sims.main;
    world.count('fault: one market unreadable');
    world.say(`FAULT one market unreadable: ${m.market}`);
    faults.failMarket(m.market);
    const book = world.bookOf('main', m.market);
    m.unreadable = book.unreadable = book.unguarded = true;
    if (random.chance(0.6)) world.restart();
    await more(3, ['alert', 'alert', 'price']);
    faults.mendMarket(m.market);
    steps.modelOf(book).unreadable = book.unreadable = book.unguarded = false;
  },

  async delisting(steps) {
    const { world, model } = steps;
    const m = [...model.main.markets.values()][1];
    if (!m || m.delisted || m.size === 0 || m.ownerHolds || m.resting.length > 0) return false;
    const book = world.bookOf('main', m.market);
    world.fault('delisting', 'nobody', m.market);
    book.exchange.delist(m.market);
    m.delisted = book.delisted = true;
    m.ownerOrder = undefined;
    steps.tellOutsideFills();
    if (model.main.config.limits.maxDailyLoss)
      model.main.undecided = 'the estimate of a delisted trade';
    await steps.finish();
    // A contract's rules are kept for five minutes, and then it must stay away for five more.
    for (let count = 0; count < 2; count++) await steps.beDown(360_000);
    if (book.record.trade)
      world.violate('no dead end', `${book.name}: a delisted trade never ends`);
  },
};
