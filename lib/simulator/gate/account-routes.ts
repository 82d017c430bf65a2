// The balance and the account's history.
import * as z from 'zod';
import { ZERO } from '../../domain/decimal.ts';
import { setPositionMode } from '../core/account.ts';
import { signed, type Fill, type Origin, type Position } from '../core/records.ts';
import { wallet } from '../core/valuation.ts';
import { leverageFields, orderText, seconds, size, userId, wholeSeconds } from './reply.ts';
import type { Json } from './reply.ts';
import { contractName, flag, futures, type GateRequest, type Route } from './request.ts';

function account({ books }: GateRequest): Json {
  const { transfer, pnl, fee, funding } = books.totalsUsdt;
  const funds = wallet(books);
  const dual = books.positionMode === 'hedge';
  return {
    user: userId(books),
    currency: 'USDT',
    total: funds.balanceUsdt,
    unrealised_pnl: funds.unrealisedUsdt,
    position_margin: funds.positionMarginUsdt,
    order_margin: funds.orderMarginUsdt,
    available: funds.availableUsdt,
    point: ZERO,
    bonus: ZERO,
    in_dual_mode: dual,
    position_mode: dual ? 'dual' : 'single',
    enable_dual_plus: false,
    enable_credit: false,
    enable_tiered_mm: true,
    margin_mode: 0,
    history: { dnw: transfer, pnl, fee, refr: ZERO, fund: funding },
  };
}

function switchMode(dualSchema: z.ZodType<boolean>): Route['answer'] {
  return (request) => {
    setPositionMode(request.books, request.query(dualSchema) ? 'hedge' : 'one-way');
    return account(request);
  };
}

const dualModeQuery = z.object({ dual_mode: flag }).transform((query) => query.dual_mode);
const positionModeQuery = z
  .object({ position_mode: z.enum(['single', 'dual']) })
  .transform((query) => query.position_mode === 'dual');

const ENTRY_TYPES = { transfer: 'dnw', pnl: 'pnl', fee: 'fee', funding: 'fund' };
const UNUSED_ENTRY_TYPES = ['refr', 'point_dnw', 'point_fee', 'point_refr', 'bonus_offset'];
const bookQuery = z.object({
  type: z.enum([...Object.values(ENTRY_TYPES), ...UNUSED_ENTRY_TYPES]).optional(),
});

function accountBook(request: GateRequest): Json[] {
  const { type } = request.query(bookQuery);
  const entries = request.view
    .entries(request.marketFilter())
    .filter(({ kind }) => !type || type === ENTRY_TYPES[kind]);
  return request
    .history(entries, ({ atMs }) => atMs)
    .map(({ id, atMs, kind, market = '', changeUsdt, balanceUsdt, orderId, fillId = '' }) => ({
      id,
      time: seconds(atMs),
      type: ENTRY_TYPES[kind],
      change: changeUsdt,
      balance: balanceUsdt,
      contract: contractName(market),
      text: contractName(market) + (orderId ? `:${orderId}` : ''),
      trade_id: fillId,
    }));
}

function fillJson(request: GateRequest, fill: Fill): Json {
  return {
    create_time: seconds(fill.atMs),
    contract: contractName(fill.market),
    order_id: fill.orderId,
    size: size(request, signed(fill.contracts, fill.direction)),
    close_size: size(request, signed(fill.closedContracts, fill.direction)),
    price: fill.price,
    role: fill.liquidity,
    text: orderText(fill),
    fee: fill.feeUsdt,
    point_fee: ZERO,
  };
}

const tradesQuery = z.object({ order: z.string().regex(/^\d+$/).optional() });

function trades(request: GateRequest): Json[] {
  const { order } = request.query(tradesQuery);
  const fills = request.view
    .fills(request.marketFilter())
    .filter(({ orderId }) => orderId === (order ?? orderId));
  return request
    .page(request.before(fills).reverse())
    .map((fill) => ({ id: BigInt(fill.id), ...fillJson(request, fill) }));
}

const roleQuery = z.object({ role: z.enum(['maker', 'taker']).optional() });

