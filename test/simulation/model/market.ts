// The reference model of one market of one account: what it should hold, if nothing ever fails.
// It is written from the manual, and every order in it takes effect at once.
import {
  holdsStop,
  floor,
  ladderOf,
  MAKER_FEE,
  minimumOf,
  msOf,
  priceAt,
  reaches,
  settingsOf,
} from './terms.ts';
import { shareOf, stopAt, sum, TAKER_FEE, usdtOf, VENUES } from './terms.ts';

const GOES_TO_MARKET_WITHIN_MS = 120_000;
/** Where a cancelled order cannot be looked up, its rest goes out once no late fill can show. */
export const FORGOTTEN_ORDER_MS = 30_000;

export class MarketModel {
  /** The bot's position. It has a size of 0 while its first entry rests. */
  trade = undefined;
  resting = [];
  /** The owner's own position on each side. */
  owner = { 1: { size: 0, entry: 0 }, '-1': { size: 0, entry: 0 } };
  /** What the venue takes by itself, as the bot last left it. */
  placed = { targets: [] };
  /** Why each of its trades ended. */
  reasons = [];
  /** What a follower's own protection has left of its share. */
  keptShare = 1;
  /** When the next entry can go out, after those that were withdrawn. */
  clearAtMs = 0;

  constructor(account, market) {
    const { exchange } = account.scenario.accounts[account.name];
    Object.assign(this, { account, market, venue: VENUES[exchange.venue] });
    this.isTradable = minimumOf(exchange, market);
    this.maxContracts = exchange.markets.find((it) => it.market === market).maxContracts;
    this.nets = exchange.positionMode === 'one-way';
  }

  get quote() {
    return this.account.quotes[this.market];
  }

  get size() {
    return this.trade?.size ?? 0;
  }

  get ownerHolds() {
    return this.owner[1].size + this.owner[-1].size > 0;
  }

  settings(strategy) {
    return settingsOf(this.account.scenario.file, this.account.name, this.market, strategy);
  }

  /** Where a market order in this direction fills. */
  touch(sign) {
    return this.quote.last + sign * this.quote.halfSpread;
  }

  committedUsdt(price = this.quote.last) {
    return usdtOf(this.size, price) + sum(this.resting, (it) => usdtOf(it.size, it.limitPrice));
  }

  // The position's arithmetic

  start(sign, strategy) {
    const { protect } = this.settings(strategy);
    const blank = { size: 0, entry: 0, dayEntry: 0, hit: 0 };
    this.trade ??= { ...blank, sign, terms: protect };
    this.trade.strategy ??= strategy;
  }

  grow(size, price, feeRate, terms = {}) {
    const { trade } = this;
    const average = (before) => (before * trade.size + price * size) / (trade.size + size);
    [trade.entry, trade.dayEntry] = [average(trade.entry), average(trade.dayEntry)];
    trade.size += size;
    if (trade.tightened?.by === 'add') trade.tightened = undefined;
    trade.openedAtMs ??= this.account.nowMs;
    this.account.dayUsdt -=
      usdtOf(size, price) * (this.venue.hidesFees && feeRate ? TAKER_FEE : feeRate);
    this.protect(terms);
  }

  reduceTo(keep, reason, price = this.touch(-this.trade.sign), feeRate = TAKER_FEE) {
    const { sign, size, dayEntry } = this.trade;
    this.account.dayUsdt += usdtOf(size - keep, sign * (price - dayEntry) - price * feeRate);
    if (size > 0 && reason !== 'mirror') this.keptShare *= keep / size;
    this.trade.size = keep;
    if (keep > 0) return;
    if (size > 0) this.reasons.push(reason);
    this.reducedAtMs = undefined;
    this.withdraw();
    Object.assign(this, { trade: undefined, resting: [], placed: { targets: [] } });
  }

  close(reason) {
    if (this.trade) this.reduceTo(0, reason);
  }

  withdraw(orders = this.resting) {
    const isSlow = this.venue.forgetsOrders && orders === this.resting && orders.length > 0;
    if (isSlow) this.clearAtMs = this.account.nowMs + FORGOTTEN_ORDER_MS;
    this.resting = this.resting.filter((it) => !orders.includes(it));
    if (this.size === 0 && this.resting.length === 0) this.trade = undefined;
  }

  /** Only a `protect` alert with a new stop undoes what has tightened the old one. */
  protect(terms, outright = false) {
    const { trade } = this;
    const differs = (key) =>
      key in terms && JSON.stringify(terms[key]) !== JSON.stringify(trade.terms[key]);
    if ((outright || trade.tightened?.by === 'add') && differs('stopLoss'))
      trade.tightened = undefined;
    if (differs('takeProfit')) trade.hit = 0;
    trade.terms = { ...trade.terms, ...terms };
  }

