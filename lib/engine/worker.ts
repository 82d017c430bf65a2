// Turns a wake-up into a run. One that has nothing behind it ends without calling the venue.
import type { AccountConfig } from '../config/config.ts';
import type { AccountState } from '../domain/account-state.ts';
import { SECOND_MS } from '../domain/clock.ts';
import type { Market } from '../domain/market.ts';
import type { VenueKeys } from '../domain/secrets.ts';
import type { WakeUp } from '../domain/wake-up.ts';
import { AccountRun } from './account-run.ts';
import type { Services } from './context.ts';
import { clearDamage } from './damaged-items.ts';
import { readLeaders } from './leaders.ts';
import { Link, type Connect } from './link.ts';

const RUN_BUDGET_MS = 20 * SECOND_MS;
/** However short the sweep, a wake-up this late is only a slow queue, not a backlog. */
const TOLERABLE_DELAY_MS = 5 * SECOND_MS;

export interface WorkerOptions extends Services {
  readonly keys: VenueKeys;
  readonly connect: Connect;
}

export interface Worker {
  /** Safe to call at any time, from any number of processes. Rejects only if the store fails. */
  handle(wakeUp: WakeUp): Promise<void>;
}

export function createWorker(options: WorkerOptions): Worker {
  const { config, store, clock, log, keys, connect } = options;
  const links = new Map<string, Link>();
  const lastSlotMs = new Map<string, number>();

  function isStale({ name, sweepMs }: AccountConfig, slotMs: number): boolean {
    const late = clock.nowMs() - slotMs > Math.max(2 * sweepMs, TOLERABLE_DELAY_MS);
    if (late || slotMs === lastSlotMs.get(name)) return true;
    lastSlotMs.set(name, slotMs);
    return false;
  }

  function linkTo(account: AccountConfig): Link {
    const link = links.get(account.name) ?? new Link(account, connect, keys, clock);
    links.set(account.name, link);
    return link;
  }

  async function readRepaired(account: string): Promise<AccountState> {
    const state = await store.readAccount(account);
    return (await clearDamage(options, account, state)) ? store.readAccount(account) : state;
  }

  async function run(
    account: AccountConfig,
    only: Market | undefined,
    deadlineMs: number,
    hasWork: (state: AccountState) => boolean = () => true,
  ): Promise<void> {
    const [state, leaders] = await Promise.all([
      readRepaired(account.name),
      readLeaders(options, account.name),
    ]);
    if (!hasWork(state)) return;
    const link = linkTo(account);
    link.backOffUntilMs = Math.max(link.backOffUntilMs, state.record.value.backOffUntilMs ?? 0);
    const { record: accountRecord, heardAtMs, report } = state;
    const shared = { account, link, deadlineMs, leaders, accountRecord, heardAtMs, exposures: [] };
    const unbookedPolls = only === undefined ? 0 : 1;
    const context = { ...options, ...shared, report, unbookedPolls };
    const changed = await new AccountRun(context, state, only).run();

    // Their own sweeps would get there too. This only spares the followers the wait.
    const follows = config.mirrors
      .filter(({ from, leaderMarket }) => from === account.name && changed.includes(leaderMarket))
      .map(async ({ to, market }) => {
        const follower = config.accounts.get(to);
        if (follower && clock.nowMs() < deadlineMs) await run(follower, market, deadlineMs);
      });
    for (const result of await Promise.allSettled(follows)) {
      if (result.status === 'rejected') throw result.reason;
    }
  }

  return {
    async handle(wakeUp) {
      const account = config.accounts.get(wakeUp.account);
      const deadlineMs = clock.nowMs() + RUN_BUDGET_MS;
      if (account === undefined) {
        log.info('Ignored a wake-up for an account that is not configured', wakeUp);
      } else if (wakeUp.kind === 'alert') {
        await run(account, wakeUp.market, deadlineMs, (state) => hasSignal(state, wakeUp.market));
      } else if (!isStale(account, wakeUp.slotMs)) {
        await run(account, undefined, deadlineMs);
      }
    },
  };
}

function hasSignal({ signals }: AccountState, market: Market): boolean {
  return signals.some((signal) => signal.market === market);
}
