// One seed. A short one is calm, rough or a storm. A long one has all three, over weeks.
import { SEEDS_IN_TESTS } from './bugs.ts';
import { DAY_MS } from './checks/books.ts';
import { startAudit } from './checks/audit.ts';
import { sendAlert } from './events/alerts.ts';
import { takeStep } from './events/take-step.ts';
import { FOCUSES } from './focus.ts';
import { noteConfig, setQuote } from './outside.ts';
import { randomOf } from './random.ts';
import { drawScenario } from './scenario.ts';
import { settle } from './settle.ts';
import { Steps } from './steps.ts';
import { drawLag, drawWeather, outage, runStorm, setLag } from './storm.ts';
import { createStrategy } from './strategy.ts';
import { fire, post } from './webhook.ts';
import { CALM, createWorld, SWEEP_MS } from './world.ts';

const SHORT_KINDS = ['calm', 'storm', 'calm', 'storm', 'rough'];
const LONG_OUTAGE_MS = 90_000;
const LONG_RUN_MS = 21 * 86_400_000;
const LONG_STEPS = 120;
/** A follower and a second market make a step several times dearer, and such a seed takes fewer. */
const LONG_REQUESTS = 6000;

/** One alert under faults. The model still holds, unless a fault of this step has led to a warning. */
async function takeRoughStep(steps) {
  const { world, random } = steps;
  const [fromMs, notesBefore] = [world.scheduler.nowMs(), world.notes.length];
  drawWeather(world, 2);
  if (random.chance(0.25)) drawLag(world, 'main');
  const markets = [...steps.model.main.markets.values()].filter((it) => !it.delisted);
  await sendAlert(steps, random.pick(markets));
  Object.assign(world.weather, CALM);
  world.expect(SWEEP_MS, () => setLag(world, 'main', {}));
  const excuse = () => {
    const isTold = ({ event, level }) =>
      ['warning', 'alarm'].includes(level) && /alert-|trade-closing|alarm-raised/.test(event);
    const told = world.notes.slice(notesBefore).some(isTold);
    const { acknowledgedAtMs, firedAtMs, ...alert } = world.alerts.at(-1);
    const isOfEquity = /% \w/.test(alert.size ?? alert.settings?.[0].size);
    const wasSizedLater = isOfEquity && alert.ordered && alert.equityUsdt !== alert.modelEquityUsdt;
    const lost = acknowledgedAtMs === undefined;
    const isNextDay = (atMs) => Math.floor(atMs / DAY_MS) > Math.floor(firedAtMs / DAY_MS);
    const struck =
      steps.books().some((it) => it.wasHindered(fromMs)) || acknowledgedAtMs - firedAtMs > 5000;
    return (
      (lost && 'an alert that was never acknowledged') ||
      (told && struck && 'a fault that was told') ||
      (struck &&
        isNextDay(alert.endings[0]?.atMs) &&
        'a fault that held the alert past midnight') ||
      (wasSizedLater && struck && 'equity that moved while a fault held the entry up')
    );
  };
  world.count('event: alert under faults');
  await steps.finish({ excuse });
}

async function checkOutageIsTold(world, audit) {
  outage(world, 'venueDown', LONG_OUTAGE_MS);
  await world.scheduler.runFor(LONG_OUTAGE_MS - 1000);
  if (!world.records.get('main')?.alarms.venue) {
    world.violate('no silent failure', 'nobody was told of a long outage');
  }
  await settle(world, audit);
}

async function checkAlertIsResent(world, audit) {
  const { market } = world.booksOf('main')[0];
  world.weather.failsOnce = /^signal#/;
  post(world, fire(world, world.strategies[0].flat(market)));
  await settle(world, audit);
}

async function weatherStorm(steps, { thenGoOn }) {
  const { world, audit, random } = steps;
  await runStorm(world);
  await settle(world, audit);
  if (world.violations.length === 0 && random.chance(0.03)) await checkOutageIsTold(world, audit);
  if (!thenGoOn) return;
  await steps.startAfresh();
  await takeStep(steps, ['plain entry']);
}

