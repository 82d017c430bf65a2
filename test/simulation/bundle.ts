// Bundles the simulation with the product's code. Edits are made on the way in: no file is changed.
import { execFile } from 'node:child_process';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const COUNT_RULES = {
  file: 'lib/planner/plan.ts',
  find: 'if (step === undefined) continue;',
  replace: 'onRule(rule, step); $&',
};

/** These two get light-http.ts in place of the web's own classes. */
const WIRE_ENDS = ['lib/venues/rest/transport.ts', 'lib/simulator/gateway.ts'];

/** Calls `use` with a function that runs seeds in a process of its own. See shard.ts. */
export async function withSimulation(edits, use) {
  const dir = await mkdtemp(join(tmpdir(), 'perpguard-simulation-'));
  const outfile = join(dir, 'simulation.mjs');
  const pending = new Set([COUNT_RULES, ...edits]);
  const applyEdits = (plugins) =>
    plugins.onLoad({ filter: /[\\/]lib[\\/].*\.ts$/ }, async ({ path }) => {
      let contents = await readFile(path, 'utf8');
      for (const edit of [...pending].filter(({ file }) => join(ROOT, file) === path)) {
        const edited = contents.replace(edit.find, edit.replace);
        if (edited !== contents) pending.delete(edit);
        contents = edited;
      }
      if (WIRE_ENDS.some((file) => join(ROOT, file) === path)) {
        contents = `import { AbortController, Request, Response } from 'ky';\n${contents}`;
      }
      return { contents, loader: 'ts' };
    });
  try {
    await build({
      entryPoints: [join(ROOT, 'test/simulation/shard.ts')],
      outfile,
      bundle: true,
      platform: 'node',
      format: 'esm',
      alias: { ky: join(ROOT, 'test/simulation/light-http.ts') },
      plugins: [{ name: 'edits', setup: applyEdits }],
    });
    const [missed] = pending;
    if (missed) throw new Error(`${missed.file} no longer holds ${missed.find}`);
    return await use(async (task) => {
      const args = ['--max-semi-space-size=64', outfile, JSON.stringify(task)];
      const { stdout } = await promisify(execFile)(process.execPath, args, { maxBuffer: 2 ** 28 });
      return JSON.parse(stdout);
    });
  } finally {
    await rm(dir, { recursive: true });
  }
}
