// `perpguard check`. It reads no secret and calls nothing.
import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { MAX_BODY_KIB, TOO_LARGE } from '../alerts/body-limit.ts';
import { refuseFaultyMirrors } from '../config/edits.ts';
import { systemClock } from '../domain/clock.ts';
import { messageOf } from '../domain/log.ts';
import { decodeText } from '../domain/text.ts';
import { describeSystemError } from '../local/system-error.ts';
import { withSamples } from '../status/alert-message.ts';
import { explainAlert, type Explanation } from '../status/explain.ts';
import type { Words } from '../config/protection-words.ts';
import { describeGuards, type AccountGuards } from '../status/guards.ts';
import { requireConfig, strategyOf } from './config-file.ts';
import { openTerminal, printJson, type Terminal } from './terminal.ts';
import { UsageError } from './usage-error.ts';

const SAMPLED = 'Sample values stand in for the placeholders that TradingView fills in.';

export interface CheckOptions {
  readonly config?: string;
  readonly strategy?: string;
  readonly json?: boolean;
}

interface Report {
  readonly config: string;
  readonly accounts: readonly AccountGuards[];
  readonly alert?: Explanation;
  /** Whether placeholders were given sample values. */
  readonly sampled?: boolean;
}

/** False when the alert would be refused. Throws when a file is unreadable or the config wrong. */
export async function check(
  alertFile: string | undefined,
  options: CheckOptions,
): Promise<boolean> {
  const terminal = openTerminal(process.stdout, process.env);
  const report = await examine(alertFile, options).catch((error: unknown) => {
    if (options.json) printJson(terminal, { ok: false, error: messageOf(error) });
    throw error;
  });
  const ok = report.alert?.understood ?? true;
  if (options.json) {
    printJson(terminal, { ok, ...report });
  } else {
    terminal.print([`${report.config} is valid.`, 'green']);
    if (report.sampled) terminal.print([SAMPLED, 'dim']);
    if (report.alert) printAlert(terminal, report.alert);
    else printGuards(terminal, report.accounts);
  }
  return ok;
}

async function examine(alertFile: string | undefined, options: CheckOptions): Promise<Report> {
  if (alertFile === undefined && options.strategy !== undefined) {
    throw new UsageError('--strategy needs an alert file.');
  }
  const { path, config } = requireConfig(options.config);
  refuseFaultyMirrors(config, path);
  const report = { config: path, accounts: describeGuards(config) };
  if (alertFile === undefined) return report;

  const strategy = strategyOf(config, options.strategy, ' with --strategy');
  const bytes = await readAlertFile(alertFile);
  if (bytes.length > MAX_BODY_KIB * 1024) {
    return { ...report, alert: { understood: false, error: TOO_LARGE } };
  }
  const nowMs = systemClock.nowMs();
  const template = decodeText(bytes);
  const [market = ''] = strategy.accounts.flatMap((name) => [
    ...(config.accounts.get(name)?.markets.keys() ?? []),
  ]);
  const text = withSamples(template, market, nowMs);
  const alert = explainAlert(text, { config, strategy, nowMs });
  return { ...report, alert, sampled: text !== template };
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

function printAlert(terminal: Terminal, alert: Explanation): void {
  if (!alert.understood) {
    terminal.print([`The alert would be refused: ${alert.error}`, 'red']);
    if (alert.hint !== undefined) terminal.print(alert.hint);
    return;
  }
  terminal.print(`Format: ${alert.format}`);
  for (const { account, market, instruction, settings } of alert.accounts) {
    terminal.print([market ? `${account} ${market}` : account, 'bold'], `: ${instruction}`);
    for (const [name, { value, from }] of Object.entries(settings)) {
      terminal.print(`  ${name} ${value}`, [` (from the ${from})`, 'dim']);
    }
  }
}
