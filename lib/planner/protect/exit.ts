// Carries out the trade's exit: closes at market until only what must remain is left.
import { formatDuration, SECOND_MS } from '../../domain/clock.ts';
import { capitalised, describe } from '../../domain/command-words.ts';
import { max, min, type Decimal } from '../../domain/decimal.ts';
import { floorToStep, formatSize, isTradable } from '../../domain/market.ts';
import { NO_CONTRACTS, sumContracts, type Contracts } from '../../domain/quantity.ts';
import type { Position } from '../../domain/readings.ts';
import { isClosing, openedAtMsOf } from '../../domain/trade.ts';
import { currentPrice, mayLag, unsettled } from '../core/facts.ts';
import { send } from '../core/intents.ts';
import { closeAll, finishReduction, keepOf } from '../core/phase.ts';
import { positionsOn } from '../core/reconcile.ts';
import { note, update, type InTrade, type Situation, type Step } from '../core/step.ts';
import { failuresOf, isWaiting } from '../core/waits.ts';
import { mayHaveFiredUnseen } from '../stop/price.ts';
import { abandonDust } from '../sync/ledger.ts';

/** How long a close is waited for where the venue does not say when it expires. */
const CLOSE_PATIENCE_MS = 5 * SECOND_MS;
const DUST_FAILURES = 3;

export function marketPrice({ view, holding }: Situation): Decimal {
  return currentPrice(view, 'last') ?? holding.entryPrice;
}

/** Every rule that sizes a market order asks this, so that no two can disagree on the minimum. */
export function canTrade(s: Situation, size: Contracts): boolean {
  return isTradable(size, marketPrice(s), s.view.instrument);
}

/** Two halves, where the largest order would leave a last one too small to send. */
export function firstOrderOf(s: Situation, size: Contracts, price = marketPrice(s)): Contracts {
  const { instrument } = s.view;
  const most = floorToStep(instrument.maxContracts ?? size, instrument);
  if (size.lte(instrument.maxContracts ?? size)) return size;
  return isTradable(size.minus(most), price, instrument)
    ? most
    : floorToStep(size.div(2), instrument);
}

/** A remainder that could not be closed later goes with the part. */
export function tradableRest(s: Situation, keep: Contracts): Contracts {
  return canTrade(s, keep) ? keep : NO_CONTRACTS;
}

/** Of a side's several positions, the one to close next, less what a lagging list still shows of it. */
function nextToClose(s: InTrade): Pick<Position, 'id' | 'contracts'> | undefined {
  const { side, orders } = s.record.trade;
  const { contracts: own, entryPrice, listed, isShared } = s.holding;
  const positions = positionsOn(s.view.lists, side);
  const recent = orders.filter(({ changedAtMs }) => listed?.gt(own) && mayLag(s, changedAtMs));
  const left = positions.map(({ id, contracts, entryPrice: price }) => {
    const closes = recent.filter(({ positionId }) => id !== undefined && positionId === id);
    const closed = sumContracts(closes.map(({ filled }) => filled));
    return { id, contracts: contracts.minus(closed), offBy: price.minus(entryPrice).abs() };
  });
  const open = left.filter((it) => it.contracts.gt(0) && (!isShared || it.contracts.lte(own)));
  // The largest goes first, so that dust holds up no other. Beside the owner's, the price tells.
  open.sort((a, b) => (isShared ? a.offBy.cmp(b.offBy) : b.contracts.cmp(a.contracts)));
  return open[0] ?? positions[0];
}

/** The next order on the way down to `keep`. */
export function nextClose(s: InTrade, keep: Contracts): { size: Contracts; positionId?: string } {
  const { contracts } = s.holding;
  const excess = keep.eq(0) ? contracts : floorToStep(contracts.minus(keep), s.view.instrument);
  const first = nextToClose(s);
  return { size: first?.id ? min(first.contracts, excess) : excess, positionId: first?.id };
}

