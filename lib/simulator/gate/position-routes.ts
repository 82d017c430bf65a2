import * as z from 'zod';
import { decimalSchema, roundTo, ZERO, type Decimal } from '../../domain/decimal.ts';
import { changeMargin, heldPosition, setLeverage } from '../core/account.ts';
import { riskLimitUsdt, tierAt, type Listing } from '../core/listing.ts';
import { signed, type Side } from '../core/records.ts';
import { valued, type ValuedPosition } from '../core/valuation.ts';
import { GateError, invalid } from './errors.ts';
import { leverageFields, size, userId, wholeSeconds, type Json } from './reply.ts';
import { contractName, flag, futures, type GateRequest, type Route } from './request.ts';

function isDual({ books }: GateRequest): boolean {
  return books.positionMode === 'hedge';
}

function holdingFields(request: GateRequest, listing: Listing, held?: ValuedPosition): Json {
  const amount = (read: (position: ValuedPosition) => Decimal): Decimal =>
    held ? read(held) : ZERO;
  const tier = tierAt(listing, held?.valueUsdt ?? ZERO);
  return {
    size: size(request, held ? signed(held.contracts, held.side) : ZERO),
    value: amount((row) => row.valueUsdt),
    margin: amount((row) => row.marginUsdt),
    entry_price: amount((row) => row.entryPrice),
    liq_price: roundTo(held?.liquidationPrice ?? ZERO, listing.tick, 'nearest'),
    unrealised_pnl: amount((row) => row.unrealisedUsdt),
    realised_pnl: amount((row) => row.realisedUsdt.plus(row.feesUsdt).plus(row.fundingUsdt)),
    pnl_pnl: amount((row) => row.realisedUsdt),
    pnl_fee: amount((row) => row.feesUsdt),
    pnl_fund: amount((row) => row.fundingUsdt),
    leverage_max: tier.maxLeverage,
    maintenance_rate: tier.maintenanceRate,
    // Real replies have shown these two as "0" on open positions.
    initial_margin: ZERO,
    maintenance_margin: ZERO,
    adl_ranking: held ? 5 : 6,
    open_time: wholeSeconds(held?.openedAtMs ?? 0),
    update_time: wholeSeconds(held?.updatedAtMs ?? 0),
    update_id: held?.revision ?? 0,
  };
}

interface Leg {
  readonly listing: Listing;
  readonly side: Side;
  readonly held: ValuedPosition | undefined;
}

/** One row for a contract in single mode and two in dual mode, flat or not. */
function legsOf(request: GateRequest, listing: Listing, positions: ValuedPosition[]): Leg[] {
  const here = positions.filter(({ market }) => market === listing.market);
  if (!isDual(request)) return [{ listing, side: 'long', held: here[0] }];
  return (['long', 'short'] as const).map((side) => {
    return { listing, side, held: here.find((position) => position.side === side) };
  });
}

function legJson(request: GateRequest, { listing, side, held }: Leg): Json {
  const setting = held ?? listing.leverage[side];
  return {
    user: userId(request.books),
    contract: contractName(listing.market),
    mode: isDual(request) ? `dual_${side}` : 'single',
    ...leverageFields(setting),
    lever: setting.leverage,
    pos_margin_mode: setting.marginMode,
    risk_limit: riskLimitUsdt(listing, setting.leverage),
    mark_price: listing.prices.mark,
    pending_orders: request.books.orders.live(listing.market).length,
    close_order: null,
    ...holdingFields(request, listing, held),
  };
}

/** A dual account answers with an array, even on the calls that document an object. */
function contractJson(request: GateRequest, listing: Listing, held: ValuedPosition[]): unknown {
  const rows = legsOf(request, listing, held).map((leg) => legJson(request, leg));
  return isDual(request) ? rows : rows[0];
}

function afterWrite(request: GateRequest, listing: Listing): unknown {
  const { books } = request;
  const held = books.positions.live(listing.market).map((position) => valued(books, position));
  return contractJson(request, listing, held);
}

const listQuery = z.object({ holding: flag.default(false) });

function listPositions(request: GateRequest): Json[] {
  const { holding } = request.query(listQuery);
  const positions = request.view.positions();
  const legs = request.view
    .listings()
    .flatMap((listing) => legsOf(request, listing, positions))
    .filter(({ held }) => held ?? !holding);
  return request.page(legs).map((leg) => legJson(request, leg));
}

