import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import { noImportCycle } from './test/lint/no-import-cycle.js';

/** What each folder of lib/ may import. Every arrow points toward domain. */
const LAYERS = {
  domain: [],
  simulator: ['domain'],
  net: ['domain'],
  venues: ['domain'],
  store: ['domain'],
  config: ['domain', 'venues'],
  alerts: ['domain', 'config'],
  strategy: ['domain', 'config'],
  planner: ['domain', 'config', 'strategy'],
  status: ['domain', 'config', 'alerts', 'planner', 'strategy', 'venues'],
  notify: ['domain', 'config', 'store'],
  aws: ['domain', 'config', 'net'],
  engine: ['domain', 'config', 'net', 'planner', 'status', 'store', 'strategy', 'venues'],
  http: ['domain', 'config', 'alerts', 'planner', 'status', 'store', 'strategy', 'venues'],
  doctor: ['domain', 'config', 'planner', 'store', 'venues'],
  local: ['domain', 'config', 'engine', 'http', 'notify', 'simulator', 'store', 'venues'],
  dashboard: ['status'],
  exports: ['domain', 'alerts', 'venues'],
  cli: ['domain', 'net', 'doctor', 'config', 'alerts', 'aws', 'local', 'status', 'store', 'venues'],
};

const folders = Object.keys(LAYERS);

function forbidImports(files, forbidden) {
  const pattern = {
    regex: `^(\\.\\./)+(lib/)?(${forbidden.join('|')})/`,
    message: 'Imports point toward lib/domain: see LAYERS in eslint.config.js.',
  };
  return { files: [files], rules: { 'no-restricted-imports': ['error', { patterns: [pattern] }] } };
}

export default defineConfig(
  { ignores: ['dist', 'cdk.out', 'coverage', '.perpguard'] },
  js.configs.recommended,
  {
    files: ['{lib,functions,infra}/**/*.{ts,tsx}'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { local: { rules: { 'no-import-cycle': noImportCycle } } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
      '@typescript-eslint/restrict-template-expressions': [
        'error',
        { allowNumber: true, allow: ['Big', 'Decimal', 'Contracts', 'Coins'] },
      ],
      eqeqeq: 'error',
      'local/no-import-cycle': 'error',
    },
  },
  {
    // Hono 4 marks its own Lambda adapter as deprecated ahead of Hono 5, which needs Node 22.
    files: ['functions/**'],
    rules: {
      '@typescript-eslint/no-deprecated': [
        'error',
        { allow: [{ from: 'package', package: 'hono', name: 'handle' }] },
      ],
    },
  },
  { files: ['test/**/*.cjs'], languageOptions: { sourceType: 'commonjs' } },
  { files: ['test/**/*.ts'], extends: [tseslint.configs.recommended] },
  ...Object.entries(LAYERS).map(([folder, allowed]) =>
    forbidImports(`lib/${folder}/**`, [
      ...folders.filter((other) => other !== folder && !allowed.includes(other)),
      'functions',
      'infra',
      'test',
    ]),
  ),
  forbidImports('functions/**', ['simulator', 'local', 'cli', 'infra', 'test']),
  forbidImports('infra/**', ['simulator', 'local', 'cli', 'test']),
  {
    files: ['lib/planner/**'],
    rules: {
      'no-restricted-globals': ['error', 'Date', 'fetch', 'process', 'setTimeout', 'Promise'],
      'no-restricted-properties': ['error', { object: 'Math', property: 'random' }],
    },
  },
);
