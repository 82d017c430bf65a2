// Judges answers by the config that they would make, so `init` has no second set of rules.
import { ConfigError } from '../../config/error.ts';
import { parseConfig } from '../../config/parse.ts';
import { formatPath } from '../../config/values/problems.ts';
import { configRemarks, type Remark } from '../../status/remarks.ts';
import type { Answers } from './answers.ts';
import { configText } from './config-text.ts';

export interface Fault {
  /** In the config, such as `accounts.main.protect.stopLoss`. */
  readonly key: string;
  readonly message: string;
}

/** Throws a `ConfigError`. */
export function remarksOn(answers: Answers): Remark[] {
  return configRemarks(parseConfig(configText(answers, '')), new Map());
}

export function faultsOf(answers: Answers): Fault[] {
  try {
    const refusal = remarksOn(answers).find(({ level }) => level === 'refusal');
    if (refusal === undefined) return [];
    const message = `is under the size of an entry. For ${refusal.message}`;
    return [{ key: `accounts.${answers.account}.limits.maxPositionValue`, message }];
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    return error.problems.map(({ path, message }) => ({ key: formatPath(path), message }));
  }
}
