// The events of a run that goes step by step. Each gives false if it does not apply just now.
import { ALL_EDITS, editConfig, restartWith } from './edits.ts';
import { priceAt, signOf, TICK, usdtOf } from './model/terms.ts';
import { actByHand, control, drawPrice, HAND_ACTS, setQuote } from './outside.ts';
import { CLOSE, enter } from './strategy.ts';
import { fire, post } from './webhook.ts';
import { SWEEP_MS } from './world.ts';

const HOUR_MS = 3600_000;
const round = (price) => Number(price.toFixed(2));

/** The model of a market to act in. One with a position is chosen more often. */
function pickMarket({ random, model }) {
  const usable = [...model.main.markets.values()].filter(
    (it) => !it.unreadable && !it.delisted && it.isConfigured,
  );
  const held = usable.filter((it) => it.trade);
  return random.pick(held.length > 0 && random.chance(0.6) ? held : usable);
}

function pickStrategy({ random, world }, m) {
  const holder = world.strategies.find(({ name }) => name === m.trade?.strategy);
  return holder && random.chance(0.75) ? holder : random.pick(world.strategies);
}

/** Most moves end on a level that matters, or a tick short of it. */
function pickPrice(steps, m) {
  const { random, world, model } = steps;
  const watched = random.pick(model.marketsNamed(m.market).filter((it) => it.trade));
  if (!watched || random.chance(0.25)) return drawPrice(world, m.market);
  const { sign, entry, terms } = watched.trade;
  const { last, [terms.trigger]: seen } = m.quote;
  const levels = watched.resting.flatMap(({ limitPrice }) => Array(3).fill([limitPrice, -sign]));
  if (watched.size > 0) {
    const gains = [terms.breakEven, terms.trailing].filter(Boolean);
    const ahead = [
      ...watched.targets.slice(0, 2).map(({ price }) => price),
      ...gains.map(({ after }) => priceAt(after, entry, sign)),
      ...(terms.trailing ? [seen + sign * 0.05, seen + sign * 0.4] : []),
    ];
    const behind = [
      watched.stop,
      ...(watched.settings().margin ? [entry * (1 - sign * 0.03), entry * (1 - sign * 0.06)] : []),
    ];
    // Half a USDT either side of the daily loss limit.
    const leftUsdt = watched.account.lossLeftUsdt + random.pick([-0.5, 0.5]);
    const halting = m.quote.mark - (sign * leftUsdt) / usdtOf(watched.size, 1);
    if (Math.abs(halting / entry - 1) < 0.06) behind.push(halting, halting);
    levels.push(...ahead.map((price) => [price + last - seen, sign]));
    levels.push(...behind.filter(Number.isFinite).map((price) => [price + last - seen, -sign]));
  }
  const [level = last, way = 1] = random.pick(levels) ?? [];
  return round(level + way * random.pick([0, 0, -TICK, -TICK, 0.2]));
}

function movePrice(steps, market, last) {
  const models = steps.model.marketsNamed(market);
  steps.model.advanceTo(steps.world.scheduler.nowMs());
  setQuote(steps.world, market, { last });
  for (const m of models) m.fillReachedOrders();
  steps.tellOutsideFills();
  for (const m of models) m.fireTriggers();
}

function byHand(steps, m, kind) {
  const { world } = steps;
  const [order] = m.resting;
  // An order that was split, or a follower that is added to, would take a model of its own.
  const isSplit = world.bookOf(m.account.name, m.market).resting().length !== m.resting.length;
  if (isSplit && /an order|resting/.test(kind)) return false;
  const result = actByHand(world, m.account.name, m.market, kind);
  if (!result) return false;
  steps.tellOutsideFills();
  if (kind === 'owner places an order') m.ownerOrder = result.id;
  if (kind === 'owner cancels an order') m.withdraw([order]);
  if (kind === 'partial fill of a resting order') m.fillResting(order, Math.min(40, order.size));
  // For 20 s after the bot's own change, the old figure may be a lagging list.
  if (kind === 'owner raises leverage') return { sweeps: 3 };
  if (kind !== 'owner moves a trigger') return {};
  if (result.role === 'stop' && signOf(result.side) === m.trade?.sign)
    m.tighten(Number(result.price), 'owner');
  world.fault('a trigger moved by hand', m.account.name, '', 20_000);
  return { sweeps: 3 };
}

