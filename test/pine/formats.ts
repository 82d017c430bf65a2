// Each way in which a script's fills are sent.
//
// - `write(fill, { time, sequence, noisy })` gives a message: an object for JSON, or text.
// - `leadsTo(fill, position, began)` is all that this message gives away: where it would take a strategy
//   at `position`, or undefined if no strategy there could have sent it.
//   `began` is true once a trade has begun in this second.
// - `strategy` has the config keys that the format needs, and `habits` limits the script to what it can say.
import { grows, opens } from './script.ts';

export const COINS_PER_CONTRACT = 0.001;
const TICKER = 'BTCUSDT.P';

/** With noise it is what Pine's own arithmetic leaves, such as 0.30000000000000004. */
function coins(contracts, noisy) {
  const amount = Math.abs(contracts);
  return String(noisy ? (amount / 100) * 0.1 : amount / (1 / COINS_PER_CONTRACT));
}
const signed = (contracts, noisy) => (contracts < 0 ? '-' : '') + coins(contracts, noisy);
const sideOf = (position) => (position === 0 ? 'flat' : position > 0 ? 'long' : 'short');
const actionOf = ({ from, to }) => (to > from ? 'buy' : 'sell');
function traded({ from, to }, noisy) {
  if (!noisy) return coins(to - from);
  return String(Math.abs(Number(signed(to, noisy)) - Number(signed(from, noisy))));
}

const beforeAndAfter = ({ from, to }, position) => (position === from ? to : undefined);
const change = ({ from, to }, position) => position + to - from;
function changeAndSide(fill, position) {
  const next = change(fill, position);
  return Math.sign(next) === Math.sign(fill.to) ? next : undefined;
}
const entered = (fill) => (opens(fill) ? fill.to : fill.to - fill.from);
function entryOrExit(fill, position) {
  if (grows(fill)) return entered(fill) + (position * fill.to > 0 ? position : 0);
  if (position * fill.from <= 0) return undefined;
  const rest = fill.to === 0 ? 0 : change(fill, position);
  return rest * position >= 0 ? rest : undefined;
}

/** An entry names what it opens or adds, a partial exit what it closes, and a full exit no amount. */
function signalOf(fill, noisy) {
  if (grows(fill)) {
    const amount = opens(fill) ? coins(fill.to, noisy) : traded(fill, noisy);
    return { verb: 'enter', side: sideOf(fill.to), amount };
  }
  const amount = fill.to === 0 ? undefined : traded(fill, noisy);
  return { verb: 'exit', side: sideOf(fill.from), amount };
}

const template = ({ from, to }, { time, noisy }) => ({
  symbol: TICKER,
  position: sideOf(to),
  size: coins(to, noisy),
  previous: sideOf(from),
  previousSize: coins(from, noisy),
  time,
});
const plainOrder = (fill, { time, noisy }) => ({
  symbol: TICKER,
  action: actionOf(fill),
  size: traded(fill, noisy),
  time,
});
const tradersPost = (fill, { time, noisy }) => ({
  ticker: TICKER,
  action: actionOf(fill),
  quantity: traded(fill, noisy),
  price: '100',
  time,
  interval: '60',
});
const withSentiment = (fill, stamp) => ({
  ...tradersPost(fill, stamp),
  sentiment: sideOf(fill.to),
});
const threeCommas = (timestamp) => ({
  secret: 'the-old-secret',
  max_lag: '300',
  timestamp,
  trigger_price: '100',
  tv_exchange: 'BINANCE',
  tv_instrument: TICKER,
  bot_uuid: 'a-bot',
});
const okx = (timestamp) => ({
  instrument: TICKER,
  signalToken: 'the-old-token',
  timestamp,
  maxLag: '300',
});

function commandsOf(fill, { time, noisy }) {
  const { verb, side, amount: size } = signalOf(fill, noisy);
  if (verb === 'exit') return [{ symbol: TICKER, action: `close_${side}`, size, time }];
  const entry = { symbol: TICKER, action: actionOf(fill), size, time };
  const reverses = fill.from * fill.to < 0;
  return [...(reverses ? commandsOf({ from: fill.from, to: 0 }, { time }) : []), entry];
}

const STATED = { statesPosition: true, leadsTo: beforeAndAfter };
const NET = { strategy: { actions: 'net' } };
/** The alerts name no size, so the script always trades the config's. */
const SIZELESS = { habits: { pyramids: false, exitsInParts: false, lot: 200 } };

