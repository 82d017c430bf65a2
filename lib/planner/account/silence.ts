// A strategy that has gone quiet can no longer send its exit. Time that the bot was down is not silence.
import type { StrategyConfig } from '../../config/config.ts';
import { formatDuration } from '../../domain/clock.ts';
import { reportLifeMs, type SweepReport } from '../../domain/sweep-report.ts';
import { isClosing, workingEntries } from '../../domain/trade.ts';
import { withdrawEntries } from '../core/entry-goal.ts';
import type { Facts } from '../core/facts.ts';
import { closeAll } from '../core/phase.ts';
import { update, type InTrade, type Step } from '../core/step.ts';

type Listening = Pick<Facts, 'heardAtMs' | 'report' | 'nowMs' | 'account'>;

/** A new or changed setting starts from nothing, as does a strategy that has never been heard. */
export function silenceClockOf(
  { heardAtMs: heard, report, nowMs, account }: Listening,
  { name, silence }: StrategyConfig,
): NonNullable<SweepReport['silence']>[string] | undefined {
  if (silence === undefined) return undefined;
  const [setting, heardAtMs] = [`${silence.afterMs} ${silence.action}`, heard.get(name)];
  const last = report?.silence?.[name];
  if (!report || !heardAtMs || last?.setting !== setting) return { setting, heardAtMs, quietMs: 0 };
  const gapMs = nowMs - report.sweptAtMs;
  const upMs = gapMs <= reportLifeMs(account.sweepMs) ? gapMs : 0;
  const quietMs =
    last.heardAtMs === heardAtMs ? last.quietMs + upMs : Math.min(nowMs - heardAtMs, upMs);
  return { setting, heardAtMs, quietMs };
}

export function silenceOf(s: Listening, strategy: StrategyConfig): string | undefined {
  const { name, silence } = strategy;
  if (!silence || (silenceClockOf(s, strategy)?.quietMs ?? 0) <= silence.afterMs) return undefined;
  return `strategy ${name} has sent nothing for over ${formatDuration(silence.afterMs)}`;
}

export function answerSilence(s: InTrade): Step | undefined {
  const { trade } = s.record;
  const strategy = s.config.strategies.get(trade.strategy ?? '');
  if (!strategy?.silence || strategy.silence.action === 'notify' || isClosing(trade))
    return undefined;
  // The alert that opened the trade can be stored a moment before its strategy is marked as heard.
  const why = s.nowMs - trade.startedAtMs > strategy.silence.afterMs && silenceOf(s, strategy);
  if (!why) return undefined;
  if (strategy.silence.action === 'flatten') return update(s, closeAll, { reason: 'silence', why });
  const resting = workingEntries(trade).some((it) => it.resting && !it.resting.withdrawn);
  return resting ? update(s, withdrawEntries, why) : undefined;
}
