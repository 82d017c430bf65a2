import * as z from 'zod';
import type { StrategyConfig } from '../../config/config.ts';
import { tradesOn } from '../../config/edits.ts';
import { decodeText } from '../../domain/text.ts';
import { messageOf } from '../../domain/log.ts';
import type { StatusReply } from '../../status/contract.ts';
import { explainAlert, type Explanation } from '../../status/explain.ts';
import { confirm } from '../ask.ts';
import { printRemarks } from '../check-output.ts';
import { readAlertFile } from '../check.ts';
import type { OutputOptions } from '../commands/options.ts';
import { strategyOf } from '../config-file.ts';
import { CallError, findTarget, type Target } from '../target.ts';
import { printJson, type Terminal } from '../terminal.ts';
import { openOutput, placeOf, printEntry, printWrapped, type Entry } from './output.ts';
import { MAX_PAGE, poll, readJournal, readStatus } from './replies.ts';

export interface SendOptions extends OutputOptions {
  readonly yes?: boolean;
  readonly wait: number;
}

const takenSchema = z.object({
  id: z.string(),
  status: z.string(),
  ids: z.array(z.string()).default([]),
  refusals: z.array(z.string()).default([]),
  leftovers: z.array(z.object({ account: z.string(), market: z.string() })).default([]),
});
const ENDINGS: Partial<Record<Entry['event'], string>> = {
  'alert-executed': 'executed',
  'alert-superseded': 'superseded',
  'alert-refused': 'refused',
};
const WORST_FIRST = ['pending', 'refused', 'executed', 'superseded'];

interface Outcome {
  readonly account: string;
  readonly outcome: string;
}

export async function send(name: string, file: string, options: SendOptions): Promise<void> {
  const { out, progress } = openOutput(options);
  const template = decodeText(await readAlertFile(file));
  const filled = (): string => template.replaceAll('{{timenow}}', new Date().toISOString());
  const target = await findTarget(options);
  const { config } = target;
  const strategy = strategyOf(config, name);
  const meaning = explainAlert(filled(), { config, strategy, nowMs: Date.now() });
  // Only the bot knows the aliases that such trades had, so it judges a symbol that the config lacks.
  if (!meaning.understood && !meaning.unknownSymbol) throw refusal(meaning);
  const botStatus = await readStatus(target);
  const outside = accountsWithLeftovers(botStatus, strategy);
  if (!meaning.understood && outside.length === 0) throw refusal(meaning);
  const meanings = meaning.understood ? meaning.accounts : [];

  progress.print(`Sending to ${name} on ${target.name}.`);
  for (const { account, market, instruction, remarks } of meanings) {
    printWrapped(progress, `${placeOf(account, market)}: ${instruction}`);
    printRemarks(progress, remarks, '  ');
  }
  for (const refusal of meaning.understood ? meaning.refusals : []) {
    printWrapped(progress, `Left out: ${refusal}`, 'red');
  }
  for (const account of outside) {
    printWrapped(progress, `${account}: It may reduce a trade that the config has left behind`);
  }
  const trading = meanings.filter((it) => it.market !== undefined).map((it) => it.account);
  const live = liveAccountsReached(botStatus, [...trading, ...outside]);
  if (live.length > 0 && !options.yes) {
    printWrapped(progress, `This trades real money on ${live.join(', ')}.`, 'yellow');
    await confirm('Send it?');
  }

  // Filled in again, or a slow answer would make the alert too old.
  const { id, ids, status, leftovers, refusals } = await post(target, name, filled());
  const accounts = [...new Set([...trading, ...leftovers.map(({ account }) => account)])];
  if (status === 'duplicate') progress.print('It was sent before, so it is not carried out again.');
  if (status === 'exits-only') {
    progress.print(
      `It can only reduce: ${refusals.join(' | ') || 'the strategy is over its rate'}.`,
    );
  }
  const { entries, outcomes } = await follow(target, progress, { id, ids }, accounts, options.wait);
  if (options.json)
    printJson(out, { target: target.name, id, status, outcomes, refusals, entries });
  else printWrapped(out, `Alert ${id}: ${describe(outcomes)}.`, 'bold');

  if (outcomes.some(({ outcome }) => outcome === 'pending')) {
    throw new Error(
      `It has not ended after ${options.wait} s, and may still trade. Do not send it again.\n${lookAt(id)}`,
    );
  }
  if (outcomes.some(({ outcome }) => outcome === 'refused')) {
    throw new Error(`The alert was refused.\n${lookAt(id)}`);
  }
  if (refusals.length > 0) throw new Error(`Part of it was refused.\n${lookAt(id)}`);
}

