import type { StrategyConfig } from '../config/config.ts';
import { formatDuration, MINUTE_MS } from '../domain/clock.ts';
import { AlertError, fieldError, type Alert } from './alert.ts';
import { readFields, unwrap } from './fields.ts';
import { FORMATS } from './formats/index.ts';
import { readSentence } from './formats/sentence.ts';

/** A time ahead of ours would supersede every honest alert until then. */
const MAX_FUTURE_MS = MINUTE_MS;

/** Throws an `AlertError` that names the cause. It may quote the text, so remove tokens first. */
export function readAlert(text: string, nowMs: number): Alert {
  return readAlertAndFormat(text, nowMs).alert;
}

export function readAlertAndFormat(text: string, nowMs: number): { alert: Alert; format: string } {
  const message = unwrap(text);
  const sentence = readSentence(message);
  const fields = sentence ?? readFields(message);
  const format = FORMATS.find((candidate) => candidate.recognises(fields));
  if (format === undefined) {
    throw new AlertError('The alert is in no known format; it needs "position" or "action"');
  }
  const alert = format.read(fields);
  const aheadMs = (alert.firedAtMs ?? nowMs) - nowMs;
  if (aheadMs > MAX_FUTURE_MS) {
    throw fieldError('time', `is ${formatDuration(aheadMs)} in the future`);
  }
  return { alert, format: sentence ? "TradingView's default message" : format.name };
}

/** The commands of one message, as its strategy means them. */
export interface Message {
  /** In order. Several have a `step` each. */
  readonly alerts: readonly Alert[];
  readonly format: string;
  /** What was left out, such as a bad entry beside exits that still run. Each is a warning. */
  readonly refusals: readonly string[];
}

export function readMessage(text: string, nowMs: number, strategy?: StrategyConfig): Message {
  const { alert, format } = readAlertAndFormat(text, nowMs);
  return { alerts: [alert], format, refusals: [] };
}