const heartbeat = (steps, { name }) =>
  steps.alert({ kind: 'heartbeat', strategy: name, fields: { action: 'heartbeat' } });

/** How much of the last minute before a stop counts as silence is open, so each is heard just then. */
async function beDown(steps, ms, meanwhile) {
  const { world, model } = steps;
  const watched = world.strategies.filter(
    ({ name }) => world.scenario.file.strategies[name].silence,
  );
  for (const strategy of watched) await heartbeat(steps, strategy);
  await steps.skip(ms, meanwhile);
  for (const m of model.accounts.flatMap(({ markets }) => [...markets.values()])) {
    if (!m.settings().countdownCancel || m.size > 0 || m.resting.length === 0) continue;
    m.withdraw();
    m.ownerOrder = undefined;
  }
  await steps.finish({ sweeps: 2 });
  for (const strategy of watched) await heartbeat(steps, strategy);
}

const hasResting = ({ model }) =>
  model.accounts.some(({ markets }) => [...markets.values()].some((it) => it.resting.length > 0));

async function someEvents(steps, count, names) {
  for (let left = count; left > 0; left--) await takeStep(steps, names);
}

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
  return !(model.copy || isTimed || isWatched || maxDailyLoss || hasResting(steps));
}

const setDryRun = (world, dryRun) =>
  restartWith(world, `dry run ${dryRun ? 'on' : 'off'}`, ({ scenario }) => {
    scenario.file.accounts.main.dryRun = dryRun;
  });

