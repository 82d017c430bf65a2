// PINE_SEEDS=200 plays more seeds of each format, and PINE_FROM=201 starts at another.
// In a failure, `100>300` is a fill in contracts, and `[100]` is what the venue held once the worker had run.
import { readFile } from 'node:fs/promises';
import { expect, test } from '@jest/globals';
import { FORMATS } from './formats.ts';
import { play, SETTINGS } from './play.ts';

const FROM = Number(process.env.PINE_FROM ?? 1);
const SEEDS = Number(process.env.PINE_SEEDS ?? SETTINGS);
const TIMEOUT_MS = 60_000 + 1000 * SEEDS;

test.each(Object.keys(FORMATS))(
  'the venue follows a strategy through %s',
  async (name) => {
    const [failures, met] = [[], []];
    for (let seed = FROM; seed < FROM + SEEDS; seed++) {
      failures.push(await play(name, seed, { count: (kind) => met.push(kind) }));
    }
    expect(failures.filter(Boolean).join('\n')).toBe('');
    // The excuses must leave the hard seconds in.
    expect(met).toContain('several fills');
  },
  TIMEOUT_MS,
);

const forgetsCopies = (store) => ({
  ...store,
  claimAlert: (claim) => store.claimAlert({ ...claim, fingerprint: `${claim.nowMs}` }),
});
const dropsPrevious = (store) => ({
  ...store,
  deliver: (account, signal) =>
    store.deliver(account, {
      ...signal,
      instruction: { ...signal.instruction, previous: undefined },
    }),
});

test.each([
  ['carries out each copy of an alert', 'plain orders, net', forgetsCopies],
  ['ignores the previous position', 'the strategy template', dropsPrevious],
])('it catches a bot that %s', async (_, name, plant) => {
  let failure;
  for (let seed = 1; seed <= 2 * SETTINGS && !failure; seed++) {
    failure = await play(name, seed, { plant });
  }
  expect(failure).toMatch(/it holds/);
});

test.each(['script', 'formats', 'expected', 'ambiguous', 'judge'])(
  '%s.ts imports nothing of the product',
  async (name) => {
    const source = await readFile(new URL(`${name}.ts`, import.meta.url), 'utf8');
    expect(source).not.toMatch(/from '(?!\.\/)/);
  },
);
