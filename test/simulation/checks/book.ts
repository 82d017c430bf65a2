// What one market of one account really holds, and whose it is, from the venue's own books.
import { minimumOf, settingsOf, signOf, sum, TAKER_FEE, usdtOf, VENUES } from '../model/terms.ts';

const emptySide = () => ({ ours: 0, theirs: 0, dust: 0, entry: 0, trade: undefined });

export class Book {
  /** `ours` is the bot's and `theirs` the owner's. `dust` is what the bot has had to leave. */
  sides = { 1: emptySide(), '-1': emptySide() };
  /** Each stretch from the bot's first fill until it holds nothing, oldest first. */
  trades = [];
  fills = [];
  assumedFeesUsdt = 0;
  /** What a target or the margin guard has yet to close. */
  owedToProtection = 0;
  orders = new Map();
  /** The ids of triggers with no client id that the owner has moved. */
  movedByHand = new Set();
  /** The ids of those that the bot has ever had in its record. */
  triggersSeen = new Set();
  /** Every request that the bot has made here. */
  sent = [];
  /** Every entry that it has stored, sent or not. */
  entryIntents = [];

  constructor(world, account, market) {
    const { exchange } = world.scenario.accounts[account];
    Object.assign(this, { world, account, market, name: `${account} ${market}` });
    this.exchange = world.sims[account].exchange;
    this.venue = VENUES[exchange.venue];
    this.isTradable = minimumOf(exchange, market);
    this.maxContracts = exchange.markets.find((it) => it.market === market).maxContracts;
    this.holdings = world.history.of(`holdings ${this.name}`);
    this.quotes = world.history.of(`quote ${market}`);
    this.beginLife();
    this.noteHoldings();
  }

  /** A life lasts from one `trade-closed` in the journal to the next. */
  beginLife() {
    const trades = this.trades.filter((it) => it.closedAtMs === undefined);
    this.life = {
      sinceMs: this.nowMs,
      trades,
      terms: [],
      termsEver: [],
      alerts: [],
      leverages: [],
      quoted: [],
      theirsClosedInLag: { 1: 0, '-1': 0 },
    };
  }

  get nowMs() {
    return this.world.scheduler.nowMs();
  }

  get record() {
    return this.world.records.get(this.name) ?? { alarms: {}, intents: [] };
  }

  /** Whether the bot means to close all of it. Each close that follows is checked for its cause. */
  get isClosing() {
    return this.record.trade?.phase.name === 'closing';
  }

  settings(strategy) {
    return settingsOf(this.world.scenario.file, this.account, this.market, strategy);
  }

  /** The earliest moment whose state the bot may still have gone by at `atMs`. */
  believedSinceMs(atMs = this.nowMs) {
    return this.world.history.believedSinceMs(this.account, atMs);
  }

  faultsSince(sinceMs, kind) {
    return this.world.history.faultsOf(this.account, sinceMs, kind);
  }

  wasHindered(sinceMs) {
    const { history } = this.world;
    return this.faultsSince(sinceMs).length > 0 || history.lagMs(this.account, sinceMs) > 0;
  }

  /** Each size that the bot has held on one side since then, or on both. */
  heldSince(sinceMs, sign) {
    return this.holdings.since(sinceMs).map((it) => (sign ? it[sign] : it[1] + it[-1]));
  }

  pricesSince(sinceMs, types = ['last', 'mark', 'index']) {
    return this.quotes.since(sinceMs).flatMap((quote) => types.map((type) => quote[type]));
  }

  /** Any average entry of this life lies between two of these. */
  entryPrices(sign) {
    return this.life.trades.filter((it) => it.sign === sign).flatMap((it) => it.prices);
  }

  resting() {
    return this.exchange.openOrders(this.market).filter(({ origin }) => origin === 'api');
  }

  noteHoldings() {
    const [long, short] = [this.sides[1], this.sides[-1]];
    const resting = sum(this.resting(), (it) => it.contracts - it.filledContracts);
    const theirs = long.theirs + short.theirs;
    const dust = long.dust + short.dust;
    this.holdings.set({ 1: long.ours, '-1': short.ours, theirs, dust, resting });
  }

