// With no time, a strategy's next exit has the same text as its last. A newer entry tells them apart.
import type { TradeAlert } from '../alerts/alert.ts';
import { mayOpen } from '../alerts/exposure.ts';
import { isFullExit, mayRecur } from '../alerts/repeats.ts';
import type { Route } from '../alerts/route.ts';
import type { StrategyConfig } from '../config/config.ts';
import type { AccountState } from '../domain/account-state.ts';
import { opposite } from '../domain/market.ts';
import type { Instruction, StatedPosition } from '../domain/signal.ts';
import { isClosing } from '../domain/trade.ts';
import type { Store } from '../store/store.ts';
import { isChange, isNet, onlyReduces, positionAfter, samePosition } from '../strategy/position.ts';

interface FirstCopy {
  readonly alertId: string;
  readonly strategy: StrategyConfig;
  readonly receivedAtMs: number;
}

/** Also true of an exit with a size, which is a full exit if that is all that the strategy holds. */
export function mayBeNextExit(sent: readonly TradeAlert[], strategy: StrategyConfig): boolean {
  const alerts = sent.map((it) => ({ ...it, instruction: asTraded(it.instruction, strategy) }));
  const [only, ...more] = alerts;
  if (only === undefined || more.length > 0 || mayRecur(alerts)) return mayRecur(alerts);
  const { firedAtMs, sequence, instruction } = only;
  const mayExit = onlyReduces(instruction) || isNet(instruction);
  return mayExit && firedAtMs === undefined && sequence === undefined;
}

/** Whether the strategy has entered again since the first copy, and this closes all that it holds. */
export async function isNextExit(
  store: Pick<Store, 'readAccount'>,
  routes: readonly Route[],
  first: FirstCopy,
): Promise<boolean> {
  const found = await Promise.all(
    routes.map(async (route) => {
      const look = async (): Promise<boolean> =>
        closesNewerEntry(await store.readAccount(route.account), route, first);
      // One read can miss a signal on its way into the market's record. The second then finds it.
      return (await look()) || look();
    }),
  );
  return found.includes(true);
}

function closesNewerEntry(state: AccountState, route: Route, first: FirstCopy): boolean {
  const instruction = asTraded(route.alert.instruction, first.strategy);
  if (!isChange(instruction)) return false;
  const { name, size } = first.strategy;
  const record = state.markets.get(route.market)?.value;
  const memory = record?.strategies[name];
  const waiting = state.signals
    .filter(({ market, strategy }) => market === route.market && strategy === name)
    .toSorted((a, b) => a.receivedAtMs - b.receivedAtMs);
  const position = waiting
    .map((it) => it.instruction)
    .filter(isChange)
    .reduce<StatedPosition | undefined>(
      (last, change) => positionAfter(last, change, size),
      memory?.stated?.position,
    );
  const sidesEntered = [...(memory?.batch?.reports ?? []), ...waiting]
    .filter((it) => it.receivedAtMs > first.receivedAtMs && mayOpen(it.instruction))
    .map((it) => sideOf(it.instruction))
    .filter((side) => !isBarred(side, first.strategy));

  // While the first copy waits, the worker has started nothing that came after it.
  const waits = waiting.some(({ id }) => id.startsWith(first.alertId));
  const { trade } = record ?? {};
  const isNewer =
    !waits &&
    trade?.strategy === name &&
    !isClosing(trade) &&
    trade.startedAtMs >= first.receivedAtMs;

  if (!isFullExit(instruction)) {
    // A trade that started late may be the one of which the first copy closed a part.
    const isPast = memory?.batch?.reports.every((it) => it.receivedAtMs > first.receivedAtMs);
    if (isNewer && isPast && trade.ledger.closed.eq(0)) sidesEntered.push(trade.side);
    const { side } = positionAfter(position, instruction, size);
    const isAll = side === 'flat' || isBarred(side, first.strategy);
    return isAll && position !== undefined && sidesEntered.includes(position.side);
  }
  // An exit from another position than the one that the strategy holds is the old exit.
  const previous = previousOf(instruction);
  if (previous && position && !samePosition(previous, position)) return false;

  if (isNewer) sidesEntered.push(trade.side);
  const closed = instruction.kind === 'position' ? previous?.side : sideOf(instruction);
  return sidesEntered.some((side) => (closed ?? side) === side);
}

function isBarred(side: string | undefined, { sides = 'both' }: StrategyConfig): boolean {
  return sides !== 'both' && side === opposite(sides);
}

/** What leaves a strategy on the side that it does not trade is a full exit. */
function asTraded(instruction: Instruction, strategy: StrategyConfig): Instruction {
  const isSummed = isNet(instruction) && !instruction.lands;
  if (isSummed || !mayOpen(instruction) || !isBarred(sideOf(instruction), strategy))
    return instruction;
  return { kind: 'position', side: 'flat', previous: previousOf(instruction) };
}

function previousOf(instruction: Instruction): StatedPosition | undefined {
  return instruction.kind === 'position' ? instruction.previous : undefined;
}

function sideOf(instruction: Instruction): string | undefined {
  return 'side' in instruction ? instruction.side : undefined;
}
