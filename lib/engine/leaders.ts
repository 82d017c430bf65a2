import type { Mirror } from '../config/config.ts';
import type { AccountState } from '../domain/account-state.ts';
import { MINUTE_MS } from '../domain/clock.ts';
import { messageOf } from '../domain/log.ts';
import type { Market } from '../domain/market.ts';
import type { Leader } from '../planner/core/facts.ts';
import type { Services } from './context.ts';

/** A leader's sweep report is written once a minute. One older than this may hide a close. */
const FRESH_FOR_MS = 2.5 * MINUTE_MS;

/** By the follower's market. A leader that cannot be read is left out, and so not followed. */
export async function readLeaders(
  { config, store, clock, log }: Services,
  follower: string,
): Promise<Map<Market, Leader>> {
  const mirrors = config.mirrors.filter(({ to }) => to === follower);
  const leaders = new Map<Market, Leader>();
  const reads = [...new Set(mirrors.map(({ from }) => from))].map(async (name) => {
    try {
      const state = await store.readAccount(name);
      for (const mirror of mirrors.filter(({ from }) => from === name)) {
        const leader = leaderIn(state, mirror, clock.nowMs());
        if (leader !== undefined) leaders.set(mirror.market, leader);
      }
    } catch (error) {
      log.error('Could not read a leader', { follower, leader: name, error: messageOf(error) });
    }
  });
  await Promise.all(reads);
  return leaders;
}

function leaderIn(state: AccountState, mirror: Mirror, nowMs: number): Leader | undefined {
  const published = state.markets.get(mirror.leaderMarket)?.value.published;
  if (published === undefined) return undefined;
  const { unreadableSinceMs } = state.record.value;
  const confirmedAtMs = state.report?.publishedAtMs?.[mirror.leaderMarket];
  const isRecent = nowMs - Math.max(published.atMs, confirmedAtMs ?? 0) <= FRESH_FOR_MS;
  // Nothing keeps the figure true while the market has no follower.
  if (confirmedAtMs === undefined && !isRecent) return undefined;
  const blind = unreadableSinceMs !== undefined && unreadableSinceMs > published.atMs;
  return { mirror, published, isFresh: isRecent && !blind && published.emptySinceMs === undefined };
}
