import { parse } from 'lossless-json';
import { messageOf } from '../domain/log.ts';
import { straightQuotes } from '../domain/text.ts';
import { AlertError, fieldError, type Fields } from './alert.ts';
import { fieldsFrom } from './repeated-keys.ts';

const MAX_DEPTH = 8;
/** Far more than any format has. Each wrong one costs time to explain. */
const MAX_VALUES = 500;

/** The closing quote is optional, which keeps a scan linear when the text is cut short. */
const STRING_LITERAL = String.raw`"(?:[^"\\]|\\[^])*"?`;
export const ANY_LITERAL = new RegExp(STRING_LITERAL, 'g');
const KEY_OR_BRACKET = new RegExp(String.raw`(${STRING_LITERAL})(\s*:)?|[{}[\]]`, 'g');

/** Wider than JSON's: `+1`, `.5` and `0,5` are judged later, as they would be in quotes. */
const BARE_NUMBER = String.raw`[+\u2212-]?\.?\d+(?:[.,]\d+)*\.?(?:e[+-]?\d+)?`;
/** What a script leaves where it has no value: `NaN`, a placeholder, or nothing. An exit may not need it. */
const BARE_TEXT = String.raw`(?!null\b)[\w.:%+-]{1,64}|\{\{[^{}]{1,64}\}\}`;
const TRAILING_COMMA = String.raw`,(?=\s*[}\]])(?<![[{,]\s*,)`;
const UNTIDY = new RegExp(
  String.raw`(${STRING_LITERAL})|:\s*(?:(true|false)|(${BARE_NUMBER}|${BARE_TEXT}))(?=\s*[,}])` +
    String.raw`|(:)(?=\s*[,}])|${TRAILING_COMMA}`,
  'gi',
);

interface KeyPlace {
  readonly name: string;
  readonly valueOffset: number;
  readonly isRepeat: boolean;
}

/** Text that starts with `{`, with each number kept as its source text. */
export function readJsonObject(text: string): Fields {
  return readJson(text) as Fields;
}

/** Likewise for text that starts with `[`. */
export function readJsonList(text: string): readonly unknown[] {
  return readJson(text) as unknown[];
}

function readJson(text: string): unknown {
  // Curly quotes are only text in sound JSON, so they are straightened as a last resort.
  const straight = straightQuotes(text);
  const asWritten = straight === text ? undefined : tidy(text);
  const json = asWritten !== undefined && isJson(asWritten) ? asWritten : tidy(straight);
  const keys = scanKeys(json);
  refuseTooMany(json.replace(ANY_LITERAL, '').split(',').length);
  refuseTooMany(keys.length);
  const distinct = withDistinctKeys(json, keys);
  try {
    return parse(distinct, markRepeats, (digits) => digits);
  } catch (error) {
    throw explainSyntaxError(distinct, scanKeys(distinct), messageOf(error));
  }
}

/** The parser refuses a repeated key or drops it, so each gets spaces of its own, which no name counts. */
function withDistinctKeys(json: string, keys: readonly KeyPlace[]): string {
  return keys
    .filter(({ isRepeat }) => isRepeat)
    .reduceRight((text, { valueOffset }, index) => {
      const end = text.lastIndexOf('"', valueOffset - 1);
      return text.slice(0, end) + ' '.repeat(index + 1) + text.slice(end);
    }, json);
}

function markRepeats(_: string, value: unknown): unknown {
  const isFields = typeof value === 'object' && value !== null && !Array.isArray(value);
  return isFields ? fieldsFrom(Object.entries(value)) : value;
}

/** The JSON that a pair holds, such as a ladder of targets. */
export function readJsonValue(key: string, text: string): unknown {
  const { [key]: value, ...rest } = readJsonObject(`{${JSON.stringify(key)}: ${text}}`);
  if (Object.keys(rest).length > 0) throw fieldError(key, 'has more text after its value');
  return value;
}

export function refuseTooMany(values: number): void {
  if (values > MAX_VALUES) throw new AlertError(`The alert has more than ${MAX_VALUES} values`);
}

/** The text of a string literal, or undefined if it is malformed. */
export function decodeLiteral(literal: string): string | undefined {
  try {
    return JSON.parse(literal) as string;
  } catch {
    return undefined;
  }
}

function isJson(text: string): boolean {
  return decodeLiteral(text) !== undefined;
}

/** Mends only what has one meaning. Nothing is ever added to text that stops short. */
function tidy(text: string): string {
  return text.replace(UNTIDY, (_, literal?: string, flag?: string, bare?: string, gap?: string) => {
    if (bare !== undefined || gap !== undefined) return `:${JSON.stringify(bare ?? '')}`;
    if (flag !== undefined) return `:${flag.toLowerCase()}`;
    return literal ?? '';
  });
}

/** Finds every key, even in broken JSON, and refuses what the parser would let through. */
function scanKeys(text: string): KeyPlace[] {
  const keys: KeyPlace[] = [];
  const openScopes: Set<string>[] = [];
  for (const { 0: token, 1: literal, 2: colon, index } of text.matchAll(KEY_OR_BRACKET)) {
    if (token === '{' || token === '[') {
      openScopes.push(new Set());
      if (openScopes.length > MAX_DEPTH) {
        throw new AlertError(`The alert is nested more than ${MAX_DEPTH} deep`);
      }
    } else if (literal === undefined) {
      openScopes.pop();
    } else if (colon !== undefined) {
      const name = (decodeLiteral(literal) ?? literal).trim();
      // The parser would make this one the object's prototype, hiding it from the check of names.
      if (name === '__proto__') throw fieldError(name, 'unknown key');
      const isRepeat = openScopes.at(-1)?.has(name) === true;
      openScopes.at(-1)?.add(name);
      keys.push({ name, valueOffset: index + token.length, isRepeat });
    }
  }
  return keys;
}

function explainSyntaxError(text: string, keys: readonly KeyPlace[], message: string): AlertError {
  const offset = Number(/position (\d+)$/.exec(message)?.[1] ?? text.length);
  const key = keys.findLast(({ valueOffset }) => valueOffset <= offset);
  // The parser's position is in the tidied text, which the sender never saw.
  const cause = syntaxFault(text, offset) ?? message.replace(/ at position \d+$/, '');
  if (key === undefined) return new AlertError(`The alert is not valid JSON: ${cause}`);
  return fieldError(key.name, `the JSON breaks at or after this field: ${cause}`);
}

function syntaxFault(text: string, offset: number): string | undefined {
  const quotes = text.replace(/\\[^]|[^"]/g, '').length;
  if (text.endsWith('}') && quotes % 2 === 1) return 'a quote is missing';
  if (offset >= text.length || !text.includes('}')) return 'it is cut short, with no closing }';
  return text[offset] === "'" ? 'JSON takes double quotes, not single ones' : undefined;
}
