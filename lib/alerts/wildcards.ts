// Matches a pattern of `messages` against a whole text. No `*` is ever tried twice, and the search
// for a ticker looks a bounded way ahead, so the time is linear in the text.
import { SYMBOL_MARK } from '../config/messages-rule.ts';
import { plainSpaces, straightQuotes } from '../domain/text.ts';

const LETTER = String.raw`[\p{L}\p{N}]`;
const PAIR = String.raw`(?:\w{1,20}:)?${LETTER}{1,30}?(?:-swap-|[/_-])?usd[tc]?(?::usdt|\.p|-swap|[_-]?perp)?`;
const ANY_NAME = String.raw`[\p{L}\p{N}:/_.!-]{1,64}?`;

/** Both the pattern and the text are matched in this form. */
export function foldText(text: string): string {
  return straightQuotes(plainSpaces(text)).trim().replace(/\s+/g, ' ').toLowerCase();
}

/** Undefined when it does not match. `text` is already folded. */
export function matchText(pattern: string, text: string): { symbol?: string } | undefined {
  const pieces = foldText(pattern).split('*');
  const at = pieces.findIndex((piece) => piece.includes(SYMBOL_MARK));
  if (at === -1) {
    const last = pieces.pop() ?? '';
    const from = endOfLead(pieces, text);
    const fits = pieces.length === 0 ? text === last : from <= startOfTail([last], text);
    return fits ? {} : undefined;
  }
  const [lead, tail] = [pieces.slice(0, at), pieces.slice(at + 1)];
  const [from, to] = [endOfLead(lead, text), startOfTail(tail, text)];
  if (from > to) return undefined;
  const [before = '', after = ''] = (pieces[at] ?? '').split(SYMBOL_MARK).map(escaped);
  const symbol = findSymbol(
    (lead.length === 0 ? '^' : '') + before,
    after + (tail.length === 0 ? '$' : ''),
    text.slice(from, to),
  );
  return symbol === undefined ? undefined : { symbol };
}

/** The earliest that these pieces can end, the first of them starting the text. */
function endOfLead([first = '', ...rest]: readonly string[], text: string): number {
  let end = text.startsWith(first) ? first.length : Infinity;
  for (const piece of rest) {
    const start = end > text.length ? -1 : text.indexOf(piece, end);
    end = start === -1 ? Infinity : start + piece.length;
  }
  return end;
}

/** The latest that these pieces can start, the last of them ending the text. */
function startOfTail(pieces: readonly string[], text: string): number {
  const [last = '', ...rest] = pieces.toReversed();
  let start = text.endsWith(last) ? text.length - last.length : -1;
  for (const piece of rest) {
    start = start < piece.length ? -1 : text.lastIndexOf(piece, start - piece.length);
  }
  return start;
}

/** A pair is found anywhere. Any other name needs something on each side to mark it out. */
function findSymbol(before: string, after: string, text: string): string | undefined {
  const find = (source: string): string | undefined => new RegExp(source, 'u').exec(text)?.[1];
  const pair = find(`${before || `(?<!${LETTER})`}(${PAIR})${after || `(?!${LETTER})`}`);
  return pair ?? (before && after ? find(`${before}(${ANY_NAME})${after}`) : undefined);
}

function escaped(text: string): string {
  return text.replace(/[\\^$.+?()[\]{}|/]/g, '\\$&');
}