export const EVENTS = {
  async alert(steps, m) {
    await steps.alert(pickStrategy(steps, m).draw(m.market));
  },

  price(steps, m) {
    movePrice(steps, m.market, pickPrice(steps, m));
  },

  async add(steps, m) {
    const strategy = steps.world.strategies.find(({ name }) => name === m.trade?.strategy);
    if (!strategy || strategy.style === 'OctoBot') return false;
    await steps.alert(strategy.say(m.market, enter(m.trade.sign, { size: '1.3' })));
  },

  wait: ({ random }) => ({ sweeps: random.pick([1, 3, 4]) }),

  hand(steps, m) {
    const { random, model } = steps;
    const kind = random.pick(HAND_ACTS);
    const touchesFollower = random.chance(0.2) && !/opens|adds/.test(kind);
    return byHand(steps, touchesFollower ? model.marketsNamed(m.market).at(-1) : m, kind);
  },

  'owner leaves'(steps, m) {
    return m.ownerHolds && byHand(steps, m, 'owner closes');
  },

  /** Both happen before the bot has looked. */
  async 'owner opens, and then an entry comes or fills'(steps, m) {
    if (m.size > 0 || !byHand(steps, m, 'owner opens')) return false;
    if (m.resting.length > 0) movePrice(steps, m.market, m.resting[0].limitPrice);
    else await EVENTS.alert(steps, m);
  },

  async 'price in one market, and an alert in another'(steps, m) {
    const other = [...steps.model.main.markets.values()].find((it) => it !== m && it.size > 0);
    const { stop } = other?.placed ?? {};
    if (stop === undefined || other.unreadable || other.resting.length > 0) return false;
    const { limits } = m.settings();
    if (limits.maxTotalValue || limits.maxOpenPositions || steps.model.copy) return false;
    const { sign } = other.trade;
    const { main } = steps.model;
    const knownUsdt = main.dayUsdt;
    movePrice(steps, other.market, round(stop - sign * 0.5));
    await steps.world.scheduler.runFor(50);
    movePrice(steps, other.market, round(stop - sign * 5));
    // What that stop has cost is not known until its market is swept.
    const unknownUsdt = main.dayUsdt - knownUsdt;
    main.dayUsdt -= unknownUsdt;
    await EVENTS.alert(steps, m);
    main.dayUsdt += unknownUsdt;
  },

  async 'alert that is sent twice'(steps, m) {
    const alert = await steps.alert(pickStrategy(steps, m).draw(m.market));
    post(steps.world, alert);
  },

  async 'alert that is past maxAge'(steps, m) {
    const strategy = pickStrategy(steps, m);
    if (['TradingView', 'OctoBot'].includes(strategy.style) || hasResting(steps)) return false;
    const alert = fire(steps.world, strategy.draw(m.market));
    await steps.finish({ sweeps: 5 });
    if (steps.model.main !== m.account) return;
    await steps.alert(undefined, { alert });
  },

  async 'two alerts in the wrong order'(steps, m) {
    const { world } = steps;
    const strategy = pickStrategy(steps, m);
    if (!['position', '3Commas', 'OKX'].includes(strategy.style) || world.strategies.length > 1)
      return false;
    const [first, second] = [0, 1].map(() => strategy.draw(m.market));
    const late = fire(world, first);
    await steps.finish();
    if (steps.model.main !== m.account) return;
    await steps.alert(second);
    post(world, late);
  },

  /** Whichever the bot takes first gets the room that the limits leave. */
  async 'entries in every market at once'(steps) {
    const { world, model } = steps;
    const markets = [...model.main.markets.values()];
    if (markets.length < 2 || markets.some((it) => it.trade || it.delisted)) return false;
    const [strategy] = world.strategies;
    if (strategy.style === 'OctoBot') return false;
    const alerts = markets.map(({ market }) =>
      fire(world, strategy.say(market, enter(1, { size: '3.9' }))),
    );
    for (const alert of alerts) post(world, alert);
    await world.scheduler.runFor(900);
    for (const alert of alerts.sort((a, b) => !a.ordered - !b.ordered)) steps.tellAlert(alert);
  },

  async 'entry whose every stop is refused'(steps, m) {
    const { world, model } = steps;
    const [strategy] = world.strategies;
    const { entry, protect, silence } = m.settings(strategy.name);
    const needsStop = m.venue.holds === 'sized' && !entry.attachStop && protect.stopLoss !== 'none';
    const isAlone = [...model.main.markets.values()].every((it) => !it.trade && !it.ownerHolds);
    if (!needsStop || !isAlone || silence || strategy.style === 'OctoBot') return false;
    const { faults } = world.sims.main;
    const book = world.bookOf('main', m.market);
    faults.inject({ on: 'place-trigger', effect: 'refuse', times: Infinity });
    book.stopsRefused = true;
    await steps.alert(strategy.say(m.market, enter(1, { size: '1' })));
    for (let count = 0; count < 2; count++) await steps.sweep();
    m.close('unprotected');
    await steps.finish();
    if (world.violations.length > 0) return;
    faults.clear();
    book.stopsRefused = false;
  },

  control({ world, model, random }) {
    const isBarred = model.accounts.some((it) => it.paused || it.halted);
    const route = isBarred ? 'resume' : random.pick(['pause', 'flatten']);
    control(world, route);
    for (const account of model.accounts) {
      account.paused = route !== 'resume';
      account.halted &&= route !== 'resume';
      account.flattening = route === 'flatten';
    }
    return { sweeps: route === 'flatten' ? 2 : 1 };
  },

  restart({ world }) {
    world.restart();
  },

  edit: ({ world, random }) => editConfig(world, random.pick(ALL_EDITS)) && undefined,

  'funding rate'({ world, random }, m) {
    setQuote(world, m.market, { fundingRate: random.pick([0.0001, -0.0001, 0.0003, -0.0003]) });
  },

  async downtime(steps) {
    await beDown(steps, steps.random.pick([1, 1, 3, 8, 24, 72]) * HOUR_MS);
  },

  /** What the venue holds fires at once. What the bot holds, it must find in the candles. */
  async 'price that comes and goes while the bot is down'(steps, m) {
    if (m.size === 0 || hasResting(steps)) return false;
    const { world, model, random } = steps;
    await beDown(steps, random.pick([1, 2]) * HOUR_MS, async () => {
      const { last } = m.quote;
      movePrice(steps, m.market, pickPrice(steps, m));
      model.missed[m.market] = [m.quote];
      await world.scheduler.runFor(120_000);
      movePrice(steps, m.market, last);
    });
  },

  async 'dry run'(steps) {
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
    await someEvents(
      steps,
      2,
      markets.some((it) => it.trade) ? ['alert'] : ['alert', 'owner opens', 'wait'],
    );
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

  'owner opens': (steps, m) => byHand(steps, m, 'owner opens'),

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
    if (m.size > 0) expectAlarm(world, m, 'unconfigured');
    if (m.size > 0) await steps.alert(strategy.flat(m.market));
    await steps.finish();
    list('market put back', { ...rest, [m.market]: own });
  },

  async 'mirror that is removed for a while'(steps) {
    const { world } = steps;
    const { mirrors } = world.scenario.file;
    if (mirrors.length === 0) return false;
    const list = (name, value) =>
      restartWith(world, name, ({ scenario }) => void (scenario.file.mirrors = value));
    list('mirror removed', []);
    await steps.finish();
    const [follower] = steps.model.copy.markets.values();
    if (follower.size > 0) expectAlarm(world, follower, 'orphaned');
    await someEvents(steps, 2, ['alert', 'price']);
    list('mirror put back', mirrors);
    return { sweeps: 2 };
  },

  /** The other market must go on just as the model says. */
  async 'lasting fault in one market'(steps) {
    const { world, model, random } = steps;
    const m = [...model.main.markets.values()][1];
    const { limits, margin } = m?.settings() ?? {};
    if (!m || m.delisted || m.trade || m.ownerHolds || margin || limits.maxDailyLoss) return false;
    const { faults } = world.sims.main;
    world.count('fault: one market unreadable');
    world.say(`FAULT one market unreadable: ${m.market}`);
    faults.failMarket(m.market);
    const book = world.bookOf('main', m.market);
    m.unreadable = book.unguarded = true;
    if (random.chance(0.6)) world.restart();
    await someEvents(steps, 3, ['alert', 'alert', 'price']);
    faults.mendMarket(m.market);
    m.unreadable = book.unguarded = false;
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
    for (let count = 0; count < 2; count++) await beDown(steps, 360_000);
    if (book.record.trade)
      world.violate('no dead end', `${book.name}: a delisted trade never ends`);
  },

  /** Many orders on one position, of which none fills. */
  async 'limit adds that come to nothing'(steps, m) {
    const strategy = steps.world.strategies.find(({ name }) => name === m.trade?.strategy);
    if (m.size === 0 || !strategy) return false;
    for (
      let count = 0;
      count < 46 &&
      m.size > 0 &&
      steps.model.main === m.account &&
      steps.world.violations.length === 0;
      count++
    ) {
      const { sign } = m.trade;
      const limitPrice = round(m.quote.last - sign * 0.1);
      await steps.alert(strategy.say(m.market, enter(sign, { size: '0.3', limitPrice })));
      await steps.finish();
      await steps.alert(strategy.say(m.market, { kind: 'cancel', fields: { action: 'cancel' } }));
      await steps.finish();
      if (count === 42) await beDown(steps, HOUR_MS);
    }
  },

  async 'plain entry'(steps, m) {
    const [strategy] = steps.world.strategies;
    await steps.alert(strategy.say(m.market, enter(steps.random.pick([1, -1]), { size: '1' })));
    await steps.finish();
    await steps.alert(strategy.say(m.market, CLOSE));
  },
};

