// In words: what one message would mean for each account. Pure.
import { AlertError, type TradeAlert } from '../alerts/alert.ts';
import { mayOpen } from '../alerts/exposure.ts';
import { barEntry } from '../alerts/faults.ts';
import { readMessage, type Message } from '../alerts/read.ts';
import { configuredRoutes, toSignal, UnknownSymbolError, type Route } from '../alerts/route.ts';
import { findToken, removeTokens } from '../alerts/token.ts';
import type { Config, StrategyConfig } from '../config/config.ts';
import { protectionWords } from '../config/protection-words.ts';
import { MIN_TOKEN_LENGTH } from '../domain/secrets.ts';
import { describeSignal } from '../domain/signal-words.ts';
import { formatStatedSize } from '../domain/size.ts';
import type { Remark } from './remarks.ts';

const PLACEHOLDER_HINT =
  'TradingView fills in each {{placeholder}} when the alert fires. To check a template, put a ' +
  'sample value in place of each, such as BTCUSDT.P for {{ticker}}.';

interface Setting {
  readonly value: string;
  /** `config` is the market's setting, or failing that its account's. */
  readonly from: 'alert' | 'strategy' | 'config';
}

export interface Meaning {
  readonly account: string;
  /** Absent when the account does not trade the symbol, and for a heartbeat. */
  readonly market?: string;
  readonly instruction: string;
  readonly settings: Readonly<Record<string, Setting>>;
  readonly remarks: readonly Remark[];
  /** In a series: the strategy's own position after it, and what the bot would hold. */
  readonly after?: { readonly stated: string; readonly held: string };
}

export interface Understood {
  readonly understood: true;
  readonly format: string;
  /** For a list, each command's in turn. */
  readonly accounts: readonly Meaning[];
  /** What is left out while the rest runs. */
  readonly refusals: readonly string[];
  /** In a series: the number, from 1, of the alert that it repeats. */
  readonly duplicateOf?: number;
}

export interface Refused {
  readonly understood: false;
  readonly error: string;
  readonly hint?: string;
  /** Set when that is its only fault, so a bot that holds such a trade may take it. */
  readonly unknownSymbol?: true;
}

export type Explanation = Understood | Refused;

export interface AlertContext {
  readonly config: Config;
  readonly strategy: StrategyConfig;
  readonly nowMs: number;
}

export interface Reading extends Message {
  readonly understood: true;
  /** For each of `alerts`, where it goes. */
  readonly routes: readonly (readonly Route[])[];
}

export function explainAlert(body: string, context: AlertContext): Explanation {
  const [text = ''] = withoutTokens([body]);
  const reading = readAsWebhook(text, context);
  return reading.understood ? describeReading(reading, context) : reading;
}

/** Tokens are blanked before anything is read, so no result quotes one. */
export function withoutTokens(bodies: readonly string[]): string[] {
  const found = new Set(bodies.map((body) => findToken(body) ?? ''));
  const tokens = [...found].filter(({ length }) => length >= MIN_TOKEN_LENGTH);
  return bodies.map((body) => removeTokens(body, tokens).trim());
}

export function readAsWebhook(text: string, context: AlertContext): Reading | Refused {
  const { config, strategy, nowMs } = context;
  let message: Message;
  try {
    message = readMessage(text, nowMs, strategy);
  } catch (error) {
    if (!(error instanceof AlertError)) throw error;
    return refused(text, error.message);
  }
  const routesOf = (alert: TradeAlert): Route[] => configuredRoutes(alert, strategy, config);
  const trades = message.alerts.filter((alert) => alert.kind === 'trade');
  const lost = trades.filter((alert) => routesOf(alert).length === 0);
  const unknown = new Set(lost.map((it) => new UnknownSymbolError(it, strategy, config).message));
  if (lost.length > 0 && lost.length === trades.length) {
    return { ...refused(text, [...unknown].join(' | ')), unknownSymbol: true };
  }
  const cause = lost[0] && `its list has the unknown symbol ${lost[0].symbol}`;
  const alerts = message.alerts.flatMap((it) =>
    cause === undefined ? it : (barEntry(it, cause) ?? []),
  );
  return {
    understood: true,
    format: message.format,
    alerts,
    refusals: [...message.refusals, ...unknown],
    routes: alerts.map((alert) => (alert.kind === 'trade' ? routesOf(alert) : [])),
  };
}

export function refused(text: string, error: string, otherHint?: string): Refused {
  const hint = /\{\{[^{}]*\}\}/.test(text) ? PLACEHOLDER_HINT : otherHint;
  return { understood: false, error, hint };
}

/** `more` adds to what is said of each route. */
export function describeReading(
  { alerts, routes, format, refusals }: Reading,
  context: AlertContext,
  more: (route: Route) => Partial<Meaning> = () => ({}),
): Understood {
  const accounts = alerts.flatMap((alert, index) => {
    const idle = alert.kind === 'heartbeat' ? 'Heartbeat' : `Does not trade ${alert.symbol}`;
    return context.strategy.accounts.map((account) => {
      const route = routes[index]?.find((it) => it.account === account);
      if (route === undefined) return { account, instruction: idle, settings: {}, remarks: [] };
      return { ...meaningOf(route, context), ...more(route) };
    });
  });
  return { understood: true, format, accounts, refusals };
}

export function faultRemarks({ entryFault }: TradeAlert): Remark[] {
  if (entryFault === undefined) return [];
  return [{ level: 'refusal', message: `It may reduce, but not enter: ${entryFault}` }];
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
  const isOwnSize = 'size' in instruction && !(opens && strategy.sizeFrom === 'config');
  const size = isOwnSize ? instruction.size : undefined;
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
  const remarks = faultRemarks(alert);
  return { account, market, instruction: describeSignal(signal), settings, remarks };
}
