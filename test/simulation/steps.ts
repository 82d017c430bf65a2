// Takes the bot and the reference model through the same events, one at a time, with a sweep and a
// comparison after each.
import { differenceFrom } from './checks/against-model.ts';
import { DAY_MS } from './checks/books.ts';
import { Model } from './model/model.ts';
import { signOf, sum } from './model/terms.ts';
import { control, lookAtBooks, tidyByHand } from './outside.ts';
import { hasWorkInHand, settle } from './settle.ts';
import { fire, post } from './webhook.ts';
import { SWEEP_MS } from './world.ts';

export const HOUR_MS = 3600_000;
/** Events come this long after each whole ten seconds, when both accounts have been swept. */
const EVENT_PHASE_MS = 3700;
const SWEEP_PHASE_MS = 600;
/** With no fault, the longest wait is for a venue's lists to be taken at their word. */
const MOST_SWEEPS_A_STEP = 4;

const isReachable = (book) =>
  !book.delisted && (book.market in book.settings().markets || book.record.trade);

export class Steps {
  constructor(world, audit) {
    Object.assign(this, { world, audit, random: world.random });
    this.newModel();
  }

  newModel() {
    const { scenario, quotes, scheduler } = this.world;
    this.model = new Model(scenario, quotes, scheduler.nowMs());
    this.seen = new Map(this.books().map((book) => [book, this.marks(book)]));
    this.refused = [];
    this.tellEquity();
    for (const book of this.books()) {
      Object.assign(this.modelOf(book), { delisted: book.delisted, unreadable: book.unreadable });
    }
  }

  books() {
    return Object.keys(this.world.sims).flatMap((account) => this.world.booksOf(account));
  }

  modelOf({ account, market }) {
    return this.model[account].markets.get(market);
  }

  marks({ fills, trades }) {
    return { fills: fills.length, fundingUsdt: sum(trades, (it) => it.fundingUsdt) };
  }

  /** The model is told what the owner and the venue did, and when the margin guard reduced. */
  tell(isTold) {
    lookAtBooks(this.world);
    for (const book of this.books()) {
      const m = this.modelOf(book);
      for (const fill of book.fills.slice(this.seen.get(book).fills).filter((it) => !it.told)) {
        const reason = book.sent.findLast((it) => it.orderId === fill.orderId)?.intent?.reason;
        const cause = reason === 'margin' ? reason : fill.origin;
        if (!isTold(cause, book)) continue;
        fill.told = true;
        const { sign, price, opened, closed } = fill;
        const why = cause === 'owner' ? 'closed-elsewhere' : cause;
        if (cause === 'margin') m.guardMargin();
        else m.closeOutside(-sign, closed, price, why);
        if (opened > 0) m.openOutside(sign, opened, price);
        if (book.orders.get(m.ownerOrder)?.status === 'liquidated') m.ownerOrder = undefined;
        // In split mode a close changes the average of what is left.
        const left = book.exchange.positions(book.market).filter((it) => signOf(it.side) === -sign);
        const size = sum(left, (it) => Number(it.contracts));
        if (size > 0 && size === m.owner[-sign].size) {
          m.owner[-sign].entry = sum(left, (it) => it.contracts * it.entryPrice) / size;
        }
      }
    }
  }

  tellOutsideFills() {
    this.tell((cause) => !['api', 'trigger', 'margin'].includes(cause));
  }

  tellMargin({ name }) {
    this.tell((cause, book) => cause === 'margin' && book.account === name);
  }

  tellFunding() {
    for (const book of this.books()) {
      const [seen, { fundingUsdt }] = [this.seen.get(book), this.marks(book)];
      if (book.venue.reportsFunding)
        this.model[book.account].dayUsdt += fundingUsdt - seen.fundingUsdt;
      seen.fundingUsdt = fundingUsdt;
    }
  }

  tellEquity() {
    for (const it of this.model.accounts)
      it.equityUsdt = this.world.history.of(`equity ${it.name}`).now;
  }

