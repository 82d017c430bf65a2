// The ledger equals the wallet: each closed trade against the fills, fees and funding on the books.
import { COINS_PER_CONTRACT, sideOf, sum } from '../model/terms.ts';
import { BALANCE_USDT } from '../scenario.ts';

/** Venues state money to a limited number of places. */
const ROUNDING_USDT = 1e-4;

/** What a closed trade should say, if it is made of these stretches of the books. */
function figuresOf(book, parts) {
  const total = (key) => sum(parts, (it) => it[key]);
  const [{ sign }, coins] = [parts[0], total('opened') * COINS_PER_CONTRACT];
  const grossUsdt = sign * (total('closedUsdt') - total('openedUsdt'));
  const feesUsdt = total('feesUsdt');
  const fundingUsdt = book.venue.reportsFunding ? total('fundingUsdt') : 0;
  return {
    ...{ coins, grossUsdt, feesUsdt, fundingUsdt, netUsdt: grossUsdt - feesUsdt + fundingUsdt },
    entryPrice: total('openedUsdt') / coins,
    exitPrice: total('closedUsdt') / coins,
  };
}

/** A result is an estimate only where the venue cannot have shown every fill. */
function mayBeEstimated(book, parts, { openedAtMs }) {
  const sinceMs = Math.min(parts[0]?.openedAtMs ?? Infinity, openedAtMs);
  return (
    book.delisted ||
    parts.some((it) => it.left) ||
    book.world.history.lagMs(book.account, sinceMs) > 0
  );
}

export function checkClosedTrade(book, { message }, trade) {
  const { world, name } = book;
  const fail = (why) => world.violate('what was asked', `${name}: the ledger's ${trade.id} ${why}`);
  const parts = book.trades.filter((it) => it.closedAtMs !== undefined && !it.inLedger);
  for (const part of parts) part.inLedger = trade;
  // An entry that has shrunk the owner's opposite position has no result that is the bot's alone.
  const netted = book.fills.some(
    (it) => it.origin === 'api' && it.closed.theirs > 0 && it.atMs >= book.life.sinceMs,
  );
  if (trade.estimated) {
    if (!netted && !mayBeEstimated(book, parts, trade)) fail('is an estimate for no reason');
    if (!/about/.test(message)) fail('is an estimate, and the owner was not told');
    return;
  }
  if (book.life.mistaken || parts.some((it) => it.left === 'theirs')) return;
  if (parts.length === 0) return fail('is not on the books');
  if (parts.some(({ sign }) => sideOf(sign) !== trade.side)) return fail('has the wrong side');
  // What the owner added and took off again before the bot had looked may count as theirs.
  const unreported = sum(parts, (it) => it.unreported);
  const ownCoins = (sum(parts, (it) => it.opened) - unreported) * COINS_PER_CONTRACT;
  if (unreported > 0 && Math.abs(trade.coins - ownCoins) < ROUNDING_USDT) {
    return world.count('excuse: an add that the bot never held is not in its ledger');
  }
  for (const [key, figure] of Object.entries(figuresOf(book, parts))) {
    if (Math.abs(trade[key] - figure) < ROUNDING_USDT) continue;
    fail(`has ${key} ${trade[key]}, and the books have ${figure}`);
  }
}

export async function checkLedgerAtRest(world, account) {
  const books = world.booksOf(account);
  const stored = (await world.table.query('trades')).map(({ body }) => JSON.parse(body));
  const ledger = stored.filter((it) => it.account === account);
  for (const { trades, record, name } of books) {
    const isEntered = ({ inLedger }) => ledger.some(({ id }) => id === inLedger?.id);
    if (!record.trade && !trades.every(isEntered)) {
      world.violate('what was asked', `${name}: a trade is missing from the ledger`);
    }
  }

  // Where every fill was the bot's and is listed, the sum is the wallet's own change.
  const isAllOurs = ({ holdings, trades, record }) =>
    !record.trade &&
    holdings.since(0).every((it) => it.theirs + it.dust === 0) &&
    trades.every((it) => !it.inLedger?.estimated && it.unreported <= 0);
  if (!books.every(isAllOurs)) return;
  world.count('check: the ledger against the whole wallet');
  const unreportedUsdt = sum(
    books,
    ({ venue, trades, assumedFeesUsdt }) =>
      assumedFeesUsdt + (venue.reportsFunding ? 0 : sum(trades, (it) => it.fundingUsdt)),
  );
  const netUsdt = sum(ledger, (it) => Number(it.netUsdt)) + unreportedUsdt;
  const changeUsdt = books[0].exchange.wallet().balanceUsdt - BALANCE_USDT;
  if (Math.abs(netUsdt - changeUsdt) < ROUNDING_USDT * (ledger.length + 1)) return;
  const message = `${account}: the ledger sums to ${netUsdt}, and the wallet moved by ${changeUsdt}`;
  world.violate('what was asked', message);
}
