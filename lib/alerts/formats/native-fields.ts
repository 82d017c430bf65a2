// perpguard's own fields, under their own names and those that people commonly give them.
import * as z from 'zod';
import { readPositive, readWholeNumber } from '../../config/values/number.ts';
import { readSize } from '../../config/values/size.ts';
import { readSymbol } from '../../config/values/symbol.ts';
import { ACTIONS, termsShape } from '../../config/values/terms.ts';
import { cut, flag, refusePlaceholder, reporting } from '../../config/values/written.ts';
import { section, word, written } from '../../config/values/written.ts';
import { fieldError, type Fields } from '../alert.ts';
import { readTimeMs } from '../time.ts';
import { isObject, MAX_LABEL_LENGTH, readField } from './foreign.ts';
import { foldName, informs, type Strangers } from './names.ts';
import { readableNoise } from './noise.ts';

/** One of `words`, which `others` give more spellings of. */
function wordOr<const Word extends string>(
  words: readonly Word[],
  others: Readonly<Record<string, Word>>,
): z.ZodType<Word> {
  const meanings = new Map(Object.entries(others));
  return written((text): string | number => meanings.get(foldName(text)) ?? text).pipe(word(words));
}

const side = wordOr(['long', 'short', 'flat'], { bullish: 'long', bearish: 'short' });
const heldSize = written((text) => readSize(readableNoise(text)));

/** Free text decides nothing, so one that is too long is cut and the trade goes on. */
const label = z
  .string()
  .transform(
    reporting((text) => {
      const kept = cut(text, MAX_LABEL_LENGTH);
      refusePlaceholder(kept);
      return kept;
    }),
  )
  .optional()
  .catch(undefined);

export const nativeFieldsSchema = section({
  symbol: written(readSymbol),
  position: side,
  action: wordOr(ACTIONS, {
    exit: 'close',
    exitlong: 'close_long',
    exitshort: 'close_short',
    closelong: 'close_long',
    closeshort: 'close_short',
  }),
  size: heldSize,
  limitPrice: written(readPositive),
  postOnly: flag,
  ...termsShape,
  time: written(readTimeMs),
  previous: side,
  previousSize: heldSize,
  sequence: written(readWholeNumber),
  id: label,
  note: label,
  side: word(['buy', 'sell', 'long', 'short', 'flat']),
  qty: heldSize,
  positionSize: heldSize,
  reduceOnly: flag,
  orderType: word(['market', 'limit']),
}).partial();

export type NativeFields = z.output<typeof nativeFieldsSchema>;
export type Field = keyof NativeFields;

const FIELDS = Object.keys(nativeFieldsSchema.shape) as Field[];

const OTHER_NAMES: Readonly<Partial<Record<Field, string>>> = {
  symbol: 'ticker pair market instrument',
  position: 'market_position sentiment',
  positionSize: 'market_position_size',
  previous: 'prev_position prev_market_position previous_position',
  previousSize: 'prev_size prev_position_size prev_market_position_size previous_position_size',
  action: 'order_action',
  qty: 'quantity contracts order_contracts',
  stopLoss: 'sl stop stop_price stop_loss_price',
  takeProfit: 'tp target take_profit_price',
  time: 'timenow timestamp',
  id: 'order_id',
  note: 'comment order_comment',
};

const BY_NAME = new Map(
  FIELDS.flatMap((field) =>
    [field, ...(OTHER_NAMES[field]?.split(' ') ?? [])].map((name) => [foldName(name), field]),
  ),
);

export function fieldNamed(key: string): Field | undefined {
  return BY_NAME.get(foldName(key));
}

/** Where two names of these differ, that is no fault. */
const LOOSE: readonly Field[] = ['time', 'id', 'note'];

/** An alert's fields, each read only when it is asked for, so that an unused one blocks nothing. */
export class SentFields {
  readonly fields: Fields;
  readonly strangers: Strangers;
  readonly #keys = new Map<Field, string[]>();

  constructor(sent: Fields) {
    this.fields = flattened(sent);
    const unknown: [string, unknown][] = [];
    for (const [key, value] of Object.entries(this.fields)) {
      const field = isKindOfMarket(key, this.fields) ? undefined : fieldNamed(key);
      if (field !== undefined) this.#keys.set(field, [...(this.#keys.get(field) ?? []), key]);
      else if (!informs(key, this.fields)) unknown.push([key, value]);
    }
    this.strangers = { fields: Object.fromEntries(unknown), names: FIELDS };
  }

  has(field: Field): boolean {
    return this.#keys.has(field);
  }

  /** As its sender names it. */
  keyOf(field: Field): string {
    const keys = this.#keys.get(field) ?? [];
    const named = (name: string): string | undefined => keys.find((it) => foldName(it) === name);
    // Beside {{timenow}}, a `time` is the bar's.
    return named('timenow') ?? named(foldName(field)) ?? keys[0] ?? field;
  }

  /** Throws an `AlertError`. */
  get<Name extends Field>(field: Name): NativeFields[Name] {
    const schema = nativeFieldsSchema.shape[field] as z.ZodType as z.ZodType<NativeFields[Name]>;
    const key = this.keyOf(field);
    const name = foldName(key) === foldName(field) ? field : key;
    const read = (from: string): NativeFields[Name] =>
      readField({ [name]: this.fields[from] }, name, schema);
    const value = read(key);
    // Of a short's two sizes, TradingView signs one.
    const meaning = (it: unknown): string => JSON.stringify(it).replace('"-', '"');
    const others = LOOSE.includes(field) ? [] : (this.#keys.get(field) ?? []);
    const rival = others.find((it) => it !== key && meaning(read(it)) !== meaning(value));
    if (rival !== undefined) throw fieldError(rival, `differs from ${key}; send only one of them`);
    return value;
  }
}

/** Beside another name for the symbol, a `market` such as "futures" is no rival to it. */
function isKindOfMarket(key: string, fields: Fields): boolean {
  const isVague = (name: string): boolean =>
    /^(market|instrument)$/.test(foldName(name)) && !/usd|\//i.test(String(fields[name]));
  return (
    isVague(key) && Object.keys(fields).some((it) => fieldNamed(it) === 'symbol' && !isVague(it))
  );
}

/** A common template groups TradingView's `strategy.*` values under one key. */
function flattened(fields: Fields): Fields {
  return Object.fromEntries(
    Object.entries(fields).flatMap(([key, value]): [string, unknown][] =>
      foldName(key) === 'strategy' && isObject(value)
        ? Object.entries(value).map(([inner, it]) => [`strategy.${inner}`, it])
        : [[key, value]],
    ),
  );
}
