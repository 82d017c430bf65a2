// Where a strategy stands in one market of one account: whose the market is, and what its alert means there.
import type { AccountConfig, Config } from '../config/config.ts';
import { accountKindOf, tradesOn } from '../config/edits.ts';
import { formatKind, isSameKind } from '../domain/account-kind.ts';
import { capitalised } from '../domain/command-words.ts';
import type { MarketRecord } from '../domain/market-record.ts';
import { isBefore, laterOf, momentOf } from '../domain/moment.ts';
import type { Signal } from '../domain/signal.ts';
import { unopened } from '../domain/strategy-memory.ts';
import { isClosing } from '../domain/trade.ts';
import { follow, type Context, type Followed } from './follow.ts';
import { NEWER_ALERT_DECIDED } from './late.ts';
import { opens, type Ruling } from './move.ts';
import { isChange } from './position.ts';

export interface InMarket {
  readonly config: Config;
  readonly account: AccountConfig;
  readonly record: MarketRecord;
}

function contextOf(s: InMarket, { strategy }: Signal): Context {
  const { trade, entry, changedAt, enteredAt } = s.record;
  const isOwn = (ownerOf(s) ?? strategy) === strategy;
  return {
    strategy: s.config.strategies.get(strategy) ?? {},
    held: isOwn ? (entry ?? (isClosing(trade) ? undefined : trade))?.side : undefined,
    changedAt: laterOf(changedAt, entry?.moment),
    enteredAt: laterOf(enteredAt, entry?.moment),
  };
}

/** Undefined for an alert that moves no position. */
export function followed(s: InMarket, signal: Signal): Followed | undefined {
  const { instruction, strategy } = signal;
  if (!isChange(instruction)) return undefined;
  return follow(
    s.record.strategies[strategy] ?? {},
    { ...signal, instruction },
    contextOf(s, signal),
  );
}

/** The strategy's own position moves with its alert, whether or not the bot follows. It changes the record. */
export function passOver(s: InMarket, signal: Signal): void {
  const { strategies } = s.record;
  const { accepted } = strategies[signal.strategy] ?? {};
  const { memory, move } = followed(s, signal) ?? {};
  const isOpening = move && opens(move);
  if (memory)
    strategies[signal.strategy] = isOpening ? unopened(memory, accepted) : { ...memory, accepted };
}

/** A strategy that has left the account leaves its trade to the others. */
export function ownerOf({
  record: { entry, trade },
  config,
  account,
}: InMarket): string | undefined {
  const name = entry?.strategy ?? (isClosing(trade) ? undefined : trade?.strategy);
  return tradesOn(config.strategies.get(name ?? ''), account.name) ? name : undefined;
}

/** Why the alert is not to be acted on here, if it is not. */
export function dismiss(s: InMarket, signal: Signal): Ruling | undefined {
  const { trade } = s.record;
  const isForTrade = trade !== undefined && trade.startedAtMs <= signal.receivedAtMs;
  const otherKind = isForTrade ? undefined : otherKindOf(s, signal);
  if (otherKind) return { verdict: 'refused', why: capitalised(otherKind) };
  const owner = ownerOf(s);
  const strategy = s.config.strategies.get(signal.strategy);
  const isOwn = !trade || trade.strategy === signal.strategy;
  if (strategy && !tradesOn(strategy, s.account.name) && !isOwn) {
    return { verdict: 'refused', why: `Strategy ${signal.strategy} no longer trades this account` };
  }
  if (owner !== undefined && owner !== signal.strategy) {
    return { verdict: 'refused', why: `This market belongs to strategy ${owner} until it is flat` };
  }
  const move = followed(s, signal)?.move;
  if (move?.kind === 'drop' && !move.leaves) return move;
  const { stated, protectedAt } = s.record.strategies[signal.strategy] ?? {};
  const newer = [
    contextOf(s, signal).changedAt,
    stated?.moment,
    signal.instruction.kind === 'protect' ? protectedAt : undefined,
  ];
  if (!move && newer.some((it) => isBefore(momentOf(signal), it)))
    return { verdict: 'superseded', why: NEWER_ALERT_DECIDED };
  return undefined;
}

export function otherKindOf({ account }: InMarket, { accountKind }: Signal): string | undefined {
  const isOther = accountKind && !isSameKind(accountKind, accountKindOf(account));
  return isOther ? `it came when the account was ${formatKind(accountKind)}` : undefined;
}