  async runToPhase(phaseMs) {
    const { scheduler } = this.world;
    const dueMs = (phaseMs - (scheduler.nowMs() % SWEEP_MS) + SWEEP_MS) % SWEEP_MS;
    await scheduler.runFor(dueMs);
  }

  /** Runs to just after the next sweep. */
  async sweep() {
    const { world, model } = this;
    await this.runToPhase(SWEEP_PHASE_MS);
    model.advanceTo(world.scheduler.nowMs());
    await this.runToPhase(EVENT_PHASE_MS);
    this.tellOutsideFills();
    this.tellFunding();
    this.tellEquity();
    model.sweep((account) => this.tellMargin(account));
  }

  /** Posts an alert, and lets the bot and then the model carry it out. */
  async alert(drawn, { alert = fire(this.world, drawn) } = {}) {
    const { world, model } = this;
    model.advanceTo(world.scheduler.nowMs());
    post(world, alert);
    await world.scheduler.runFor(900);
    return this.tellAlert(alert);
  }

  tellAlert(alert) {
    const { world, model } = this;
    this.tellEquity();
    model.main.equityUsdt = alert.equityUsdt ?? model.main.equityUsdt;
    alert.modelEquityUsdt = model.main.equityUsdt;
    const book = world.bookOf('main', alert.market);
    const position = book?.exchange
      .positions(book.market)
      .find((it) => signOf(it.side) === alert.sign);
    const { marginMode, leverage } = position ?? {};
    if (book) Object.assign(this.modelOf(book), { marginMode, leverage: Number(leverage) });
    const refusal = model.alert(alert, (account) => this.tellMargin(account));
    if (refusal) world.say(`MODEL refuses alert ${alert.number}: ${refusal}`);
    if (refusal) world.count(`refused: ${refusal}`);
    if (refusal) this.refused.push(alert);
    return alert;
  }

  /** The bot is down, and the time passes at no cost. `meanwhile` may move prices. */
  async skip(ms, meanwhile) {
    const { world } = this;
    world.fault('bot down', 'all', `for ${ms / 1000} s`, ms);
    world.downUntilMs = world.scheduler.nowMs() + ms;
    await world.scheduler.runFor(Math.round(ms / 2 / SWEEP_MS) * SWEEP_MS);
    lookAtBooks(world);
    await meanwhile?.();
    await world.scheduler.runFor(world.downUntilMs - world.scheduler.nowMs());
    if (this.random.chance(0.5)) world.restart();
  }

  async sendHeartbeats() {
    const { strategies, scenario } = this.world;
    for (const { name } of strategies.filter((it) => scenario.file.strategies[it.name].silence)) {
      await this.alert({ kind: 'heartbeat', strategy: name, fields: { action: 'heartbeat' } });
    }
  }

  /** How much of its last minute counts as silence is open, so each strategy is heard just then. */
  async beDown(ms, meanwhile) {
    await this.sendHeartbeats();
    await this.skip(ms, meanwhile);
    this.model.lapseCountdowns();
    await this.finish({ sweeps: 2 });
    await this.sendHeartbeats();
  }

  /** Sweeps until the bot has nothing in hand, and then compares. */
  async finish({ sweeps = 1, excuse } = {}) {
    const { world, model } = this;
    const { scheduler, history } = world;
    const startMs = scheduler.nowMs();
    for (let count = 0; count < sweeps; count++) await this.sweep();
    while (world.violations.length === 0 && (await this.isBusy(excuse))) {
      // A venue that gives no reason for refusing to close dust leaves that request in doubt.
      const hasDust = this.books().some(({ holdings }) => holdings.now.dust > 0);
      const limitMs = (sweeps + (excuse || hasDust ? 34 : MOST_SWEEPS_A_STEP)) * SWEEP_MS;
      if (scheduler.nowMs() - Math.max(startMs, history.calmFromMs()) > limitMs) {
        for (const book of this.books()) world.say(JSON.stringify(book.record));
        world.violate('no dead end', 'the bot does not come to rest');
      }
      await this.sweep();
    }
    if (world.violations.length > 0) return;

    const undecided = model.accounts.find((it) => it.undecided)?.undecided;
    const unwarned = this.refused
      .splice(0)
      .find(({ endings }) => endings.every((it) => it.level === 'info'));
    const difference =
      differenceFrom(world, model) ??
      (unwarned && `alert ${unwarned.number} should have been refused with a warning`);
    const cause = difference && (undecided ?? this.openQuestion() ?? excuse?.());
    for (const m of this.books().map((it) => this.modelOf(it)))
      if (!m.trade) m.undecided = undefined;
    if (difference && !cause) world.violate('what was asked', difference);
    await this.audit.checkAtRest();
    history.of('flattening').set(false);
    world.count(cause ? `step: left the model, for ${cause}` : 'step: matched the model');
    if (cause) world.say(`MODEL left, for ${cause}: ${difference}`);
    if (cause || undecided) await this.startAfresh();
  }

