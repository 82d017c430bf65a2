import { readdir, readFile } from 'node:fs/promises';
import { expect, test } from '@jest/globals';
import { SEEDS_IN_TESTS as SEEDS } from './bugs.ts';
import { withSimulation } from './bundle.ts';

const REPLAYED = 15;

test(
  `${SEEDS} seeds keep every promise, and a seed replays exactly`,
  () =>
    withSimulation([], async (run) => {
      const { failures, digests, counts } = await run({ from: 1, seeds: SEEDS });
      expect(failures).toEqual([]);
      expect(new Set(digests).size).toBe(SEEDS);
      expect(counts['step: matched the model']).toBeGreaterThan(1500);
      // In a new process, the last seeds do just what they did after all the others.
      const replay = await run({ from: SEEDS - REPLAYED + 1, seeds: REPLAYED });
      expect(replay.digests).toEqual(digests.slice(-REPLAYED));
    }),
  300_000,
);

test('the model and the checkers import nothing of the product', async () => {
  for (const folder of ['model', 'checks']) {
    const url = new URL(`${folder}/`, import.meta.url);
    for (const name of await readdir(url)) {
      expect(await readFile(new URL(name, url), 'utf8')).not.toMatch(/from '[^']*\/lib\//);
    }
  }
});
