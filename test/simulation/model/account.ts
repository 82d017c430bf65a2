// The reference model of one account: its alerts, its limits, and following a leader.
import { MarketModel } from './market.ts';
import { contractsOf, dailyLossOf, floor, msOf, reaches, shareOf, stopAt, sum } from './terms.ts';
import { TAKER_FEE, targetAt, targetsOf, usdtOf } from './terms.ts';

const DAY_MS = 86_400_000;
/** The most that the venues keep back from a position's margin. Some do not publish their figure. */
const UPKEEP = 0.0056;
/** Venues round the prices and funding that a day's result is made of. */
const DAY_ROUNDING_USDT = 0.05;

export class AccountModel {
  paused = false;
  halted = false;
  /** Realised since midnight, after fees and funding. */
  dayUsdt = 0;
  /** As the venue states it. */
  equityUsdt = undefined;
  /** Set, with the reason, when the manual allows either of two outcomes. */
  undecided = undefined;

  constructor(name, scenario, quotes, nowMs) {
    Object.assign(this, { name, scenario, quotes, nowMs });
    const { markets } = scenario.accounts[name].exchange;
    this.markets = new Map(markets.map(({ market }) => [market, new MarketModel(this, market)]));
  }

  get config() {
    return this.scenario.file.accounts[this.name];
  }

  /** A position is carried over midnight at its entry or its price, whichever shows the smaller loss. */
  advanceTo(nowMs) {
    const isNewDay = Math.floor(nowMs / DAY_MS) > Math.floor(this.nowMs / DAY_MS);
    this.nowMs = nowMs;
    if (!isNewDay) return;
    Object.assign(this, { halted: false, dayUsdt: 0, dayEquityUsdt: undefined });
    for (const { trade, quote, venue } of this.markets.values()) {
      if (!trade) continue;
      const price = quote[venue.candlesOf ?? trade.terms.trigger];
      trade.dayEntry = trade.sign * Math.min(trade.sign * trade.entry, trade.sign * price);
    }
  }

  isOverDailyLoss() {
    this.dayEquityUsdt ??= this.equityUsdt;
    const overUsdt = -this.lossLeftUsdt;
    if (Math.abs(overUsdt) < DAY_ROUNDING_USDT) this.undecided = 'a loss at the daily limit';
    return overUsdt >= 0;
  }

  get lossLeftUsdt() {
    const openUsdt = sum([...this.markets.values()], ({ trade, quote }) =>
      trade ? usdtOf(trade.size, trade.sign * (quote.mark - trade.dayEntry)) : 0,
    );
    return (
      dailyLossOf(this.config, this.dayEquityUsdt ?? this.equityUsdt) +
      this.dayUsdt +
      Math.min(openUsdt, 0)
    );
  }

  checkDailyLoss() {
    this.halted ||= this.isOverDailyLoss();
    if (this.halted) for (const market of this.markets.values()) market.close('daily-loss');
  }

  /** Gives the reason if the alert, or its entry, is refused. */
  takeAlert(m, alert) {
    const { kind, sign, size, strategy, terms, previous } = alert;
    const holder = this.scenario.file.strategies[m.trade?.strategy];
    if (holder?.accounts.includes(this.name) && m.trade.strategy !== strategy) {
      return 'the market belongs to another strategy';
    }
    if (kind === 'cancel') return m.withdraw();
    if (kind === 'protect') return m.trade && this.restate(m, terms, true);
    if (kind === 'close') {
      if (!m.trade || (sign ?? m.trade.sign) !== m.trade.sign) return;
      if (size === undefined) return m.close('signal');
      const part = contractsOf(size, { price: m.quote.last, held: m.size });
      return m.size > 0 ? this.shrink(m, m.size - part) : undefined;
    }

    if (m.trade?.sign !== sign) m.close('signal');
    m.adopt();
    if (kind === 'enter') return this.enter(m, alert);
    if (sign === 0 || (alert.unlessHeld && m.size > 0)) return;
    if (previous.sign !== sign || Number(size) > Number(previous.size)) {
      m.withdraw();
      return this.enter(m, alert, m.size);
    }
    if (m.trade) this.restate(m, terms);
    if (!m.trade || size === undefined) return;
    const wanted = contractsOf(size, {});
    if (wanted < m.size + sum(m.resting, (it) => it.size)) m.withdraw();
    return wanted < m.size ? this.shrink(m, wanted) : undefined;
  }

