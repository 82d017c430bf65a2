// All of an account's workers share one allowance for looks at the venue beyond the sweeps. It is a
// leaky bucket kept as one time: each look moves that time on, and the clock catches up with it.
import type { AccountConfig } from '../../config/config.ts';
import type { AccountRecord } from '../../domain/account-record.ts';
import { MINUTE_MS } from '../../domain/clock.ts';

const BURST_MS = MINUTE_MS;
/** The venues count by the minute, so no debt needs to outlast one. */
const MAX_DEBT_MS = BURST_MS + MINUTE_MS;

interface Looks {
  readonly account: AccountConfig;
  readonly nowMs: number;
  readonly looks: number;
}

export function bookPolls({ account, nowMs, looks }: Looks, record: AccountRecord): void {
  const costMs = looks * account.pollCostMs;
  if (costMs === 0) return;
  const fromMs = Math.max(record.looksPaidAtMs ?? 0, nowMs);
  record.looksPaidAtMs = Math.min(fromMs + costMs, nowMs + MAX_DEBT_MS);
}

/** Only a look that a sweep could make instead has to ask. */
export function hasSparePoll({ looksPaidAtMs = 0 }: AccountRecord, nowMs: number): boolean {
  return looksPaidAtMs - nowMs < BURST_MS;
}
