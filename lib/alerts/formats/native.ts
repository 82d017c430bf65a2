// perpguard's own format, as docs/alerts.md describes it.
import { foldKey } from '../../config/values/keys.ts';
import { ladderDirection } from '../../config/values/ladder.ts';
import { nearest } from '../../config/values/nearest.ts';
import { check } from '../../config/values/problems.ts';
import { choices, defined } from '../../config/values/written.ts';
import type { Side } from '../../domain/market.ts';
import type { ProtectionChange } from '../../domain/protection.ts';
import type { Instruction } from '../../domain/signal.ts';
import { AlertError, fieldError, refusal } from '../alert.ts';
import type { Alert, AlertFormat, Fields, TradeAlert } from '../alert.ts';
import { nativeFieldsSchema, type NativeFields } from './native-fields.ts';
import { readInstruction } from './native-instruction.ts';

type Field = keyof NativeFields;
type Kind = Instruction['kind'] | 'heartbeat';

const FIELD_NAMES = Object.keys(nativeFieldsSchema.shape);
const ALWAYS: readonly Field[] = ['symbol', 'action', 'time', 'sequence', 'id', 'note', 'token'];
const PROTECTION: readonly Field[] = ['stopLoss', 'takeProfit', 'trailing', 'breakEven'];
const TERMS: readonly Field[] = ['limitPrice', 'postOnly', 'leverage', ...PROTECTION];
const ENTRY: readonly Field[] = ['size', ...TERMS];

/** Any other field could not be honoured, and is refused so that nobody relies on it. */
const TAKES: Readonly<Record<Kind, readonly Field[]>> = {
  position: ['position', 'previous', 'previousSize', ...ENTRY],
  enter: ENTRY,
  close: ['size'],
  protect: PROTECTION,
  cancel: [],
  heartbeat: [],
  // Only other services' formats ask for these.
  add: [],
  order: [],
  reverse: [],
};

export const NATIVE: AlertFormat = {
  name: 'perpguard',
  // A near miss counts, so that a misspelt field is answered with the right name.
  recognises: (fields) => Object.keys(fields).some((key) => nearest(key, FIELD_NAMES)),
  read,
};

function read(raw: Fields): Alert {
  const checked = check(nativeFieldsSchema, withoutBlankTerms(raw));
  if (!checked.ok) throw refusal(checked.problems);
  const fields = checked.value;
  const instruction = readInstruction(fields);
  refuseStrayFields(fields, instruction.kind);
  if (instruction.kind === 'heartbeat') return { kind: 'heartbeat', firedAtMs: fields.time };
  if (fields.symbol === undefined) throw fieldError('symbol', 'is required');
  return {
    kind: 'trade',
    symbol: fields.symbol,
    firedAtMs: fields.time,
    sequence: fields.sequence,
    instruction,
    ...readTerms(fields, instruction),
    label: fields.id,
    note: fields.note,
  };
}

/** A strategy's exit orders seldom carry the message that fills these in, and must still get out. */
function withoutBlankTerms(raw: Fields): Fields {
  const entries = Object.entries(raw);
  const says = (value: unknown, word: string): boolean =>
    typeof value === 'string' && foldKey(value) === word;
  if (!entries.some(([key, value]) => says(key, 'position') && says(value, 'flat'))) return raw;
  const isTerm = (key: string): boolean => TERMS.some((term) => says(key, foldKey(term)));
  return Object.fromEntries(entries.filter(([key, value]) => !(isTerm(key) && says(value, ''))));
}

function refuseStrayFields(fields: NativeFields, kind: Kind): void {
  const stray = (Object.keys(fields) as Field[])
    .filter((field) => !ALWAYS.includes(field) && !TAKES[kind].includes(field))
    .map((field) => ({
      path: [field],
      message: field.startsWith('previous')
        ? 'goes with "position", not with "action" alone'
        : `has no meaning with action ${fields.action ?? kind}`,
    }));
  if (stray.length > 0) throw refusal(stray);
}

type Terms = Pick<TradeAlert, 'limitPrice' | 'postOnly' | 'leverage' | 'protection'>;

function readTerms(fields: NativeFields, instruction: Instruction): Terms {
  const { limitPrice, postOnly, leverage, stopLoss, takeProfit, trailing, breakEven } = fields;
  const protection: ProtectionChange = defined({ stopLoss, takeProfit, trailing, breakEven });
  if (instruction.kind === 'protect') {
    if (Object.keys(protection).length > 0) return { protection };
    throw new AlertError(`action protect needs something to change: ${choices(PROTECTION)}`);
  }
  const opens = instruction.kind === 'enter' || instruction.kind === 'position';
  // A strategy's one template sends its entry terms with `flat` too, where they have nothing to do.
  if (!opens || instruction.side === 'flat') return { protection: {} };
  if (postOnly && limitPrice === undefined) throw fieldError('postOnly', 'needs "limitPrice"');
  refuseBackwardLadder(protection, instruction.side);
  return { limitPrice, postOnly, leverage, protection };
}

function refuseBackwardLadder({ takeProfit = [] }: ProtectionChange, side: Side): void {
  const byPrice = takeProfit.some(({ at }) => 'price' in at);
  const [right, wrong] = side === 'long' ? ['rise', 'falling'] : ['fall', 'rising'];
  if (byPrice && ladderDirection(takeProfit) === wrong) {
    throw fieldError('takeProfit', `the prices of a ${side}'s targets must ${right}`);
  }
}
