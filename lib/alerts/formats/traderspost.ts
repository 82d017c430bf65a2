// TradersPost's webhook.
import type * as z from 'zod';
import { readPercent } from '../../config/values/number.ts';
import { readSymbol } from '../../config/values/symbol.ts';
import { defined, flag, section, word, written } from '../../config/values/written.ts';
import { ZERO, type Decimal } from '../../domain/decimal.ts';
import type { Level, ProtectionChange } from '../../domain/protection.ts';
import type { Instruction } from '../../domain/signal.ts';
import type { Size } from '../../domain/size.ts';
import { fieldError, type Alert, type Fields } from '../alert.ts';
import { mayOpen } from '../exposure.ts';
import { attempt } from '../faults.ts';
import { distancePercent, has, ignored, isObject, noDelay, positive } from './foreign.ts';
import { readCommon, readField, readFields, sizeOf, strangersIn } from './foreign.ts';
import { unsupported, valueOf, type Terms } from './foreign.ts';
import type { AlertFormat, Reading } from './format.ts';
import { mayBearOnTrade, mayBeSide, refuseStrangers, type Strangers } from './names.ts';
import { fieldNamed, type Field } from './native-fields.ts';
import { exitSize, orderLeadingTo, plainOrder } from './orders.ts';
import { reversalSize, sideOfAction, spareIfNet } from './orders.ts';
import { refuseWaitingExit } from './waiting.ts';

const SIDES = {
  bullish: 'long',
  long: 'long',
  bearish: 'short',
  short: 'short',
  flat: 'flat',
} as const;
const UNITS = {
  fixed_quantity: 'coins',
  dollar_amount: 'usdt',
  risk_dollar_amount: 'usdt-risk',
  risk_percent: 'equity-risk',
  percent_of_equity: 'equity',
  percent_of_position: 'position',
} as const;

const keyOf = <Key extends string>(table: Record<Key, unknown>): z.ZodType<Key> =>
  word(Object.keys(table) as Key[]);
const noOptions = unsupported('only perpetuals are traded');
const noTrailingOrder = unsupported('put a trailing stop in "stopLoss"');

const COMMON = {
  ticker: written(readSymbol),
  action: word(['buy', 'sell', 'exit', 'cancel', 'add', 'reverse']),
  optionType: noOptions,
  intrinsicValue: noOptions,
  expiration: noOptions,
  strikeCount: noOptions,
  strikesAway: noOptions,
  strikePrice: noOptions,
};
/** Each is read only where it matters. */
const OTHERS = {
  sentiment: keyOf(SIDES).optional(),
  orderType: word(['market', 'limit']).optional(),
  cancelOrderType: word(['limit']).optional(),
  delay: noDelay,
  time: ignored,
  extendedHours: ignored,
  ignoreTradingWindows: ignored,
};
const QUANTITY = { quantity: positive.optional(), quantityType: keyOf(UNITS).optional() };
const TERMS = {
  limitPrice: positive.optional(),
  stopPrice: unsupported('a stop goes in "stopLoss"'),
  trailAmount: noTrailingOrder,
  trailPercent: noTrailingOrder,
  timeInForce: word(['day', 'gtc']).optional(),
  cancel: flag.optional(),
  takeProfit: section({
    limitPrice: positive.optional(),
    price: positive.optional(),
    percent: written((text) => readPercent(`${text}%`)).optional(),
    amount: positive.optional(),
  }).optional(),
  stopLoss: section({
    type: word(['stop', 'trailing_stop']).optional(),
    stopPrice: positive.optional(),
    percent: distancePercent.optional(),
    trailPercent: distancePercent.optional(),
    amount: positive.optional(),
    trailAmount: unsupported('give "trailPercent"'),
    limitPrice: unsupported('stops close at market'),
  }).optional(),
};
type Action = z.output<typeof COMMON.action>;
type TermFields = z.output<z.ZodObject<typeof TERMS>>;

const POSITION_FIELDS: readonly (Field | undefined)[] = [
  'position',
  'positionSize',
  'previous',
  'previousSize',
  'reduceOnly',
];

export const TRADERSPOST: AlertFormat = {
  name: 'TradersPost',
  key: 'traderspost',
  recognises: (fields) =>
    has(fields, 'ticker') && has(fields, 'action') && !has(fields, 'symbol') && !isNative(fields),
  read,
};

/** `ticker` is also a common name for `symbol`, so the other fields decide. */
function isNative(fields: Fields): boolean {
  const action = String(valueOf(fields, 'action')).trim().toLowerCase();
  const isTheirs =
    ['add', 'reverse'].includes(action) ||
    has(fields, 'quantityType') ||
    ['stopLoss', 'takeProfit'].some((key) => isObject(valueOf(fields, key)));
  if (isTheirs) return false;
  if (/^(close|exit.|protect|heartbeat)/.test(action)) return true;
  const named = Object.keys(strangersOf(fields).fields).map(fieldNamed);
  if (action !== 'exit' && named.some((it) => POSITION_FIELDS.includes(it))) return true;
  if (has(fields, 'quantity') || has(fields, 'sentiment')) return false;
  return (
    has(fields, 'stopLoss') ||
    has(fields, 'takeProfit') ||
    named.some((it) => it !== undefined && it !== 'time' && it !== 'symbol')
  );
}

function strangersOf(fields: Fields): Strangers {
  return strangersIn(fields, [COMMON, OTHERS, QUANTITY, TERMS]);
}

