import { quote } from '../config/values/written.ts';
import { straightQuotes } from '../domain/text.ts';
import { AlertError, fieldError, type Fields } from './alert.ts';
import { readJsonValue, refuseTooMany } from './json.ts';
import { fieldsFrom } from './repeated-keys.ts';

/** A one-line message box cannot hold a line break, so its users type backslash-n. */
const LINE_BREAK = /[\r\n]|\\r\\n|\\n/;
/** With a `;` in it, a comment might or might not be meant to end there. */
const COMMENT = /^\s*#[^;]*$/;
const KEY = /^[a-z][\w .-]{0,63}$/i;
const FURTHER_PAIR = /[\s,&|][a-z]\w* *=/i;
const LIST_OR_OBJECT = /^(\[\s*)?\{\s*"/;

/** Whether the text is meant as `KEY=value` pairs, well formed or not. */
export function hasPairs(text: string): boolean {
  return /^[^{["]/.test(text) && text.includes('=');
}

/** Keys are trimmed and keep their sender's letter case. Only comments are skipped. */
export function readPairs(text: string): Fields {
  const pieces = text
    .split(LINE_BREAK)
    .filter((line) => !COMMENT.test(line))
    .flatMap((line) => line.split(';'))
    .map((piece) => piece.trim())
    .filter((piece) => piece !== '');
  refuseTooMany(pieces.length);
  return fieldsFrom(pieces.map(readPair));
}

function readPair(piece: string): [string, unknown] {
  const equals = piece.indexOf('=');
  const key = piece.slice(0, Math.max(equals, 0)).trim();
  if (!KEY.test(key)) throw new AlertError(`${quote(piece)} is not a KEY=value pair`);
  const value = piece.slice(equals + 1).trim();
  const straight = straightQuotes(value);
  if (LIST_OR_OBJECT.test(straight)) return [key, readJsonValue(key, value)];
  if (/^("[^"]*"|'[^']*')$/.test(straight)) return [key, value.slice(1, -1)];
  // Taken as part of a note or a token, a stop would be dropped without a word.
  if (FURTHER_PAIR.test(value)) {
    throw fieldError(key, 'runs into another pair; put each on its own line, or a ; between them');
  }
  return [key, value];
}