function tradesByTime(request: GateRequest): Json[] {
  const { role } = request.query(roleQuery);
  const fills = request.view
    .fills(request.marketFilter())
    .filter(({ liquidity }) => liquidity === (role ?? liquidity));
  return request
    .history(fills, ({ atMs }) => atMs)
    .map((fill) => ({ trade_id: fill.id, ...fillJson(request, fill) }));
}

const sideQuery = z.object({ side: z.enum(['long', 'short']).optional() });

function closedPositions(request: GateRequest): Json[] {
  const { side } = request.query(sideQuery);
  const closed = request.view
    .closedPositions(request.marketFilter())
    .filter((position) => position.side === (side ?? position.side))
    .sort((a, b) => a.updatedAtMs - b.updatedAtMs);
  return request
    .history(closed, ({ updatedAtMs }) => updatedAtMs)
    .map((position) => ({
      time: wholeSeconds(position.updatedAtMs),
      first_open_time: wholeSeconds(position.openedAtMs),
      contract: contractName(position.market),
      side: position.side,
      pnl: position.realisedUsdt.plus(position.feesUsdt).plus(position.fundingUsdt),
      pnl_pnl: position.realisedUsdt,
      pnl_fee: position.feesUsdt,
      pnl_fund: position.fundingUsdt,
      text: orderText(request.books.orders.get(position.lastOrderId) ?? { origin: 'api' }),
      max_size: position.peakContracts,
      accum_size: position.closedContracts,
      long_price: position.side === 'long' ? position.entryPrice : position.exitPrice,
      short_price: position.side === 'long' ? position.exitPrice : position.entryPrice,
    }));
}

function forcedCloses(
  origin: Origin,
  ownFields: (request: GateRequest, fill: Fill, position: Position) => Json,
): Route['answer'] {
  return (request) => {
    const forced = request.view
      .fills(request.marketFilter())
      .flatMap((fill) =>
        fill.origin === origin && fill.reduced ? [{ fill, was: fill.reduced }] : [],
      );
    return request
      .history(forced, ({ fill }) => fill.atMs)
      .map(({ fill, was }) => ({
        time: wholeSeconds(fill.atMs),
        contract: contractName(fill.market),
        order_id: BigInt(fill.orderId),
        entry_price: was.entryPrice,
        fill_price: fill.price,
        ...leverageFields(was),
        ...ownFields(request, fill, was),
      }));
  };
}

const liquidations = forcedCloses('liquidation', (request, fill, was) => ({
  size: size(request, signed(was.contracts, was.side)),
  margin: was.marginUsdt,
  order_price: fill.price,
  left: size(request, ZERO),
}));

const autoDeleverages = forcedCloses('auto-deleverage', (request, fill, was) => ({
  user: userId(request.books),
  trade_size: size(request, signed(fill.contracts, fill.direction)),
  position_size: size(request, signed(was.contracts.minus(fill.contracts), was.side)),
}));

function feeRates(request: GateRequest): Json {
  return Object.fromEntries(
    request.view.listings(request.marketFilter()).map(({ market, takerFeeRate, makerFeeRate }) => {
      return [contractName(market), { taker_fee: takerFeeRate, maker_fee: makerFeeRate }];
    }),
  );
}

export const ACCOUNT_ROUTES: readonly Route[] = [
  futures('GET', '/accounts', 'wallet', account),
  futures('GET', '/fee', 'instruments', feeRates),
  futures('POST', '/dual_mode', 'set-position-mode', switchMode(dualModeQuery)),
  futures('POST', '/set_position_mode', 'set-position-mode', switchMode(positionModeQuery)),
  futures('GET', '/account_book', 'funding', accountBook),
  futures('GET', '/my_trades', 'fills', trades),
  futures('GET', '/my_trades_timerange', 'fills', tradesByTime),
  futures('GET', '/position_close', 'fills', closedPositions),
  futures('GET', '/liquidates', 'fills', liquidations),
  futures('GET', '/auto_deleverages', 'fills', autoDeleverages),
];
