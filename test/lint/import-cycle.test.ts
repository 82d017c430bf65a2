import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from '@jest/globals';
import { scratchDirectories } from '../local/support.ts';

const ESLINT = fileURLToPath(new URL('../../node_modules/eslint/bin/eslint.js', import.meta.url));
const RULE = 'local/no-import-cycle';
// The project's own config, less the rules that need a whole TypeScript project.
const CONFIG = `
import project from '${new URL('../../eslint.config.js', import.meta.url)}';
import tseslint from '${new URL('../../node_modules/typescript-eslint/dist/index.js', import.meta.url)}';
const here = { languageOptions: { parserOptions: { tsconfigRootDir: process.cwd() } } };
export default [...project, tseslint.configs.disableTypeChecked, here];`;
const PLANTED = {
  'a.ts': "// A comment.\nimport type { B } from './b.ts';\nexport type A = B;",
  'b.ts': "export type { C as B } from './c.ts';",
  'c.ts': "export type C = keyof typeof import('./a.ts');",
  'self.ts': "import './self.ts';",
  'onlooker.ts': "import './a.ts';\nimport './leaf.ts';\nimport './missing.ts';",
  'leaf.ts': "// import './onlooker.ts';\nexport const leaf = 1;",
};
const scratch = scratchDirectories();

test('the linter fails each import of a cycle, even one of types alone, and no other', () => {
  const cwd = scratch();
  mkdirSync(join(cwd, 'lib'));
  writeFileSync(join(cwd, 'eslint.config.mjs'), CONFIG);
  for (const [name, text] of Object.entries(PLANTED)) writeFileSync(join(cwd, 'lib', name), text);

  const { status, stdout } = spawnSync(process.execPath, [ESLINT, '--format=json', 'lib'], { cwd });
  const found = JSON.parse(String(stdout))
    .flatMap(({ messages }) => messages)
    .filter(({ ruleId, severity }) => ruleId === RULE && severity === 2)
    .map(({ line, message }) => `${line}: ${/cycle: (.*)\. Move/.exec(message)[1]}`);

  expect(status).toBe(1);
  expect(found).toEqual([
    '2: lib/a.ts -> lib/b.ts -> lib/c.ts -> lib/a.ts',
    '1: lib/b.ts -> lib/c.ts -> lib/a.ts -> lib/b.ts',
    '1: lib/c.ts -> lib/a.ts -> lib/b.ts -> lib/c.ts',
    '1: lib/self.ts -> lib/self.ts',
  ]);
});
