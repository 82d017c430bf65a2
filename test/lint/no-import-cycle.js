// An ESLint rule. Unlike the usual plugins it counts imports of types too: those tangle a design
// as much as any other.
import { readFileSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

/** By path. An editor keeps ESLint running, so an entry lasts only until its file changes. */
const known = new Map();

function importsIn(file, text) {
  return ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName, pos }) => ({ file: resolve(dirname(file), fileName), offset: pos }));
}

function importsOf(file) {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile()) return [];
  if (known.get(file)?.changedAtMs !== stats.mtimeMs) {
    const imports = importsIn(file, readFileSync(file, 'utf8'));
    known.set(file, { changedAtMs: stats.mtimeMs, imports });
  }
  return known.get(file).imports;
}

/** The shortest chain of imports between two files, with both ends. */
function chainBetween(first, last) {
  const chains = new Map([[first, [first]]]);
  for (const [file, chain] of chains) {
    if (file === last) return chain;
    for (const next of importsOf(file)) {
      if (!chains.has(next.file)) chains.set(next.file, [...chain, next.file]);
    }
  }
  return undefined;
}

export const noImportCycle = {
  meta: {
    type: 'problem',
    schema: [],
    messages: { cycle: 'Import cycle: {{chain}}. Move what they share to a file of its own.' },
  },
  create: ({ cwd, filename, sourceCode, report }) => ({
    Program() {
      for (const { file, offset } of importsIn(filename, sourceCode.text)) {
        const back = chainBetween(file, filename);
        if (back === undefined) continue;
        const chain = [filename, ...back].map((it) => relative(cwd, it)).join(' -> ');
        report({ loc: sourceCode.getLocFromIndex(offset), messageId: 'cycle', data: { chain } });
      }
    },
  }),
};