function read(fields: Fields, reading: Reading): Alert {
  const { faults } = reading;
  const { ticker, action } = readFields(COMMON, fields);
  const instruction = readInstruction(action, fields, reading);
  // A strategy reports a fill. Any other order that waits for a price is not due now, even in part.
  const orderType = String(valueOf(fields, 'orderType'));
  const isFill = reading.strategy.actions === 'net' && (action === 'buy' || action === 'sell');
  if (action !== 'cancel' && /stop/i.test(orderType) && !has(fields, 'sentiment') && !isFill) {
    readField(fields, 'orderType', OTHERS.orderType);
  }
  if (instruction.kind === 'close' && action !== 'exit' && !isFill) refuseWaitingExit(fields);
  // A strategy's one template sends its order type with exits too, but `exit` is written for one.
  const isLimit =
    /limit/i.test(orderType) || positive.safeParse(valueOf(fields, 'limitPrice')).success;
  if (action === 'exit' && isLimit) {
    throw fieldError('orderType', 'an exit goes at market, with no "limitPrice"');
  }
  faults.spare(() => readField(fields, 'delay', OTHERS.delay));
  return {
    ...readCommon(fields, 'time', reading),
    symbol: ticker,
    instruction,
    ...(mayOpen(instruction) && faults.spare(() => readTerms(fields))),
  };
}

function readInstruction(action: Action, fields: Fields, reading: Reading): Instruction {
  if (action === 'cancel') {
    readField(fields, 'cancelOrderType', OTHERS.cancelOrderType);
    return { kind: 'cancel' };
  }
  const strangers = strangersOf(fields);
  const order = { sizeField: 'quantity', readSize: () => readSize(fields), strangers };
  if (action === 'exit') {
    const sentiment = attempt(() => readField(fields, 'sentiment', OTHERS.sentiment));
    const size = sentiment === 'flat' ? undefined : exitSize(order);
    return size ? { kind: 'close', size } : { kind: 'position', side: 'flat' };
  }
  const isCounted = (action === 'buy' || action === 'sell') && has(fields, 'quantity');
  const unlessCounted = <T>(read: () => T): T | undefined =>
    isCounted ? spareIfNet(read, reading) : read();
  const stated = unlessCounted(() => readField(fields, 'sentiment', OTHERS.sentiment));
  const after = stated && SIDES[stated];
  if (action === 'add' || action === 'reverse') {
    if (after === 'flat') throw fieldError('sentiment', `flat cannot go with ${action}`);
    if (action === 'add') return { kind: 'add', side: after, size: readSize(fields) };
    const size = reversalSize(order, reading);
    if (after === undefined) return { kind: 'reverse', size };
    return { kind: 'order', effect: 'open', side: after, size };
  }
  const side = sideOfAction(action);
  if (after !== undefined) return orderLeadingTo(after, { ...order, side }, reading);
  // Without such a field, what may be a partial exit would be taken for a reversal.
  unlessCounted(() => {
    refuseStrangers(
      strangers,
      (key) => mayBeSide(key) || POSITION_FIELDS.includes(fieldNamed(key)),
    );
  });
  const open = (size: Size | undefined): Instruction => ({
    kind: 'order',
    effect: 'open',
    side,
    size,
  });
  return plainOrder({ ...order, side }, reading, open);
}

function readSize(fields: Fields): Size | undefined {
  const { quantity, quantityType } = readFields(QUANTITY, fields);
  if (quantity) return sizeOf('quantity', quantity, UNITS[quantityType ?? 'fixed_quantity']);
  if (quantityType) throw fieldError('quantity', 'is required with "quantityType"');
  return undefined;
}

function readTerms(fields: Fields): Terms {
  // TradersPost lets any other field pass.
  refuseStrangers(strangersOf(fields), mayBearOnTrade);
  const orderType = readField(fields, 'orderType', OTHERS.orderType);
  const { limitPrice, stopLoss, takeProfit: target } = readFields(TERMS, fields);
  if (orderType === 'limit' && limitPrice === undefined) {
    throw fieldError('limitPrice', 'is required for a limit order');
  }
  const at =
    target &&
    oneLevel('takeProfit', [target.limitPrice, target.price], [target.percent], target.amount);
  return {
    limitPrice: orderType === 'market' ? undefined : limitPrice,
    protection: { ...readStop(stopLoss), ...defined({ takeProfit: at && [{ at }] }) },
  };
}

function readStop(stop: TermFields['stopLoss']): ProtectionChange {
  if (stop === undefined) return {};
  const { type, stopPrice, percent, trailPercent, amount } = stop;
  const stopLoss = oneLevel('stopLoss', [stopPrice], [percent, trailPercent], amount);
  if ((type === 'trailing_stop') !== (trailPercent !== undefined)) {
    throw fieldError('stopLoss', 'type trailing_stop and "trailPercent" go together');
  }
  return { stopLoss, ...(trailPercent && { trailing: { after: ZERO, distance: trailPercent } }) };
}

type Given = readonly (Decimal | undefined)[];

function oneLevel(field: string, prices: Given, fractions: Given, distance?: Decimal): Level {
  const [level, second] = [
    ...prices.flatMap((price) => (price ? [{ price }] : [])),
    ...fractions.flatMap((fraction) => (fraction ? [{ fraction }] : [])),
    ...(distance ? [{ distance }] : []),
  ];
  if (level && !second) return level;
  throw fieldError(field, 'needs exactly one price, percent or amount');
}
