// The 3Commas signal bot: the strategy type and the custom signal type.
import * as z from 'zod';
import { ladderSchema } from '../../config/values/ladder.ts';
import { readTargetLevel } from '../../config/values/level.ts';
import { readPercent } from '../../config/values/number.ts';
import { readSymbol } from '../../config/values/symbol.ts';
import { defined, flag, section, word, written } from '../../config/values/written.ts';
import { ZERO, type Decimal } from '../../domain/decimal.ts';
import type { ProtectionChange, Target } from '../../domain/protection.ts';
import type { Instruction } from '../../domain/signal.ts';
import type { Size } from '../../domain/size.ts';
import { fieldError, type Alert, type Fields } from '../alert.ts';
import { mayOpen } from '../exposure.ts';
import { distancePercent, has, ignored, isObject, lagMs, positive } from './foreign.ts';
import { readCommon, readField, readFields, sharePercent, sizeOf } from './foreign.ts';
import { strangersIn, unsupported, valueOf, type Terms } from './foreign.ts';
import type { AlertFormat, Reading } from './format.ts';
import { readSignal, signalAction } from './indicator-signal.ts';
import { refuseStrangers, type Strangers } from './names.ts';
import { orderAction, readFill, readPositions } from './strategy-fill.ts';
import { refuseWaitingExit } from './waiting.ts';

const COMMON = {
  tv_instrument: written(readSymbol),
  action: ignored,
  timestamp: ignored,
  max_lag: ignored,
  secret: ignored,
  bot_uuid: ignored,
  tv_exchange: ignored,
  strategy_info: ignored,
};
const POSITIONS = [
  'market_position',
  'market_position_size',
  'prev_market_position',
  'prev_market_position_size',
] as const;
const orderType = word(['market', 'limit']).optional();
const AMOUNT = {
  amount: positive.optional(),
  currency_type: word(['base', 'quote', 'margin_percent', 'position_percent']).optional(),
};
const ORDER_FIELDS = {
  ...AMOUNT,
  order_type: orderType,
  price: positive.optional(),
  price_percent: unsupported('give "price"'),
  price_percent_ref_type: ignored,
};
const ORDER = { order: section(ORDER_FIELDS).optional() };
const trailing = section({ enabled: flag, percent: distancePercent.optional() }).optional();
const step = section({
  order_type: orderType,
  price_percent: written((text) => readPercent(`${text}%`)),
  volume_percent: sharePercent,
  trailing,
});
const PROTECTION = {
  take_profit: section({ enabled: flag, steps: z.array(step).optional() }).optional(),
  stop_loss: section({
    enabled: flag,
    order_type: orderType,
    trigger_price_percent: distancePercent.optional(),
    trailing,
  }).optional(),
};
type Protection = z.output<z.ZodObject<typeof PROTECTION>>;

/** The account's equity stands in for the funds that were set aside for 3Commas's bot. */
const UNITS = {
  base: 'coins',
  quote: 'usdt',
  margin_percent: 'equity-margin',
  position_percent: 'position',
} as const;

export const THREE_COMMAS: AlertFormat = {
  name: '3Commas',
  key: '3commas',
  recognises: (fields) => has(fields, 'bot_uuid') || has(fields, 'tv_instrument'),
  read,
};

function read(fields: Fields, reading: Reading): Alert {
  const { faults } = reading;
  const instruction = (has(fields, 'strategy_info') ? readStrategy : readCustom)(fields, reading);
  return {
    ...readCommon(fields, 'timestamp', reading),
    symbol: readFields(COMMON, fields).tv_instrument,
    maxAgeMs: faults.spare(() => readField(fields, 'max_lag', lagMs)),
    instruction,
    ...(mayOpen(instruction) && faults.spare(() => readTerms(fields))),
  };
}

function partOf(fields: Fields, key: string): Fields {
  const part = valueOf(fields, key) ?? {};
  if (isObject(part)) return part;
  throw fieldError(key, 'must be keys with values');
}

