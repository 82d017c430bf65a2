// OctoBot's TradingView mode: `KEY=value` pairs that describe a plain order.
import { ladderDirection } from '../../config/values/ladder.ts';
import { readDecimal, readDistance, readLeverage } from '../../config/values/number.ts';
import { readPercent, readPositive } from '../../config/values/number.ts';
import { readSymbol } from '../../config/values/symbol.ts';
import { defined, flag, quote, ValueError, word, written } from '../../config/values/written.ts';
import { decimal, sum } from '../../domain/decimal.ts';
import type { Side } from '../../domain/market.ts';
import { MAX_TARGETS, type Level, type Target } from '../../domain/protection.ts';
import type { Instruction } from '../../domain/signal.ts';
import type { Size } from '../../domain/size.ts';
import { fieldError, type Alert, type Fields } from '../alert.ts';
import { has, ignored, label, positive, readField, readFields, sizeOf } from './foreign.ts';
import { strangersIn, unsupported, valueOf, type Terms } from './foreign.ts';
import type { AlertFormat, Reading } from './format.ts';
import { mayBeSide, refuseMisspeltSize, refuseStrangers, type Strangers } from './names.ts';
import { countedSize, spareIfNet } from './orders.ts';

/** A perpetuals account holds only USDT, so each of OctoBot's shares of holdings is one of equity. */
const UNITS = new Map<string, Size['unit']>([
  ['', 'coins'],
  ['q', 'usdt'],
  ...['%', 'a%', '%a', 's%', '%s', 't%', '%t'].map((suffix) => [suffix, 'equity'] as const),
  ['p%', 'position'],
  ['%p', 'position'],
]);
const TARGET_KEY = /^TAKE_PROFIT_PRICE(_\d+)?$/i;
const RATIO_KEY = /^TAKE_PROFIT_VOLUME_RATIO(_\d+)?$/i;

const SIGNAL = {
  SIGNAL: written((text): string | number => {
    if (/funds|wallet/i.test(text)) throw new ValueError('an alert can never move funds');
    return text;
  }).pipe(word(['buy', 'sell', 'cancel'])),
};
const COMMON = {
  SYMBOL: written(readSymbol),
  TAG: label,
  TRADING_TYPE: word(['future', 'futures']).optional(),
  EXCHANGE: ignored,
  TOKEN: ignored,
};
const ORDER = {
  ORDER_TYPE: word(['market', 'limit']).optional(),
  VOLUME: written(readVolume).optional(),
  REDUCE_ONLY: flag.optional(),
};
const TERMS = { PRICE: ignored, STOP_PRICE: ignored, LEVERAGE: written(readLeverage).optional() };
const noFilter = unsupported('CANCEL takes every resting entry of the market');
const CANCEL = { TAG: noFilter, PARAM_SIDE: noFilter, EXCHANGE_ORDER_IDS: noFilter };

export const OCTOBOT: AlertFormat = {
  name: 'OctoBot',
  key: 'octobot',
  recognises: (fields) =>
    has(fields, 'SIGNAL') && !has(fields, 'action') && !has(fields, 'position'),
  read,
};

function read(fields: Fields, reading: Reading): Alert {
  const signal = readFields(SIGNAL, fields).SIGNAL;
  const { SYMBOL: symbol, TAG } = readFields(COMMON, fields);
  const alert = (instruction: Instruction, terms?: Terms): Alert => ({
    kind: 'trade',
    symbol,
    label: TAG,
    instruction,
    protection: {},
    ...terms,
  });
  if (signal === 'cancel') {
    readFields(CANCEL, fields);
    return alert({ kind: 'cancel' });
  }
  const REDUCE_ONLY = spareIfNet(
    () => readField(fields, 'REDUCE_ONLY', ORDER.REDUCE_ONLY),
    reading,
  );
  const ORDER_TYPE = REDUCE_ONLY
    ? readOrderType(fields)
    : spareIfNet(() => readOrderType(fields), reading);
  const size = countedSize(() => readSize(fields), reading);
  const [side, other]: [Side, Side] = signal === 'buy' ? ['long', 'short'] : ['short', 'long'];
  const isLimit = ORDER_TYPE === 'limit';
  const strangers = strangersOf(fields);
  refuseMisspeltSize(strangers, size !== undefined);
  if (!REDUCE_ONLY) {
    spareIfNet(() => {
      refuseStrangers(strangers, mayBeSide);
    }, reading);
    const read = (): Terms => readTerms(fields, side, isLimit);
    // A limit order waits for its price, so none of it is an exit that is due now.
    return alert(
      { kind: 'order', effect: 'net', side, size },
      isLimit ? spareIfNet(read, reading) : reading.faults.spare(read),
    );
  }
  if (isLimit) throw fieldError('ORDER_TYPE', 'an exit goes at market');
  return alert({ kind: 'order', effect: 'reduce', side: other, size });
}

