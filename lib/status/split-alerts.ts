// Finds the alerts in a text that may hold several, one after another.
import { ANY_LITERAL } from '../alerts/json.ts';

const RULE = /^[ \t]*-{3,}[ \t]*\r?$/m;
const BLANK_LINE = /\n[ \t\r]*\n/;
const JSON_PIECE = new RegExp(String.raw`${ANY_LITERAL.source}|[^\s,]`, 'g');
/** Enough to tell a series from one alert, and few enough to keep a long text quick. */
const PIECES_TRIED = 50;

/**
 * Lines of `---` decide, where there are any. JSON ends where its brackets close. Other text is cut
 * at blank lines, or else at line ends, if two of the pieces are alerts by themselves: one alert's
 * pairs may stand on several lines too.
 */
export function splitAlerts(text: string, isAlert: (piece: string) => boolean): string[] {
  const cut = (separator: RegExp | string): string[] =>
    text.split(separator).filter((piece) => piece.trim() !== '');
  const isSeries = (pieces: readonly string[]): boolean =>
    pieces.length > 1 && pieces.slice(0, PIECES_TRIED).filter(isAlert).length > 1;
  const cutAtLines = (): string[] | undefined => {
    const blocks = cut(BLANK_LINE);
    const lines = cut('\n');
    if (!isSeries(lines)) return isSeries(blocks) ? blocks : undefined;
    return blocks.length > 1 ? blocks.flatMap((block) => splitAlerts(block, isAlert)) : lines;
  };
  const pieces = RULE.test(text) ? cut(RULE) : (jsonValues(text) ?? cutAtLines());
  return pieces?.length ? pieces : [text];
}

/** Undefined unless the text is nothing but whole objects and lists. */
function jsonValues(text: string): string[] | undefined {
  const values: string[] = [];
  let [depth, start] = [0, 0];
  for (const { 0: piece, index } of text.matchAll(JSON_PIECE)) {
    if (piece === '{' || piece === '[') {
      if (depth++ === 0) start = index;
    } else if (depth === 0) {
      return undefined;
    } else if ((piece === '}' || piece === ']') && --depth === 0) {
      values.push(text.slice(start, index + 1));
    }
  }
  if (depth > 0) return undefined;
  return values.length > 1 ? values : [text];
}
