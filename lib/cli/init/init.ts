import { randomBytes } from 'node:crypto';
import { appendFileSync, chmodSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ADMIN_TOKEN_VARIABLE, strategyTokenVariable } from '../../config/secret-names.ts';
import { MIN_TOKEN_LENGTH } from '../../domain/secrets.ts';
import { withEnvFile } from '../../local/secrets.ts';
import { describeSystemError } from '../../local/system-error.ts';
import { printRemarks } from '../check-output.ts';
import { DEFAULT_FILE } from '../config-file.ts';
import { openOutput } from '../operate/output.ts';
import { printJson } from '../terminal.ts';
import { UsageError } from '../usage-error.ts';
import type { Answers } from './answers.ts';
import { gatherAnswers, type InitOptions } from './questions.ts';
import { configText } from './config-text.ts';
import { faultsOf, remarksOn } from './faults.ts';

const ENV_FILE = '.env';
const OWNER_ONLY = 0o600;
const LOCAL_STEPS = ['secrets set --local', 'doctor', 'start'];

export async function init(options: InitOptions): Promise<void> {
  const { out } = openOutput(options);
  const path = options.config ?? DEFAULT_FILE;
  if (existsSync(path)) {
    throw new Error(`${path} already exists. Edit it, or name a new file with --config.`);
  }
  const answers = await gatherAnswers(options);
  const faults = faultsOf(answers).map(({ key, message }) => `${key}: ${message}`);
  if (faults.length > 0) {
    throw new UsageError([...faults, 'Nothing was written. Correct that option.'].join('\n'));
  }
  const text = configText(answers, schemaPathFrom(path));

  // Tokens first: if the config then fails, running it again finishes the job.
  const tokensAdded = addTokens([strategyTokenVariable(answers.strategy), ADMIN_TOKEN_VARIABLE]);
  writing(path, () => {
    writeFileSync(path, text, { flag: 'wx' });
  });

  const suffix = options.config === undefined ? '' : ` --config ${path}`;
  const next = nextCommands(answers).map((command) => `perpguard ${command}${suffix}`);
  const { account, venue, mode } = answers;
  const remarks = remarksOn(answers);
  if (options.json) {
    printJson(out, { config: path, venue, mode, tokensAdded, next, remarks });
    return;
  }
  out.print([`Wrote ${path}: the ${mode} account "${account}" on ${venue}.`, 'green']);
  printRemarks(out, remarks);
  if (mode === 'live')
    out.print(['It trades real money. Read its limits before you go on.', 'yellow']);
  if (tokensAdded.length > 0) {
    out.print(`Added tokens for local use to ${ENV_FILE}. Keep that file out of version control.`);
  }
  out.print();
  out.print([
    mode === 'paper' ? 'Next, with `start` in a terminal of its own:' : 'Next, for AWS:',
    'bold',
  ]);
  for (const command of next) out.print('  ', [command, 'cyan']);
  if (mode === 'paper') return;
  out.print(['Or, to run it on this machine:', 'bold']);
  for (const command of LOCAL_STEPS) out.print('  ', [`perpguard ${command}${suffix}`, 'cyan']);
}

function nextCommands({ mode, strategy }: Answers): string[] {
  const setUp = mode === 'paper' ? ['start'] : ['deploy', 'secrets set', 'doctor'];
  return [...setUp, `alert ${strategy}`, 'dashboard'];
}

/** The build puts the schema beside this code. */
function schemaPathFrom(configPath: string): string {
  const schema = fileURLToPath(new URL('perpguard.schema.json', import.meta.url));
  const path = relative(dirname(resolve(configPath)), schema);
  return (path.startsWith('..') ? schema : `./${path}`).replaceAll(sep, '/');
}

/** Gives the variables that were added. Those that the file has are left as they are. */
function addTokens(variables: readonly string[]): string[] {
  const present = withEnvFile({}, ENV_FILE);
  const missing = variables.filter((name) => present[name] === undefined);
  if (missing.length === 0) return [];
  const lines = missing.map((name) => `${name}=${randomBytes(MIN_TOKEN_LENGTH).toString('hex')}\n`);
  writing(ENV_FILE, () => {
    const exists = existsSync(ENV_FILE);
    if (exists && readFileSync(ENV_FILE).includes(0)) {
      throw new Error('it is UTF-16. Save it as UTF-8, then try again');
    }
    if (exists) chmodSync(ENV_FILE, OWNER_ONLY);
    appendFileSync(ENV_FILE, (exists ? '\n' : '') + lines.join(''), { mode: OWNER_ONLY });
  });
  return missing;
}

function writing(path: string, write: () => void): void {
  try {
    write();
  } catch (cause) {
    throw new Error(`Cannot write ${path}: ${describeSystemError(cause)}`, { cause });
  }
}
