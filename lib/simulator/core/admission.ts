// The checks that an order must pass before it exists.
import { max, min, sum, ZERO, type Decimal } from '../../domain/decimal.ts';
import type { Books } from './books.ts';
import { reducibleContracts } from './fills.ts';
import { checkLeverage, checkPrice, checkSize, levelsFacing } from './listing.ts';
import { riskLimitUsdt, valueAt, type Level } from './listing.ts';
import { sideClosedBy, sideOpenedBy, signed, unfilled, type Order } from './records.ts';
import { Refusal } from './refusal.ts';
import { initialMargin, wallet } from './valuation.ts';

export type Draft = Omit<Order, 'id'>;

export function requireFunds(books: Books, neededUsdt: Decimal): void {
  if (neededUsdt.lte(0)) return;
  const { availableUsdt } = wallet(books);
  if (neededUsdt.gt(availableUsdt)) {
    throw new Refusal(
      'insufficient-funds',
      `margin ${neededUsdt} while available ${availableUsdt}`,
    );
  }
}

export function checkRiskLimit(
  books: Books,
  { market, contracts, leverage }: Pick<Order, 'market' | 'contracts' | 'leverage'>,
): void {
  const listing = books.listing(market);
  const limitUsdt = riskLimitUsdt(listing, leverage);
  if (valueAt(listing, contracts, listing.prices.mark).gt(limitUsdt)) {
    throw new Refusal('risk-limit', `leverage ${leverage} allows at most ${limitUsdt} USDT`);
  }
}

function checkOpening(books: Books, order: Draft, price: Decimal): void {
  const listing = books.listing(order.market);
  const closing = min(reducibleContracts(books, order), order.contracts);
  const opening = order.contracts.minus(closing);
  if (opening.eq(0)) return;
  if (!listing.trading) throw new Refusal('not-trading', `${order.market} only takes reductions`);
  checkLeverage(listing, order.leverage);

  const positions = books.positions.live(order.market);
  const held = positions.filter(({ side }) => side === sideOpenedBy(order.direction));
  const resting = books.orders
    .live(order.market)
    .filter(({ direction, reduceOnly }) => direction === order.direction && !reduceOnly);
  const contracts = sum([opening, ...held.map((row) => row.contracts), ...resting.map(unfilled)]);
  checkRiskLimit(books, { ...order, contracts });

  // A reversal pays for the new side with the margin that the old side frees.
  const freed = closing.gt(0) ? sum(positions.map(({ marginUsdt }) => marginUsdt)) : ZERO;
  const marginUsdt = initialMargin(listing, valueAt(listing, opening, price), order.leverage);
  const feeUsdt = valueAt(listing, order.contracts, price).times(listing.takerFeeRate);
  requireFunds(books, marginUsdt.plus(feeUsdt).minus(freed));
}

/** The trades that an order would make at once. The book is full again for the next order. */
function match(books: Books, order: Draft): Level[] {
  const { direction, limitPrice } = order;
  let wanted = min(order.contracts, books.fillCaps.get(order.market) ?? order.contracts);
  if (order.reduceOnly) wanted = min(wanted, reducibleContracts(books, order));
  const trades: Level[] = [];
  for (const level of levelsFacing(books.listing(order.market), direction)) {
    if (wanted.eq(0) || (limitPrice && signed(level.price.minus(limitPrice), direction).gt(0)))
      break;
    trades.push({ price: level.price, contracts: min(wanted, level.contracts) });
    wanted = max(wanted.minus(level.contracts), ZERO);
  }
  return trades;
}

/** Joining the best price on its own side never takes, even in a book with no spread. */
function wouldTake(books: Books, { market, direction }: Draft, price: Decimal): boolean {
  const listing = books.listing(market);
  const [facing] = levelsFacing(listing, direction);
  const [own] = levelsFacing(listing, direction === 'buy' ? 'sell' : 'buy');
  if (!facing || own?.price.eq(price)) return false;
  return signed(price.minus(facing.price), direction).gte(0);
}

/** Returns the trades that the order makes on arrival, or throws a `Refusal`. */
export function admit(books: Books, order: Draft): Level[] {
  const { market, direction, limitPrice, timeInForce } = order;
  const listing = books.listing(market);
  if (listing.delisted) throw new Refusal('unknown-market', `${market} has been delisted`);
  if (order.reduceOnly && reducibleContracts(books, order).eq(0)) {
    throw new Refusal(
      'no-position',
      `there is no ${sideClosedBy(direction)} position in ${market}`,
    );
  }
  if (!order.closesAll && order.origin !== 'trigger') checkSize(listing, order.contracts);
  if (limitPrice) checkPrice(listing, limitPrice);
  else if (levelsFacing(listing, direction).length === 0) {
    throw new Refusal('empty-book', `nobody is on the other side of ${market}`);
  }
  if (timeInForce === 'post-only' && (!limitPrice || wouldTake(books, order, limitPrice))) {
    throw new Refusal('would-take', 'a post-only order would trade at once');
  }
  const trades = timeInForce === 'post-only' ? [] : match(books, order);
  if (timeInForce === 'fok' && sum(trades.map((trade) => trade.contracts)).lt(order.contracts)) {
    throw new Refusal('cannot-fill', 'a fill-or-kill order cannot be filled whole');
  }
  if (!order.reduceOnly) {
    checkOpening(books, order, trades.at(-1)?.price ?? limitPrice ?? listing.prices.last);
  }
  return trades;
}
