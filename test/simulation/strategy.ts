// A strategy on TradingView. It knows nothing of the account. Each alert is drawn as its meaning,
// which is all that the model and the checkers read, and as the text that the bot gets.
import { drawSecond } from '../pine/script.ts';
import { positionsAfter } from './model/second.ts';
import { COINS_PER_CONTRACT, sideOf } from './model/terms.ts';
import { LADDERS, SIZES, TRAILS } from './scenario.ts';

const coins = (contracts) => Math.abs(contracts * COINS_PER_CONTRACT).toFixed(2);
const directionOf = (change) => (change > 0 ? 'buy' : 'sell');
const sideIn = (contracts) => sideOf(Math.sign(contracts));
const away = (price, sign, percent) => Number((price * (1 + (sign * percent) / 100)).toFixed(3));

/** Stop, targets and trailing. A price is now and then on the wrong side, or inside the spread. */
function drawTerms(random, sign, price, often) {
  const stopPrice = away(price, -sign, random.pick([1.2, 2.2, 3.3, 3.3, -0.4, 0.03]));
  const ladder = [{ at: away(price, sign, 1.7), close: '40%' }, { at: away(price, sign, 3.1) }];
  const targets = [...LADDERS, ladder, away(price, sign, random.pick([2.6, -0.3])), 'none'];
  return JSON.parse(
    JSON.stringify({
      stopLoss: random.maybe(often, random.pick([stopPrice, stopPrice, '2%', '4%'])),
      takeProfit: random.maybe(often / 2, random.pick(targets)),
      trailing: random.maybe(often / 5, random.pick(TRAILS)),
      breakEven: random.maybe(often / 5, { after: '0.9%' }),
    }),
  );
}

/** The strategy's next position, in contracts. It grows and shrinks as often as it turns. */
function drawPosition(random, from) {
  const size = random.int(10, 45) * 10;
  const stays = from !== 0 && random.chance(0.55);
  const to = size * (stays ? Math.sign(from) : random.pick(from === 0 ? [1, -1] : [1, -1, 0, 0]));
  return to === from ? 0 : to;
}

const statedAs = (from, to) => ({
  kind: 'position',
  sign: Math.sign(to),
  size: coins(to),
  previous: { sign: Math.sign(from), size: coins(from) },
});

function statePosition({ random, odds, price, from, to }, sized) {
  const sign = Math.sign(to);
  const terms = sign === 0 ? {} : drawTerms(random, sign, price, 0.2);
  const limitPrice =
    sign === 0
      ? undefined
      : random.maybe(0.6 * odds('limit entries', 0.15), limitFor(random, sign, price));
  const sizes = sized && { size: coins(to), previousSize: coins(from) };
  return {
    ...{ ...statedAs(from, to), size: sizes.size, terms, limitPrice },
    fields: { position: sideIn(to), previous: sideIn(from), ...sizes, ...terms, limitPrice },
  };
}

const plainly = ({ from, to }) => ({
  fields: {
    position: sideIn(to),
    size: coins(to),
    previous: sideIn(from),
    previousSize: coins(from),
  },
});

const limitFor = (random, sign, price) =>
  Number(away(price, -sign, random.pick([0.5, 0.5, 0.5, 0.9, -0.3])).toFixed(2));

export function enter(sign, { terms = {}, ...order }) {
  const fields = { action: directionOf(sign), ...order, ...terms };
  return { kind: 'enter', sign, terms, ...order, fields };
}

export const CLOSE = { kind: 'close', fields: { action: 'close' } };

function drawAction({ random, odds, price, from, to, setsLeverage }) {
  const kinds = ['enter', 'enter', 'enter', 'close', 'part', 'part', 'protect', 'cancel'];
  const kind = from === 0 && random.chance(0.85) ? 'enter' : random.pick(kinds);
  const sign = Math.sign(to) || Math.sign(from);
  if (kind === 'cancel') return { kind, to: from, fields: { action: kind } };
  if (kind === 'protect') {
    const terms = { stopLoss: '2%', ...drawTerms(random, Math.sign(from) || 1, price, 0.8) };
    return { kind, terms, to: from, fields: { action: kind, ...terms } };
  }
  if (kind === 'enter') {
    const limitPrice = random.maybe(
      0.75 * odds('limit entries', 0.3),
      limitFor(random, sign, price),
    );
    const size = !random.chance(odds('units', 0.3))
      ? coins(to || from)
      : random.pick([...SIZES, undefined, '0.1']);
    const leverage = setsLeverage && !limitPrice && random.maybe(0.15, random.pick([5, 20, 100]));
    const terms = drawTerms(random, sign, price, 0.3);
    const order = { size, limitPrice, leverage: leverage || undefined, terms };
    return { ...enter(sign, order), to: to || from };
  }
  const side = random.maybe(0.3, sign || 1);
  const size = kind === 'part' ? random.pick(['50%', '25%', '90%', '0.6', '70 USDT']) : undefined;
  const fields = { action: side ? `close_${sideOf(side)}` : 'close', size };
  return { kind: 'close', sign: side, size, fields, to: kind === 'part' ? from : 0 };
}

