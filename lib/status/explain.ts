// In words: what guards each account, and what an alert would mean for it. Pure.
import { AlertError } from '../alerts/alert.ts';
import { mayOpen } from '../alerts/exposure.ts';
import { readAlert, readMessage } from '../alerts/read.ts';
import { routeAlert, toSignal, UnknownSymbolError, type Route } from '../alerts/route.ts';
import { findToken, removeTokens } from '../alerts/token.ts';
import type { Config, StrategyConfig } from '../config/config.ts';
import { protectionWords } from '../config/protection-words.ts';
import { MIN_TOKEN_LENGTH } from '../domain/secrets.ts';
import { describeSignal } from '../domain/signal-words.ts';
import { formatStatedSize } from '../domain/size.ts';

const PLACEHOLDER_HINT =
  'TradingView fills in each {{placeholder}} when the alert fires. To check a template, put a ' +
  'sample value in place of each, such as BTCUSDT.P for {{ticker}}.';

interface Setting {
  readonly value: string;
  /** `config` is the market's setting, or failing that its account's. */
  readonly from: 'alert' | 'strategy' | 'config';
}

interface Meaning {
  readonly account: string;
  /** Absent when the account does not trade the symbol, and for a heartbeat. */
  readonly market?: string;
  readonly instruction: string;
  readonly settings: Readonly<Record<string, Setting>>;
}

export type Explanation =
  | { readonly understood: true; readonly format: string; readonly accounts: readonly Meaning[] }
  | {
      readonly understood: false;
      readonly error: string;
      readonly hint?: string;
      /** Set when that is its only fault, so a bot that holds such a trade may take it. */
      readonly unknownSymbol?: true;
    };

export interface AlertContext {
  readonly config: Config;
  readonly strategy: StrategyConfig;
  readonly nowMs: number;
}

/** Token fields are blanked before anything is read, so no result quotes one. */
export function explainAlert(body: string, context: AlertContext): Explanation {
  const { config, strategy, nowMs } = context;
  const token = findToken(body) ?? '';
  const text = removeTokens(body, token.length >= MIN_TOKEN_LENGTH ? [token] : []).trim();
  try {
    const { format } = readMessage(text, nowMs);
    const alert = readAlert(text, nowMs);
    const routes = routeAlert(alert, strategy, config);
    const idle = alert.kind === 'heartbeat' ? 'Heartbeat' : `Does not trade ${alert.symbol}`;
    const accounts = strategy.accounts.map((account) => {
      const route = routes.find((it) => it.account === account);
      return route ? meaningOf(route, context) : { account, instruction: idle, settings: {} };
    });
    return { understood: true, format, accounts };
  } catch (error) {
    if (!(error instanceof AlertError)) throw error;
    const hint = /\{\{[^{}]*\}\}/.test(text) ? PLACEHOLDER_HINT : undefined;
    const unknownSymbol = error instanceof UnknownSymbolError || undefined;
    return { understood: false, error: error.message, hint, unknownSymbol };
  }
}

function meaningOf(route: Route, { config, strategy, nowMs }: AlertContext): Meaning {
  const { account, market, alert } = route;
  const { instruction } = alert;
  const opens = mayOpen(instruction);
  const settings: Record<string, Setting> = {};
  // From the weakest up, as each overwrites the last.
  function lay(from: Setting['from'], values: Record<string, string | undefined>): void {
    for (const [name, value] of Object.entries(values)) {
      if (value !== undefined) settings[name] = { value, from };
    }
  }
  const ofMarket = config.accounts.get(account)?.markets.get(market);
  if (opens && ofMarket) {
    lay('config', {
      ...protectionWords(ofMarket.protect),
      leverage: ofMarket.leverage?.toString(),
    });
    lay('strategy', {
      ...protectionWords(strategy.protect),
      leverage: strategy.leverage?.toString(),
      size: strategy.size && formatStatedSize(strategy.size),
    });
  }
  const size = 'size' in instruction ? instruction.size : undefined;
  lay('alert', {
    ...protectionWords(alert.protection),
    leverage: alert.leverage?.toString(),
    size: size && formatStatedSize(size),
  });
  const signal = toSignal(route, {
    id: '',
    strategy: strategy.name,
    receivedAtMs: nowMs,
    text: '',
  });
  return { account, market, instruction: describeSignal(signal), settings };
}
