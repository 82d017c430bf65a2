// perpguard's own format, as docs/alerts.md describes it.
import { ladderFault } from '../../config/values/ladder.ts';
import { nearest } from '../../config/values/nearest.ts';
import { PROTECTION_KEYS } from '../../config/values/terms.ts';
import { choices, defined } from '../../config/values/written.ts';
import type { ProtectionChange, Target } from '../../domain/protection.ts';
import type { Instruction } from '../../domain/signal.ts';
import { AlertError, fieldError, type Alert, type Fields, type TradeAlert } from '../alert.ts';
import { mayOpen } from '../exposure.ts';
import { attempt, type Faults } from '../faults.ts';
import { priceIn } from './foreign.ts';
import type { AlertFormat, Reading } from './format.ts';
import { refuseStrangers } from './names.ts';
import { fieldNamed, nativeFieldsSchema, SentFields, type Field } from './native-fields.ts';
import { readInstruction } from './native-instruction.ts';
import { spareIfNet } from './orders.ts';
import { refuseWaitingExit } from './waiting.ts';

type Terms = Pick<TradeAlert, 'limitPrice' | 'postOnly' | 'leverage' | 'protection'>;

const FIELD_NAMES = Object.keys(nativeFieldsSchema.shape);
const ORDER_FIELDS: readonly Field[] = ['size', 'qty', 'limitPrice', 'postOnly', 'leverage'];

export const NATIVE: AlertFormat = {
  name: 'perpguard',
  key: 'perpguard',
  // A near miss counts, so that a misspelt field is answered with the right name.
  recognises: (fields) =>
    Object.keys(fields).some((key) => fieldNamed(key) ?? nearest(key, FIELD_NAMES)),
  read,
};

function read(fields: Fields, reading: Reading): Alert {
  const { faults } = reading;
  const sent = new SentFields(fields);
  const instruction = readInstruction(sent, reading);
  const firedAtMs = faults.spare(() => sent.get('time'));
  if (instruction.kind === 'heartbeat') {
    refuseUnused(sent, [...ORDER_FIELDS, ...PROTECTION_KEYS], faults);
    refuseUnknown(sent, faults);
    return { kind: 'heartbeat', firedAtMs };
  }
  const terms = readTerms(sent, instruction, reading);
  const symbol = sent.get('symbol');
  if (symbol === undefined) {
    refuseUnknown(sent, faults);
    throw fieldError('symbol', 'is required');
  }
  return {
    kind: 'trade',
    symbol,
    firedAtMs,
    sequence: faults.spare(() => sent.get('sequence')),
    price: priceIn(sent.fields),
    instruction,
    ...terms,
    label: sent.get('id'),
    note: sent.get('note'),
  };
}

function refuseUnknown(sent: SentFields, faults: Faults): void {
  faults.spare(() => {
    refuseStrangers(sent.strangers);
  });
}

/** What a template leaves empty or fills with NaN asks for nothing. */
function asksFor(sent: SentFields, field: Field): boolean {
  const value = attempt(() => sent.get(field));
  return value !== undefined && !(value instanceof AlertError);
}

/** These could not be honoured, which is said so that nobody relies on them. */
function refuseUnused(sent: SentFields, fields: readonly Field[], faults: Faults): void {
  for (const field of fields.filter((it) => asksFor(sent, it))) {
    faults.add(fieldError(sent.keyOf(field), `has no meaning with action ${sent.get('action')}`));
  }
}

function readTerms(sent: SentFields, instruction: Instruction, reading: Reading): Terms {
  const { faults, strategy } = reading;
  if (mayOpen(instruction)) return readEntryTerms(sent, instruction, reading);
  if (instruction.kind === 'protect') {
    refuseUnused(sent, ORDER_FIELDS, faults);
    refuseUnknown(sent, faults);
    const protection = readProtection(sent, instruction, faults);
    if (PROTECTION_KEYS.some((key) => sent.has(key))) return { protection };
    throw new AlertError(`action protect needs something to change: ${choices(PROTECTION_KEYS)}`);
  }
  if (instruction.kind === 'close') {
    // A strategy's one template sends its entry terms with exits too, but a close is written for one.
    const isClose = String(sent.get('action')).startsWith('close');
    const isFill = strategy.actions === 'net' && attempt(() => sent.get('reduceOnly')) !== true;
    if (isClose || !isFill) refuseWaitingExit(sent.fields);
    if (isClose && instruction.size !== undefined) refuseUnused(sent, PROTECTION_KEYS, faults);
  }
  if (instruction.kind === 'cancel') refuseUnused(sent, ['size', 'qty'], faults);
  return { protection: {} };
}

function readEntryTerms(sent: SentFields, instruction: Instruction, reading: Reading): Terms {
  const { faults } = reading;
  refuseUnknown(sent, faults);
  // A stop order waits for its price, so not even its closing half is due now.
  const orderType = sent.has('position')
    ? faults.spare(() => sent.get('orderType'))
    : spareIfNet(() => sent.get('orderType'), reading);
  const limitPrice =
    orderType === 'market' ? undefined : faults.spare(() => sent.get('limitPrice'));
  const postOnly = faults.spare(() => sent.get('postOnly'));
  if ((postOnly || orderType === 'limit') && (orderType === 'market' || !sent.has('limitPrice'))) {
    faults.add(fieldError(sent.keyOf(postOnly ? 'postOnly' : 'orderType'), 'needs "limitPrice"'));
  }
  if (sent.has('position') || sent.has('positionSize')) {
    if (faults.spare(() => sent.get('reduceOnly'))) {
      faults.add(fieldError(sent.keyOf('reduceOnly'), 'is true, so nothing is opened or added'));
    }
  }
  const leverage = faults.spare(() => sent.get('leverage'));
  return { limitPrice, postOnly, leverage, protection: readProtection(sent, instruction, faults) };
}

function readProtection(
  sent: SentFields,
  instruction: Instruction,
  faults: Faults,
): ProtectionChange {
  const side = 'side' in instruction ? instruction.side : undefined;
  const readTargets = (): Target[] | undefined => {
    const targets = sent.get('takeProfit');
    const fault = targets && side && side !== 'flat' ? ladderFault(targets, side) : undefined;
    if (fault !== undefined) throw fieldError(sent.keyOf('takeProfit'), fault);
    return targets;
  };
  return defined({
    stopLoss: faults.spare(() => sent.get('stopLoss')),
    takeProfit: faults.spare(readTargets),
    trailing: faults.spare(() => sent.get('trailing')),
    breakEven: faults.spare(() => sent.get('breakEven')),
  });
}
