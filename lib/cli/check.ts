// `perpguard check`. It reads no secret and calls nothing.
import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import type { Config } from '../config/config.ts';
import { refuseFaultyMirrors } from '../config/edits.ts';
import type { Words } from '../config/protection-words.ts';
import { systemClock } from '../domain/clock.ts';
import { decimal } from '../domain/decimal.ts';
import { messageOf } from '../domain/log.ts';
import { baseCoin } from '../domain/market.ts';
import { decodeText } from '../domain/text.ts';
import { describeSystemError } from '../local/system-error.ts';
import { checkAlerts, hasRefusal, type Checked } from '../status/check-alerts.ts';
import { describeGuards, type AccountGuards } from '../status/guards.ts';
import { configRemarks, type Prices, type Remark } from '../status/remarks.ts';
import { printChecked, printRemarks } from './check-output.ts';
import { requireConfig, strategyOf } from './config-file.ts';
import { openTerminal, printJson, type Terminal } from './terminal.ts';
import { UsageError } from './usage-error.ts';

export interface CheckOptions {
  readonly config?: string;
  readonly strategy?: string;
  /** In USDT, by coin. */
  readonly price?: Readonly<Record<string, string>>;
  readonly json?: boolean;
}

interface Report {
  readonly config: string;
  readonly accounts: readonly AccountGuards[];
  /** On the config's own sizes, when there is no alert. */
  readonly remarks?: readonly Remark[];
  readonly alert?: Checked;
  /** Whether placeholders were given sample values. */
  readonly sampled?: boolean;
}

/** False when something is sure to be refused. Throws for an unreadable file or a wrong config. */
export async function check(
  alertFiles: readonly string[],
  options: CheckOptions,
): Promise<boolean> {
  const terminal = openTerminal(process.stdout, process.env);
  const report = await examine(alertFiles, options).catch((error: unknown) => {
    if (options.json) printJson(terminal, { ok: false, error: messageOf(error) });
    throw error;
  });
  const { alert, remarks = [] } = report;
  const isRefused = remarks.some(({ level }) => level === 'refusal');
  const ok = alert ? !hasRefusal(alert) : !isRefused;
  if (options.json) {
    printJson(terminal, { ok, ...report });
    return ok;
  }
  if (isRefused) terminal.print([`${report.config} is valid, but refuses its own entries.`, 'red']);
  else terminal.print([`${report.config} is valid.`, 'green']);
  if (alert) printChecked(terminal, alert);
  else printGuards(terminal, report.accounts);
  printRemarks(terminal, remarks);
  return ok;
}

async function examine(alertFiles: readonly string[], options: CheckOptions): Promise<Report> {
  if (alertFiles.length === 0 && options.strategy !== undefined) {
    throw new UsageError('--strategy needs an alert file.');
  }
  const { path, config } = requireConfig(options.config);
  refuseFaultyMirrors(config, path);
  const prices = pricesOf(config, options.price);
  const report = { config: path, accounts: describeGuards(config) };
  if (alertFiles.length === 0) return { ...report, remarks: configRemarks(config, prices) };

  const strategy = strategyOf(config, options.strategy, ' with --strategy');
  const texts: string[] = [];
  for (const file of alertFiles) texts.push(decodeText(await readAlertFile(file)));
  const nowMs = systemClock.nowMs();
  const alert = checkAlerts(texts, { config, strategy, nowMs, prices, samples: true });
  return { ...report, alert, sampled: alert.sampled };
}

function pricesOf({ accounts }: Config, given: CheckOptions['price'] = {}): Prices {
  const markets = [...accounts.values()].flatMap((account) => [...account.markets.keys()]);
  const coins = [...new Set(markets.map(baseCoin))];
  if (Object.keys(given).some((coin) => !coins.includes(coin))) {
    throw new UsageError(`--price takes one of the config's coins: ${coins.join(', ')}.`);
  }
  return new Map(Object.entries(given).map(([coin, usdt]) => [coin, decimal(usdt)]));
}

export async function readAlertFile(path: string): Promise<Uint8Array> {
  try {
    return await (path === '-' ? buffer(process.stdin) : readFile(path));
  } catch (cause) {
    // The name is left out: an alert pasted in its place would hold a token.
    throw new Error(`Cannot read the alert file: ${describeSystemError(cause)}`, { cause });
  }
}

function printGuards(terminal: Terminal, accounts: readonly AccountGuards[]): void {
  for (const { account, venue, mode, limits, markets } of accounts) {
    terminal.print([account, 'bold'], ` (${venue}, ${mode}): ${listed(limits)}`);
    for (const { market, strategy, guards } of markets) {
      terminal.print(`  ${market}${strategy ? ` for ${strategy}` : ''}: ${listed(guards)}`);
    }
  }
}

function listed(words: Words): string {
  return Object.entries(words)
    .flatMap(([name, value]) => (value === undefined ? [] : `${name} ${value}`))
    .join(', ');
}
