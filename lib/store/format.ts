import * as z from 'zod';
import { SECOND_MS } from '../domain/clock.ts';
import { messageOf } from '../domain/log.ts';
import { fromFormat1 } from './format-1.ts';
import type { Item, Key } from './table.ts';

/** Raise it, and migrate in `decode`, whenever an older release would misread a stored item. */
export const FORMAT = 2;

/** The cause goes into alarms, which are stored. */
const MAX_CAUSE_LENGTH = 300;

export class UnreadableItemError extends Error {
  override readonly name = 'UnreadableItemError';

  constructor({ pk, sk }: Key, problem: string) {
    super(`The stored item ${pk} ${sk} ${problem}`);
  }
}

export function encode(
  key: Key,
  value: unknown,
  { version = 1, expiresAtMs }: { version?: number; expiresAtMs?: number } = {},
): Item {
  return {
    ...key,
    format: FORMAT,
    version,
    body: JSON.stringify(value),
    expiresAt: expiresAtMs === undefined ? undefined : Math.ceil(expiresAtMs / SECOND_MS),
  };
}

export function decode<T>(item: Item, schema: z.ZodType<T>): T {
  const value = tryDecode(item, schema);
  if (value instanceof UnreadableItemError) throw value;
  return value;
}

export function tryDecode<T>(item: Item, schema: z.ZodType<T>): T | UnreadableItemError {
  if (item.format > FORMAT) {
    return new UnreadableItemError(
      item,
      `has format ${item.format}, but this release reads up to ${FORMAT}. Upgrade perpguard`,
    );
  }
  try {
    const body: unknown = JSON.parse(item.body);
    return schema.parse(item.format === 1 ? fromFormat1(item, body) : body);
  } catch (error) {
    const cause = error instanceof z.ZodError ? z.prettifyError(error) : messageOf(error);
    return new UnreadableItemError(item, `is damaged: ${cause.slice(0, MAX_CAUSE_LENGTH)}`);
  }
}
