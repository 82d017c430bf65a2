// Events in which the market moves, or time passes.
import { priceAt, TICK, usdtOf } from '../model/terms.ts';
import { drawPrice, round, setQuote } from '../outside.ts';
import { HOUR_MS } from '../steps.ts';
import { sendAlert } from './alerts.ts';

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

export function movePrice(steps, market, last) {
  const models = steps.model.marketsNamed(market);
  steps.model.advanceTo(steps.world.scheduler.nowMs());
  setQuote(steps.world, market, { last });
  for (const m of models) m.fillReachedOrders();
  steps.tellOutsideFills();
  for (const m of models) m.fireTriggers();
}

export const MARKET_EVENTS = {
  price(steps, m) {
    movePrice(steps, m.market, pickPrice(steps, m));
  },

  wait: ({ random }) => ({ sweeps: random.pick([1, 3, 4]) }),

  'funding rate'({ world, random }, m) {
    setQuote(world, m.market, { fundingRate: random.pick([0.0001, -0.0001, 0.0003, -0.0003]) });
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
    await sendAlert(steps, m);
    main.dayUsdt += unknownUsdt;
  },

  async downtime(steps) {
    await steps.beDown(steps.random.pick([1, 1, 3, 8, 24, 72]) * HOUR_MS);
  },

  /** What the venue holds fires at once. What the bot holds, it must find in the candles. */
  async 'price that comes and goes while the bot is down'(steps, m) {
    if (m.size === 0 || steps.model.hasResting) return false;
    const { world, model, random } = steps;
    await steps.beDown(random.pick([1, 2]) * HOUR_MS, async () => {
      const { last } = m.quote;
      movePrice(steps, m.market, pickPrice(steps, m));
      model.missed[m.market] = [m.quote];
      await world.scheduler.runFor(120_000);
      movePrice(steps, m.market, last);
    });
  },
};