function readStrategy(fields: Fields, reading: Reading): Instruction {
  const fill = {
    ...readPositions(partOf(fields, 'strategy_info'), POSITIONS, reading),
    readAction: () => readField(fields, 'action', orderAction),
    readSize: () => readSize(fields),
  };
  return readFill(fill, reading);
}

function readCustom(fields: Fields, reading: Reading): Instruction {
  const sent = readFields({ action: written((text) => text.toLowerCase()) }, fields).action;
  if (sent === 'disable' || sent === 'enable') {
    throw fieldError('action', `${sent} is not supported; use perpguard pause, resume or flatten`);
  }
  const order = {
    sizeField: 'order.currency_type',
    readSize: () => readSize(fields),
    strangers: strangersOf(fields),
  };
  const instruction = readSignal(readField(fields, 'action', signalAction), order, reading);
  if (instruction.kind === 'close') refuseWaitingExit(partOf(fields, 'order'));
  return instruction;
}

/** Those beside `order`, and those within it. */
function strangersOf(fields: Fields): Strangers {
  const order = valueOf(fields, 'order');
  const outer = strangersIn(fields, [COMMON, ORDER, PROTECTION]);
  const inner = strangersIn(isObject(order) ? order : {}, [ORDER_FIELDS]);
  return { fields: { ...outer.fields, ...inner.fields }, names: [...outer.names, ...inner.names] };
}

function readSize(fields: Fields): Size | undefined {
  const { amount, currency_type: unit } = readFields(AMOUNT, partOf(fields, 'order'));
  if (amount === undefined && unit === undefined) return undefined;
  if (amount === undefined || unit === undefined) {
    throw fieldError('order', 'needs both "amount" and "currency_type"');
  }
  return sizeOf('order', amount, UNITS[unit]);
}

function readTerms(fields: Fields): Terms {
  refuseStrangers(strangersOf(fields));
  const positions = Object.fromEntries(POSITIONS.map((key) => [key, ignored]));
  refuseStrangers(strangersIn(partOf(fields, 'strategy_info'), [positions]));
  const { take_profit, stop_loss } = readFields(PROTECTION, fields);
  return {
    limitPrice: readLimitPrice(fields),
    protection: { ...readStop(stop_loss), ...defined({ takeProfit: readTargets(take_profit) }) },
  };
}

function readLimitPrice(fields: Fields): Decimal | undefined {
  const { order_type, price } = readFields(ORDER, fields).order ?? {};
  if (order_type === 'market') return undefined;
  if ((order_type === 'limit') === (price !== undefined)) return price;
  throw fieldError('order', 'a limit order needs both "order_type" and "price"');
}

/** A stop that is not enabled leaves the configured one in force. */
function readStop(stop: Protection['stop_loss']): ProtectionChange {
  if (!stop?.enabled) return {};
  const { order_type, trigger_price_percent: fraction, trailing } = stop;
  if (order_type === 'limit') throw fieldError('stop_loss', 'a limit stop is not supported');
  if (fraction === undefined) throw fieldError('stop_loss', 'needs "trigger_price_percent"');
  if (!trailing?.enabled) return { stopLoss: { fraction } };
  if (trailing.percent?.eq(fraction) === false) {
    throw fieldError(
      'stop_loss',
      'trailing.percent must equal trigger_price_percent, or be absent',
    );
  }
  return { stopLoss: { fraction }, trailing: { after: ZERO, distance: fraction } };
}

function readTargets(targets: Protection['take_profit']): Target[] | undefined {
  if (!targets?.enabled) return undefined;
  const { steps = [] } = targets;
  if (steps.length === 0) throw fieldError('take_profit', 'needs "steps"');
  if (steps.some((it) => it.trailing?.enabled)) {
    throw fieldError('take_profit', 'a trailing target is not supported');
  }
  const take_profit = steps.map(({ price_percent, volume_percent }) => ({
    at: `${price_percent.times(100)}%`,
    close: `${volume_percent.times(100)}%`,
  }));
  return readFields({ take_profit: ladderSchema(readTargetLevel) }, { take_profit }).take_profit;
}
