// After missed sweeps, candles show whether the price crossed a level that only the bot holds.
import { formatDuration, MINUTE_MS } from '../../domain/clock.ts';
import type { Decimal } from '../../domain/decimal.ts';
import { answerTo, valueOf, type QueryOf } from '../../domain/evidence.ts';
import { hasSparePoll } from '../../domain/poll-budget.ts';
import { openedAtMsOf } from '../../domain/trade.ts';
import { currentPrice } from '../core/facts.ts';
import { note, read, update, type InTrade, type Step } from '../core/step.ts';
import { failuresOf, isWaiting, waitAfterFailure, waitFor } from '../core/waits.ts';

/** A gap of more sweeps than this means that one was missed. */
const MISSED_AFTER_SWEEPS = 2.5;
/** One sweep reads no more, so that a long gap cannot use up the venue's rate limit. */
const PIECE_MS = 1000 * MINUTE_MS;
const TRIES_PER_PIECE = 3;
/** A minute with no trade may have no candle. More of them mean that the venue keeps none so old. */
const LONGEST_LULL_MS = 30 * MINUTE_MS;

export function nextPiece({
  view,
  account,
  record: { trade },
}: InTrade): QueryOf<'candles'> | undefined {
  const { takenAtMs, watchedAtMs = takenAtMs } = view;
  const fromMs = Math.max(watchedAtMs, trade.catchUp?.atMs ?? 0, trade.startedAtMs);
  const wasOpen = (openedAtMsOf(trade) ?? Infinity) < takenAtMs;
  const missed = wasOpen && takenAtMs - fromMs > MISSED_AFTER_SWEEPS * account.sweepMs;
  const sinceMs = trade.catchUp?.sinceMs ?? (missed ? fromMs : undefined);
  if (sinceMs === undefined) return undefined;
  const untilMs = Math.min(sinceMs + PIECE_MS, takenAtMs);
  return { kind: 'candles', priceType: trade.protection.trigger, sinceMs, untilMs };
}

/** The extremes of the candles that began after a level was set. */
export function missedSince(s: InTrade, setAtMs: number): Decimal[] {
  const query = nextPiece(s);
  const candles = (query && valueOf(s.view.evidence, query)) ?? [];
  return candles.filter((it) => it.startMs >= setAtMs).flatMap((it) => [it.low, it.high]);
}

export function pricesSince(s: InTrade, setAtMs: number): Decimal[] {
  const price = currentPrice(s.view, s.record.trade.protection.trigger);
  return [...(price ? [price] : []), ...missedSince(s, setAtMs)];
}

export function readMissedPrices(s: InTrade): Step | undefined {
  const query = nextPiece(s);
  const isFirst = s.record.trade.catchUp?.sinceMs === undefined;
  const mayRead = isFirst || (!isWaiting(s, 'candles') && hasSparePoll(s.accountRecord, s.nowMs));
  return query && mayRead && (s.view.lists ?? s.view.quote) ? read(s, query) : undefined;
}

/** Runs once the stop and the targets have seen a piece. A gap that one read covers is not stored. */
export function moveOnInMissedPrices(s: InTrade): Step | undefined {
  const { catchUp } = s.record.trade;
  const query = nextPiece(s);
  const answer = query && answerTo(s.view.evidence, query);
  if (query === undefined || answer === undefined || isWaiting(s, 'candles')) return undefined;
  const { sinceMs, untilMs } = query;
  const { takenAtMs: atMs } = s.view;
  const isLast = untilMs === atMs;
  const firstMs = answer.ok ? (answer.value[0]?.startMs ?? untilMs) : untilMs;
  const unseen = !answer.ok || firstMs - sinceMs > LONGEST_LULL_MS;
  if (!unseen && isLast && catchUp?.sinceMs === undefined) return undefined;
  return update(s, (d) => {
    if (!answer.ok && failuresOf(s, 'candles') + 1 < TRIES_PER_PIECE) {
      d.record.trade.catchUp = { ...catchUp, atMs, sinceMs };
      waitAfterFailure(d, 'candles', answer.reason);
      return;
    }
    if (unseen && !catchUp?.told) {
      const message =
        `Prices from ${formatDuration(atMs - sinceMs)} ago went unwatched and cannot be read ` +
        `(${answer.ok ? 'the venue has no candles' : answer.reason}). A stop or target that the ` +
        'bot holds may have been crossed: check the chart, and `perpguard flatten` if so';
      note(d, 'stop-missing', 'alarm', message);
    }
    d.record.trade.catchUp = isLast
      ? { atMs }
      : { ...catchUp, atMs, sinceMs: untilMs, told: unseen || catchUp?.told };
    waitFor(d, 'candles', d.account.sweepMs / 2, 'a piece was just read');
  });
}
