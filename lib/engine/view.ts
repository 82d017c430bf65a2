import type { Command, Outcome } from '../domain/command.ts';
import { decimal } from '../domain/decimal.ts';
import type { Evidence } from '../domain/evidence.ts';
import type { MarketRecord } from '../domain/market-record.ts';
import type { Instrument } from '../domain/market.ts';
import { contracts } from '../domain/quantity.ts';
import type { View } from '../planner/core/facts.ts';
import type { Snapshot } from './snapshot.ts';

/** The contract's rules as its trade remembers them. */
export function storedRulesOf({ market, trade }: MarketRecord): Instrument[] {
  if (trade?.rules === undefined) return [];
  return [{ ...trade.rules, market, coinsPerContract: trade.coinsPerContract, trading: false }];
}

/** Enough to refuse an alert, or to write off a trade, in a market that the venue does not have. */
function placeholderRules({ market, trade }: MarketRecord): Instrument {
  const sizes = { step: contracts(1), minContracts: contracts(1), tick: decimal('1e-12') };
  return {
    market,
    coinsPerContract: trade?.coinsPerContract ?? decimal(1),
    ...sizes,
    trading: false,
  };
}

/** Undefined where the contract's rules are unknown, since no size or price could be trusted. */
export function viewOf(
  snapshot: Snapshot,
  record: MarketRecord,
  evidence: Evidence,
): View | undefined {
  const { takenAtMs, instruments, wallet, keyId } = snapshot;
  const { market } = record;
  const listed = instruments.get(market);
  const contract = listed ? 'listed' : instruments.has(market) ? 'delisted' : 'unread';
  const instrument =
    listed ??
    storedRulesOf(record)[0] ??
    (contract === 'delisted' ? placeholderRules(record) : undefined);
  const [lists, quoted] = [snapshot.lists.get(market), snapshot.quotes.get(market)];
  // Some venues give the mark only with a position, and it must outlive the lists.
  const quote = quoted && { ...quoted, mark: quoted.mark ?? lists?.positions[0]?.markPrice };
  return (
    instrument && {
      takenAtMs,
      instrument,
      contract,
      lists,
      positionsOnly: snapshot.positionsOnly.get(market),
      outdated: false,
      quote,
      wallet,
      keyId,
      evidence,
    }
  );
}

/** The planner keeps its own account of triggers, so those need no new snapshot when all goes well. */
export function viewAfter(view: View, { kind }: Command, { status }: Outcome): View {
  const accountedFor = status === 'done' && (kind.endsWith('trigger') || kind === 'countdown');
  if (accountedFor || status === 'retryable') return view;
  return {
    ...view,
    lists: undefined,
    positionsOnly: undefined,
    outdated: true,
    evidence: new Map(),
  };
}