const json = JSON.stringify;

/** Each gives a meaning, with its native `fields` or with a `write` of its own. */
const STYLES = {
  position: (step) => statePosition(step, true),
  sizeless: (step) => statePosition(step, false),
  action: drawAction,

  '3Commas': ({ from, to }) => ({
    ...statedAs(from, to),
    write: ({ symbol, time, label }) =>
      json({
        ...{ bot_uuid: label, tv_instrument: symbol, timestamp: time },
        action: directionOf(to - from),
        strategy_info: {
          market_position: sideIn(to),
          market_position_size: coins(to),
          prev_market_position: sideIn(from),
          prev_market_position_size: coins(from),
        },
        order: { amount: coins(to - from), currency_type: 'base' },
      }),
  }),

  OKX: ({ from, to }) => ({
    ...statedAs(from, to),
    write: ({ symbol, time, label }) =>
      json({
        ...{ id: label, instrument: symbol, timestamp: time, action: directionOf(to - from) },
        ...{ marketPosition: sideIn(to), marketPositionSize: coins(to) },
        ...{ prevMarketPosition: sideIn(from), prevMarketPositionSize: coins(from) },
        ...{ investmentType: 'base', amount: coins(to - from) },
      }),
  }),

  TradersPost({ from, to }) {
    const opens = to !== 0 && Math.sign(to) !== Math.sign(from);
    const order = opens ? { action: directionOf(to), quantity: coins(to) } : { action: 'exit' };
    return {
      ...(opens ? { ...statedAs(0, to), unlessHeld: true } : { ...statedAs(from, 0), to: 0 }),
      isAction: true,
      write: ({ symbol, time, label }) => json({ ticker: symbol, ...order, time, interval: label }),
    };
  },

  TradingView: ({ from, to }) => ({
    ...statedAs(from, to),
    write: ({ symbol, label }) =>
      `${label}: order ${directionOf(to - from)} @ ${coins(to - from)} filled on ${symbol}. ` +
      `New strategy position is ${to < 0 ? '-' : ''}${coins(to)}`,
  }),

  OctoBot({ from, to }) {
    const [sign, change] = [Math.sign(to), coins(to - from)];
    const reduces = sign !== -Math.sign(from) && Math.abs(to) < Math.abs(from);
    return {
      ...(reduces
        ? { kind: 'close', sign: Math.sign(from), size: to === 0 ? undefined : change }
        : { kind: 'enter', sign, size: sign === Math.sign(from) ? change : coins(to) }),
      write: ({ symbol, label }) =>
        `SYMBOL=${symbol}\nSIGNAL=${directionOf(to - from)}\nVOLUME=${change}\nTAG=${label}`,
    };
  },
};

export function createStrategy(world, name, style) {
  const { random, scenario } = world;
  const positions = new Map();
  return {
    name,
    style,
    draw(market) {
      const from = positions.get(market) ?? 0;
      const to = drawPosition(random, from);
      const { last: price } = world.quotes[market];
      const setsLeverage = scenario.accounts.main.exchange.venue !== 'xyt';
      const drawn = STYLES[style]({
        random,
        odds: scenario.odds,
        price,
        from,
        to,
        setsLeverage,
      });
      positions.set(market, drawn.to ?? to);
      return { ...drawn, market, strategy: this.name };
    },

    /** The fills of one second of a Pine script, shuffled. Each means what they add up to by then. */
    drawSecond(market) {
      const start = positions.get(market) ?? 0;
      const fills = drawSecond(random, start);
      positions.set(market, fills.at(-1).to);
      const keyed = fills.map((fill) => [random.int(0, 1000), fill]).sort(([a], [b]) => a - b);
      const arrivals = keyed.map(([, fill]) => fill);
      return positionsAfter(start, arrivals).map(({ to, opens }, at) => {
        const { write, fields } =
          style === 'position' ? plainly(arrivals[at]) : STYLES[style](arrivals[at]);
        const previous = opens ? { sign: 0 } : { sign: Math.sign(to), size: Infinity };
        return this.say(market, { ...statedAs(0, to), previous, write, fields, isSummed: true });
      });
    },

    /** An alert in perpguard's own words, whatever the strategy's style. */
    say(market, meaning) {
      return { ...meaning, market, strategy: this.name };
    },

    flat(market) {
      positions.delete(market);
      return this.say(market, { ...statedAs(0, 0), fields: { position: 'flat' } });
    },
  };
}
