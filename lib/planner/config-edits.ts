// What becomes of a trade, or of what was asked for, when the config or the keys change under it.
import type { AccountConfig } from '../config/config.ts';
import { abandoningEdit, accountKindOf, editsUnder } from '../config/edits.ts';
import { openTradeOf, WRONG_ACCOUNT_CURE } from '../config/edits.ts';
import { formatKind, isSameKind } from '../domain/account-kind.ts';
import { isFlattening, isPaused, resumedAtMs } from '../domain/account-record.ts';
import { alarm, type Conditions } from '../domain/alarm.ts';
import { capitalised } from '../domain/command-words.ts';
import { newMarketRecord, type MarketRecord } from '../domain/market-record.ts';
import type { Trade } from '../domain/trade.ts';
import { markFlattened } from './account/flatten.ts';
import { endEntry } from './core/entry-goal.ts';
import type { View } from './core/facts.ts';
import { surroundingsOf } from './core/phase.ts';
import { inTrade, update, type InTrade, type Situation, type Step } from './core/step.ts';
import { writeOff } from './sync/finish.ts';

/** Why this market's trade cannot be reached through the account as it now is. */
export function wrongAccountOf(
  { market, trade }: MarketRecord,
  account: AccountConfig,
  seen: Pick<View, 'wallet' | 'keyId'> = {},
): string | undefined {
  if (trade === undefined) return undefined;
  const {
    side,
    accountId,
    keyId,
    accountKind = accountKindOf({ ...account, dryRun: false }),
  } = trade;
  const opened = `the ${side} in ${market} was opened on`;
  const edit = abandoningEdit(accountKind, account);
  if (edit !== undefined) return `${opened} ${formatKind(accountKind)}, but ${edit}`;
  // While the venue does not name the account, only the key that was in use is known to be its.
  const named = seen.wallet?.accountId;
  const isSame = named ? named === accountId : (seen.keyId ?? keyId) === keyId;
  if (accountId === undefined || isSame) return undefined;
  return `${opened} venue account ${accountId}, but the keys are ${named ? "another's" : 'new and unproved'}`;
}

/** The way out for a trade whose account is gone for good. */
export function writeOffOnRequest(s: Situation): Step | undefined {
  const toldAtMs = s.record.alarms['wrong-account']?.sinceMs ?? Infinity;
  // A dry run ends each flatten at once.
  if (!isFlattening(s) && (s.record.flattenedAtMs ?? 0) < toldAtMs) return undefined;
  if (!inTrade(s))
    return isFlattening(s)
      ? update(s, markFlattened, `Nothing is flattened: ${s.wrongAccount}`)
      : undefined;
  // A flatten pauses its market, so one that is not paused has been resumed since.
  if (isPaused(s.accountRecord, s.record.market) || resumedAtMs(s) < toldAtMs) return undefined;
  return update(s, (d) => {
    writeOff(d, 'flatten', 'the bot cannot reach it, and has closed nothing');
    markFlattened(d);
  });
}

/** What a dry run or a paper account was asked, or had begun, means nothing to a live one. */
export function forgetOtherKind(s: Situation): Step | undefined {
  const { accountKind, trade } = s.record;
  if (trade || !accountKind || isSameKind(accountKind, accountKindOf(s.account))) return undefined;
  return update(s, (d) => {
    endEntry(d, 'refused', `it came when the account was ${formatKind(accountKind)}`);
    const { record } = d;
    record.accountKind = undefined;
    if (record.following) record.following.tried = undefined;
    // A dry run is the same money, where a stop that has fired must stay remembered.
    if (accountKind.mode === 'dryRun' || d.account.dryRun) return;
    for (const memory of Object.values(record.strategies)) memory.accepted = undefined;
    const { day, waits, lateTriggers } = newMarketRecord(record.market, record.tag);
    Object.assign(record, { day, waits, lateTriggers, following: undefined, dust: undefined });
  });
}

/** Keys get renewed, some venues name the account late, and format 1 kept none of this. */
export function noteSurroundings(s: InTrade): Step | undefined {
  const { trade } = s.record;
  const { contract, wallet, keyId } = s.view;
  const accountId = wallet?.accountId;
  const set = (known: Partial<Trade>): Step =>
    update(s, (d) => Object.assign(d.record.trade, known));
  if (contract !== 'listed' || s.holding.certainty !== 'confirmed') return undefined;
  const isProved = trade.accountId !== undefined || (trade.keyId ?? keyId) === keyId;
  if (accountId && isProved && (accountId !== trade.accountId || keyId !== trade.keyId))
    return set({ accountId, keyId });
  if (trade.rules !== undefined) return undefined;
  const now = surroundingsOf(s, trade.strategy);
  // An alert may have set the rest, so only these show what the config then said.
  const { maxHoldMs, trigger, stopLoss } = trade.protection;
  const own = { maxHoldMs, trigger, ...(stopLoss === 'none' && { stopLoss }) };
  return set({ ...now, configured: { ...now.configured, ...own } });
}

export function editConditions(s: InTrade): Conditions {
  const wrong = wrongAccountOf(s.record, s.account, s.view);
  if (wrong) return { 'wrong-account': alarm(`${capitalised(wrong)}. ${WRONG_ACCOUNT_CURE}`) };
  const edits = editsUnder(s.config, s.account.name, openTradeOf(s.record.market, s.record.trade));
  return Object.fromEntries(
    edits.map(({ name, ...it }) => [name, { ...it, causes: [it.message] }]),
  );
}
