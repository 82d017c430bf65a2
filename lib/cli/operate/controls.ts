// `perpguard pause`, `resume` and `flatten`.
import type { Config } from '../../config/config.ts';
import { readSymbol } from '../../config/values/symbol.ts';
import { messageOf } from '../../domain/log.ts';
import type { AccountStatus, ControlReply, StatusReply } from '../../status/contract.ts';
import { confirm } from '../ask.ts';
import type { OutputOptions } from '../commands/options.ts';
import { findTarget, type Target } from '../target.ts';
import { printJson, type Terminal } from '../terminal.ts';
import { UsageError } from '../usage-error.ts';
import { openOutput, placeOf, printWrapped } from './output.ts';
import { poll, postControl, readStatus, type Scope } from './replies.ts';
import { printHoldings } from './status.ts';

export interface ControlOptions extends OutputOptions, Scope {}

export interface FlattenOptions extends ControlOptions {
  readonly yes?: boolean;
  readonly wait: number;
}

export async function control(name: 'pause' | 'resume', options: ControlOptions): Promise<void> {
  const { out } = openOutput(options);
  const target = await findTarget(options);
  const reply = await postControl(target, name, options);
  if (options.json) {
    printJson(out, { target: target.name, ...reply });
    return;
  }
  out.print([`${name === 'pause' ? 'Paused' : 'Resumed'} on ${target.name}.`, 'bold']);
  for (const account of reply.accounts) printWrapped(out, `${account.name}: ${account.message}`);
}

export async function flatten(options: FlattenOptions): Promise<void> {
  const { out, progress } = openOutput(options);
  const target = await findTarget(options);
  progress.print([`Flatten on ${target.name}`, 'bold']);
  // In an emergency, a status that cannot be read must not stand in the way.
  const before = await readStatus(target).catch((error: unknown) => {
    printWrapped(progress, `Cannot show what is open: ${messageOf(error)}`, 'yellow');
  });
  const covered = before ? inScope(before, target.config, options) : [];
  if (before) preview(progress, covered);
  if (!options.yes) await confirm('Flatten now?');

  const reply = await postControl(target, 'flatten', options);
  progress.print('The flatten is stored. Waiting for the venue…');
  const unconfirmed = await awaitVenue(target, progress, reply, options.wait);
  const untouched = covered
    .filter((it) => (!it.inConfig || it.mode === 'dryRun') && holdsAnything(it))
    .map(({ name }) => name);
  const flat = unconfirmed.length + untouched.length === 0;
  if (options.json) printJson(out, { target: target.name, ...reply, flat, unconfirmed, untouched });

  if (unconfirmed.length > 0) {
    throw new Error(
      `Not confirmed after ${options.wait} s: ${unconfirmed.join(', ')}. Positions may still be open.\n` +
        'The bot keeps trying. See `perpguard status`, and close them on the venue if you cannot wait.',
    );
  }
  if (untouched.length > 0) {
    throw new Error(
      `Nothing was closed on ${untouched.join(', ')}: in a dry run, or no longer in the config.\n` +
        'Close what is open there on the venue.',
    );
  }
  progress.print(['Done. Entries stay paused until `perpguard resume`.', 'green']);
}

function holdsAnything({ positions, restingEntries }: AccountStatus): boolean {
  return positions.length + restingEntries.length > 0;
}

/** Each account that is meant, with only the markets that are meant. */
function inScope({ accounts }: StatusReply, config: Config, scope: Scope): AccountStatus[] {
  const symbol = scope.market === undefined ? undefined : readMarketOption(scope.market);
  const covered = accounts
    .filter(({ name }) => name === (scope.account ?? name))
    .map((account) => {
      const settings = config.accounts.get(account.name)?.markets;
      const meant = ({ market }: { market: string }): boolean =>
        symbol === undefined || symbol === market || !!settings?.get(market)?.aliases.has(symbol);
      return {
        ...account,
        markets: account.markets.filter(meant),
        positions: account.positions.filter(meant),
        restingEntries: account.restingEntries.filter(meant),
        pendingAlerts: account.pendingAlerts.filter(meant),
      };
    })
    .filter(({ markets }) => markets.length > 0);
  if (covered.length > 0) return covered;
  const choices = accounts.map(({ name, markets }) => `${name} (${listMarkets(markets)})`);
  throw new UsageError(`Nothing matches --account and --market. There is: ${choices.join('; ')}.`);
}

function readMarketOption(text: string): string {
  try {
    return readSymbol(text);
  } catch (cause) {
    throw new UsageError(`--market ${messageOf(cause)}`, { cause });
  }
}

function listMarkets(markets: AccountStatus['markets']): string {
  return markets.map(({ market }) => market).join(', ');
}

function preview(terminal: Terminal, accounts: readonly AccountStatus[]): void {
  terminal.print(
    'This closes every position at market, cancels every order (yours too) and pauses:',
  );
  for (const { name, mode = 'not in the config, so out of reach', markets } of accounts) {
    printWrapped(terminal, `- ${name} (${mode}): ${listMarkets(markets)}`);
  }
  printHoldings(terminal, accounts);
  if (!accounts.some(holdsAnything)) terminal.print('The bot last saw no position there.');
  terminal.print();
}

/** Gives the markets that were still not confirmed when the time ran out. */
async function awaitVenue(
  target: Target,
  progress: Terminal,
  asked: ControlReply,
  seconds: number,
): Promise<string[]> {
  const waiting = new Set(
    asked.accounts.flatMap(({ name, markets }) => markets.map((it) => placeOf(name, it))),
  );
  const told = new Set<string>();
  for await (const status of poll(target, progress, { seconds }, () => readStatus(target))) {
    for (const { name, mode, markets } of status.accounts) {
      for (const { market, flatten } of markets) {
        // An earlier flatten's `done` says nothing of this one.
        if (!flatten?.done || flatten.askedAtMs < asked.atMs) continue;
        const place = placeOf(name, market);
        const news = mode === 'dryRun' ? 'dry run, so nothing was sent' : 'the venue shows it flat';
        if (waiting.delete(place)) progress.print(`${place}: ${news}`);
      }
    }
    if (waiting.size === 0) break;
    for (const { kind, account, message } of status.verdict.problems) {
      const key = `${account} ${kind}`;
      if (kind === 'flattening' || told.has(key)) continue;
      told.add(key);
      printWrapped(progress, `${account && `${account}: `}${message}`, 'yellow');
    }
  }
  return [...waiting];
}
