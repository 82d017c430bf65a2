import * as z from 'zod';
import { decimal, decimalSchema, sum, ZERO, type Decimal } from '../../domain/decimal.ts';
import { changeMargin, setLeverage, setPositionMode } from '../core/account.ts';
import type { Books } from '../core/books.ts';
import type { Position } from '../core/records.ts';
import { valued, wallet, type ValuedPosition } from '../core/valuation.ts';
import { CointrError } from './errors.ts';
import { bareNumber, instIdOf, plain, withTextCode, type Json } from './reply.ts';
import { commaList, exactlyOne, marginMode, route, type CointrRequest } from './request.ts';

const instrumentsSchema = z.object({ instIds: commaList.optional() });
const positionsSchema = instrumentsSchema.extend({ posIds: commaList.optional() });
const modeSchema = z.object({ posMode: z.enum(['NET_MODE', 'LONG_SHORT_MODE']) });
const configSchema = z.object({ lever: z.string().regex(/^\d+$/), mgnMode: marginMode });
const marginSchema = z.object({ posId: z.string(), amt: decimalSchema.refine((n) => !n.eq(0)) });

function isCross(position: Position): boolean {
  return position.marginMode === 'cross';
}

function crossCashUsdt(books: Books): Decimal {
  const cross = books.positions.live().filter(isCross);
  return sum(cross.map(({ marginUsdt }) => marginUsdt));
}

function poolJson(posId: string, pool: readonly ValuedPosition[]): Json {
  const cashUsdt = sum(pool.map(({ marginUsdt }) => marginUsdt));
  return {
    cashBal: bareNumber(cashUsdt),
    eq: bareNumber(cashUsdt.plus(sum(pool.map(({ unrealisedUsdt }) => unrealisedUsdt)))),
    mmr: bareNumber(sum(pool.map(({ maintenanceUsdt }) => maintenanceUsdt))),
    posId,
    posIMR: bareNumber(sum(pool.map((held) => held.valueUsdt.div(held.leverage))).round(12)),
  };
}

function balance({ books, view }: CointrRequest): Json {
  const { balanceUsdt, availableUsdt, orderMarginUsdt, equityUsdt } = wallet(books);
  const held = view.positions();
  const cross = held.filter(isCross);
  const details = held.filter((row) => !isCross(row)).map((row) => poolJson(row.id, [row]));
  if (cross.length > 0) details.push(poolJson('', cross));
  return plain([
    {
      acctid: BigInt(books.accountId),
      cashBal: balanceUsdt,
      ccy: 'USDT',
      details,
      freeBal: availableUsdt,
      ordIMR: orderMarginUsdt,
      totalEq: bareNumber(equityUsdt),
    },
  ]);
}

function positionJson(books: Books, position: ValuedPosition): Json {
  const flat = position.contracts.eq(0);
  return {
    avgPx: bareNumber(flat ? ZERO : position.entryPrice),
    cashBal: isCross(position) && !flat ? crossCashUsdt(books) : position.marginUsdt,
    instId: instIdOf(position.market),
    lever: bareNumber(position.leverage),
    liqPx: flat ? ZERO : (position.liquidationPrice ?? ZERO),
    mgnMode: position.marginMode.toUpperCase(),
    mmr: position.maintenanceUsdt,
    posId: BigInt(position.id),
    posSide: position.side.toUpperCase(),
    posSz: bareNumber(position.contracts),
    upl: position.unrealisedUsdt,
  };
}

/** A side that was once held stays in the list at size zero, as in the socket's sample. */
function positionRows({ books, view }: CointrRequest, market: string): ValuedPosition[] {
  const held = view.positions(market);
  const lastClosed = new Map(view.closedPositions(market).map((row) => [row.side, row]));
  for (const { side } of held) lastClosed.delete(side);
  return [...[...lastClosed.values()].map((row) => valued(books, row)), ...held];
}

function positions(request: CointrRequest): Json {
  const { instIds, posIds } = request.params(positionsSchema);
  exactlyOne({ instIds, posIds });
  const rows = request
    .listings(instIds)
    .flatMap(({ market }) => positionRows(request, market))
    .filter(({ id }) => posIds?.includes(id) ?? true);
  return plain(rows.map((row) => positionJson(request.books, row)));
}

function adjustMargin(request: CointrRequest): Json {
  const { posId, amt } = request.params(marginSchema);
  const position = request.books.positions.get(posId);
  if (!position?.contracts.gt(0)) throw new CointrError('not-found', 'Position does not exist');
  changeMargin(request.books, position, amt);
  return plain();
}

function accountConfig({ books }: CointrRequest): Json {
  const posMode = books.positionMode === 'hedge' ? 'LONG_SHORT_MODE' : 'NET_MODE';
  return plain({ acctId: books.accountId, posMode });
}

function changePositionMode(request: CointrRequest): Json {
  const { posMode } = request.params(modeSchema);
  setPositionMode(request.books, posMode === 'NET_MODE' ? 'one-way' : 'hedge');
  return plain();
}

function tradeConfig(request: CointrRequest): Json {
  const settings = request.view.listings(request.listing().market).map((row) => row.leverage.long);
  return withTextCode(settings.map((row) => ({ mgnMode: row.marginMode, lever: row.leverage })));
}

function setTradeConfig(request: CointrRequest): Json {
  const { books } = request;
  const { market, leverage } = request.listing();
  const { lever, mgnMode } = request.params(configSchema);
  const inUse = books.positions.live(market).length + books.orders.live(market).length > 0;
  if (inUse && mgnMode !== leverage.long.marginMode) {
    throw new CointrError('refused', 'The margin mode cannot change under a position or an order');
  }
  setLeverage(books, market, { leverage: decimal(lever), marginMode: mgnMode });
  return plain();
}

/** As in the sample, a cost is negative for a named contract and positive for the others. */
function tradeFee(request: CointrRequest): Json {
  const { instIds } = request.params(instrumentsSchema);
  const rows = request.listings(instIds).map(({ market, takerFeeRate, makerFeeRate }) => ({
    instId: instIdOf(market),
    taker: takerFeeRate.neg(),
    maker: makerFeeRate.neg(),
  }));
  const others = instIds ? [] : [{ instId: 'OTHERS', taker: '0.001', maker: '0.001' }];
  return withTextCode([...rows, ...others]);
}

export const ACCOUNT_ROUTES = [
  route('GET', '/account/balance', 'wallet', balance),
  route('GET', '/account/config', 'wallet', accountConfig),
  route('GET', '/account/positions', 'positions', positions),
  route('GET', '/account/trade-fee', 'instruments', tradeFee),
  route('GET', '/trade/config', 'leverage', tradeConfig),
  route('POST', '/account/margin', 'change-margin', adjustMargin),
  route('POST', '/account/set-position-mode', 'set-position-mode', changePositionMode),
  route('POST', '/trade/set-config', 'set-leverage', setTradeConfig),
];
