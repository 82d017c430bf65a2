// Works out where each command of a message goes, before anything is stored.
import type { TradeAlert } from '../alerts/alert.ts';
import { barEntry } from '../alerts/faults.ts';
import { configuredRoutes, UnknownSymbolError, type Route } from '../alerts/route.ts';
import type { StrategyConfig } from '../config/config.ts';
import { leftoverRoutes } from './hooks-leftovers.ts';
import { mayFindExit, movesStrategy } from './hooks-over-rate.ts';
import { throwFirst, type IndexParts, type Search } from './leftover-index.ts';

export interface Command {
  readonly alert: TradeAlert;
  readonly configured: readonly Route[];
  /** Runs beside the claim, and never rejects. */
  readonly leftovers: Promise<Search<Route>>;
  /** Why it can do nothing: its symbol is unknown, or its entry is bad and it has nothing to close. */
  readonly fault?: string;
}

/** It waits for the table only when a command has a bad entry, or no route in the config. */
export async function routeCommands(
  parts: IndexParts,
  strategy: StrategyConfig,
  alerts: readonly TradeAlert[],
): Promise<Command[]> {
  const found = await Promise.all(alerts.map((alert) => route(parts, strategy, alert)));
  const unknown = found.find(({ fault }) => fault !== undefined);
  if (found.every(({ fault }) => fault !== undefined)) {
    // A search that failed may have missed the trade that is meant.
    for (const { leftovers } of found) throwFirst((await leftovers).failures);
    return found;
  }
  const fault = unknown && `its list has the unknown symbol ${unknown.alert.symbol}`;
  const commands = fault === undefined ? found : found.map((it) => withoutEntry(it, fault));
  return Promise.all(commands.map((it) => judgeBadEntry(parts, it)));
}

async function route(
  parts: IndexParts,
  strategy: StrategyConfig,
  alert: TradeAlert,
): Promise<Command> {
  const configured = configuredRoutes(alert, strategy, parts.config);
  const leftovers = leftoverRoutes(parts, strategy, alert, configured.length === 0);
  const isKnown = configured.length > 0 || (await leftovers).found.length > 0;
  const fault = isKnown ? undefined : new UnknownSymbolError(alert, strategy, parts.config).message;
  return { alert, configured, leftovers, fault };
}

function withoutEntry(command: Command, cause: string): Command {
  const barred = (alert: TradeAlert): TradeAlert | undefined => {
    const rest = barEntry(alert, cause);
    return rest?.kind === 'trade' ? rest : undefined;
  };
  const alert = barred(command.alert);
  if (alert === undefined) return { ...command, configured: [], fault: command.fault ?? cause };
  const configured = command.configured.map((it) => ({ ...it, alert: barred(it.alert) ?? alert }));
  return { ...command, alert, configured };
}

async function judgeBadEntry({ store }: IndexParts, command: Command): Promise<Command> {
  const { alert, configured, fault } = command;
  if (alert.entryFault === undefined || fault !== undefined) return command;
  const { found, failures } = await command.leftovers;
  if (failures.length > 0) return command;
  const exits = await Promise.all(
    [...configured, ...found].map((it) => mayFindExit(store, it).catch(() => true)),
  );
  if (exits.includes(true)) return command;
  const kept = movesStrategy(alert.instruction) ? configured : [];
  const leftovers = Promise.resolve({ found: [], failures: [] });
  return { alert, configured: kept, leftovers, fault: alert.entryFault };
}
