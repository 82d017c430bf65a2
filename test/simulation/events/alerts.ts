// Events in which a strategy speaks.
import { sideOf } from '../model/terms.ts';
import { HOUR_MS } from '../steps.ts';
import { CLOSE, enter } from '../strategy.ts';
import { fire, post } from '../webhook.ts';
import { round } from '../outside.ts';

function pickStrategy({ random, world }, m) {
  const holder = world.strategies.find(({ name }) => name === m.trade?.strategy);
  return holder && random.chance(0.75) ? holder : random.pick(world.strategies);
}

export async function sendAlert(steps, m) {
  await steps.alert(pickStrategy(steps, m).draw(m.market));
}

export const ALERT_EVENTS = {
  alert: sendAlert,

  async add(steps, m) {
    const strategy = steps.world.strategies.find(({ name }) => name === m.trade?.strategy);
    if (!strategy || strategy.style === 'OctoBot') return false;
    await steps.alert(
      strategy.say(
        m.market,
        enter(m.trade.sign, { size: steps.random.pick(['0.3', '0.3', '1.3']) }),
      ),
    );
  },

  /** Just under a follower's tolerance, and just over it. */
  async 'small add'(steps, m) {
    const strategy = steps.world.strategies.find(({ name }) => name === m.trade?.strategy);
    if (m.size === 0 || !strategy || strategy.style === 'OctoBot') return false;
    const size = `${Math.ceil(m.size * steps.random.pick([0.012, 0.03, 0.08]))} contracts`;
    await steps.alert(strategy.say(m.market, enter(m.trade.sign, { size })));
  },

  async 'exit of the other side'(steps, m) {
    const strategy = steps.world.strategies.find(({ name }) => name === m.trade?.strategy);
    if (strategy?.style !== 'action') return false;
    const [sign, size] = [-m.trade.sign, steps.random.maybe(0.3, '50%')];
    const fields = { action: `close_${sideOf(sign)}`, size };
    await steps.alert(strategy.say(m.market, { kind: 'close', sign, size, fields }));
  },

  async 'alert that is sent twice'(steps, m) {
    const alert = await steps.alert(pickStrategy(steps, m).draw(m.market));
    post(steps.world, alert);
  },

  async 'alert that is past maxAge'(steps, m) {
    const strategy = pickStrategy(steps, m);
    if (['TradingView', 'OctoBot'].includes(strategy.style) || steps.model.hasResting) return false;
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

  async "a script's fills, shuffled within each second"(steps, m) {
    const { world, random } = steps;
    const strategy = pickStrategy(steps, m);
    if (!['position', '3Commas', 'OKX'].includes(strategy.style)) return false;
    await steps.alert(strategy.flat(m.market));
    for (let seconds = 0; seconds < 2; seconds++) {
      await steps.finish();
      if (steps.model.main !== m.account || world.violations.length > 0) return;
      for (const alert of strategy.drawSecond(m.market).map((it) => fire(world, it))) {
        await steps.alert(undefined, { alert });
        if (random.chance(0.2)) post(world, alert);
      }
    }
  },

  /** Whichever the bot takes first gets the room that the limits leave. */
  async 'entries in every market at once'(steps) {
    const { world, model } = steps;
    const markets = [...model.main.markets.values()];
    if (markets.length < 2 || markets.some((it) => it.trade || it.delisted || it.unreadable))
      return false;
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
      if (count === 42) await steps.beDown(HOUR_MS);
    }
  },

  async 'plain entry'(steps, m) {
    const [strategy] = steps.world.strategies;
    await steps.alert(strategy.say(m.market, enter(steps.random.pick([1, -1]), { size: '1' })));
    await steps.finish();
    await steps.alert(strategy.say(m.market, CLOSE));
  },
};
