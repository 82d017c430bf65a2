// A minute in which alerts, prices, the owner's acts and faults all come at once.
import { editConfig, EDITS_UNDER_FAULTS } from './edits.ts';
import { actByHand, control, drawPrice, HAND_ACTS, setQuote } from './outside.ts';
import { CLOSE } from './strategy.ts';
import { send } from './webhook.ts';
import { CALM, QUICK, SLOW, SWEEP_MS } from './world.ts';

const STORM_MS = 60_000;
const LONGEST_LAG_MS = 15_000;

export function outage(world, key, ms) {
  const isStore = key === 'storeDown';
  world.fault(isStore ? 'store outage' : 'venue outage', isStore ? 'all' : 'main', `${ms} ms`, ms);
  world.weather[key] = isStore || 'main';
  world.scheduler.after(ms, () => (world.weather[key] = undefined));
}

/** Each run has only some kinds of fault, so that one kind cannot hide another's effects. */
export function drawWeather({ random, weather }, strength = 1) {
  const rate = (most) => (random.chance(0.45) ? strength * most * random.pick([0.3, 1]) : 0);
  const rates = { crash: rate(0.02), stall: rate(0.015), storeError: rate(0.02), wire: rate(0.3) };
  Object.assign(weather, rates);
}

export function setLag(world, account, lag) {
  world.sims[account].faults.lag(lag);
  world.history.of(`lag ${account}`).set(Math.max(0, ...Object.values(lag)));
}

export function drawLag(world, account) {
  const { random } = world;
  const lists = ['positionsMs', 'ordersMs', 'fillsMs', 'triggersMs'];
  const lag = Object.fromEntries(
    lists.map((it) => [it, random.pick([0, 800, random.int(0, LONGEST_LAG_MS)])]),
  );
  setLag(world, account, lag);
  world.count('fault: lagging lists');
  world.say(`FAULT lagging lists: ${account} ${JSON.stringify(lag)}`);
}

function capNextFill(world, book, contracts, kind) {
  book.exchange.capNextFill(book.market, contracts);
  book.partialFillAtMs ??= book.nowMs;
  world.fault(kind, book.account, book.market);
}

function leaveDust(world, book) {
  const [position] = book.exchange.positions(book.market);
  if (!position?.contracts.gt(10)) return;
  capNextFill(world, book, position.contracts.minus(10), 'close that leaves dust');
  send(world, world.strategies[0].say(book.market, CLOSE));
}

function planVenueFaults(world, account, sometime) {
  const { random } = world;
  const { faults } = world.sims[account];
  const books = world.booksOf(account);
  if (random.chance(0.3)) drawLag(world, account);
  const isSkewed = random.chance(0.12) && world.scenario.kind === 'storm';
  const skewMs = isSkewed ? random.pick([90_000, -90_000, 4000, -4000]) : 0;
  if (isSkewed) {
    faults.skewClock(skewMs);
    world.fault('clock skew', account, `${skewMs} ms`);
  }
  if (random.chance(0.15)) {
    sometime(() => capNextFill(world, books[0], random.pick([0, 60, 95]), 'partial fill'), 2);
  }
  if (random.chance(0.1)) {
    // This one hinders nothing: it is the very case that protectWithin is for.
    faults.inject({ on: ['place-trigger', 'amend-trigger'], effect: 'refuse', times: Infinity });
    for (const book of books) book.stopsRefused = true;
    world.count('fault: every stop refused');
    world.expect(STORM_MS + 3 * SWEEP_MS, () => {
      faults.clear();
      faults.skewClock(skewMs);
      world.fault('stops taken again', account, '', 3 * SWEEP_MS);
      for (const book of books) book.stopsRefused = false;
    });
  }
}

export async function runStorm(world) {
  const { random, scheduler, weather, sims, strategies } = world;
  const { markets } = world.scenario;
  const [first] = markets;
  const sometime = (run, times = 1) => {
    for (let count = 0; count < times; count++) scheduler.after(random.int(1000, STORM_MS), run);
  };
  const perhaps = (chance, run, times) => random.chance(chance) && sometime(run, times);
  const signal = (market) => send(world, random.pick(strategies).draw(market));
  world.say('STORM');
  drawWeather(world);
  Object.assign(weather, SLOW, { delivery: random.pick([0, 0, 0.1, 0.3]) });
  world.slowestPostMs = 400;

  scheduler.after(random.int(100, 5000), () => markets.forEach(signal));
  // A burst: one alert on every market, or two on one, within a second.
  const burst = () =>
    random.pick([[random.pick(markets)], markets, [first, first]]).forEach(signal);
  sometime(burst, random.int(1, 3));
  sometime(
    (market = random.pick(markets)) => setQuote(world, market, { last: drawPrice(world, market) }),
    random.int(2, 9),
  );
  const byHand = (account, kinds) => actByHand(world, account, first, random.pick(kinds));
  sometime(() => byHand(random.pick(Object.keys(sims)), HAND_ACTS), random.pick([0, 0, 2, 4]));
  const onResting = ['partial fill of a resting order', 'partial fill of a resting order'];
  perhaps(0.3, () => byHand('main', [...onResting, 'owner cancels an order']), 4);
  const isOwnerIn = random.chance(0.1);
  perhaps(0.1, () => control(world, random.pick(['pause', 'pause', 'flatten'])));
  perhaps(0.04, () => control(world, 'resume'));
  perhaps(0.1, () => editConfig(world, random.pick(EDITS_UNDER_FAULTS)));
  perhaps(0.08, () => outage(world, 'storeDown', random.int(2000, 25_000)));
  perhaps(0.1, () => outage(world, 'venueDown', random.int(2000, 25_000)));
  perhaps(0.1, () => leaveDust(world, world.bookOf('main', first)));
  perhaps(0.2, () => {
    sims.main.faults.inject({ on: 'positions', effect: 'empty-list' });
    world.fault('empty position list', 'main', 'once', SWEEP_MS);
    signal(markets.at(-1));
  });
  for (const account of Object.keys(sims)) planVenueFaults(world, account, sometime);
  // After any skew is set, since a venue's clock is wrong all along and does not jump.
  if (isOwnerIn) actByHand(world, 'main', markets.at(-1), 'owner opens');

  await scheduler.runFor(STORM_MS + 1);
  Object.assign(weather, CALM, QUICK);
  world.slowestPostMs = 20;
  for (const account of Object.keys(sims)) {
    setLag(world, account, {});
    sims[account].exchange.capNextFill(first, 1e9);
  }
  world.say('CALM');
}
