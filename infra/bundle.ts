// Turns the sources into what runs: the command, and one self-contained folder for each function.
import { randomUUID } from 'node:crypto';
import { mkdir, readdir, rename, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type BuildOptions } from 'esbuild';
import { configJsonSchema } from '../lib/config/json-schema.ts';
import { buildPage } from './page.ts';

export const PROJECT_DIR = fileURLToPath(new URL('..', import.meta.url));

/** The source of each of `exports` in package.json. */
export const EXPORTS = {
  alerts: 'lib/exports/alerts.ts',
  venues: 'lib/exports/venues.ts',
  cdk: 'infra/exports.ts',
};

/** Writes the command, the exports, the CDK app, the config's schema and `functions/NAME/index.mjs`. */
export async function buildInto(dir: string): Promise<void> {
  await buildCommand(dir);
  await buildLibrary(dir);
  await writeFile(join(dir, 'perpguard.schema.json'), JSON.stringify(configJsonSchema(), null, 2));
  await buildFunctions(join(dir, 'functions'));
}

/** Writes `NAME/index.mjs` for each `functions/NAME.ts`, and the dashboard as `api/page`. */
export async function buildFunctions(outdir: string): Promise<void> {
  const sources = (await readdir(join(PROJECT_DIR, 'functions'))).filter((it) =>
    it.endsWith('.ts'),
  );
  // One build each, because functions that were built together would share their chunks.
  await Promise.all(
    sources.map((source) => buildFunction(source, join(outdir, basename(source, '.ts')))),
  );
  await buildPage(PROJECT_DIR, join(outdir, 'api', 'page'));
}

async function buildFunction(source: string, outdir: string): Promise<void> {
  await bundle(0o644, {
    entryPoints: { index: `functions/${source}` },
    outdir,
    outExtension: { '.js': '.mjs' },
    // A cold start then parses no adapter that its config does not use.
    splitting: true,
    minify: true,
    // The SDK's ES modules shake down to two thirds of its CommonJS build.
    mainFields: ['module', 'main'],
    // Profiles, single sign-on and instance metadata would add 150 KB to each bundle.
    alias: { '@aws-sdk/credential-provider-node': './lib/aws/lambda-credentials.ts' },
    // CommonJS dependencies still call `require` for Node's own modules.
    banner: {
      js: "import{createRequire}from'node:module';const require=createRequire(import.meta.url);",
    },
  });
}

async function buildCommand(outdir: string): Promise<void> {
  await bundle(0o755, {
    entryPoints: { perpguard: 'lib/cli/main.ts' },
    outdir,
    // Each command then loads only the packages that it uses.
    splitting: true,
    packages: 'external',
    banner: { js: '#!/usr/bin/env node' },
  });
}

async function buildLibrary(outdir: string): Promise<void> {
  await bundle(0o644, {
    entryPoints: { ...EXPORTS, 'cdk-app': 'infra/app.ts' },
    outdir,
    splitting: true,
    chunkNames: 'shared-[hash]',
    packages: 'external',
  });
}

async function bundle(fileMode: number, options: BuildOptions): Promise<void> {
  const { outputFiles } = await build({
    ...options,
    absWorkingDir: PROJECT_DIR,
    bundle: true,
    platform: 'node',
    format: 'esm',
    target: 'node20.19',
    write: false,
  });
  for (const { path, contents } of outputFiles) {
    // Renamed into place, so that a command started during a build never reads half a file.
    const draft = `${path}.${randomUUID()}`;
    await mkdir(dirname(path), { recursive: true });
    await writeFile(draft, contents, { mode: fileMode });
    await rename(draft, path);
  }
}
