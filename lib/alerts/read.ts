import type { StrategyConfig } from '../config/config.ts';
import { AlertError, listCauses, type Alert } from './alert.ts';
import { formatOf, readCommand, type Context } from './command.ts';
import { attempt, barEntry, Faults, type Command } from './faults.ts';
import { isList, readFields, readList, unwrap } from './fields.ts';
import { isObject } from './formats/foreign.ts';
import { NATIVE } from './formats/native.ts';
import { readSentence } from './formats/sentence.ts';
import { unreadServiceFault } from './formats/unread-services.ts';
import { matchMessages } from './messages.ts';

/** The commands of one message, as its strategy means them. */
export interface Message {
  /** In order. Several have a `step` each. One with an `entryFault` may only exit. */
  readonly alerts: readonly Alert[];
  readonly format: string;
  /** What was left out, such as a bad entry beside exits that still run. Each is a warning. */
  readonly refusals: readonly string[];
}

/** Throws an `AlertError` that names the cause. It may quote the text, so remove tokens first. */
export function readAlert(text: string, nowMs: number): Alert {
  if (isList(unwrap(text))) {
    throw new AlertError('The alert is a list, not one message; read it with readMessage');
  }
  const [alert] = readMessage(text, nowMs).alerts as [Alert];
  if (alert.kind === 'trade' && alert.entryFault !== undefined) {
    throw new AlertError(alert.entryFault);
  }
  return alert;
}

/** Throws an `AlertError`, as `readAlert` does, only when nothing of the message can run. */
export function readMessage(text: string, nowMs: number, strategy?: StrategyConfig): Message {
  const body = unwrap(text);
  const matched = strategy ? matchMessages(body, strategy) : [];
  if (matched.length > 0) {
    return { alerts: numbered(matched), format: "the strategy's messages", refusals: [] };
  }
  const message = attempt(() => (isList(body) ? readSeveral : readOne)(body, { nowMs, strategy }));
  if (!(message instanceof AlertError)) return message;
  if (strategy?.messages !== undefined) {
    const cause = /^[{[]/.test(body) ? ` | ${message.message}` : '';
    throw new AlertError(`The alert matches none of the strategy's "messages"; add a rule${cause}`);
  }
  throw new AlertError(unreadServiceFault(body) ?? message.message);
}

function readOne(body: string, context: Context): Message {
  const faults = new Faults();
  const maySpeak = (context.strategy?.format ?? 'tradingview') === 'tradingview';
  const sentence = maySpeak ? readSentence(body, faults) : undefined;
  const fields = sentence ?? readFields(body);
  const format = sentence ? NATIVE : formatOf(fields, context);
  const { alert, warning } = readCommand(fields, format, context, faults);
  return {
    alerts: [alert],
    format: sentence ? "TradingView's default message" : format.name,
    refusals: warning === undefined ? [] : [warning],
  };
}

/** A list is one plan, so a fault anywhere in it refuses all its entries. Its exits still run. */
function readSeveral(body: string, context: Context): Message {
  const formats = new Set<string>();
  const commands = readList(body).map((fields) =>
    attempt((): Command => {
      if (!isObject(fields)) throw new AlertError('must be keys with values, in braces');
      const format = formatOf(fields, context);
      formats.add(format.name);
      return readCommand(fields, format, context);
    }),
  );
  const about = (index: number, words: string): string => `Command ${index + 1}: ${words}`;
  const causes = commands.flatMap((it, index) => {
    if (it instanceof AlertError) return about(index, it.message);
    const fault = it.alert.kind === 'trade' ? it.alert.entryFault : undefined;
    return fault === undefined ? [] : about(index, fault);
  });
  const [cause] = causes;
  const alerts: Alert[] = [];
  const refusals: string[] = [];
  for (const [index, command] of commands.entries()) {
    if (command instanceof AlertError) {
      refusals.push(about(index, command.message));
      continue;
    }
    const left = cause === undefined ? command.alert : barEntry(command.alert, cause);
    if (left === undefined) refusals.push(about(index, `refused with the list's other entries`));
    else alerts.push(commands.length > 1 ? withStep(left, index) : left);
    if (command.warning !== undefined) refusals.push(about(index, command.warning));
  }
  if (cause !== undefined && !alerts.some(({ kind }) => kind === 'trade')) {
    throw new AlertError(listCauses(causes));
  }
  return { alerts, format: [...formats].join(', '), refusals };
}

function numbered(alerts: readonly Alert[]): readonly Alert[] {
  return alerts.length > 1 ? alerts.map(withStep) : alerts;
}

function withStep(alert: Alert, index: number): Alert {
  return alert.kind === 'trade' ? { ...alert, step: index + 1 } : alert;
}
