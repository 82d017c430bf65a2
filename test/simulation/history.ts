// What has really happened in a run, and when: the facts by which the checkers judge an excuse.
const SWEEP_MS = 10_000;

/** A value that changes over time. */
export class Series {
  #points = [];

  constructor(nowMs) {
    this.nowMs = nowMs;
  }

  set(value) {
    this.#points.push({ atMs: this.nowMs(), value });
  }

  get now() {
    return this.#points.at(-1)?.value;
  }

  /** Every value that it has had from then until now. */
  since(fromMs) {
    const first = this.#points.findLastIndex(({ atMs }) => atMs < fromMs);
    return this.#points.slice(Math.max(first, 0)).map(({ value }) => value);
  }
}

export function createHistory(nowMs) {
  const faults = [];
  const series = new Map();

  const history = {
    /** Such as `quote AAA/USDT`, `paused`, or `lag main`. */
    of(name) {
      if (!series.has(name)) series.set(name, new Series(nowMs));
      return series.get(name);
    },

    /** A fault that has struck costs the bot its run, and so the time until the next sweep. */
    addFault(kind, account, lastsMs) {
      const fault = { kind, account, fromMs: nowMs(), untilMs: nowMs() + lastsMs };
      faults.push(fault);
      return fault;
    },

    /** A worker runs the follower straight after the leader, so a fault of either can hinder it. */
    faultsOf: (account, sinceMs, kind = /./) =>
      faults.filter(
        (it) =>
          it.untilMs + SWEEP_MS >= sinceMs &&
          [account, 'main', 'all'].includes(it.account) &&
          kind.test(it.kind),
      ),

    /** How much of the time since then the bot had to itself. */
    freeMs(account, sinceMs) {
      let [freeMs, atMs] = [0, sinceMs];
      for (const { fromMs, untilMs } of history.faultsOf(account, sinceMs)) {
        freeMs += Math.max(fromMs - atMs, 0);
        atMs = Math.max(atMs, untilMs + SWEEP_MS);
      }
      return freeMs + Math.max(nowMs() - atMs, 0);
    },

    lagMs: (account, sinceMs) => Math.max(0, ...history.of(`lag ${account}`).since(sinceMs)),

    /** The earliest state of the venue that the bot can still have believed in at `atMs`. */
    believedSinceMs(account, atMs) {
      let sinceMs = atMs - SWEEP_MS;
      for (const { fromMs, untilMs } of history.faultsOf(account, 0).reverse()) {
        if (fromMs <= atMs && untilMs + SWEEP_MS >= sinceMs) {
          sinceMs = Math.min(sinceMs, fromMs - SWEEP_MS);
        }
      }
      return sinceMs - history.lagMs(account, sinceMs);
    },

    /** When the last fault that has an end was over. */
    calmFromMs: () => Math.max(0, ...faults.map((it) => it.untilMs).filter(Number.isFinite)),
  };
  return history;
}