  /** A later alert's terms outrank those of an entry that has yet to fill. */
  restate(terms, outright = false) {
    this.protect(terms, outright);
    for (const order of this.resting) order.terms = { ...order.terms, ...terms };
  }

  get stop() {
    const { sign, terms, entry, tightened } = this.trade;
    const asked = stopAt(sign, terms.stopLoss, entry);
    return tightened && reaches(sign, tightened.price, asked) ? tightened.price : asked;
  }

  get stopReason() {
    const { tightened } = this.trade;
    return tightened?.by === 'trailing' && tightened.price === this.stop ? 'trailing' : 'stop';
  }

  tighten(price, by) {
    const { trade } = this;
    if (reaches(trade.sign, this.stop, price)) return;
    trade.tightened = { price, by };
  }

  get targets() {
    return ladderOf(this.trade, this.isTradable);
  }

  takeTarget({ hit }, keep) {
    this.trade.hit = hit;
    this.withdraw();
    this.reduceTo(keep, 'target');
  }

  // What the venue does

  fillResting(order, size = order.size) {
    const other = this.owner[-this.trade.sign];
    const netted = this.nets ? Math.min(size, other.size) : 0;
    other.size -= netted;
    // The bot books that as a trade of its own, for which the manual names no reason.
    if (netted > 0) this.reasons.push(undefined);
    if (size > netted) this.grow(size - netted, order.limitPrice, MAKER_FEE, order.terms);
    if (size > netted) this.trade.leverage ??= order.leverage;
    order.terms = {};
    order.size -= size;
    if (order.size === 0) this.withdraw([order]);
  }

  fillReachedOrders() {
    for (const order of this.resting) {
      if (reaches(-this.trade.sign, this.quote.last, order.limitPrice)) this.fillResting(order);
    }
  }

  fireTriggers() {
    if (this.size === 0) return;
    const { sign, terms } = this.trade;
    const price = this.quote[terms.trigger];
    const { stop, reason, targets } = this.placed;
    if (stop !== undefined && reaches(-sign, price, stop)) return this.close(reason);
    for (const target of targets.filter((it) => reaches(sign, price, it.price))) {
      this.placed.targets = this.placed.targets.filter((it) => it !== target);
      this.takeTarget(target, target.keep === 0 ? 0 : this.size - target.contracts);
    }
  }

  /** A close by the owner, or by force, comes out of the owner's share first, unless the two are apart. */
  closeOutside(sign, { ours, theirs }, price, reason) {
    const size = ours + theirs;
    const own = ours === this.size && theirs === 0 ? 0 : Math.min(size, this.owner[sign].size);
    this.owner[sign].size -= own;
    if (size === own) return;
    const feeRate =
      ['auto-deleverage', 'settlement'].includes(reason) && !this.venue.hidesFees ? 0 : TAKER_FEE;
    // Echobit does not say which of a position's triggers fired, nor its mark once it has gone.
    const isPast = [
      [-sign, this.stop],
      [sign, this.placed.targets[0]?.price],
    ].some(([way, level]) => reaches(way, this.quote.last, level));
    const isOpen = isPast && this.venue.holds === 'whole';
    this.reduceTo(this.size - (size - own), isOpen ? undefined : reason, price, feeRate);
  }

  /** What the owner adds to a position that is all the bot's joins it. */
  openOutside(sign, size, price) {
    const own = this.owner[sign];
    if (this.size === 0 && this.trade?.sign === sign && this.settings().adopt)
      return this.grow(size, price, TAKER_FEE);
    if (this.size > 0 && this.trade.sign === sign && own.size === 0) {
      const { stop } = this;
      this.grow(size, price, TAKER_FEE);
      // It may tighten the stop, but only the bot's own add moves one back.
      if (!this.trade.tightened || this.trade.tightened.by === 'add') this.tighten(stop, 'add');
      return;
    }
    own.entry = (own.entry * own.size + price * size) / (own.size + size);
    own.size += size;
  }

  /** When the guard acts depends on the venue's liquidation price, so the model is told that. */
  guardMargin() {
    if (this.size === 0 || this.account.nowMs - this.reducedAtMs < 55_000) return;
    this.reducedAtMs = this.account.nowMs;
    const keep = floor(this.size * (1 - shareOf(this.settings().margin.reduce)));
    const divides = [keep, this.size - keep].every((it) => this.isTradable(it, this.quote.mark));
    this.withdraw();
    this.reduceTo(divides ? keep : 0, 'margin');
    this.look();
  }

