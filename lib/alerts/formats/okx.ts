// OKX's signal bot, message 2.0: the strategy shape and the universal one.
import { readSymbol } from '../../config/values/symbol.ts';
import { word, written } from '../../config/values/written.ts';
import type { Instruction } from '../../domain/signal.ts';
import type { Size } from '../../domain/size.ts';
import { fieldError, type Alert, type Fields } from '../alert.ts';
import { mayOpen } from '../exposure.ts';
import { has, ignored, label, lagMs, positive, readCommon, readField } from './foreign.ts';
import { readFields, sizeOf, strangersIn, valueOf } from './foreign.ts';
import type { AlertFormat, Reading } from './format.ts';
import { readSignal, signalAction } from './indicator-signal.ts';
import { refuseStrangers, type Strangers } from './names.ts';
import { orderAction, readFill, readPositions } from './strategy-fill.ts';

const COMMON = { instrument: written(readSymbol), id: label };
const OTHERS = {
  action: ignored,
  timestamp: ignored,
  maxLag: ignored,
  orderType: ignored,
  signalToken: ignored,
  // It only prices a limit order.
  orderPriceOffset: ignored,
};
const POSITIONS = [
  'marketPosition',
  'marketPositionSize',
  'prevMarketPosition',
  'prevMarketPositionSize',
] as const;
const AMOUNT = {
  amount: positive.optional(),
  investmentType: written((text) => text.toLowerCase()).optional(),
};
const orderType = word(['market', 'limit'])
  .refine((type) => type === 'market', 'limit is not supported, as it names no price; use market')
  .optional();

/** The account's equity stands in for the funds that were set aside for OKX's bot. */
const UNITS = new Map<string | undefined, Size['unit']>([
  ['base', 'coins'],
  ['margin', 'usdt-margin'],
  ['percentage_balance', 'equity-margin'],
  ['percentage_investment', 'equity-margin'],
  ['percentage_position', 'position'],
]);

export const OKX: AlertFormat = {
  name: 'OKX signal bot',
  key: 'okx',
  recognises: (fields) =>
    has(fields, 'signalToken') || (has(fields, 'instrument') && has(fields, 'action')),
  read,
};

function read(sent: Fields, reading: Reading): Alert {
  const { faults } = reading;
  // Templates leave the fields that they do not use blank.
  const fields = Object.fromEntries(Object.entries(sent).filter(([, value]) => value !== ''));
  const { instrument, id } = readFields(COMMON, fields);
  const isStrategy = has(sent, 'marketPosition');
  const positions = Object.fromEntries(POSITIONS.map((key) => [key, ignored]));
  const strangers = strangersIn(fields, [COMMON, OTHERS, AMOUNT, isStrategy ? positions : {}]);
  const instruction = isStrategy
    ? readStrategy(fields, reading)
    : readUniversal(fields, strangers, reading);
  const readOrderType = (): unknown => readField(fields, 'orderType', orderType);
  if (mayOpen(instruction)) {
    faults.spare(readOrderType);
    faults.spare(() => {
      refuseStrangers(strangers);
    });
  } else if (!isStrategy && /limit/i.test(String(valueOf(fields, 'orderType')))) {
    // A strategy's one template sends its order type with exits too, but this was written for one.
    readOrderType();
  }
  return {
    ...readCommon(fields, 'timestamp', reading),
    symbol: instrument,
    maxAgeMs: faults.spare(() => readField(fields, 'maxLag', lagMs)),
    instruction,
    label: id,
  };
}

function readStrategy(fields: Fields, reading: Reading): Instruction {
  const fill = {
    ...readPositions(fields, POSITIONS, reading),
    readAction: () => readField(fields, 'action', orderAction),
    readSize: () => readSize(fields),
  };
  return readFill(fill, reading);
}

function readUniversal(fields: Fields, strangers: Strangers, reading: Reading): Instruction {
  const order = { sizeField: 'investmentType', readSize: () => readSize(fields), strangers };
  return readSignal(readField(fields, 'action', signalAction), order, reading);
}

function readSize(fields: Fields): Size | undefined {
  const { amount, investmentType } = readFields(AMOUNT, fields);
  if (amount === undefined && investmentType === undefined) return undefined;
  const unit = UNITS.get(investmentType);
  if (unit === undefined) {
    throw fieldError(
      'investmentType',
      'must be base, margin or a percentage; or leave it and "amount" out, ' +
        "to use the strategy's size",
    );
  }
  if (amount === undefined) throw fieldError('amount', 'is required with "investmentType"');
  return sizeOf('amount', amount, unit);
}