const RUNS = {
  async calm(steps, length) {
    for (let count = 0; count < 9 * length; count++) await takeStep(steps);
  },

  async rough(steps, length) {
    for (let count = 0; count < 2 * length && steps.world.violations.length === 0; count++) {
      await takeRoughStep(steps);
      await takeStep(steps, ['price', 'price', 'hand', 'alert']);
    }
  },

  storm: (steps) => weatherStorm(steps, { thenGoOn: steps.random.chance(0.3) }),

  async long(steps) {
    const { world, random } = steps;
    const endMs = world.scheduler.nowMs() + LONG_RUN_MS;
    const churnAt = random.int(10, LONG_STEPS - 50);
    let churned = false;
    for (let count = 0; count < LONG_STEPS && world.requests < LONG_REQUESTS; count++) {
      if (world.violations.length > 0) return;
      const isChurnDue = count >= churnAt && !churned && world.requests < LONG_REQUESTS / 2;
      if (isChurnDue && steps.model.main.markets.get('AAA/USDT').size > 0) {
        await takeStep(steps, ['limit adds that come to nothing']);
        churned = true;
      } else if (random.chance(0.015)) await weatherStorm(steps, { thenGoOn: true });
      else if (random.chance(0.06)) await takeRoughStep(steps);
      else if (random.chance(0.12)) await takeStep(steps, ['downtime']);
      else await takeStep(steps);
    }
    while (world.scheduler.nowMs() < endMs && world.violations.length === 0) {
      await steps.beDown(4 * DAY_MS);
      // So many candles take some sweeps to read.
      await steps.finish({ sweeps: 4 });
      await takeStep(steps);
    }
    await steps.startAfresh();
  },
};

export async function runSeed(seed, { long }, count) {
  const kind = long ? 'long' : SHORT_KINDS[seed % SHORT_KINDS.length];
  const random = randomOf(long ? -seed : seed);
  const scenario = drawScenario(random, kind, FOCUSES[seed % FOCUSES.length]);
  const world = createWorld(random, scenario, count);
  const exchanges = Object.values(scenario.accounts).map((it) => it.exchange);
  world.say(JSON.stringify({ kind, styles: scenario.styles, ...scenario.file, exchanges }));
  count(`seed: ${kind}`);
  for (const { venue } of exchanges) count(`venue: ${venue}`);
  for (const style of scenario.styles) count(`alerts: ${style}`);

  world.strategies = Object.keys(scenario.file.strategies).map((name, at) =>
    createStrategy(world, name, scenario.styles[at]),
  );
  for (const market of scenario.markets) {
    const [premium, halfSpread] = [
      random.pick([0, 0, 0.24, -0.24]),
      random.pick([0, 0, 0.02, 0.1]),
    ];
    setQuote(world, market, {
      last: 100,
      premium,
      halfSpread,
      fundingRate: random.pick([0.0001, 0.0003, -0.0003]),
    });
  }
  world.history.of('paused').set(false);
  noteConfig(world);
  const steps = new Steps(world, startAudit(world));
  await world.scheduler.runFor(1700);
  try {
    // The first seeds are all that `npm test` runs, so they take twice as many steps.
    await RUNS[kind](steps, seed <= SEEDS_IN_TESTS ? 2 : 1);
    // Chance alone may give those seeds no long outage, and no alert that cannot be stored.
    const isOwedOutage = kind === 'storm' && seed <= SEEDS_IN_TESTS && seed % 25 === 1;
    if (isOwedOutage && world.violations.length === 0) {
      await checkOutageIsTold(world, steps.audit);
      await checkAlertIsResent(world, steps.audit);
    }
  } catch (error) {
    world.violate('the simulation runs', error.stack);
  }
  // A difference from the model ends the run at once. What it leads to may break another promise.
  if (world.violations.length > 0) await world.scheduler.runFor(5 * SWEEP_MS);
  count('requests to venues', world.requests);
  const { violations, timeline, settledInSweeps } = world;
  return { violations, timeline, settledInSweeps };
}
