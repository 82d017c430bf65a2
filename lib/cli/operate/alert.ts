// `perpguard alert`. It prints a token, since the URL is what was asked for.
import {
  captionOf,
  describeMatches,
  kindsFor,
  messageFor,
  startingValues,
} from '../../status/alert-message.ts';
import { fitOf } from '../../status/strategy-fit.ts';
import type { OutputOptions } from '../commands/options.ts';
import { strategyOf } from '../config-file.ts';
import { findTarget, isLoopback } from '../target.ts';
import { printJson } from '../terminal.ts';
import { openOutput, printWrapped } from './output.ts';

const ON_THIS_MACHINE =
  'TradingView cannot reach this address, which is on your own machine. Put a tunnel or a reverse proxy in front of it and name that with --url, or run `perpguard deploy`.';
const WRONG_PORT = 'TradingView cannot reach this address: it sends only to ports 80 and 443.';
const PRINTED = ['strategy', 'orders', 'buy', 'sell', 'close'];

export async function alert(named: string | undefined, options: OutputOptions): Promise<void> {
  const { out } = openOutput(options);
  const target = await findTarget(options);
  const strategy = strategyOf(target.config, named);
  const { name } = strategy;
  const url = target.hookUrl(name);
  const fit = fitOf(strategy);
  const templates = kindsFor(fit)
    .filter((kind) => PRINTED.includes(kind) || (kind === 'heartbeat' && strategy.silence))
    .map((kind) => [kind, messageFor(kind, startingValues(kind, fit), fit)] as const);
  const warning = whyUnreachable(url);
  if (options.json) {
    const messages = Object.fromEntries(templates);
    printJson(out, { target: target.name, url, warning, messages, matches: fit.matches });
    return;
  }

  printWrapped(out, `Webhook URL of ${name} on ${target.name}. Whoever has it can trade:`, 'bold');
  out.print([url, 'cyan']);
  if (warning !== undefined) printWrapped(out, warning, 'yellow');
  const matches = describeMatches(fit);
  if (matches !== undefined) {
    out.print();
    printWrapped(out, `${matches}.`, 'bold');
  }
  for (const [kind, message] of templates) {
    out.print();
    printWrapped(out, `${captionOf(kind, fit)}:`, 'bold');
    const text =
      typeof message === 'string'
        ? message
        : JSON.stringify(message, null, kind === 'strategy' ? 2 : 0);
    for (const line of text.split('\n')) out.print([line, 'cyan']);
  }
  out.print();
  out.print(
    "In TradingView's alert dialog, paste the URL as the webhook and one of these as the message.",
  );
  out.print(`To try alerts first: perpguard check FILE. To trade one: perpguard send ${name} FILE`);
}

export function whyUnreachable(url: string): string | undefined {
  if (isLoopback(url)) return ON_THIS_MACHINE;
  return ['', '80'].includes(new URL(url).port) ? undefined : WRONG_PORT;
}
