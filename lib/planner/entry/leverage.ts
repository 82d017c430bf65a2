// An entry goes out only once the venue shows the leverage and margin mode that it was planned with.
import type { LeverageSetting } from '../../domain/readings.ts';
import { endEntry } from '../core/entry-goal.ts';
import { send } from '../core/intents.ts';
import { update, type Situation, type Step } from '../core/step.ts';
import { isWaiting } from '../core/waits.ts';
import type { Proposal } from './proposal.ts';

export function leverageToSet(s: Situation, proposal: Proposal): LeverageSetting | undefined {
  // A market that was never traded may have no setting yet, and so no margin mode to keep.
  const { setting, leverage, marginMode = 'isolated' } = proposal;
  if (s.capabilities.leverage === 'per-order' || leverage === undefined) return undefined;
  const same = setting?.leverage.eq(leverage) && setting.marginMode === marginMode;
  return same ? undefined : { leverage, marginMode };
}

export function setLeverage(
  s: Situation,
  { entry, setting, holding }: Proposal,
  wanted: LeverageSetting,
): Step | undefined {
  if (entry.leverageSent && isWaiting(s, 'leverage')) return undefined;
  const found = setting ? `${setting.leverage}x ${setting.marginMode}` : 'not set';
  if (setting?.marginMode !== wanted.marginMode && holding.gt(0)) {
    const why = `the open position is ${found}, not ${wanted.marginMode}`;
    return update(s, endEntry, 'refused', why);
  }
  const command = { kind: 'set-leverage', side: entry.side, ...wanted } as const;
  return send(s, { command, alertId: entry.alertId, why: `it was ${found}` }, (d) => {
    d.record.entry = { ...entry, leverageSent: true };
  });
}
