// Positions, their settings and the balance.
import * as z from 'zod';
import { ZERO } from '../../domain/decimal.ts';
import { positionFigures } from '../bhex/figures.ts';
import { coded, count, digits, positiveAmount, symbolOf } from '../bhex/request.ts';
import type { BhexRequest } from '../bhex/request.ts';
import { routesUnder, type Json } from '../bhex/router.ts';
import { changeLeverage, isIdle, marginModeOf, switchMarginMode } from '../bhex/trading.ts';
import { LEVERAGE_SIDES, MARGIN_MODES, POSITION_SIDES } from '../bhex/trading.ts';
import { changeMargin, setPositionMode } from '../core/account.ts';
import type { Books } from '../core/books.ts';
import { Refusal } from '../core/refusal.ts';
import { wallet, type ValuedPosition } from '../core/valuation.ts';
import { positionAt, positionIndex } from './position-index.ts';

function positionJson(books: Books, position: ValuedPosition): Json {
  const figures = positionFigures(books, position);
  return {
    accountId: books.accountId,
    positionId: position.id,
    symbolId: symbolOf(position.market),
    leverage: figures.effectiveLeverage,
    total: position.contracts,
    positionValues: position.valueUsdt,
    margin: position.marginUsdt,
    minMargin: figures.removableUsdt,
    orderMargin: ZERO,
    avgPrice: position.entryPrice,
    liquidationPrice: position.liquidationPrice ?? ZERO,
    marginRate: figures.marginRatio,
    indices: books.listing(position.market).prices.index,
    futureRefPrice: position.markPrice,
    available: figures.closable,
    coinAvailable: ZERO,
    isLong: position.side === 'long' ? '1' : '0',
    realisedPnl: figures.netRealisedUsdt,
    unrealisedPnl: position.unrealisedUsdt,
    profitRate: figures.profitRatio,
    isCross: Number(position.marginMode === 'cross'),
    positionIndex: positionIndex(books, position),
    settledUpnl: ZERO,
    openValue: figures.openValueUsdt,
  };
}

const sideQuery = z.object({ side: coded({ LONG: 'long', SHORT: 'short' }).optional() });

function positions(request: BhexRequest): Json[] {
  const { side } = request.read(sideQuery);
  return request.view
    .positions(request.marketFilter('symbol'))
    .filter((position) => position.side === (side ?? position.side))
    .map((position) => positionJson(request.books, position));
}

function account({ books }: BhexRequest): Json {
  const funds = wallet(books);
  const usdt = {
    tokenId: 'USDT',
    tokenName: 'USDT',
    total: funds.balanceUsdt,
    availableMargin: funds.availableUsdt,
    positionMargin: funds.positionMarginUsdt,
    orderMargin: funds.orderMarginUsdt,
    ...{ experienceBalance: ZERO, deductionBalance: ZERO, grantGoldBalance: ZERO },
    canTransfer: funds.availableUsdt,
    totalEquity: funds.equityUsdt,
    unrealisedPnl: funds.unrealisedUsdt,
    walletBalance: funds.balanceUsdt,
  };
  return { USDT: usdt };
}

const marginQuery = z.object({
  is_long: coded(POSITION_SIDES),
  amount: positiveAmount,
  type: coded({ INC: 1, DEC: -1 }),
  position_index: digits.default('0'),
});

function modifyMargin(request: BhexRequest): Json {
  const { market } = request.listing('symbol_id');
  const { is_long: side, amount, type: sign, position_index: index } = request.read(marginQuery);
  changeMargin(request.books, positionAt(request.books, market, side, index), amount.times(sign));
  return { success: true };
}

function marginMode(request: BhexRequest): Json {
  const { market } = request.listing('symbol_id');
  const isCross = marginModeOf(request.books, market) === 'cross';
  return { isCross, symbolId: symbolOf(market), switchFlag: isIdle(request.books, market) };
}

const crossQuery = z.object({ is_cross: coded(MARGIN_MODES) });

function setMarginMode(request: BhexRequest): Json {
  const { market } = request.listing('symbol_id');
  return { success: switchMarginMode(request.books, market, request.read(crossQuery).is_cross) };
}

function mergeMode(request: BhexRequest): Json {
  const symbolId = symbolOf(request.listing('symbol_id').market);
  return { mergeMode: Number(request.books.positionMode === 'split'), symbolId };
}

const mergeQuery = z.object({ merge_mode: coded({ 0: 'hedge', 1: 'split' }).default('hedge') });

/** DOEX sets it by contract, but the core has one mode for the account. */
function setMergeMode(request: BhexRequest): Json {
  request.listing('symbol_id');
  const { merge_mode: mode } = request.read(mergeQuery);
  try {
    if (mode !== request.books.positionMode) setPositionMode(request.books, mode);
    return { success: true };
  } catch (error) {
    if (error instanceof Refusal) return { success: false };
    throw error;
  }
}

function leverage(request: BhexRequest): Json {
  const { market, leverage: bySide } = request.listing('symbol_id');
  return {
    accountId: BigInt(request.books.accountId),
    isCross: bySide.long.marginMode === 'cross',
    leverage: bySide.long.leverage.toNumber(),
    leverageLong: bySide.long.leverage.toNumber(),
    leverageShort: bySide.short.leverage.toNumber(),
    symbol_id: symbolOf(market),
  };
}

const leverageQuery = z.object({ leverage: count.pipe(z.int()), is_long: coded(LEVERAGE_SIDES) });

function setLeverage(request: BhexRequest): Json {
  const query = request.read(leverageQuery);
  changeLeverage(request.books, request.listing('symbol_id').market, query.leverage, query.is_long);
  return { success: true };
}

export const POSITION_ROUTES = routesUnder('/exapi/contract/v1', [
  ['GET', '/positions', 'positions', positions],
  ['GET', '/account', 'wallet', account],
  ['POST', '/modifyMargin', 'change-margin', modifyMargin],
  ['GET', '/get_position_mode', 'leverage', marginMode],
  ['POST', '/set_position_mode', 'set-leverage', setMarginMode],
  ['GET', '/get_position_merge_mode', 'leverage', mergeMode],
  ['POST', '/set_position_merge_mode', 'set-position-mode', setMergeMode],
  ['GET', '/query_leverage_merge', 'leverage', leverage],
  ['POST', '/update_leverage_merge', 'set-leverage', setLeverage],
]);
