import { readFileSync } from 'node:fs';
import type { Config } from '../lib/config/config.ts';
import { refuseFaultyMirrors } from '../lib/config/edits.ts';
import { ConfigError } from '../lib/config/error.ts';
import { readConfigData } from '../lib/config/parse.ts';
import { configFromData } from '../lib/config/resolve.ts';
import { messageOf } from '../lib/domain/log.ts';
import { decodeText } from '../lib/domain/text.ts';

/** Reads the one of the two that is given. */
export function configDataOf(file: string | undefined, text: string | undefined): unknown {
  if (file !== undefined && text === undefined) return readConfigFile(file);
  if (text !== undefined && file === undefined) return readConfigData(text);
  throw new Error('Perpguard needs either configFile or configText, and not both');
}

export function readConfigFile(file: string): unknown {
  let text: string;
  try {
    text = decodeText(readFileSync(file));
  } catch (error) {
    const message = `${messageOf(error)}. Write it, or name another with --context config=FILE`;
    throw new ConfigError([{ path: [], message }], file);
  }
  return readConfigData(text, file);
}

/** Throws a `ConfigError` for what is valid locally but cannot run on AWS. */
export function deployableConfig(configData: unknown): Config {
  const config = configFromData(configData);
  const problems = [...config.accounts.values()]
    .filter(({ paper }) => paper)
    .map(({ name }) => ({
      path: ['accounts', name, 'paper'],
      message: 'a paper account runs only under `perpguard start`; on AWS, use testnet: true',
    }));
  if (problems.length > 0) throw new ConfigError(problems);
  refuseFaultyMirrors(config);
  return config;
}