  /** Where one market's own outcome is left open. */
  openQuestion() {
    for (const book of this.books()) {
      const m = this.modelOf(book);
      const positions = this.world.history
        .of(`positions ${book.name}`)
        .since(book.life.trades[0]?.openedAtMs ?? book.nowMs - 60_000);
      const isSplit = positions.some(
        (held) => held.filter((it) => it.side === held[0].side).length > 1,
      );
      const { dust, 1: long, '-1': short } = book.holdings.now;
      const excess = long + short + dust - m.size;
      // Each part of a split position has a minimum of its own.
      if (isSplit && excess > 0 && (dust > 0 || !book.isTradable(excess, m.quote.last)))
        return 'a part too small to close';
      if (dust > 0 && excess === dust) return 'a remainder too small to close';
      if (m.undecided) return m.undecided;
    }
    return undefined;
  }

  async isBusy(afterFaults) {
    const { world } = this;
    const calmMs =
      world.scheduler.nowMs() -
      Math.max(world.history.calmFromMs(), afterFaults ? world.stirredAtMs : 0);
    return (
      (afterFaults && calmMs < SWEEP_MS) || (await hasWorkInHand(world, { restingToo: false }))
    );
  }

  /**
   * No dead end: from any state, an exit gets out, the commands that the alarms name free the
   * market, and on the next day the bot follows a new model from nothing.
   */
  async startAfresh() {
    const { world } = this;
    const { scheduler, strategies } = world;
    if (world.violations.length > 0) return;
    world.say('AFRESH');
    for (const strategy of strategies) {
      await scheduler.runFor(1000);
      for (const { market } of world.booksOf('main').filter(isReachable))
        post(world, fire(world, strategy.flat(market)));
    }
    await settle(world, this.audit, 1);
    for (const book of world.booksOf('main')) {
      const sign = [1, -1].find((it) => book.mustGuard(it));
      // With adopt, the bot may since have taken over what the owner held beside it.
      if (!sign || book.sides[sign].trade.openedAtMs > world.alerts.at(-1).postedAtMs) continue;
      world.violate('exits only reduce', `an exit left ${book.sides[sign].ours} contracts open`);
    }

    const isUntidy = ({ exchange, market }) =>
      exchange.positions(market).length + exchange.openOrders(market).length > 0;
    for (const book of this.books().filter(isUntidy)) tidyByHand(book);
    const names = (command) =>
      [...world.records.values()].some(({ alarms }) =>
        Object.values(alarms).some(({ message }) => message.includes(command)),
      );
    if (names('flatten')) control(world, 'flatten');
    await scheduler.runFor(1000);
    if (names('resume') || world.history.of('paused').now) control(world, 'resume');
    await settle(world, this.audit, 1);
    if (world.violations.length > 0) return;

    await this.runToPhase(EVENT_PHASE_MS);
    const untilMidnightMs = DAY_MS - (scheduler.nowMs() % DAY_MS);
    await this.skip(Math.ceil(untilMidnightMs / HOUR_MS) * HOUR_MS);
    this.newModel();
    await this.sendHeartbeats();
    await this.finish();
  }
}
