// With no time, a strategy's next exit has the same text as its last. A newer entry tells them apart.
import { mayOpen } from '../alerts/exposure.ts';
import { isFullExit } from '../alerts/repeats.ts';
import type { Route } from '../alerts/route.ts';
import type { AccountState } from '../domain/account-state.ts';
import type { Instruction } from '../domain/signal.ts';
import { isClosing } from '../domain/trade.ts';
import type { Store } from '../store/store.ts';

interface FirstCopy {
  readonly alertId: string;
  readonly strategy: string;
  readonly receivedAtMs: number;
}

/** Whether the strategy has entered again since the first copy, on a side that this exit closes. */
export async function hasNewerEntry(
  store: Pick<Store, 'readAccount'>,
  routes: readonly Route[],
  first: FirstCopy,
): Promise<boolean> {
  const exits = routes.filter(({ alert }) => isFullExit(alert.instruction));
  const found = await Promise.all(
    exits.map(async (route) => {
      const look = async (): Promise<boolean> =>
        enteredSince(await store.readAccount(route.account), route, first);
      // One read can miss a signal on its way into the market's record. The second then finds it.
      return (await look()) || look();
    }),
  );
  return found.includes(true);
}

function enteredSince(state: AccountState, { market, alert }: Route, first: FirstCopy): boolean {
  const { trade, entry } = state.markets.get(market)?.value ?? {};
  // While the first copy waits, the worker has started nothing that came after it.
  const waits = state.signals.some((it) => it.market === market && it.id.startsWith(first.alertId));
  const fromMs = first.receivedAtMs + (waits ? 1 : 0);
  const entries = [
    ...(trade && !isClosing(trade) && !waits ? [{ ...trade, atMs: trade.startedAtMs }] : []),
    ...(entry ? [{ ...entry, atMs: entry.askedAtMs }] : []),
    ...state.signals
      .filter((it) => it.market === market && mayOpen(it.instruction))
      .map((it) => ({ ...it, side: sideOf(it.instruction), atMs: it.receivedAtMs })),
  ];
  const { instruction } = alert;
  const closed = instruction.kind === 'position' ? instruction.previous?.side : sideOf(instruction);
  return entries.some(
    ({ strategy, side, atMs }) =>
      strategy === first.strategy && atMs >= fromMs && (closed ?? side) === side,
  );
}

function sideOf(instruction: Instruction): string | undefined {
  return 'side' in instruction ? instruction.side : undefined;
}
