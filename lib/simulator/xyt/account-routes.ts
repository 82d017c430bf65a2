// Positions, and the margin of the board.
import * as z from 'zod';
import { ZERO, type Decimal } from '../../domain/decimal.ts';
import { deposit } from '../core/account.ts';
import { valueAt } from '../core/listing.ts';
import type { Position } from '../core/records.ts';
import { wallet } from '../core/valuation.ts';
import { XytError } from './errors.ts';
import { BOARD, dateText, ownership, positionIdOf, serial, stamp } from './reply.ts';
import { toWholeSecondMs, volumeOf, type Json } from './reply.ts';
import { amount, sceneSchema, sizeSchema, text, type Route, type XytRequest } from './request.ts';

const boardSchema = z.object({ scene: sceneSchema, board: text });
const transferSchema = boardSchema.extend({ volume: amount });
const positionIdSchema = z.object({ positionId: text.optional() });

/** The two samples differ: a row of the list has nulls and epoch times, one read by id has neither. */
function positionJson({ books, scene }: XytRequest, position: Position, byId: boolean): Json {
  const { market, contracts, closedContracts, entryPrice, exitPrice, leverage } = position;
  const listing = books.listing(market);
  const entered = contracts.plus(closedContracts);
  const entryUsdt = valueAt(listing, entered, entryPrice);
  const unlessListed = (value: Decimal): number | null => (byId ? value.toNumber() : null);
  const onceExited = (value: number): number | null => (byId || value > 0 ? value : null);
  const openedAtMs = toWholeSecondMs(position.openedAtMs);
  return {
    ...{ id: positionIdOf(position), ...ownership(books, scene, market) },
    side: position.side === 'long' ? 'BUY' : 'SELL',
    multiplier: leverage.toNumber(),
    price: entryPrice.toNumber(),
    volume: volumeOf(listing, contracts),
    margin: position.marginUsdt.round(4).toNumber(),
    orderVolume: volumeOf(listing, entered),
    entryVolume: volumeOf(listing, entered),
    entryMargin: entryUsdt.div(leverage).round(4).toNumber(),
    entryAmount: unlessListed(entryUsdt),
    entryPrice: unlessListed(entryPrice),
    exitVolume: onceExited(volumeOf(listing, closedContracts)),
    exitAmount: onceExited(valueAt(listing, closedContracts, exitPrice).toNumber()),
    exitPrice: onceExited(exitPrice.toNumber()),
    ...{ entryFee: null, exitFee: null, exitMargin: null, exitReferencePrice: null },
    ...{ fee: null, passive: null, referenceSymbol: null },
    createdDate: byId ? dateText(openedAtMs) : openedAtMs,
    updatedDate: byId ? dateText(toWholeSecondMs(position.updatedAtMs)) : null,
    ...(byId
      ? { positionNo: serial(position.id) }
      : {
          currentId: `${stamp(openedAtMs)}000${serial(position.id)}`,
          profit: null,
          roleCode: null,
        }),
  };
}

function currentPositions(request: XytRequest): Json {
  const held = request.inScene(request.view.positions(request.scope().market)).reverse();
  const { size } = request.read(sizeSchema);
  return request.page(held, size, (position) => positionJson(request, position, false));
}

function currentPosition(request: XytRequest): Json | null {
  const { positionId } = request.read(positionIdSchema);
  const position = request
    .inScene(request.view.positions(request.filter()))
    .find((held) => positionIdOf(held) === positionId);
  return position ? positionJson(request, position, true) : null;
}

function marginJson(request: XytRequest, scene: string): Json {
  const held = scene === request.scene ? wallet(request.books) : undefined;
  const { availableUsdt = ZERO, unrealisedUsdt = ZERO } = held ?? {};
  const { orderMarginUsdt = ZERO, positionMarginUsdt = ZERO } = held ?? {};
  const usedUsdt = orderMarginUsdt.plus(positionMarginUsdt);
  return {
    ...{ board: BOARD, coin: 'USDT', scene, fee: 0 },
    availableBalance: availableUsdt.toNumber(),
    orderBalance: orderMarginUsdt.toNumber(),
    positionBalance: positionMarginUsdt.toNumber(),
    profit: unrealisedUsdt.toNumber(),
    rate: usedUsdt.gt(0) ? availableUsdt.plus(usedUsdt).div(usedUsdt).round(4).toNumber() : null,
  };
}

function boardMargin(request: XytRequest): Json {
  request.filter();
  return marginJson(request, request.read(boardSchema).scene);
}

function allMargins(request: XytRequest): Json[] {
  if (request.view.listings().length === 0) return [];
  const { scene: home } = request.home;
  return sceneSchema.options.map((scene) => ({
    ...marginJson(request, home ? scene : request.scene),
    scene,
  }));
}

/** It funds the board, and changes no position's margin. */
function transfer(sign: 1 | -1, request: XytRequest): string {
  const { books } = request;
  request.filter();
  const { volume } = request.read(transferSchema);
  if (!request.reachesAccount) throw new XytError('BALANCE_NOT_ENOUGH', 'the scene is empty');
  deposit(books, volume.times(sign));
  return stamp(books.nowMs) + serial(books.nextId());
}

function userInfo({ books }: XytRequest): Json {
  return {
    id: BigInt(books.accountId),
    enabledTrade: true,
    boardTypeList: [{ code: BOARD, coin: 'USDT' }],
  };
}

export const ACCOUNT_ROUTES: readonly Route[] = [
  { path: '/open/position/getCurrentPage', operation: 'positions', answer: currentPositions },
  { path: '/open/position/getCurrentById', operation: 'positions', answer: currentPosition },
  { path: '/open/margin/getMarginByBoard', operation: 'wallet', answer: boardMargin },
  { path: '/open/margin/getMargin', operation: 'wallet', answer: allMargins },
  { path: '/open/user/getInfo', operation: 'wallet', answer: userInfo },
  {
    path: '/open/contract/marginDeposit/create',
    operation: 'change-margin',
    answer: transfer.bind(null, 1),
  },
  {
    path: '/open/contract/marginWithdraw/create',
    operation: 'change-margin',
    answer: transfer.bind(null, -1),
  },
];
