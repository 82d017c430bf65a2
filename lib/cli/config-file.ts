import { existsSync, readFileSync } from 'node:fs';
import type { Config, StrategyConfig } from '../config/config.ts';
import { parseConfig } from '../config/parse.ts';
import { decodeText } from '../domain/text.ts';
import { describeSystemError } from '../local/system-error.ts';
import { UsageError } from './usage-error.ts';

export const DEFAULT_FILE = 'perpguard.yaml';

export interface ConfigFile {
  readonly path: string;
  readonly text: string;
  readonly config: Config;
}

export function defaultConfigPath(): string | undefined {
  return existsSync(DEFAULT_FILE) ? DEFAULT_FILE : undefined;
}

/** Undefined only when no file was named and the default one is not there. */
export function loadConfigFile(named: string | undefined): ConfigFile | undefined {
  const path = named ?? defaultConfigPath();
  if (path === undefined) return undefined;
  const text = readText(path);
  return { path, text, config: parseConfig(text, path) };
}

export function readText(path: string): string {
  try {
    return decodeText(readFileSync(path));
  } catch (cause) {
    throw new Error(`Cannot read the config ${path}: ${describeSystemError(cause)}`, { cause });
  }
}

export function requireConfig(named: string | undefined): ConfigFile {
  const file = loadConfigFile(named);
  if (file !== undefined) return file;
  throw new Error(`There is no ${DEFAULT_FILE} here. Run \`perpguard init\`, or give --config.`);
}

/** The only one, if none is named. A wrong name is not repeated: it may be a token. */
export function strategyOf(
  { strategies }: Config,
  named: string | undefined,
  how = '',
): StrategyConfig {
  const names = [...strategies.keys()];
  if (names.length === 0) throw new Error('The config has no strategy to send an alert to.');
  const strategy = strategies.get(named ?? (names.length === 1 ? names.join() : ''));
  if (strategy !== undefined) return strategy;
  throw new UsageError(`Name one of the config's strategies${how}: ${names.join(', ')}.`);
}
