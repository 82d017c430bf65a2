// Counts the requests that reach no strategy. They need no token, so what they can cost is bounded.
import { MINUTE_MS, type Clock } from '../domain/clock.ts';
import { messageOf, type Log } from '../domain/log.ts';
import { addTurnedAway, type TurnedAway } from '../domain/turned-away.ts';
import { describeTurnedAway } from '../status/turned-away-words.ts';
import type { Store } from '../store/store.ts';
import { createQuota } from './hooks-quota.ts';

/** A person who is setting up an alert sees each try. Past these, a flood gets one write a minute. */
const PROMPT_WRITES = 10;
const PROMPT_WINDOW_MS = 60 * MINUTE_MS;
const NONE = { wrongToken: 0, wrongPath: 0 };

export interface TurnedAwayParts {
  readonly store: Pick<Store, 'countTurnedAway'>;
  readonly clock: Pick<Clock, 'nowMs'>;
  readonly log: Log;
  /** Given where someone watches a terminal. It is called at most once a minute for each kind. */
  readonly onTurnedAway?: (message: string) => void;
}

/** Takes the config's name of a strategy whose token was wrong, or none for a wrong path. Never rejects. */
export type CountTurnedAway = (strategy?: string) => Promise<void>;

export function turnedAwayCounter(parts: TurnedAwayParts): CountTurnedAway {
  const prompt = createQuota(PROMPT_WRITES, PROMPT_WINDOW_MS);
  const slow = createQuota(1, MINUTE_MS);
  const shown = { wrongToken: createQuota(1, MINUTE_MS), wrongPath: createQuota(1, MINUTE_MS) };
  let requests = 0;
  let unwritten: TurnedAway | undefined;
  let writing = Promise.resolve();

  async function write(): Promise<void> {
    const count = unwritten;
    if (count === undefined) return;
    unwritten = undefined;
    const written = await parts.store.countTurnedAway(count).catch((error: unknown) => {
      parts.log.error('A refused request could not be counted', { cause: messageOf(error) });
      return false;
    });
    if (!written) unwritten = addTurnedAway(unwritten, count);
  }

  return async (strategy) => {
    const nowMs = parts.clock.nowMs();
    const id = String(++requests);
    const kind = strategy === undefined ? 'wrongPath' : 'wrongToken';
    const one = { ...NONE, [kind]: 1, sinceMs: nowMs, lastAtMs: nowMs, strategy };
    unwritten = addTurnedAway(unwritten, one);
    if (shown[kind].take(id, nowMs)) parts.onTurnedAway?.(describeTurnedAway(one, 'just now'));
    if (!prompt.take(id, nowMs) && !slow.take(id, nowMs)) return;
    writing = writing.then(write);
    await writing;
  };
}