function readOrderType(fields: Fields): 'market' | 'limit' | undefined {
  const type = readField(fields, 'ORDER_TYPE', ORDER.ORDER_TYPE);
  if (type !== undefined || !/^[^{]*\d/.test(String(valueOf(fields, 'PRICE')))) return type;
  throw fieldError('ORDER_TYPE', 'is required with PRICE');
}

function readSize(fields: Fields): Size | undefined {
  const volume = readField(fields, 'VOLUME', ORDER.VOLUME);
  return volume && sizeOf('VOLUME', volume.amount, volume.unit);
}

/** A percentage is still out of 100. */
function readVolume(text: string): Size {
  const [suffix = ''] = /[a-z%]{1,2}$/i.exec(text) ?? [];
  const unit = UNITS.get(suffix.toLowerCase());
  if (unit === undefined) {
    throw new ValueError(`${quote(text)} is not supported; write 0.5, 500q, 10% or 50p%`);
  }
  return { amount: readDecimal(text.slice(0, text.length - suffix.length).trimEnd()), unit };
}

function strangersOf(fields: Fields): Strangers {
  const single = Object.entries(fields).filter(
    ([key]) => !TARGET_KEY.test(key) && !RATIO_KEY.test(key),
  );
  return strangersIn(Object.fromEntries(single), [SIGNAL, COMMON, ORDER, TERMS]);
}

function readTerms(fields: Fields, side: Side, isLimit: boolean): Terms {
  refuseStrangers(strangersOf(fields));
  if (!has(fields, 'ORDER_TYPE') && has(fields, 'PRICE')) readField(fields, 'PRICE', positive);
  const level = (key: string, role: 'stop' | 'target'): Level => {
    const schema = written((text) => readLevel(text, role, side, isLimit));
    return readField(fields, key, schema);
  };
  const levels = keysLike(fields, TARGET_KEY).map((key) => level(key, 'target'));
  return {
    limitPrice: isLimit ? readField(fields, 'PRICE', positive) : undefined,
    leverage: readFields(TERMS, fields).LEVERAGE,
    protection: defined({
      stopLoss: has(fields, 'STOP_PRICE') ? level('STOP_PRICE', 'stop') : undefined,
      takeProfit: readTargets(fields, levels, side),
    }),
  };
}

function keysLike(fields: Fields, pattern: RegExp): string[] {
  const place = (key: string): number => Number(/\d+$/.exec(key)?.[0] ?? -1);
  const keys = Object.keys(fields).filter((key) => pattern.test(key));
  const extra = keys[MAX_TARGETS];
  if (extra !== undefined) throw fieldError(extra, `the most is ${MAX_TARGETS} targets`);
  return keys.sort((a, b) => place(a) - place(b));
}

/** A distance is signed, and counts from the current price: a market order's entry. */
function readLevel(text: string, role: 'stop' | 'target', side: Side, isLimit: boolean): Level {
  if (!/[d%]$/i.test(text)) return { price: readPositive(text) };
  if (isLimit) throw new ValueError(`${quote(text)} counts from the current price; give a price`);
  const below = (role === 'stop') === (side === 'long');
  if (text.startsWith('-') !== below) {
    throw new ValueError(
      `a ${side}'s ${role} must be a ${below ? 'negative' : 'positive'} distance`,
    );
  }
  const unsigned = text.replace(/^-/, '');
  if (!text.endsWith('%')) return { distance: readPositive(unsigned.slice(0, -1).trimEnd()) };
  return { fraction: (role === 'stop' ? readDistance : readPercent)(unsigned) };
}

function readTargets(fields: Fields, levels: readonly Level[], side: Side): Target[] | undefined {
  const ratios = keysLike(fields, RATIO_KEY).map((key) => readField(fields, key, positive));
  if (ratios.length > 0 && ratios.length !== levels.length) {
    throw fieldError('TAKE_PROFIT_VOLUME_RATIO', 'needs one ratio for each target');
  }
  if (levels.length === 0) return undefined;
  const total = ratios.length > 0 ? sum(ratios) : decimal(levels.length);
  const targets = levels.map((at, index) =>
    index === levels.length - 1 ? { at } : { at, share: (ratios[index] ?? decimal(1)).div(total) },
  );
  const outward = side === 'short' && levels.some((at) => 'price' in at) ? 'falling' : 'rising';
  const mixed = new Set(levels.flatMap((at) => Object.keys(at))).size > 1;
  if (mixed || !['single', outward].includes(ladderDirection(targets))) {
    throw fieldError(
      'TAKE_PROFIT_PRICE',
      'targets must be all prices, all percentages or all distances, each farther than the one before',
    );
  }
  return targets;
}