  // What the bot does whenever it looks. `range` holds the extremes that it missed while down.

  look(range = []) {
    const { account } = this;
    if (account.halted) this.close('daily-loss');
    this.adopt();
    if (this.ownerHolds || account.paused || !this.isConfigured) this.withdraw();
    this.guard(range);
    this.takeTargets(range);
    for (const order of this.resting.filter((it) => account.nowMs >= it.untilMs)) {
      const late = account.nowMs - order.untilMs > GOES_TO_MARKET_WITHIN_MS;
      const { sign, strategy, terms } = this.trade;
      const rest = { sign, strategy, terms: { ...(this.size === 0 && terms), ...order.terms } };
      this.withdraw([order]);
      if (order.then !== 'market' || late) continue;
      account.enter(this, { ...rest, size: `${order.size} contracts` });
      if (this.venue.forgetsOrders && this.trade?.openedAtMs === account.nowMs)
        this.trade.openedAtMs += FORGOTTEN_ORDER_MS;
      this.guard([]);
    }
    this.takeTargets([]);
    if (this.adopt()) return this.look();
    if (this.size === 0) return;
    this.placed = this.toPlace();
    // Any worker that has not looked for a while reads candles, and DOEX has none of its index.
    const [{ sign }, candle] = [this.trade, this.quote[this.venue.candlesOf]];
    if (reaches(-sign, candle, this.stop) || reaches(sign, candle, this.targets[0]?.price)) {
      this.undecided = 'a level that the last price has reached, and the index has not';
    }
  }

  get isConfigured() {
    return this.market in this.settings().markets;
  }

  adopt() {
    const sign = this.trade?.sign ?? [1, -1].find((it) => this.owner[it].size > 0);
    const { size, entry } = this.owner[sign] ?? {};
    if (!size || !this.settings().adopt || !this.isConfigured) return false;
    if (this.size === 0) this.withdraw();
    this.start(sign);
    const [{ trade }, { mark }] = [this, this.quote];
    const dayCost = trade.dayEntry * trade.size + size * sign * Math.min(sign * entry, sign * mark);
    this.grow(size, entry, 0);
    trade.dayEntry = dayCost / trade.size;
    this.owner[sign].size = 0;
    return true;
  }

  pricesSeen(range) {
    const { trigger } = this.trade.terms;
    return [this.quote[trigger], ...range.map((it) => it[this.venue.candlesOf ?? trigger])];
  }

  guard(range) {
    if (this.size === 0) return;
    const { sign, terms, entry, openedAtMs, tightened } = this.trade;
    // Once it has been tightened, no add loosens it, wherever its stop-loss has taken it since.
    if (tightened && tightened.by !== 'add' && tightened.price !== this.stop) {
      this.trade.tightened = { price: this.stop, by: 'stop-loss' };
    }
    const { trigger, maxHold, breakEven, trailing } = terms;
    const price = this.quote[trigger];
    if (this.pricesSeen(range).some((it) => reaches(-sign, it, this.stop))) {
      return this.close(this.stopReason);
    }
    if (maxHold && this.account.nowMs - openedAtMs >= msOf(maxHold)) return this.close('time');
    const hasGained = ({ after }) => reaches(sign, price, priceAt(after, entry, sign));
    if (breakEven && hasGained(breakEven)) this.tighten(stopAt(sign, entry), 'break-even');
    if (trailing && hasGained(trailing)) {
      const next = stopAt(sign, trailing.distance, price);
      const step = this.stopReason === 'trailing' ? (price * shareOf(trailing.distance)) / 10 : 0;
      if (reaches(sign, next, this.stop + sign * step)) this.tighten(next, 'trailing');
    }
  }

  takeTargets(range) {
    if (this.size === 0) return;
    const { sign } = this.trade;
    const target = this.targets.findLast(({ price }) =>
      this.pricesSeen(range).some((it) => reaches(sign, it, price)),
    );
    if (target) this.takeTarget(target, target.keep);
  }

  /** Beside the owner's share, the bot holds what could close that too, now or after a target. */
  toPlace() {
    const { holds } = this.venue;
    const isShared = this.owner[this.trade.sign].size > 0;
    if (!holdsStop(this.venue, isShared, this.size > this.maxContracts)) return { targets: [] };
    return {
      stop: Number.isFinite(this.stop) ? this.stop : undefined,
      reason: this.stopReason,
      targets: this.targets.filter(
        ({ keep, contracts }) =>
          !isShared && (keep === 0 || (holds === 'sized' && !(contracts > this.maxContracts))),
      ),
    };
  }
}
