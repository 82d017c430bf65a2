// What a config means for a trade that was opened under another one.
import type { AccountKind } from '../domain/account-kind.ts';
import type { Protection } from '../domain/protection.ts';
import type { AccountConfig, Mirror, StrategyConfig } from './config.ts';
import { protectionWords, type Words } from './protection-words.ts';

export function accountKindOf({ venue, dryRun, paper, testnet }: AccountConfig): AccountKind {
  const network = testnet ? 'testnet' : 'live';
  return { venue, mode: dryRun ? 'dryRun' : paper ? 'paper' : network };
}

/** The edit that leaves a trade of this kind unguarded, as in "this config removes the account". */
export function abandoningEdit(
  opened: AccountKind,
  account: AccountConfig | undefined,
): string | undefined {
  if (account === undefined) return 'this config removes the account';
  const { venue, mode } = accountKindOf(account);
  if (venue !== opened.venue) return `this config moves it to ${venue}`;
  if (mode === opened.mode) return undefined;
  return mode === 'dryRun'
    ? 'this config makes it a dry run'
    : `this config switches it to ${mode}`;
}

/** Each as in "stopLoss none, where the config now says 2%". */
export function protectionEdits(opened: Partial<Protection>, now: Partial<Protection>): string[] {
  const wordsOf = (it: Partial<Protection>): Words => ({
    ...protectionWords(it),
    trigger: it.trigger,
  });
  const after = wordsOf(now);
  return Object.entries(wordsOf(opened)).flatMap(([key, was = 'none']) => {
    const is = after[key] ?? 'none';
    return was === is ? [] : `${key} ${was}, where the config now says ${is}`;
  });
}

export function tradesOn(strategy: StrategyConfig | undefined, account: string): boolean {
  return strategy?.accounts.includes(account) ?? false;
}

/** Real money must never follow play money. */
export function playMoneyFault(
  { from, to }: Pick<Mirror, 'from' | 'to'>,
  accounts: ReadonlyMap<string, AccountConfig>,
): string | undefined {
  const [leader, follower] = [accounts.get(from), accounts.get(to)];
  if (!leader || !follower || follower.paper || follower.testnet) return undefined;
  const money = leader.paper ? 'paper' : leader.testnet ? 'testnet' : undefined;
  return (
    money &&
    `${from} is a ${money} account and ${to} is live; remove the mirror, or make both ${money}`
  );
}