  restate(m, terms, outright = false) {
    const { sign, entry, leverage, strategy } = m.trade;
    if (terms.stopLoss && m.size > 0 && m.settings(strategy).marginMode !== 'cross') {
      const cushion = 1 / leverage - sign * (1 - stopAt(sign, terms.stopLoss, entry) / entry);
      const isUnsure = cushion > 0 || m.settings().margin;
      if (cushion < UPKEEP && isUnsure) this.undecided = 'a stop next to the liquidation price';
      if (cushion < UPKEEP) return 'its stop is beyond liquidation';
    }
    m.restate(terms, outright);
  }

  /** A remainder that could not be closed later goes now. */
  shrink(m, keep, reason = 'signal') {
    const { last } = m.quote;
    if (!m.isTradable(keep, last)) return m.close(reason);
    if (!m.isTradable(m.size - keep, last)) return 'the close is under the minimum';
    m.reduceTo(keep, reason);
  }

  /** With `towards`, which is what is held, the size is a position to reach and not an amount to add. */
  enter(m, alert, towards = 0) {
    const { sign, strategy, limitPrice, terms = {} } = alert;
    const settings = m.settings(strategy);
    const barred = this.barOn(m, alert, settings);
    if (barred) return barred;

    const price = sign * Math.min(sign * (limitPrice ?? m.quote.last), sign * m.quote.last);
    const protect = { ...(m.trade?.terms ?? settings.protect), ...terms };
    const leverage = alert.leverage ?? m.trade?.leverage ?? settings.leverage;
    const stop = stopAt(sign, protect.stopLoss, price);
    const basis = { price, stop, leverage, equityUsdt: this.equityUsdt };
    const asked = alert.size ?? settings.size;
    // A stated position is priced once, and then not chased.
    const isStated = alert.kind === 'position';
    const kept = isStated && m.trade?.stated?.asked === asked ? m.trade.stated.total : undefined;
    const total = kept ?? contractsOf(asked, basis);
    const size = total - towards;
    if (towards > 0 && !m.isTradable(size, price)) {
      m.protect(terms);
      m.trade.strategy ??= strategy;
      if (m.isTradable(-size, price)) this.shrink(m, towards + size);
      return;
    }
    const refusal = this.refusalOf(m, { ...alert, size, price, protect, leverage }, settings);
    if (refusal || this.config.dryRun) return refusal;

    m.start(sign, strategy);
    if (m.size === 0) m.trade.leverage = leverage;
    const isGuarded =
      settings.margin && 1 / leverage - UPKEEP < shareOf(settings.margin.minDistance);
    if (isGuarded && size > m.maxContracts) m.undecided = 'the margin guard amid a split entry';
    if (isStated) m.trade.stated = { asked, total };
    if (m.size === 0 && m.resting.some((it) => Object.keys(it.terms).length > 0)) {
      m.undecided = 'two entries with terms of their own, of which neither had filled';
    }
    if (limitPrice === undefined || reaches(sign, limitPrice, m.touch(sign))) {
      m.trade.leverage = leverage;
      return m.grow(size, m.touch(sign), TAKER_FEE, terms);
    }
    const { timeout, then } = settings.entry;
    const untilMs = Math.max(this.nowMs, m.clearAtMs) + msOf(timeout);
    m.resting.push({ size, limitPrice, terms, leverage, then, untilMs });
  }

  barOn(m, { firedAtMs = this.nowMs }, { maxAge = '60s' }) {
    if (this.paused || this.halted || this.isOverDailyLoss()) return 'entries are barred';
    if (!m.isConfigured || m.delisted) return 'the market is gone';
    if (m.ownerHolds) return 'the owner holds a position here';
    return this.nowMs - firedAtMs > msOf(maxAge) ? 'it is too old' : undefined;
  }

