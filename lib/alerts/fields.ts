// Text to fields, whichever way they are written down. What they mean is up to the formats.
import { quote } from '../config/values/written.ts';
import { plainSpaces, straightQuotes } from '../domain/text.ts';
import { AlertError, type Fields } from './alert.ts';
import { decodeLiteral, readJsonList, readJsonObject } from './json.ts';
import { hasPairs, readPairs } from './pairs.ts';

const EXAMPLE = '{"symbol": "BTCUSDT", "action": "buy"}';
const MAX_COMMANDS = 10;

/** The message itself, without the JSON string that some senders wrap it in. */
export function unwrap(body: string): string {
  const text = plainSpaces(body).trim();
  const inner = text.startsWith('"') ? decodeLiteral(text) : undefined;
  // Quotes typed around several lines make no JSON string, but mean the same.
  const typed = /^"[^"]*"$/.test(straightQuotes(text)) ? text.slice(1, -1) : undefined;
  return plainSpaces(inner ?? typed ?? text).trim();
}

/** A title in brackets, such as `[BTC] buy`, starts no list. */
export function isList(text: string): boolean {
  return /^\[\s*([{\]]|$)/.test(text);
}

export function readList(text: string): readonly unknown[] {
  const commands = readJsonList(text);
  if (commands.length === 0 || commands.length > MAX_COMMANDS) {
    throw new AlertError(`The list has ${commands.length} commands; send 1 to ${MAX_COMMANDS}`);
  }
  return commands;
}

export function readFields(text: string): Fields {
  if (/^\{\{[\w.]+\}\}$/.test(text)) {
    throw new AlertError(`The alert ${quote(text)} is a placeholder that was not filled in`);
  }
  if (text.startsWith('{')) return readJsonObject(text);
  if (hasPairs(text)) return readPairs(text);
  throw new AlertError(
    `${unreadable(text)}; send JSON such as ${EXAMPLE}, or match it with the strategy's "messages"`,
  );
}

function unreadable(text: string): string {
  if (text === '') return 'The alert is empty';
  if (/^["']?[\w ]+["']?:/.test(straightQuotes(text))) {
    return 'The alert does not start with {: its fields need braces around them';
  }
  if (text.startsWith('"')) return 'The alert starts with a quote that does not close at its end';
  return 'The alert does not start with { and has no KEY=value pair';
}