  open(sign, size, price, feeUsdt) {
    const side = this.sides[sign];
    if (side.trade === undefined) {
      const sums = { opened: 0, openedUsdt: 0, closedUsdt: 0, feesUsdt: 0, fundingUsdt: 0 };
      side.trade = {
        ...sums,
        sign,
        prices: [],
        unreported: 0,

        openedAtMs: this.nowMs,
      };
      this.trades.push(side.trade);
      this.life.trades.push(side.trade);
    }
    const { trade } = side;
    side.entry = (side.entry * side.ours + price * size) / (side.ours + size);
    side.ours += size;
    trade.prices.push(price);
    trade.opened += size;
    trade.openedUsdt += usdtOf(size, price);
    trade.feesUsdt += feeUsdt;
    return -feeUsdt;
  }

  close(sign, size, price, feeUsdt) {
    if (size === 0) return 0;
    const side = this.sides[sign];
    const { trade } = side;
    side.ours -= size;
    trade.closedUsdt += usdtOf(size, price);
    trade.feesUsdt += feeUsdt;
    if (side.ours === 0) [trade.closedAtMs, side.trade] = [this.nowMs, undefined];
    return usdtOf(size, sign * (price - side.entry)) - feeUsdt;
  }

  /** Shares a fill out between the bot and the owner, and gives what the bot realised by it. */
  book({ direction, origin, contracts, closedContracts, orderId, ...fill }) {
    const [sign, price] = [signOf(direction), Number(fill.price)];
    // XYT states no fee on a fill, so its ledger is documented to take the taker's.
    const feeUsdt = this.venue.hidesFees
      ? usdtOf(Number(contracts), price) * TAKER_FEE
      : fill.feeUsdt;
    this.assumedFeesUsdt += feeUsdt - fill.feeUsdt;
    const feeOn = (size) => (feeUsdt * size) / contracts;
    const [closed, opened] = [Number(closedContracts), contracts - closedContracts];
    const isBots = origin === 'api' || origin === 'trigger';
    const reduced = this.sides[-sign];
    const first =
      isBots || this.isOwnPositionGone(-sign, closed)
        ? 0
        : Math.min(closed, reduced.theirs + reduced.dust);
    const ours = Math.min(closed - first, reduced.ours);
    const dust = Math.min(closed - ours, reduced.dust);
    const theirs = closed - ours - dust;
    const isUnseen = !isBots && this.world.history.lagMs(this.account, this.nowMs) > 0;
    if (isUnseen && this.record.trade) this.life.theirsClosedInLag[-sign] += theirs;
    reduced.dust -= dust;
    reduced.theirs -= theirs;
    let realisedUsdt = this.close(-sign, ours, price, feeOn(ours));

    const grown = this.sides[sign];
    if (isBots && ours > 0) this.noteLateAdds(-sign);
    const adopts =
      this.settings().adopt && signOf(this.record.trade?.side) === sign && !this.isClosing;
    const joins = opened > 0 && (isBots || (grown.theirs === 0 && (grown.ours > 0 || adopts)));
    if (joins) realisedUsdt += this.open(sign, opened, price, feeOn(opened));
    else grown.theirs += opened;
    if (joins && isBots && grown.dust > 0 && grown.theirs === 0) this.joinDust(sign);
    if (joins && !isBots) {
      grown.trade.addedByHand = true;
      grown.trade.unreported += opened;
    }
    const shared = { sign, price, origin, orderId, opened, joins, closed: { ours, theirs } };
    this.fills.push({ ...shared, atMs: this.nowMs, closing: this.isClosing && grown.trade });
    return realisedUsdt;
  }

  /** What the last trade had to leave goes with the next one, whose result is then an estimate. */
  joinDust(sign) {
    const side = this.sides[sign];
    this.open(sign, side.dust, side.dustEntry, 0);
    Object.assign(side.trade, { left: 'dust', addedByHand: true });
    side.trade.unreported += side.dust;
    side.dust = 0;
  }

