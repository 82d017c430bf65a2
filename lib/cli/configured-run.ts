import { resolve } from 'node:path';
import { ADMIN_TOKEN_VARIABLE, strategyTokenVariable } from '../config/secret-names.ts';
import { formatDuration } from '../domain/clock.ts';
import { accountKind } from '../local/account-kinds.ts';
import { readSecrets, withEnvFile } from '../local/secrets.ts';
import { readText, type ConfigFile } from './config-file.ts';
import type { Run } from './run.ts';
import type { Terminal } from './terminal.ts';

export function configuredRun(file: ConfigFile, data: string, terminal: Terminal): Run {
  const { path, text, config } = file;
  const accounts = [...config.accounts.values()];
  const variables = withEnvFile(process.env, '.env');
  return {
    config,
    configFile: { path, text, read: () => readText(path) },
    source: { configPath: resolve(path), configText: text },
    secrets: readSecrets(config, variables),

    introduce(url) {
      terminal.print(['perpguard', 'bold'], ` is running ${path} at ${url}, with data in ${data}.`);
      terminal.print();
      for (const account of accounts) {
        const facts = [
          accountKind(account) + (account.baseUrl === undefined ? '' : ` (${account.baseUrl})`),
          [...account.markets.keys()].join(', '),
          `checked every ${formatDuration(account.sweepMs)}`,
          ...(account.dryRun ? ['dry run: nothing is sent'] : []),
        ];
        terminal.print('  Account ', [account.name, 'cyan'], `: ${facts.join('; ')}`);
      }
      for (const name of config.strategies.keys()) {
        const hook = `${url}/hooks/${name}/$${strategyTokenVariable(name)}`;
        terminal.print('  Strategy ', [name, 'cyan'], `: POST ${hook}`);
        terminal.print([
          `    \`perpguard alert ${name}\` prints what to paste into TradingView`,
          'dim',
        ]);
      }
      if (variables[ADMIN_TOKEN_VARIABLE]?.trim()) {
        terminal.print(
          '  Dashboard: ',
          [`${url}/`, 'cyan'],
          ', and `perpguard dashboard` prints a link that signs you in',
        );
        terminal.print(
          `  Status: GET ${url}/api/status, with "Authorization: Bearer $${ADMIN_TOKEN_VARIABLE}"`,
        );
      } else {
        terminal.print(
          `  The dashboard, status, pause and flatten are off until ${ADMIN_TOKEN_VARIABLE} is set.`,
        );
      }
      if (config.notify?.email !== undefined) {
        terminal.print(['  No email is sent: notify.email works only on AWS.', 'yellow']);
      }
      terminal.print();
    },

    farewell: accounts.every(({ paper }) => paper)
      ? 'Paper positions wait for the next start.'
      : 'Positions stay open and their stops stay on the venue, but nothing checks them until the next start.',
  };
}