export const FORMATS = {
  'the strategy template': { ...STATED, write: template },

  'the strategy template with a sequence': {
    statesPosition: true,
    ordered: true,
    write: (fill, stamp) => ({ ...template(fill, stamp), sequence: stamp.sequence }),
  },

  'common names': {
    ...STATED,
    write: ({ from, to }, { time, noisy }) => ({
      ticker: TICKER,
      action: actionOf({ from, to }),
      market_position: sideOf(to),
      position_size: signed(to, noisy),
      prev_position: sideOf(from),
      prev_position_size: coins(from, noisy),
      price: '100',
      exchange: 'BINANCE',
      time,
    }),
  },

  'plain orders, net': { ...NET, leadsTo: change, write: plainOrder },

  'side and qty, net': {
    ...NET,
    leadsTo: change,
    write: (fill, { time, noisy }) => ({
      symbol: TICKER,
      side: actionOf(fill),
      qty: traded(fill, noisy),
      time,
    }),
  },

  'plain orders, long only': {
    strategy: { sides: 'long' },
    habits: { side: 1 },
    leadsTo: (fill, position) => (change(fill, position) >= 0 ? change(fill, position) : undefined),
    write: plainOrder,
  },

  'buy, sell and close': {
    closeNamesNoSide: true,
    ...SIZELESS,
    leadsTo(fill, position, began) {
      if (grows(fill)) return entryOrExit(fill, position);
      return position !== 0 && !began ? 0 : undefined;
    },
    write: (fill, { time }) => ({
      symbol: TICKER,
      action: grows(fill) ? actionOf(fill) : 'close',
      time,
    }),
  },

  'TradersPost, net': { ...NET, leadsTo: change, write: tradersPost },

  'TradersPost with sentiment, net': { ...NET, leadsTo: changeAndSide, write: withSentiment },

  'TradersPost with sentiment': {
    // Without `actions: net` it adds nothing, and has to be told once that the strategy is flat.
    habits: { pyramids: false },
    first: { ticker: TICKER, action: 'exit' },
    leadsTo: changeAndSide,
    write: withSentiment,
  },

  '3Commas strategy': {
    ...STATED,
    write: ({ from, to }, { time, noisy }) => ({
      ...threeCommas(time),
      action: actionOf({ from, to }),
      strategy_info: {
        market_position: sideOf(to),
        market_position_size: coins(to, noisy),
        prev_market_position: sideOf(from),
        prev_market_position_size: coins(from, noisy),
      },
      order: { amount: traded({ from, to }, noisy), currency_type: 'base' },
    }),
  },

  '3Commas signals': {
    leadsTo: entryOrExit,
    write(fill, { time, noisy }) {
      const { verb, side, amount } = signalOf(fill, noisy);
      const order = amount && { amount, currency_type: 'base' };
      return { ...threeCommas(time), action: `${verb}_${side}`, order };
    },
  },

  'OKX strategy': {
    ...STATED,
    write: ({ from, to }, { time, noisy }) => ({
      ...okx(time),
      id: 'Order',
      action: actionOf({ from, to }),
      marketPosition: sideOf(to),
      marketPositionSize: coins(to, noisy),
      prevMarketPosition: sideOf(from),
      prevMarketPositionSize: coins(from, noisy),
      investmentType: 'base',
      amount: traded({ from, to }, noisy),
    }),
  },

  'OKX signals': {
    leadsTo: entryOrExit,
    write(fill, { time, noisy }) {
      const { verb, side, amount } = signalOf(fill, noisy);
      const action = `${verb}_${side}`.toUpperCase();
      return { ...okx(time), action, investmentType: amount && 'base', amount };
    },
  },

  "TradingView's sentence": {
    ...STATED,
    untimed: true,
    write: (fill, { noisy }) =>
      `Cross (9, 21): order ${actionOf(fill)} @ ${traded(fill, noisy)} filled on ${TICKER}. ` +
      `New strategy position is ${signed(fill.to, noisy)}`,
  },

  OctoBot: {
    untimed: true,
    leadsTo: change,
    write: (fill, { noisy }) =>
      `EXCHANGE=BINANCE\nSYMBOL=${TICKER}\nSIGNAL=${actionOf(fill)}\nVOLUME=${traded(fill, noisy)}`,
  },

  messages: {
    goesByArrival: true,
    ...SIZELESS,
    untimed: true,
    strategy: {
      messages: Object.entries({
        'enter-long': 'buy',
        'enter-short': 'sell',
        'exit-long': 'close_long',
        'exit-short': 'close_short',
      }).map(([words, action]) => ({ match: `*${words} on {symbol}`, then: { action } })),
    },
    leadsTo: entryOrExit,
    write(fill) {
      const { verb, side } = signalOf(fill);
      return `Trend Rider: ${verb.toUpperCase()}-${side} on ${TICKER}`;
    },
  },

  'a list of commands': { ordered: true, listed: true, write: commandsOf },

  'a list of positions': { ordered: true, listed: true, write: template },
};

/** The texts that one second's fills send, in their true order. `sequence` is that of the first. */
export function writeSecond(format, fills, { sequence = 0, ...stamp }) {
  const bodies = fills.map((fill, at) => format.write(fill, { ...stamp, sequence: sequence + at }));
  return (format.listed ? [bodies.flat()] : bodies).map(asText);
}

export const asText = (body) => (typeof body === 'string' ? body : JSON.stringify(body));
