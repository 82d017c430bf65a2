// Plays a series of alerts from flat, as the webhook and the worker would take them. Pure.
import { MAX_BODY_KIB, TOO_LARGE } from '../alerts/body-limit.ts';
import { mayOpen } from '../alerts/exposure.ts';
import { mayRecur, UNTIMED_REPEAT_MS } from '../alerts/repeats.ts';
import { toSignal, type Route } from '../alerts/route.ts';
import { tradeSettings } from '../config/settings.ts';
import { SECOND_MS } from '../domain/clock.ts';
import { baseCoin } from '../domain/market.ts';
import { describePosition } from '../domain/signal-words.ts';
import type { Signal, StatedPosition } from '../domain/signal.ts';
import {
  FLAT,
  grows,
  isChange,
  isNet,
  onlyReduces,
  positionAfter,
  samePosition,
} from '../strategy/position.ts';
import { playSeries, type Played } from '../strategy/series.ts';
import { hasSampledSize, withSamples } from './alert-message.ts';
import { describeReading, faultRemarks, readAsWebhook, refused, withoutTokens } from './explain.ts';
import type { AlertContext, Explanation, Meaning, Reading, Refused } from './explain.ts';
import { levelRemarks, leverageRemarks, roomRemarks, sizeRemarks } from './remarks.ts';
import type { Prices, Remark } from './remarks.ts';
import { splitAlerts } from './split-alerts.ts';

export const MAX_ALERTS = 200;
const TOO_MANY = `A series takes at most ${MAX_ALERTS} alerts`;
const STILL_CLOSES = 'If the bot held a position that it closes, that part would still run.';

export interface CheckContext extends AlertContext {
  readonly prices: Prices;
  /** Whether placeholders get sample values. */
  readonly samples: boolean;
}

/** Of several alerts, it explains the first that is refused, or else the first. */
export type Checked = Explanation & {
  readonly sampled?: boolean;
  /** Present when there are several. */
  readonly series?: readonly Explanation[];
};

interface Arrival {
  /** From 1. */
  readonly number: number;
  readonly text: string;
  readonly reading: Reading;
  readonly receivedAtMs: number;
  /** Whether its size is a sample, which says nothing about the limits. */
  readonly isSizeSampled: boolean;
}

/** One market of one account. */
interface Book {
  readonly signals: Signal[];
  last: Played;
  /** The number of the alert that last opened or added. */
  enteredBy: number;
}

/** Each of `texts` holds one alert or several. */
export function checkAlerts(texts: readonly string[], context: CheckContext): Checked {
  const { config, strategy, nowMs } = context;
  if (texts.some((text) => Buffer.byteLength(text) > MAX_BODY_KIB * 1024)) {
    return { understood: false, error: TOO_LARGE };
  }
  const [market = ''] = strategy.accounts.flatMap((name) => [
    ...(config.accounts.get(name)?.markets.keys() ?? []),
  ]);
  const fill = (text: string, atMs: number): string =>
    context.samples ? withSamples(text, market, atMs) : text;
  const isAlert = (piece: string): boolean => {
    const reading = readAsWebhook(fill(piece, nowMs), context);
    return reading.understood || reading.unknownSymbol === true;
  };
  const pieces = texts.flatMap((text) => splitAlerts(text, isAlert));
  if (pieces.length > MAX_ALERTS) return { understood: false, error: TOO_MANY };

  const written = withoutTokens(pieces);
  const firstMs = nowMs - (written.length - 1) * SECOND_MS;
  const read = written.map((template, index) => {
    const text = fill(template, firstMs + index * SECOND_MS);
    return { template, text, reading: readAsWebhook(text, context) };
  });
  const times = read.map(({ reading }) => firedAtMsOf(reading));
  let receivedAtMs = Math.min(firstMs, ...times.map((it) => it ?? Infinity)) - SECOND_MS;
  const take = createBot(context);
  const series = read.map(({ template, text, reading }, index) => {
    receivedAtMs = Math.max(receivedAtMs + 1, times[index] ?? receivedAtMs + SECOND_MS);
    if (!reading.understood) return reading;
    const isSizeSampled = hasSampledSize(template);
    return take({ number: index + 1, text, reading, receivedAtMs, isSizeSampled });
  });
  const told = series.find((it) => !it.understood) ?? series[0] ?? refused('', 'There is no alert');
  const sampled = read.some(({ template, text }) => template !== text);
  return { ...told, sampled, series: series.length > 1 ? series : undefined };
}

/** Whether anything in it is sure to be refused. */
export function hasRefusal(checked: Checked): boolean {
  return (checked.series ?? [checked]).some(
    (it) =>
      !it.understood ||
      it.refusals.length > 0 ||
      it.accounts.some(({ remarks }) => remarks.some(({ level }) => level === 'refusal')),
  );
}

function firedAtMsOf(reading: Reading | Refused): number | undefined {
  if (!reading.understood) return undefined;
  return reading.alerts.find(({ firedAtMs }) => firedAtMs !== undefined)?.firedAtMs;
}

