// What becomes of a trade, or of what was asked for, when the config or the keys change under it.
import type { AccountConfig } from '../config/config.ts';
import { abandoningEdit, accountKindOf, protectionEdits, tradesOn } from '../config/edits.ts';
import { formatKind, isSameKind } from '../domain/account-kind.ts';
import { isPaused } from '../domain/account-record.ts';
import { newMarketRecord, type MarketRecord } from '../domain/market-record.ts';
import type { Wallet } from '../domain/readings.ts';
import { markFlattened } from './account/flatten.ts';
import { isFlattening, resumedAtMs } from './account/requests.ts';
import { alarm, warning, type Condition } from './core/alarms.ts';
import { endEntry } from './core/entry-goal.ts';
import { settingsOf, type Facts } from './core/facts.ts';
import { surroundingsOf } from './core/phase.ts';
import { inTrade, update, type InTrade, type Situation, type Step } from './core/step.ts';
import { writeOff } from './sync/finish.ts';

type Surroundings = Pick<Facts, 'config' | 'account' | 'record'>;

/** Why this market's trade cannot be reached through the account as it now is. */
export function wrongAccountOf(
  { market, trade, alarms }: MarketRecord,
  account: AccountConfig,
  wallet?: Wallet,
): string | undefined {
  if (trade?.accountKind === undefined) return undefined;
  const opened = `the ${trade.side} in ${market} was opened on`;
  const edit = abandoningEdit(trade.accountKind, account);
  if (edit !== undefined) return `${opened} ${formatKind(trade.accountKind)}, but ${edit}`;
  // A balance that cannot be read changes nothing in what is known.
  const { accountId } = trade;
  const differs = wallet?.accountId ? wallet.accountId !== accountId : 'wrong-account' in alarms;
  return accountId && differs
    ? `${opened} venue account ${accountId}, but the keys are another's`
    : undefined;
}

/** The way out for a trade whose account is gone for good. */
export function writeOffOnRequest(s: Situation): Step | undefined {
  const askedAtMs = s.accountRecord.flattenAtMs[s.record.market] ?? 0;
  if (!isFlattening(s) || resumedAtMs(s) < askedAtMs || isPaused(s.accountRecord, s.record.market))
    return undefined;
  return update(s, (d) => {
    if (inTrade(d))
      writeOff(d, { reason: 'flatten', why: 'the bot cannot reach it, and has closed nothing' });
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

/** Format 1 kept none of this, and some venues name the account late. It counts while it shows the position. */
export function noteSurroundings(s: InTrade): Step | undefined {
  const { strategy, rules, protection, accountKind, accountId } = s.record.trade;
  const { contract, wallet } = s.view;
  if (contract !== 'listed' || s.holding.certainty !== 'confirmed') return undefined;
  if (!accountId && wallet?.accountId && s.holding.contracts.gt(0)) {
    return update(s, (d) => (d.record.trade.accountId = wallet.accountId));
  }
  if (rules !== undefined) return undefined;
  const now = surroundingsOf(s, strategy);
  // An alert may have set the rest, so only these show what the config then said.
  const { maxHoldMs, trigger, stopLoss } = protection;
  const configured = {
    ...now.configured,
    maxHoldMs,
    trigger,
    ...(stopLoss === 'none' && { stopLoss }),
  };
  const known = {
    configured,
    accountKind: accountKind ?? now.accountKind,
  };
  return update(s, (d) => Object.assign(d.record.trade, now, known));
}

/** Where the config now differs from the protection that the trade opened with, and keeps. */
export function protectionEditsOf(s: Surroundings): string[] {
  const { configured, strategy, origin } = s.record.trade ?? {};
  const isComparable =
    origin === 'alert' ? s.config.strategies.has(strategy ?? '') : origin !== 'flatten';
  if (!configured || !isComparable || !s.account.markets.has(s.record.market)) return [];
  return protectionEdits(
    configured,
    settingsOf(s, origin === 'alert' ? strategy : undefined).protect,
  );
}

/** Set once the strategy or mirror that steered the trade has left its account. */
export function orphanOf({
  config,
  account,
  record: { trade, market },
}: Surroundings): Condition | undefined {
  if (!trade || (trade.strategy === undefined && trade.origin !== 'mirror')) return undefined;
  const own = config.strategies.get(trade.strategy ?? '');
  const isMirrored = config.mirrors.some((it) => it.to === account.name && it.market === market);
  if (isMirrored || tradesOn(own, account.name)) return undefined;
  const closers = [...config.strategies.values()].filter(
    (it) => it === own || tradesOn(it, account.name),
  );
  const left = `The ${trade.side}'s ${trade.strategy ? `strategy, ${trade.strategy},` : 'mirror'} has left this account`;
  return closers.length > 0
    ? warning(`${left}. An exit from ${closers.map(({ name }) => name).join(' or ')} closes it`)
    : alarm(
        `${left}, and no alert can close it. Its protection stays; \`perpguard flatten\` ends it`,
      );
}
