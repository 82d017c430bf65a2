import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The code that a function loads at its start, with the largest of its venues' adapters. */
export function startBytes(dir) {
  const files = new Map(
    readdirSync(dir)
      .filter((name) => name.endsWith('.mjs'))
      .map((name) => [name, readFileSync(join(dir, name))]),
  );
  const bytesFrom = (...entries) => {
    const loaded = new Set(entries);
    for (const name of loaded) {
      const imports = `${files.get(name)}`.matchAll(/(?:from|import)"\.\/([^"]+\.mjs)"/g);
      for (const [, imported] of imports) loaded.add(imported);
    }
    return [...loaded].reduce((bytes, name) => bytes + files.get(name).length, 0);
  };
  const adapters = [...files.keys()].filter((name) => name.startsWith('adapter-'));
  return Math.max(bytesFrom('index.mjs'), ...adapters.map((name) => bytesFrom('index.mjs', name)));
}
