// One strategy's guards, and what they tell the journal. TradingView never shows its owner a reply.
import { storedText } from '../alerts/route.ts';
import { inRanges } from '../config/addresses.ts';
import type { StrategyConfig } from '../config/config.ts';
import { MINUTE_MS } from '../domain/clock.ts';
import type { JournalEntry } from '../domain/journal.ts';
import type { Store } from '../store/store.ts';
import { createBursts, createQuota, type Quota } from './hooks-quota.ts';

const QUIET_MS = 10 * MINUTE_MS;
const REFUSALS_JOURNALLED = 20;
const DUPLICATES_JOURNALLED = 20;

export interface Arrival {
  readonly strategy: StrategyConfig;
  readonly text: string;
  readonly fingerprint: string;
  readonly nowMs: number;
}

type Details = Partial<Pick<JournalEntry, 'event' | 'level' | 'alertId' | 'alertText'>>;

const DUPLICATE: Details = { event: 'alert-duplicate', level: 'info' };

export interface Guard {
  readonly strategy: StrategyConfig;
  readonly rate: Quota;
  admits(source: string, nowMs: number): Promise<boolean>;
  /** With `alertId`, the rest of the message is stored under that id. */
  noteRefusal(arrival: Arrival, cause: string, alertId?: string): Promise<void>;
  noteDuplicate(arrival: Arrival, alertId: string): Promise<void>;
  noteOverRate(nowMs: number): Promise<void>;
}

export function createGuard(strategy: StrategyConfig, store: Pick<Store, 'appendJournal'>): Guard {
  const { name, allowFrom, maxAlertsPerMinute } = strategy;
  const refusals = createQuota(REFUSALS_JOURNALLED, QUIET_MS);
  const duplicates = createQuota(DUPLICATES_JOURNALLED, QUIET_MS);

  function note(id: string, atMs: number, message: string, details?: Details): Promise<void> {
    return store.appendJournal([
      { id, atMs, event: 'alert-refused', level: 'warning', message, strategy: name, ...details },
    ]);
  }
  function oncePerBurst(
    kind: string,
    details?: Details,
  ): (nowMs: number, message: string) => Promise<void> {
    const bursts = createBursts(QUIET_MS);
    return (nowMs, message) =>
      bursts(nowMs, () => note(`${kind}-${nowMs}-${name}`, nowMs, message, details));
  }
  const wrongAddress = oncePerBurst('address');
  const overRate = oncePerBurst('rate');
  const manyRefusals = oncePerBurst('refusals');
  const manyDuplicates = oncePerBurst('duplicates', DUPLICATE);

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
    noteRefusal({ text, fingerprint, nowMs }, cause, alertId) {
      const id = `refused-${nowMs}-${fingerprint.slice(0, 16)}`;
      const what = alertId === undefined ? 'an alert' : 'part of an alert';
      const details = { alertId, alertText: storedText(text) };
      return refusals.take(id, nowMs)
        ? note(id, nowMs, `Refused ${what} from ${name}: ${cause}`, details)
        : manyRefusals(nowMs, `Too many alerts from ${name} are refused to list every one`);
    },
    noteDuplicate({ nowMs }, alertId) {
      const id = `duplicate-${nowMs}-${alertId}`;
      const message =
        `A duplicate of an alert from ${name} came, and the two count once. ` +
        'Alerts that are meant to repeat need a different time or sequence';
      return duplicates.take(id, nowMs)
        ? note(id, nowMs, message, { ...DUPLICATE, alertId })
        : manyDuplicates(nowMs, `More duplicates came from ${name}. Each alert counts once`);
    },
    noteOverRate: (nowMs) =>
      overRate(
        nowMs,
        `${name} sent over ${maxAlertsPerMinute} alerts in a minute (maxAlertsPerMinute). ` +
          'Entries past that are refused; exits still go through',
      ),
  };
}
