// Draws the next event of a run that goes step by step. An event is given the steps, the model of one
// market, and a way to take more steps within it. It gives false if it does not apply just now.
import { ALERT_EVENTS } from './alerts.ts';
import { MARKET_EVENTS } from './market.ts';
import { OWNER_EVENTS } from './owner.ts';
import { SET_UP_EVENTS } from './set-up.ts';

const EVENTS = { ...ALERT_EVENTS, ...MARKET_EVENTS, ...OWNER_EVENTS, ...SET_UP_EVENTS };

const times = (count, ...names) => names.flatMap((name) => Array(count).fill(name));
const EVERYDAY = [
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

/** The model of a market to act in. One with a position is chosen more often. */
function pickMarket({ random, model }) {
  const usable = [...model.main.markets.values()].filter(
    (it) => !it.unreadable && !it.delisted && it.isConfigured,
  );
  const held = usable.filter((it) => it.trade);
  return random.pick(held.length > 0 && random.chance(0.6) ? held : usable);
}

/** What gets a run out of a state in which little can happen. */
function wayOn({ model, random, world }, m) {
  if (model.main.paused) return 'control';
  if (model.main.halted) return 'downtime';
  if (m.ownerHolds) return 'owner leaves';
  if (m.resting.length > 0) return random.pick(['price', 'wait']);
  return m.size === 0 ? random.pick(world.scenario.focus.whenFlat ?? ['alert']) : undefined;
}

export async function takeStep(steps, names = EVERYDAY) {
  const { world, random } = steps;
  const { focus, kind } = world.scenario;
  const more = async (count, only) => {
    for (let left = count; left > 0; left--) await takeStep(steps, only);
  };
  while (world.violations.length === 0) {
    const m = pickMarket(steps);
    const urged = names === EVERYDAY && random.chance(m.trade ? 0.3 : 0.7) && wayOn(steps, m);
    const isFocused = names === EVERYDAY && random.chance(kind === 'long' ? 0.2 : 0.6);
    const name = urged || random.pick(isFocused ? focus.events : names);
    steps.model.advanceTo(world.scheduler.nowMs());
    const result = await EVENTS[name](steps, m, more);
    if (result === false && names.length === 1) return;
    if (result === false) continue;
    world.count(`event: ${name}`);
    return steps.finish(result);
  }
}
