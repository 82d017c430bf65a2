// Follows each venue's own books, change by change. It knows nothing of the planner.
import { signOf, sum, TAKER_FEE, usdtOf } from '../model/terms.ts';
import { Book } from './book.ts';

export const DAY_MS = 86_400_000;

/** Gives every market's `Book`, by `account market`. */
export function followBooks(world) {
  const books = new Map();
  const looks = {};
  for (const [account, { exchange }] of Object.entries(world.sims)) {
    const own = exchange.markets().map((market) => new Book(world, account, market));
    for (const book of own) books.set(book.name, book);
    looks[account] = followAccount(world, account, own);
    looks[account]();
  }
  world.on('books', (account) => looks[account]());
  world.on('command', (sent) => books.get(`${sent.account} ${sent.market}`).sent.push(sent));
  return books;
}

function followAccount(world, account, books) {
  const { exchange } = world.sims[account];
  const { history, scheduler } = world;
  const bookOf = ({ market }) => books.find((it) => it.market === market);
  const fundingSeen = new Map();
  let [lastFillId, changed, day] = ['', true, {}];
  exchange.onChange(() => (changed = true));

  /** The bot's part of a payment is its part of the position. */
  function noteFunding({ id, side, market, fundingUsdt }) {
    const paidUsdt = fundingUsdt - (fundingSeen.get(id) ?? 0);
    fundingSeen.set(id, Number(fundingUsdt));
    const { ours, theirs, dust, trade } = bookOf({ market }).sides[signOf(side)];
    if (paidUsdt === 0 || ours === 0) return;
    const oursUsdt = (paidUsdt * ours) / (ours + theirs + dust);
    trade.fundingUsdt += oursUsdt;
    trade.sharedFunding ||= theirs + dust > 0;
    if (bookOf({ market }).venue.reportsFunding) day.realisedUsdt += oursUsdt;
  }

  /** From each position's entry, at the worst of its prices: no rule makes the loss larger. */
  function lossUsdt() {
    const openUsdt = sum(books, ({ sides, quotes: { now } }) =>
      sum([1, -1], (sign) => {
        const worst = Math.min(sign * now.last, sign * now.mark, sign * now.index);
        return usdtOf(sides[sign].ours, worst - sign * sides[sign].entry);
      }),
    );
    return -day.realisedUsdt - Math.min(openUsdt, 0);
  }

  /** Echobit's equity leaves out the margin of resting orders, for which its simulator gives no figure. */
  function hiddenMarginUsdt() {
    const orders = books[0].venue.hidesOrderMargin ? exchange.openOrders() : [];
    return sum(
      orders,
      ({ contracts, filledContracts, limitPrice, leverage }) =>
        usdtOf(contracts - filledContracts, limitPrice) * (1 / leverage + TAKER_FEE),
    );
  }

  return function look() {
    // Time passes in the simulator only when it is asked something.
    exchange.countdown(books[0].market);
    const number = Math.floor(scheduler.nowMs() / DAY_MS);
    if (!changed && day.number === number) return;
    if (day.number !== number) day = { number, realisedUsdt: 0 };
    changed = false;

    const orders = exchange.orders();
    const fresh = orders.filter((order) => !bookOf(order).orders.has(order.id));
    for (const order of orders) bookOf(order).orders.set(order.id, order);
    const fills = exchange.fills().filter(({ id }) => id > lastFillId);
    lastFillId = fills.at(-1)?.id ?? lastFillId;
    const positions = exchange.positions();
    for (const { reduced } of fills) if (reduced) noteFunding(reduced);
    positions.forEach(noteFunding);
    for (const fill of fills) {
      const book = bookOf(fill);
      day.realisedUsdt += book.book(fill);
      world.emit('fill', book, book.fills.at(-1));
      if (fill !== fills.at(-1)) book.noteHoldings();
    }
    for (const book of books) {
      book.noteHoldings();
      history.of(`positions ${book.name}`).set(positions.filter((it) => bookOf(it) === book));
    }
    history.of(`loss ${account}`).set(lossUsdt());
    history.of(`equity ${account}`).set(exchange.wallet().equityUsdt - hiddenMarginUsdt());
    for (const order of fresh) world.emit('order', bookOf(order), order);
  };
}
