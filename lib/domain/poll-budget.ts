// All of an account's workers share one allowance for polls of the venue beyond the sweeps. It is a
// leaky bucket kept as one time: each poll moves that time on, and the clock catches up with it.
import type { AccountRecord } from './account-record.ts';
import { MINUTE_MS } from './clock.ts';

const BURST_MS = MINUTE_MS;
/** The venues count by the minute, so no debt needs to outlast one. */
const MAX_DEBT_MS = BURST_MS + MINUTE_MS;

interface Polls {
  readonly account: { readonly pollCostMs: number };
  readonly nowMs: number;
  readonly polls: number;
}

export function bookPolls({ account, nowMs, polls }: Polls, record: AccountRecord): void {
  const costMs = polls * account.pollCostMs;
  if (costMs === 0) return;
  const fromMs = Math.max(record.pollsPaidAtMs ?? 0, nowMs);
  record.pollsPaidAtMs = Math.min(fromMs + costMs, nowMs + MAX_DEBT_MS);
}

/** Only a poll that a sweep could make instead has to ask. */
export function hasSparePoll({ pollsPaidAtMs = 0 }: AccountRecord, nowMs: number): boolean {
  return pollsPaidAtMs - nowMs < BURST_MS;
}