function refusal({ error, hint }: Extract<Explanation, { understood: false }>): Error {
  const next = hint ?? 'Correct it, and try it with `perpguard check FILE`.';
  return new Error(`Nothing was sent. The alert would be refused: ${error}\n${next}`);
}

/** Those with a trade in a market or on an account that the strategy no longer has. */
function accountsWithLeftovers({ accounts }: StatusReply, strategy: StrategyConfig): string[] {
  return accounts
    .filter(({ name, inConfig, markets, trades = [] }) =>
      tradesOn(strategy, name)
        ? markets.some((it) => !it.inConfig)
        : inConfig && trades.some((it) => it.strategy === strategy.name),
    )
    .map(({ name }) => name);
}

/** Goes by the bot's own word, since the config here may differ from the one deployed. */
function liveAccountsReached(status: StatusReply, accounts: readonly string[]): string[] {
  const reached = new Set(accounts);
  // A set's loop also visits what is added, so this follows chains of mirrors.
  for (const name of reached) {
    for (const { from, to } of status.mirrors) if (from === name) reached.add(to);
  }
  return status.accounts
    .filter((it) => it.mode === 'live' && reached.has(it.name))
    .map((it) => it.name);
}

async function post(
  target: Target,
  strategy: string,
  text: string,
): Promise<z.infer<typeof takenSchema>> {
  try {
    return takenSchema.parse(await target.postAlert(strategy, text));
  } catch (cause) {
    if (!(cause instanceof CallError && cause.mayPass)) throw cause;
    const next = 'It may still have been stored: see `perpguard journal` before you send it again.';
    throw new Error(`${messageOf(cause)}\n${next}`, { cause });
  }
}

async function follow(
  target: Target,
  progress: Terminal,
  { id: alertId, ids }: { id: string; ids: readonly string[] },
  accounts: readonly string[],
  seconds: number,
): Promise<{ entries: Entry[]; outcomes: Outcome[] }> {
  const entries: Entry[] = [];
  const outcomes = (): Outcome[] =>
    accounts.map((account) => {
      // Each command of a list has its own id. The account skips those of other markets.
      const own = entries.filter((it) => it.account === account && ENDINGS[it.event]);
      if (ids.length === 0) return { account, outcome: outcomeOf(own.at(-1)) };
      const each = ids
        .map((id) => own.findLast((it) => it.alertId === id))
        .filter((it) => !it?.id.startsWith('skipped-'))
        .map(outcomeOf);
      return { account, outcome: WORST_FIRST.find((it) => each.includes(it)) ?? 'refused' };
    });
  const pages = poll(target, progress, { seconds }, () =>
    readJournal(target, { alertId }, { limit: MAX_PAGE }),
  );
  for await (const page of pages) {
    for (const entry of page.entries.reverse()) {
      if (entries.some(({ id }) => id === entry.id)) continue;
      entries.push(entry);
      printEntry(progress, entry);
    }
    if (outcomes().every(({ outcome }) => outcome !== 'pending')) break;
  }
  return { entries, outcomes: outcomes() };
}

function outcomeOf(ending: Entry | undefined): string {
  return (ending && ENDINGS[ending.event]) ?? 'pending';
}

function describe(outcomes: readonly Outcome[]): string {
  return outcomes.map(({ account, outcome }) => `${outcome} on ${account}`).join(', ') || 'heard';
}

function lookAt(alertId: string): string {
  return `See \`perpguard journal --alert-id ${alertId}\`.`;
}