  refusalOf(m, { sign, size, price, limitPrice, protect, leverage, terms }, settings) {
    const { limits, entry, marginMode } = settings;
    const { last, halfSpread, fundingRate } = m.quote;
    if (!m.isTradable(size, Math.min(price, limitPrice ?? price))) return 'it is under the minimum';

    const average = (m.size * (m.trade?.entry ?? 0) + size * price) / (m.size + size);
    const stop = stopAt(sign, protect.stopLoss, average);
    const rests = limitPrice && !reaches(sign, limitPrice, m.touch(sign));
    if (reaches(-sign, price, stop)) return 'the price is past its stop';
    const filled = average + (size * (m.touch(sign) - price)) / (m.size + size);
    const near = rests ? [] : [m.touch(-sign), m.quote[protect.trigger]];
    if (near.some((it) => reaches(-sign, it, stopAt(sign, protect.stopLoss, filled)))) {
      return 'its stop is inside the spread';
    }
    const [first] = targetsOf(m.size > 0 ? (terms ?? {}) : protect);
    if (typeof first?.at === 'number' && reaches(sign, price, targetAt(sign, first.at))) {
      return 'the price is past its target';
    }

    const others = [...this.markets.values()].filter((it) => it !== m && it.trade);
    const valueUsdt = m.committedUsdt() + usdtOf(size, price);
    const takenUsdt = sum(others, (it) =>
      it.committedUsdt(Math.max(it.quote.last, it.trade.entry)),
    );
    if (valueUsdt > limits.maxPositionValue) return 'maxPositionValue';
    if (valueUsdt + takenUsdt > limits.maxTotalValue) return 'maxTotalValue';
    if (m.size === 0 && others.length >= limits.maxOpenPositions) return 'maxOpenPositions';
    if (leverage > limits.maxLeverage) return 'maxLeverage';

    if (m.size > 0 && marginMode === 'cross' && m.marginMode === 'isolated')
      return 'an adopted position is in another margin mode';

    const cushion = 1 / leverage - Math.abs(stop / average - 1);
    if (marginMode !== 'cross' && Number.isFinite(stop) && cushion < UPKEEP) {
      if (cushion > 0) this.undecided = 'a stop next to the liquidation price';
      return 'its stop is beyond liquidation';
    }
    if (m.size > 0 && marginMode !== 'cross' && leverage > (m.trade.leverage ?? m.leverage)) {
      const guarded = m.quote.mark * (1 - sign * shareOf(settings.margin?.minDistance ?? '0%'));
      const levels = [guarded, m.stop].filter(Number.isFinite);
      const room = 1 / leverage - Math.max(...levels.map((it) => sign * (1 - it / m.trade.entry)));
      if (room > 0 && room < UPKEEP) this.undecided = 'a stop next to the liquidation price';
      if (room < UPKEEP) return 'its leverage would endanger what is held';
    }
    if (entry.maxFunding && sign * fundingRate > shareOf(entry.maxFunding)) return 'maxFunding';
    const slips = entry.maxSlippage && halfSpread / last > shareOf(entry.maxSlippage);
    return slips && !limitPrice ? 'maxSlippage' : undefined;
  }

  /** `leader.position` stands for one position of the leader's, from its opening to its end. */
  follow(m, leader, { ratio, tolerance = '2%' }) {
    const sign = Math.sign(leader.contracts * ratio);
    if (m.trade?.sign !== sign) m.close('mirror');
    if (m.followed !== leader.position) {
      Object.assign(m, { followed: leader.position, keptShare: 1, refusedSize: undefined });
    }
    const wanted = floor(Math.abs(leader.contracts * ratio) * m.keptShare);
    const gap = Math.abs(wanted - m.size);
    if (wanted === 0) m.close('mirror');
    if (gap <= wanted * shareOf(tolerance) || !m.isTradable(gap, m.quote.last)) return;
    if (wanted < m.size) return this.shrink(m, wanted, 'mirror');
    if (this.paused || this.halted) return;
    const refusal = this.enter(m, { sign, size: `${wanted} contracts` }, m.size);
    if (!refusal && m.refusedSize === wanted) this.undecided = "a follower's next try";
    m.refusedSize = refusal && wanted;
  }
}
