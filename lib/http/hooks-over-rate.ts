// Past the rate limit, or with a bad entry, an alert may still close or shrink a position, but never
// open or grow one.
import { mayOpen } from '../alerts/exposure.ts';
import type { Route } from '../alerts/route.ts';
import type { AccountState } from '../domain/account-state.ts';
import type { Market, Side } from '../domain/market.ts';
import type { Instruction } from '../domain/signal.ts';
import type { Store } from '../store/store.ts';

type Reader = Pick<Store, 'readAccount'>;

/** Leaves out each route that is surely no exit, and bars the others from opening. */
export async function exitsOnly(store: Reader, routes: readonly Route[]): Promise<Route[]> {
  const kept = await Promise.all(
    routes.map(async (route): Promise<Route[]> => {
      const { alert } = route;
      if (!mayOpen(alert.instruction)) return [route];
      if (!movesStrategy(alert.instruction) && !(await mayFindExit(store, route))) return [];
      return [{ ...route, alert: { ...alert, exitsOnly: true } }];
    }),
  );
  return kept.flat();
}

/** Whether it moves the strategy's own position even when it trades nothing. Later exits rely on that. */
export function movesStrategy({ kind }: Instruction): boolean {
  return kind === 'position' || kind === 'order';
}

/** False only when there is surely nothing for it to close or shrink, now or soon. */
export async function mayFindExit(store: Reader, route: Route): Promise<boolean> {
  const { instruction } = route.alert;
  if (instruction.kind === 'add') return false;
  if (!mayOpen(instruction)) return true;
  const clear = async (): Promise<boolean> =>
    holdsAtMost(await store.readAccount(route.account), route.market, sideSpared(instruction));
  // One read can miss a signal on its way into the market's record. The second then finds it.
  return !((await clear()) && (await clear()));
}

/** The side of which it surely closes nothing. */
function sideSpared(instruction: Instruction): Side | undefined {
  if (instruction.kind === 'enter' || instruction.kind === 'order') return instruction.side;
  if (instruction.kind !== 'position' || instruction.side === 'flat') return undefined;
  const { side, size, previous } = instruction;
  if (previous?.side !== side || !size || size.unit !== previous.size?.unit) return undefined;
  return size.amount.gt(previous.size.amount) ? side : undefined;
}

function holdsAtMost(state: AccountState, market: Market, side: Side | undefined): boolean {
  const record = state.markets.get(market)?.value;
  const waiting = state.signals.filter((signal) => signal.market === market && !signal.exitsOnly);
  return (
    state.unreadable.length === 0 &&
    [record?.trade, record?.entry].every((it) => it === undefined || it.side === side) &&
    (record?.trade !== undefined || (record?.intents.length ?? 0) === 0) &&
    waiting.every(
      ({ instruction: it }) =>
        !mayOpen(it) || ((it.kind === 'enter' || it.kind === 'position') && it.side === side),
    )
  );
}
