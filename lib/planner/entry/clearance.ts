// What stands between an entry and its order, other than its own terms: a refusal ends it, a delay may pass.
import { haltOf, isFlattening, isPaused, lostRecordOf } from '../../domain/account-record.ts';
import { answerTo } from '../../domain/evidence.ts';
import type { Entry } from '../../domain/market-record.ts';
import { workingEntries } from '../../domain/trade.ts';
import { mayLag, settingsOf, unsettled } from '../core/facts.ts';
import { keepOf } from '../core/phase.ts';
import type { Situation } from '../core/step.ts';
import { failuresOf, isWaiting } from '../core/waits.ts';
import { mayHideForeign } from '../sync/foreign.ts';

const MAX_SETBACKS = 3;
const MAX_RESTING_ENTRIES = 100;

/** Why nothing may be added in this market, whoever asks. Resting entries are withdrawn for it too. */
export function marketRefusal(s: Situation): string | undefined {
  const { market, trade } = s.record;
  if (s.wrongAccount !== undefined) return s.wrongAccount;
  if (!s.account.markets.has(market)) return 'the market is no longer in the config';
  if (isFlattening(s)) return 'the market is being flattened';
  if (isPaused(s.accountRecord, market)) return 'entries are paused';
  if (lostRecordOf(s.accountRecord)) return "the account's record, with its pauses, cannot be read";
  const [foreign] = s.holding.foreign;
  const adopting = settingsOf(s).adopt && trade === undefined;
  if (foreign && !adopting) return `the market holds a ${foreign.side} that is not the bot's`;
  return haltOf(s.accountRecord, s.nowMs);
}

export function refusalOfEntry(s: Situation, entry: Entry): string | undefined {
  const { instrument, contract, wallet } = s.view;
  if (entry.askedAtMs < (s.record.flattenedAtMs ?? 0)) return 'it came before the last flatten';
  if (!instrument.trading && contract !== 'unread') return 'the contract is not trading';
  const resting = workingEntries(s.record.trade).length;
  if (resting >= MAX_RESTING_ENTRIES) return `${resting} entries are resting here already`;
  if (entry.setbacks >= MAX_SETBACKS)
    return `${MAX_SETBACKS} of its orders were lost or came back short`;
  return mayBeEcho(s) ? undefined : (marketRefusal(s) ?? wallet?.unsupported);
}

/** A lagging list can show the bot's last position again, after one that read empty. */
function mayBeEcho(s: Situation): boolean {
  const { side, contracts, atMs } = s.record.lastClosed ?? {};
  return (
    mayLag(s, atMs) &&
    s.holding.foreign.some((it) => it.side === side && contracts?.eq(it.contracts))
  );
}

export function hasOrderInDoubt(s: Situation): boolean {
  return s.holding.certainty === 'moving' || unsettled(s, 'open').length > 0;
}

/** The entry waits for these until it is too old. */
export function delayOf(s: Situation, entry: Entry): string | undefined {
  const { trade, lateTriggers, waits } = s.record;
  if (hasOrderInDoubt(s)) return 'the outcome of an earlier order is not yet known';
  if (s.brokenRules.size > 0) return 'one of the rules of this market has failed';
  if (s.view.lists === undefined) return "the venue's positions and orders could not be read";
  if (mayHideForeign(s) || mayBeEcho(s))
    return "a position that is not the bot's may still be there";
  if (s.holding.isMismatched) return "the position list disagrees with the bot's fills";
  if (trade && (keepOf(trade) || trade.side !== entry.side)) {
    return `the ${trade.side} before it is still being closed`;
  }
  const isCancelling = workingEntries(trade).some(({ resting }) => resting?.withdrawn);
  if (isCancelling) return 'an earlier entry is still being cancelled';
  if (!trade && lateTriggers.some((it) => it.side === entry.side && it.untilMs > s.nowMs)) {
    return 'a stop of the last position may still arrive';
  }
  const failing = (['open', 'leverage', 'countdown'] as const).find(
    (key) => isWaiting(s, key) && failuresOf(s, key) > 0,
  );
  return failing ? waits[failing]?.reason : missingReading(s, entry);
}

/** A check that the owner has set is never passed for want of its reading. */
function missingReading(s: Situation, { side, strategy, limitPrice }: Entry): string | undefined {
  const { quote, wallet, contract, evidence } = s.view;
  const { maxFunding, maxSlippage } = settingsOf(s, strategy).entry;
  if (contract === 'unread') return "the contract's rules could not be read";
  if (quote === undefined) return 'the price could not be read';
  if (maxFunding && quote.fundingRate === undefined) return 'the funding rate could not be read';
  if (wallet === undefined) return 'the balance could not be read';
  const leverage = answerTo(evidence, { kind: 'leverage', side });
  if (leverage?.ok === false) return `the leverage could not be read: ${leverage.reason}`;
  const book = maxSlippage && !limitPrice ? answerTo(evidence, { kind: 'book' }) : undefined;
  return book?.ok === false ? `the order book could not be read: ${book.reason}` : undefined;
}
