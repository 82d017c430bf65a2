// One strategy's guards, and what they tell the journal. TradingView never shows its owner a reply.
import { storedText } from '../alerts/route.ts';
import { inRanges } from '../config/addresses.ts';
import type { StrategyConfig } from '../config/config.ts';
import { MINUTE_MS } from '../domain/clock.ts';
import type { Store } from '../store/store.ts';
import { createBursts, createQuota, type Quota } from './hooks-quota.ts';

const QUIET_MS = 10 * MINUTE_MS;
const REFUSALS_JOURNALLED = 20;

export interface Arrival {
  readonly strategy: StrategyConfig;
  readonly text: string;
  readonly fingerprint: string;
  readonly nowMs: number;
}

export interface Guard {
  readonly strategy: StrategyConfig;
  readonly rate: Quota;
  admits(source: string, nowMs: number): Promise<boolean>;
  noteRefusal(arrival: Arrival, cause: string): Promise<void>;
  noteOverRate(nowMs: number): Promise<void>;
}

export function createGuard(strategy: StrategyConfig, store: Pick<Store, 'appendJournal'>): Guard {
  const { name, allowFrom, maxAlertsPerMinute } = strategy;
  const refusals = createQuota(REFUSALS_JOURNALLED, QUIET_MS);

  function warn(id: string, atMs: number, message: string, alertText?: string): Promise<void> {
    return store.appendJournal([
      { id, atMs, event: 'alert-refused', level: 'warning', message, strategy: name, alertText },
    ]);
  }
  function oncePerBurst(kind: string): (nowMs: number, message: string) => Promise<void> {
    const bursts = createBursts(QUIET_MS);
    return (nowMs, message) =>
      bursts(nowMs, () => warn(`${kind}-${nowMs}-${name}`, nowMs, message));
  }
  const wrongAddress = oncePerBurst('address');
  const overRate = oncePerBurst('rate');
  const manyRefusals = oncePerBurst('refusals');

  return {
    strategy,
    rate: createQuota(maxAlertsPerMinute, MINUTE_MS),
    async admits(source, nowMs) {
      if (allowFrom === undefined || inRanges(allowFrom, source)) return true;
      await wrongAddress(
        nowMs,
        `Refusing alerts with the token of ${name} from ${source}, which is not in allowFrom. ` +
          'Add the address if it is yours; if not, change the token',
      );
      return false;
    },
    noteRefusal({ text, fingerprint, nowMs }, cause) {
      const id = `refused-${nowMs}-${fingerprint.slice(0, 16)}`;
      return refusals.take(id, nowMs)
        ? warn(id, nowMs, `Refused an alert from ${name}: ${cause}`, storedText(text))
        : manyRefusals(nowMs, `Too many alerts from ${name} are refused to list every one`);
    },
    noteOverRate: (nowMs) =>
      overRate(
        nowMs,
        `${name} sent over ${maxAlertsPerMinute} alerts in a minute (maxAlertsPerMinute). ` +
          'Entries past that are refused; exits still go through',
      ),
  };
}
