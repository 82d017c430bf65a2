// CoinTR publishes no error codes, so a code proves nothing. Only a status or plain words can.
import { MINUTE_MS, SECOND_MS } from '../../domain/clock.ts';
import type { RefusalCode } from '../../domain/command.ts';
import type { Credentials } from '../../domain/secrets.ts';
import { WRONG_TIME } from '../rest/date-clock.ts';
import { Failure, notProcessed, refused, throttled, unanswered } from '../rest/failure.ts';
import { safeQuote } from '../rest/secrets.ts';
import { retryAfterMs, strayReply, type Reply } from '../rest/transport.ts';

/** CoinTR's one message for an order that never was and for one over two hours old. */
export const NOT_RECENT = 'not-recent';
/** A reduce-only order found nothing to reduce, or less than its size. */
export const NOT_REDUCING = 'not-reducing';

/** Short, because no stop is watched while the bot stays away. */
const MIN_BACK_OFF_MS = 5 * SECOND_MS;
const MAX_BACK_OFF_MS = 10 * MINUTE_MS;

/** A fault on the way, or a repeated id, whose first order may be live. These outrank all others. */
const DOUBT =
  /time[d -]*out|internal|system|server error|busy|unavailable|unknown (error|status)|duplicat|repeat|already (exist|used|in use)|cl(ient)?[ _]?ord(er)?[ _]?id/i;
const THROTTLE = /too many requests|rate limit|too frequent/i;
/** The word alone is not enough: any error may echo the query, which always holds it. */
const BAD_TIME =
  /(invalid|illegal|expired|missing) timestamp|timestamp (is |has )?(invalid|illegal|expired|too|out)/i;

/** Words that name why a request was turned down; the first match counts. */
const REFUSALS: readonly (readonly [RegExp, RefusalCode, label?: string])[] = [
  [/signature|api[ _-]?key|unauthori[sz]ed|permission/i, 'credentials'],
  [/order does not exist or was created more than/i, 'gone', NOT_RECENT],
  [
    /reduce[ _-]?only|no (open )?position|position (does not exist|not found)/i,
    'other',
    NOT_REDUCING,
  ],
  [/too small|(below|less than|under) (the )?min/i, 'too-small'],
  [
    /insufficient (\w+ )?(balance|margin|funds)|(balance|margin) (is )?(insufficient|not enough)/i,
    'other',
  ],
  [/too (large|high)|(exceeds?|above|over|greater than) (the )?max|post[ _-]?only/i, 'other'],
  [/(invalid|illegal|missing) (param|instrument|instId|size|sz|price|px|lever|amount)/i, 'other'],
];

interface Complaint {
  readonly code: string;
  readonly message: string;
}

function backOffMs(reply: Reply): number {
  return Math.min(Math.max(retryAfterMs(reply), MIN_BACK_OFF_MS), MAX_BACK_OFF_MS);
}

/** Sorts a reply that is not a success. `complaint` is absent unless it holds CoinTR's own error. */
export function failureOf(
  what: string,
  reply: Reply,
  complaint: Complaint | undefined,
  credentials: Credentials | undefined,
): Failure {
  const { status } = reply;
  if (status === 429) return throttled(`${what}: too many requests`, backOffMs(reply));
  if (!complaint) {
    if (status !== 401) return strayReply(what, reply);
    return refused('credentials', `${what}: HTTP 401. Check the key and the secret.`);
  }

  const { code, message } = complaint;
  const quote = message === '' ? '' : ` (${safeQuote(message, credentials)})`;
  const reason = `${what}: code ${safeQuote(code, credentials)}${quote}`;
  if (status >= 500 || status === 408 || DOUBT.test(message)) return unanswered(reason);
  if (THROTTLE.test(message)) return throttled(reason, backOffMs(reply));
  if (BAD_TIME.test(message))
    return notProcessed(`${reason}. Check this host's clock.`, WRONG_TIME);

  const refusal = REFUSALS.find(([words]) => words.test(message));
  if (refusal) return refused(refusal[1], reason, refusal[2]);
  if (status === 401) return refused('credentials', reason);
  return new Failure('refused', { status: 'unknown', reason });
}
