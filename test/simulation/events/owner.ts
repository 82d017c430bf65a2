// Events in which the owner acts, on the venue or through the API.
import { signOf } from '../model/terms.ts';
import { enter } from '../strategy.ts';
import { round, actByHand, control, HAND_ACTS } from '../outside.ts';
import { sendAlert } from './alerts.ts';
import { movePrice } from './market.ts';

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
  // Such an order is first waited for in the list, and then in the fills.
  if (kind === 'owner cancels an order' && m.venue.forgetsOrders) return { sweeps: 3 };
  // For 20 s after the bot's own change, the old figure may be a lagging list.
  if (kind === 'owner raises leverage') return { sweeps: 3 };
  if (kind !== 'owner moves a trigger') return {};
  if (result.role === 'stop' && signOf(result.side) === m.trade?.sign)
    m.tighten(Number(result.price), 'owner');
  world.fault('a trigger moved by hand', m.account.name, '', 20_000);
  return { sweeps: 3 };
}

export const OWNER_EVENTS = {
  hand(steps, m) {
    const { random, model } = steps;
    // Most acts need a position, an order or a trigger to be done to.
    for (let tries = 0; tries < (m.trade ? 5 : 1); tries++) {
      const kind = random.pick(HAND_ACTS);
      const touchesFollower = random.chance(0.2) && !/opens|adds/.test(kind);
      const done = byHand(steps, touchesFollower ? model.marketsNamed(m.market).at(-1) : m, kind);
      if (done) return done;
    }
    return false;
  },

  'owner opens': (steps, m) => byHand(steps, m, 'owner opens'),

  'owner raises leverage': (steps, m) => m.size > 0 && byHand(steps, m, 'owner raises leverage'),

  /** The bot then has a share of a position that is also the owner's. */
  async 'entry that rests, and fills beside the owner'(steps, m) {
    const { world, random } = steps;
    const [strategy] = world.strategies;
    if (m.trade || m.ownerHolds || strategy.style !== 'action') return false;
    const sign = random.pick([1, -1]);
    const limitPrice = round(m.quote.last - sign * 0.5);
    await steps.alert(strategy.say(m.market, enter(sign, { size: '1.5', limitPrice })));
    if (m.resting.length === 0) return {};
    byHand(steps, m, sign > 0 ? 'owner buys' : 'owner sells');
    movePrice(steps, m.market, limitPrice);
  },

  'owner leaves'(steps, m) {
    return m.ownerHolds && byHand(steps, m, 'owner closes');
  },

  /** Both happen before the bot has looked. */
  async 'owner opens, and then an entry comes or fills'(steps, m) {
    if (m.size > 0 || !byHand(steps, m, 'owner opens')) return false;
    if (m.resting.length > 0) movePrice(steps, m.market, m.resting[0].limitPrice);
    else await sendAlert(steps, m);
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
};
