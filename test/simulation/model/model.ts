// The reference model: what alerts, config, prices and the owner's acts should lead to.
// Nothing in this folder imports anything from lib.
import { AccountModel } from './account.ts';
import { msOf, sum } from './terms.ts';

/** Over a longer gap between two sweeps the bot could not have heard a strategy. */
const DEAF_AFTER_MS = 90_000;

export class Model {
  /** By strategy: when it was last heard, moved on by any time in which it could not have been. */
  heardAtMs = {};
  /** By strategy: the first sweep that knew of it. */
  listeningSinceMs = {};
  /** By market: the prices that came and went while the bot was down. */
  missed = {};
  /** What the leader was last seen to hold. */
  leader = { contracts: 0 };

  constructor(scenario, quotes, nowMs) {
    const make = (name) =>
      scenario.accounts[name] && new AccountModel(name, scenario, quotes, nowMs);
    Object.assign(this, { scenario, sweptAtMs: nowMs, main: make('main'), copy: make('copy') });
    this.accounts = [this.main, this.copy].filter(Boolean);
  }

  marketsNamed(market) {
    return this.accounts.flatMap(({ markets }) => markets.get(market) ?? []);
  }

  get hasResting() {
    return this.accounts.some(({ markets }) =>
      [...markets.values()].some((it) => it.resting.length > 0),
    );
  }

  /** A countdown that the bot cannot renew cancels every order in its market. */
  lapseCountdowns() {
    for (const m of this.accounts.flatMap(({ markets }) => [...markets.values()])) {
      if (!m.settings().countdownCancel || m.size > 0 || m.resting.length === 0) continue;
      m.withdraw();
      m.ownerOrder = undefined;
    }
  }

  advanceTo(nowMs) {
    for (const account of this.accounts) account.advanceTo(nowMs);
  }

  /** Gives the reason if the alert is refused. */
  alert(alert, guardMargin) {
    const { main } = this;
    this.heardAtMs[alert.strategy] = main.nowMs;
    if (alert.kind === 'heartbeat') return undefined;
    const m = main.markets.get(alert.market);
    if (main.config.dryRun)
      return m.trade && alert.kind === 'close' ? 'it is a dry run' : undefined;
    m.adopt();
    if (main.halted) m.close('daily-loss');
    const refusal = main.takeAlert(m, alert);
    m.look();
    guardMargin(main);
    main.checkDailyLoss();
    this.lead(guardMargin);
    return refusal;
  }

  isSilent(strategy) {
    const after = this.scenario.file.strategies[strategy]?.silence?.after;
    const sinceMs = Math.max(this.heardAtMs[strategy], this.listeningSinceMs[strategy]);
    return after !== undefined && this.main.nowMs - sinceMs > msOf(after);
  }

  /** The follower's own sweep comes just before its leader's. */
  sweep(guardMargin) {
    const gapMs = this.main.nowMs - this.sweptAtMs;
    this.sweptAtMs = this.main.nowMs;
    for (const name in this.heardAtMs) if (gapMs > DEAF_AFTER_MS) this.heardAtMs[name] += gapMs;
    for (const name in this.scenario.file.strategies)
      this.listeningSinceMs[name] ??= this.main.nowMs;

    for (const account of this.accounts.toReversed().filter(({ config }) => !config.dryRun)) {
      for (const m of [...account.markets.values()].filter((it) => !it.unreadable)) {
        if (account.flattening) this.flatten(m);
        const { strategy } = m.trade ?? {};
        const then = this.isSilent(strategy) && m.settings(strategy).silence.then;
        m.guard(this.missed[m.market] ?? []);
        if (then === 'flatten') m.close('silence');
        if (then === 'cancel') m.withdraw();
        m.look(this.missed[m.market]);
      }
      guardMargin(account);
      account.checkDailyLoss();
      // It goes by what its leader was last seen to hold.
      if (account === this.copy && this.scenario.file.mirrors.length > 0) this.follow(guardMargin);
    }
    for (const account of this.accounts) account.flattening = false;
    this.missed = {};
    this.lead(guardMargin);
  }

  flatten(m) {
    m.close('flatten');
    if (m.ownerHolds) m.reasons.push('flatten');
    m.owner[1].size = m.owner[-1].size = 0;
    m.ownerOrder = undefined;
  }

  /** A follower holds what its leader really holds, the owner's share included. */
  lead(guardMargin) {
    const [mirror] = this.scenario.file.mirrors;
    if (!this.copy) return;
    const [follower] = this.copy.markets.values();
    const { trade, owner, size } = this.main.markets.get(follower.market);
    const contracts = sum([1, -1], (sign) => sign * owner[sign].size) + size * (trade?.sign ?? 0);
    const before = this.leader;
    // With no mirror, the leader's figure is kept true only until it is flat.
    if (!mirror && before.contracts === 0) return;
    const own = size > 0 ? trade : undefined;
    const isSame =
      Math.sign(contracts) === Math.sign(before.contracts) && (!own || own === (before.own ?? own));
    this.leader = { contracts, own, position: isSame ? before.position : {} };
    if (mirror) this.follow(guardMargin);
  }

  follow(guardMargin) {
    const [follower] = this.copy.markets.values();
    this.copy.follow(follower, this.leader, this.scenario.file.mirrors[0]);
    follower.look();
    guardMargin(this.copy);
    this.copy.checkDailyLoss();
  }
}