function getPosition(request: GateRequest): unknown {
  const listing = request.listing();
  return contractJson(request, listing, request.view.positions(listing.market));
}

const oldLeverageQuery = z.object({
  leverage: decimalSchema,
  cross_leverage_limit: decimalSchema.default(ZERO),
});

/** Any leverage but 0 selects isolated margin, whatever the mode was. */
function updateLeverage(request: GateRequest): unknown {
  const { leverage, cross_leverage_limit: crossLimit } = request.query(oldLeverageQuery);
  const listing = request.listing();
  const crossLeverage = crossLimit.eq(0) ? listing.maxLeverage : crossLimit;
  setLeverage(
    request.books,
    listing.market,
    leverage.eq(0)
      ? { leverage: crossLeverage, marginMode: 'cross' }
      : { leverage, marginMode: 'isolated' },
  );
  return afterWrite(request, listing);
}

const marginMode = z.enum(['isolated', 'cross']);
const dualSide = z
  .enum(['dual_long', 'dual_short'])
  .transform((leg): Side => (leg === 'dual_long' ? 'long' : 'short'));
const setLeverageQuery = z.object({
  leverage: decimalSchema,
  margin_mode: marginMode,
  dual_side: dualSide.optional(),
});

function setLeverageAndMode(request: GateRequest): unknown {
  const { leverage, margin_mode: mode, dual_side: side } = request.query(setLeverageQuery);
  const listing = request.listing();
  setLeverage(request.books, listing.market, { leverage, marginMode: mode }, side);
  return afterWrite(request, listing);
}

const getLeverageQuery = z.object({ pos_margin_mode: marginMode, dual_side: dualSide });

function getLeverage(request: GateRequest): Json {
  const { dual_side: side } = request.query(getLeverageQuery);
  return { Lever: request.listing().leverage[side].leverage };
}

const crossModeBody = z.object({ mode: z.enum(['ISOLATED', 'CROSS']), contract: z.string() });

function switchMarginMode(request: GateRequest): unknown {
  const { mode, contract } = request.body(crossModeBody);
  const listing = request.listing(contract);
  const { leverage } = listing.leverage.long;
  const setting = { leverage, marginMode: mode === 'CROSS' ? 'cross' : 'isolated' } as const;
  setLeverage(request.books, listing.market, setting);
  return afterWrite(request, listing);
}

const marginQuery = z.object({ change: decimalSchema });
const legQuery = z.object({ dual_side: dualSide });

function updateMargin(request: GateRequest): unknown {
  const { change } = request.query(marginQuery);
  const side = isDual(request) ? request.query(legQuery).dual_side : undefined;
  const listing = request.listing();
  if (change.eq(0)) throw new GateError('NO_CHANGE', 'change is 0');
  changeMargin(
    request.books,
    heldPosition(request.books, { market: listing.market, side }),
    change,
  );
  return afterWrite(request, listing);
}

function onlyIn(mode: 'single' | 'dual', answer: Route['answer']): Route['answer'] {
  return (request) => {
    if (isDual(request) === (mode === 'dual')) return answer(request);
    if (mode === 'single') throw new GateError('POSITION_DUAL_MODE', 'The account is in dual mode');
    throw invalid('The account is not in dual mode');
  };
}

const ONE = '/positions/{contract}';
const DUAL = '/dual_comp/positions';

export const POSITION_ROUTES: readonly Route[] = [
  futures('GET', '/positions', 'positions', listPositions),
  futures('POST', '/positions/cross_mode', 'set-leverage', onlyIn('single', switchMarginMode)),
  futures('GET', ONE, 'leverage', getPosition),
  futures('POST', `${ONE}/leverage`, 'set-leverage', updateLeverage),
  futures('POST', `${ONE}/set_leverage`, 'set-leverage', setLeverageAndMode),
  futures('POST', `${ONE}/margin`, 'change-margin', onlyIn('single', updateMargin)),
  futures('GET', '/get_leverage/{contract}', 'leverage', getLeverage),
  futures('POST', `${DUAL}/cross_mode`, 'set-leverage', onlyIn('dual', switchMarginMode)),
  futures('GET', `${DUAL}/{contract}`, 'leverage', onlyIn('dual', getPosition)),
  futures('POST', `${DUAL}/{contract}/leverage`, 'set-leverage', onlyIn('dual', updateLeverage)),
  futures('POST', `${DUAL}/{contract}/margin`, 'change-margin', onlyIn('dual', updateMargin)),
];