const times = (count, ...names) => names.flatMap((name) => Array(count).fill(name));
export const EVERYDAY = [
  ...times(26, 'alert', 'price'),
  ...times(12, 'hand'),
  ...times(4, 'wait', 'edit'),
  ...times(2, 'control', 'downtime', 'price that comes and goes while the bot is down'),
  ...times(2, 'owner opens, and then an entry comes or fills', 'dry run'),
  ...times(2, 'price in one market, and an alert in another', 'lasting fault in one market'),
  ...['alert that is sent twice', 'alert that is past maxAge', 'two alerts in the wrong order'],
  ...['restart', 'funding rate', 'market that leaves the config', 'delisting'],
  ...['mirror that is removed for a while', 'entries in every market at once'],
  ...times(4, 'entry whose every stop is refused'),
];

/** What gets a run out of a state in which little can happen. */
function wayOn({ model, random }, m) {
  if (model.main.paused) return 'control';
  if (model.main.halted) return 'downtime';
  if (m.ownerHolds) return 'owner leaves';
  if (m.resting.length > 0) return random.pick(['price', 'wait']);
  return m.size === 0 && random.chance(0.85) ? 'alert' : undefined;
}

export async function takeStep(steps, names = EVERYDAY) {
  const { world, random } = steps;
  const { focus, kind } = world.scenario;
  while (world.violations.length === 0) {
    const m = pickMarket(steps);
    const urged = names === EVERYDAY && random.chance(m.trade ? 0.3 : 0.7) && wayOn(steps, m);
    const isFocused = names === EVERYDAY && random.chance(kind === 'long' ? 0.2 : 0.6);
    const name = urged || random.pick(isFocused ? focus.events : names);
    steps.model.advanceTo(world.scheduler.nowMs());
    const result = await EVENTS[name](steps, m);
    if (result === false && names.length === 1) return;
    if (result === false) continue;
    world.count(`event: ${name}`);
    return steps.finish(result);
  }
}