function closesInDoubt(s: InTrade): Contracts {
  const working = s.record.trade.orders.filter((it) => it.working && it.effect === 'close');
  return sumContracts([
    ...unsettled(s, 'close').map(({ command }) => command.contracts),
    ...working.map(({ contracts, filled }) => max(contracts.minus(filled), NO_CONTRACTS)),
  ]);
}

/** What is the bot's even if every close that went unanswered did arrive. */
function spareOf(s: InTrade): Contracts {
  const lost = closesInDoubt(s);
  const spare = s.holding.contracts.minus(lost);
  const isWorking = s.record.trade.orders.some(({ working, resting }) => working && !resting);
  return lost.gt(0) && !isWorking && canTrade(s, spare) ? spare : NO_CONTRACTS;
}

export function carryOutExit(s: InTrade): Step | undefined {
  const { trade } = s.record;
  const { phase, side, listing } = trade;
  const { instrument, outdated } = s.view;
  const { contracts, listed, certainty, isShared, mayBeGone } = s.holding;
  const keep = keepOf(trade);
  if (!('why' in phase) || keep === undefined || contracts.eq(0)) return undefined;
  if (phase.reason !== 'flatten' && (mayBeGone || mayHaveFiredUnseen(s))) return undefined;
  const { size, positionId } = nextClose(s, keep);
  const earlier = unsettled(s, 'close');

  // Closing too much is possible only in part, or beside the owner. Then the size must be certain.
  if (phase.name === 'reducing') {
    if (certainty === 'moving' || outdated) return undefined;
    const message = `The position is down to ${formatSize(contracts, instrument)}`;
    if (size.lte(0)) return update(s, finishReduction, message);
    if (!s.holding.isSized) return undefined;
    const short = `${message}; the rest of the exit is under the venue's minimum`;
    if (!canTrade(s, size)) return update(s, finishReduction, short, 'warning');
  }
  const spare = isShared && certainty === 'moving' ? spareOf(s) : size;
  if (spare.eq(0)) return undefined;
  const mayStillLand = earlier.some(
    ({ command, landsByMs, signedAtMs }) =>
      command.whole && s.view.takenAtMs <= (landsByMs ?? signedAtMs + CLOSE_PATIENCE_MS),
  );
  // Flat after a close, or after one that found nothing, means done. Only the fills are late.
  const seemsDone = (earlier.length > 0 || listing.noPositionAtMs !== undefined) && listed?.eq(0);
  if (mayStillLand || seemsDone || isWaiting(s, 'close')) return undefined;
  if (outdated) return { kind: 'refresh' };

  // Some venues give no reason for a refusal, so dust is also known by being refused again and again.
  const stubborn = failuresOf(s, 'close') >= DUST_FAILURES && listed?.eq(contracts);
  if (stubborn && !canTrade(s, size)) return update(s, abandonDust);

  // Of a close that takes several orders, the next one leaves out what is on its way.
  const rest = size.minus(closesInDoubt(s));
  const isSplit = firstOrderOf(s, size).lt(size) && canTrade(s, rest);
  const capped = firstOrderOf(s, min(isSplit ? rest : size, spare));
  const whole = keep.eq(0) && capped.eq(contracts) && !isShared;
  const command = { kind: 'close', side, contracts: capped, whole, positionId } as const;
  const { reason, why, alertIds } = phase;
  const about = { alertId: alertIds[0] };
  return send(s, { command, reason, why, ...about }, (d) => {
    const message = `${capitalised(describe(command, instrument))}: ${why}`;
    if (failuresOf(s, 'close') === 0) note(d, 'order-sent', 'info', message, about);
  });
}

export function closeWhenHeldTooLong(s: InTrade): Step | undefined {
  const { trade } = s.record;
  const { maxHoldMs = Infinity } = trade.protection;
  if (isClosing(trade) || s.nowMs - (openedAtMsOf(trade) ?? s.nowMs) < maxHoldMs) return undefined;
  const why = `it has been open for ${formatDuration(maxHoldMs)}`;
  return update(s, closeAll, { reason: 'time', why });
}
