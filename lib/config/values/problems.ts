// Turns zod's issues into sentences for the person who wrote the config or the alert.
import type * as z from 'zod';
import { nearest } from './nearest.ts';
import { quote } from './written.ts';

export type Path = readonly PropertyKey[];

export interface Problem {
  readonly path: Path;
  readonly message: string;
}

export type Checked<T> =
  | { readonly ok: true; readonly value: T }
  | { readonly ok: false; readonly problems: readonly Problem[] };

type Issue = z.core.$ZodIssue;

export function check<T>(schema: z.ZodType<T>, data: unknown): Checked<T> {
  const result = schema.safeParse(data, { reportInput: true });
  if (result.success) return { ok: true, value: result.data };
  return { ok: false, problems: result.error.issues.flatMap((issue) => explain(issue, [])) };
}

/** `protect.takeProfit[1].at` */
export function formatPath(path: Path): string {
  return path
    .map((key, index) => {
      if (typeof key === 'number') return `[${key}]`;
      const name = String(key);
      return (index === 0 ? '' : '.') + (/^[\w/-]{1,40}$/.test(name) ? name : quote(name));
    })
    .join('');
}

/** By spelling alone, these would be answered with the wrong name. */
const TRADERS_WORDS = new Map([
  ['sl', 'stopLoss'],
  ['tp', 'takeProfit'],
  ['side', 'action'],
  ['stopprice', 'stopLoss'],
  ['stop', 'stopLoss'],
  ['target', 'takeProfit'],
]);

/** What to say after a name that is none of `valid`. */
export function suggest(
  name: string,
  valid: readonly string[],
  otherwise = `the choices are ${valid.join(', ')}`,
): string {
  const meant = TRADERS_WORDS.get(name.toLowerCase().replace(/[\s_-]/g, ''));
  const closest = meant !== undefined && valid.includes(meant) ? meant : nearest(name, valid);
  return closest === undefined ? otherwise : `did you mean ${closest}?`;
}

function explain(issue: Issue, parent: Path): Problem[] {
  const path = [...parent, ...issue.path];
  if (issue.code === 'unrecognized_keys') {
    return issue.keys.map((key) => ({
      path: [...path, key],
      message: `unknown key; ${suggest(key, issue.message.split(','))}`,
    }));
  }
  const kinds = expectedKinds(issue);
  if (kinds !== undefined) return [{ path, message: wrongKind(issue.input, kinds) }];
  if (issue.code !== 'invalid_union') return [{ path, message: issue.message }];
  // Our unions are told apart by the kind of value, so only one branch has anything to say.
  const meant = issue.errors.find((branch) => branchKinds(branch) === undefined) ?? [];
  return meant.flatMap((inner) => explain(inner, path));
}

const FLAG_KIND = 'true or false';
const KIND_NAMES: Readonly<Record<string, string>> = {
  array: 'a list',
  boolean: FLAG_KIND,
  object: 'keys with values',
  record: 'keys with values',
};

/** The kinds of value that would do, if all that is wrong is the kind of this one. */
function expectedKinds(issue: Issue): string[] | undefined {
  if (issue.code === 'invalid_type') return [KIND_NAMES[issue.expected] ?? 'a number or text'];
  if (issue.code !== 'invalid_union') return undefined;
  const branches = issue.errors.map(branchKinds);
  return branches.every((kinds) => kinds !== undefined) ? branches.flat() : undefined;
}

function branchKinds([first]: readonly Issue[]): string[] | undefined {
  return first?.path.length === 0 ? expectedKinds(first) : undefined;
}

function wrongKind(input: unknown, kinds: readonly string[]): string {
  if (input === undefined) return 'is required';
  if (input === null) return 'has no value';
  // A flag takes text too, but only these two words.
  if (kinds.includes(FLAG_KIND)) return `must be ${FLAG_KIND}`;
  return `must be ${[...new Set(kinds)].join(', or ')}`;
}
