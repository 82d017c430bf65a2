// One command: the format that reads it, and what its faults leave of it.
import type { StrategyConfig } from '../config/config.ts';
import { formatDuration, MINUTE_MS } from '../domain/clock.ts';
import { AlertError, fieldError, listCauses, type Fields } from './alert.ts';
import { attempt, Faults, withFaults, type Command } from './faults.ts';
import type { AlertFormat } from './formats/format.ts';
import { FORMATS } from './formats/index.ts';
import { NATIVE } from './formats/native.ts';

/** A time ahead of ours would supersede every honest alert until then. */
const MAX_FUTURE_MS = MINUTE_MS;

export interface Context {
  readonly nowMs: number;
  readonly strategy: StrategyConfig | undefined;
}

export function formatOf(fields: Fields, { strategy }: Context): AlertFormat {
  const pinned = strategy?.format;
  // Only perpguard's own format has a heartbeat, and `silence` needs one in every other.
  if (pinned !== undefined && isHeartbeat(fields)) return NATIVE;
  const formats = FORMATS.filter(({ key }) => key === (pinned ?? key));
  const format = formats.find((it) => it.recognises(fields)) ?? (pinned && formats[0]);
  if (format !== undefined) return format;
  throw new AlertError(
    pinned === undefined
      ? 'The alert is in no known format; it needs "position" or "action"'
      : `The alert is not TradingView's default message; change the strategy's "format"`,
  );
}

function isHeartbeat(fields: Fields): boolean {
  return Object.entries(fields).some(
    ([key, value]) => /^action$/i.test(key) && /^\s*heartbeat\s*$/i.test(String(value)),
  );
}

/** Throws an `AlertError` when nothing of it can run. */
export function readCommand(
  fields: Fields,
  format: AlertFormat,
  { nowMs, strategy }: Context,
  faults = new Faults(),
): Command {
  const alert = attempt(() => format.read(fields, { strategy: strategy ?? {}, faults }));
  if (alert instanceof AlertError) {
    throw new AlertError(listCauses([...new Set([alert.message, ...faults.causes])]));
  }
  const aheadMs = (alert.firedAtMs ?? nowMs) - nowMs;
  if (aheadMs <= MAX_FUTURE_MS) return withFaults(alert, faults);
  faults.add(fieldError('time', `is ${formatDuration(aheadMs)} in the future`));
  return withFaults({ ...alert, firedAtMs: undefined }, faults);
}