  /** In split mode the owner closes one position, which may be the bot's. */
  isOwnPositionGone(sign, closed) {
    const { positionMode } = this.world.scenario.accounts[this.account].exchange;
    const left = this.exchange.positions(this.market).filter((it) => signOf(it.side) === sign);
    const isLeft = left.some((it) => Number(it.contracts) === closed);
    return positionMode === 'split' && closed === this.sides[sign].ours && !isLeft;
  }

  /** An add that the bot cannot have seen before it began to close may be left to the owner, or closed too. */
  noteLateAdds(sign) {
    const { ours, trade } = this.sides[sign];
    const sinceMs = this.believedSinceMs();
    const adds = this.fills.filter(
      (it) => it.origin === 'owner' && it.joins && (it.atMs >= sinceMs || it.closing === trade),
    );
    if (!trade) return;
    trade.isOnlyLateAdds = ours <= sum(adds, (it) => it.opened);
  }

  /** What the owner has added to the open position too lately for the bot to be sure to know of it. */
  addedUnseen(sign) {
    const adds = this.fills.filter(
      (it) => it.atMs >= this.believedSinceMs() && it.origin === 'owner',
    );
    return sum(adds, (it) => (it.joins && it.sign === sign ? it.opened : 0));
  }

  /** Whether the bot must guard and close what is on this side. */
  mustGuard(sign) {
    const { ours, trade } = this.sides[sign];
    return ours > 0 && !trade.isOnlyLateAdds && !this.isDust(sign);
  }

  /** From here on the owner's position is the bot's, at the venue's average entry. */
  adopt(sign) {
    const side = this.sides[sign];
    const size = side.theirs + side.dust;
    if (size === 0) return;
    const positions = this.exchange.positions(this.market).filter((it) => signOf(it.side) === sign);
    const cost = sum(positions, (it) => it.contracts * it.entryPrice) - side.ours * side.entry;
    this.open(sign, size, cost / size, 0);
    side.trade.adopted = true;
    side.theirs = side.dust = 0;
    this.noteHoldings();
  }

  /** A close by an owner whose share no list had shown yet may be taken out of the bot's instead. */
  concede() {
    const { trade } = this.record;
    const sign = signOf(trade?.side);
    const side = this.sides[sign];
    if (
      !trade ||
      trade.phase.name === 'opening' ||
      trade.orders.some((it) => it.working || it.filled - it.booked > 0)
    )
      return;
    const size = side.ours - trade.ledger.held;
    const isClaimed = Number(trade.ledger.foreign) > side.theirs || trade.ledger.held === '0';
    if (!isClaimed || size <= 0 || size > this.life.theirsClosedInLag[sign]) return;
    this.life.theirsClosedInLag[sign] -= size;
    this.world.count("excuse: the owner's close taken out of the bot's share");
    side.trade.left = 'theirs';
    side.theirs += size;
    this.close(sign, size, side.entry, 0);
    this.noteHoldings();
  }

  /** The bot has ended its trade. All that it may leave behind is a late add, or too small to close. */
  leaveRest() {
    for (const sign of [1, -1]) {
      const side = this.sides[sign];
      if (side.ours === 0 || this.mustGuard(sign)) continue;
      const isDust = this.record.dust && this.isDust(sign);
      const rest = side.trade.isOnlyLateAdds && !isDust ? 'theirs' : 'dust';
      side.trade.left = rest;
      side.dustEntry = side.entry;
      side[rest] += side.ours;
      this.close(sign, side.ours, this.quotes.now.last, 0);
    }
    this.noteHoldings();
  }

  isDust(sign) {
    const price = Math.min(this.quotes.now.last, this.sides[sign].entry);
    const positions = this.exchange.positions(this.market).filter((it) => signOf(it.side) === sign);
    return (
      !this.isTradable(this.sides[sign].ours, price) ||
      positions.every((it) => !this.isTradable(Number(it.contracts), price))
    );
  }
}
