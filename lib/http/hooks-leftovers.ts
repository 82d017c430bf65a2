// Routes an alert to the trades that the config has left behind. There it can only exit.
import type { TradeAlert } from '../alerts/alert.ts';
import { mayClose } from '../alerts/leftovers.ts';
import { routeTo, type Route } from '../alerts/route.ts';
import type { StrategyConfig } from '../config/config.ts';
import { exitsOnly } from './hooks-over-rate.ts';
import { searchLeftovers, type IndexParts, type Search } from './leftover-index.ts';

/** It never rejects. `thorough` is for an alert that is refused unless something is found. */
export async function leftoverRoutes(
  parts: IndexParts,
  strategy: StrategyConfig,
  alert: TradeAlert,
  thorough: boolean,
): Promise<Search<Route>> {
  const { config, store } = parts;
  const { symbol } = alert;
  try {
    const { found, failures } = await searchLeftovers(parts, strategy, { symbol, thorough });
    const routes = new Map<string, Route>();
    for (const it of found) {
      const account = config.accounts.get(it.account);
      if (!account || it.symbol !== symbol || !mayClose(config, strategy.name, it)) continue;
      routes.set(`${it.account} ${it.market}`, routeTo(account, it, { ...alert, exitsOnly: true }));
    }
    // That only spares the worker an entry to refuse, so without it they all go.
    const all = [...routes.values()];
    return { found: await exitsOnly(store, all).catch(() => all), failures };
  } catch (error) {
    return { found: [], failures: [error] };
  }
}