function createBot(context: CheckContext): (arrival: Arrival) => Explanation {
  const books = new Map<string, Book>();
  const firstCopies = new Map<string, Arrival>();

  function bookOf({ account, market }: Route): Book {
    const key = `${account} ${market}`;
    const book = books.get(key) ?? {
      signals: [],
      last: { stated: FLAT, held: FLAT, notes: [] },
      enteredBy: 0,
    };
    books.set(key, book);
    return book;
  }

  function isCopyOf(first: Arrival, { reading, receivedAtMs }: Arrival): boolean {
    if (firedAtMsOf(reading) !== undefined) return true;
    if (receivedAtMs - first.receivedAtMs >= UNTIMED_REPEAT_MS) return false;
    const closesNewerEntry = (route: Route): boolean => {
      const { instruction } = route.alert;
      const { enteredBy, last } = bookOf(route);
      const { stated } = last;
      if (!isChange(instruction) || stated.side === 'flat' || enteredBy <= first.number)
        return false;
      const previous = instruction.kind === 'position' ? instruction.previous : undefined;
      const left = positionAfter(stated, instruction, context.strategy.size);
      return left.side === 'flat' && samePosition(previous ?? stated, stated);
    };
    const trades = reading.alerts.filter((alert) => alert.kind === 'trade');
    const isLoneExit =
      trades.length === 1 &&
      trades.every(
        ({ instruction, sequence }) =>
          sequence === undefined && (onlyReduces(instruction) || isNet(instruction)),
      );
    return !((isLoneExit || mayRecur(trades)) && reading.routes.flat().some(closesNewerEntry));
  }

  /** Gives what was held before. */
  function play(route: Route, { number, receivedAtMs }: Arrival): StatedPosition {
    const book = bookOf(route);
    const { stated, held } = book.last;
    const id = `${number}.${book.signals.length}`;
    const { strategy } = context;
    book.signals.push(toSignal(route, { id, strategy: strategy.name, receivedAtMs, text: '' }));
    book.last = playSeries(book.signals, strategy).at(-1) ?? book.last;
    if (grows(stated, book.last.stated)) book.enteredBy = number;
    return held;
  }

  function after(route: Route): Meaning['after'] {
    const { stated, held } = bookOf(route).last;
    const words = (position: StatedPosition): string =>
      describePosition(route.market, forReading(position));
    return { stated: words(stated), held: words(held) };
  }

  return (arrival) => {
    const { text, reading } = arrival;
    const first = firstCopies.get(text);
    if (first && isCopyOf(first, arrival)) {
      const copy = describeReading(reading, context, (route) => ({ after: after(route) }));
      return { ...copy, duplicateOf: first.number };
    }
    firstCopies.set(text, arrival);

    const changes: boolean[] = [];
    const described = describeReading(reading, context, (route) => {
      const before = play(route, arrival);
      const { last } = bookOf(route);
      changes.push(!samePosition(before, last.held));
      return { remarks: remarksOn(route, before, last, arrival, context), after: after(route) };
    });
    const faults = reading.routes.flat().map(({ alert }) => alert.entryFault);
    if (faults.length === 0 || faults.includes(undefined) || changes.includes(true)) {
      return described;
    }
    return refused(text, [...new Set([...reading.refusals, ...faults])].join(' | '), STILL_CLOSES);
  };
}

/** A third of 100 USDT has no end of digits. */
function forReading({ side, size }: StatedPosition): StatedPosition {
  return { side, size: size && { ...size, amount: size.amount.prec(10) } };
}

function remarksOn(
  route: Route,
  before: StatedPosition,
  { held, notes }: Played,
  { isSizeSampled }: Arrival,
  { config, strategy, prices }: CheckContext,
): Remark[] {
  const { market, alert } = route;
  const { instruction, entryFault, protection, leverage } = alert;
  const said = [
    ...faultRemarks(alert),
    ...notes.filter(({ message }) => entryFault === undefined || !message.includes(entryFault)),
  ];
  const account = config.accounts.get(route.account);
  if (account === undefined) return said;
  const usual = tradeSettings(account, market, strategy);
  const settings = {
    ...usual,
    leverage: leverage ?? usual.leverage,
    protect: { ...usual.protect, ...protection },
  };
  const price = alert.limitPrice ?? alert.price ?? prices.get(baseCoin(market));
  const terms = { account, market, settings, price };
  const side = held.side === 'flat' ? undefined : held.side;
  if (instruction.kind === 'protect') return [...said, ...levelRemarks(protection, side, terms)];
  // No limit stands in the way of an exit.
  const isExit = before.side !== 'flat' && !grows(before, held);
  if (!mayOpen(instruction) || isExit) return said;

  const isScriptSized = isSizeSampled && strategy.sizeFrom !== 'config';
  const scriptSized: Remark = {
    level: 'warning',
    message: `The size is the script's own, in ${baseCoin(market)}, so it was not checked against the limits. To trade your own size, set sizeFrom: config`,
  };
  return [
    ...said,
    ...(isScriptSized ? [scriptSized] : held.size ? sizeRemarks(held.size, terms) : []),
    ...levelRemarks(protection, side, terms),
    ...(leverage ? leverageRemarks(leverage, terms) : []),
    ...roomRemarks(terms),
  ];
}
