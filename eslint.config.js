import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** Each folder of src/ imports only from the folders before it. */
const LAYERS = [
  'core',
  'runtime',
  'sparse',
  'dense',
  'direct',
  'krylov',
  'preconditioners',
  'eigen',
  'coarsening',
  'multilevel',
  'spaces',
  'reduction',
  'solver',
  'threads',
  'helmholtz',
  'gallery',
  'io',
  'plot',
  'cli',
];
const MAY_USE_NODE = ['threads', 'cli'];

const importOrder = LAYERS.map((layer, position) => ({
  files: [`src/${layer}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            regex: `^(\\.\\./)+(${[...LAYERS.slice(position + 1), 'index'].join('|')})[/.]`,
            message: `${layer}/ imports only from the folders before it in LAYERS.`,
          },
          ...(MAY_USE_NODE.includes(layer)
            ? []
            : [{ regex: '^node:', message: `${layer}/ also runs in browsers.` }]),
        ],
      },
    ],
  },
}));

/** Relative imports and re-exports, type-only ones included. */
const IMPORT = /(?:\bfrom|\bimport)\s*\(?'(\.[^']*)\.js'/g;

/** The chain of imports from `file` to `target`, if there is one. */
function findChain(file, target, seen) {
  if (file === target) return [file];
  if (seen.has(file) || !existsSync(file)) return undefined;
  seen.add(file);
  for (const [, path] of readFileSync(file, 'utf8').matchAll(IMPORT)) {
    const chain = findChain(resolve(dirname(file), `${path}.ts`), target, seen);
    if (chain) return [file, ...chain];
  }
  return undefined;
}

const noImportCycle = {
  create(context) {
    const folder = dirname(context.filename);
    const seen = new Set();
    function check({ source }) {
      if (!source?.value?.startsWith('.')) return;
      const file = resolve(folder, source.value.replace(/\.js$/, '.ts'));
      const chain = findChain(file, context.filename, seen)?.map((link) => relative(folder, link));
      if (chain) context.report({ node: source, message: `Import cycle: ${chain.join(' → ')}.` });
    }
    return {
      'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration': check,
    };
  },
};

export default defineConfig(
  { ignores: ['**/dist', '.types', '**/node_modules'] },
  tseslint.configs.strict,
  { rules: { eqeqeq: 'error', 'prefer-const': 'error' } },
  {
    files: ['src/**'],
    plugins: { local: { rules: { 'no-import-cycle': noImportCycle } } },
    rules: {
      'local/no-import-cycle': 'error',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      'no-restricted-properties': [
        'error',
        { object: 'Math', property: 'random', message: 'Results must repeat: use core/random.' },
      ],
    },
  },
  {
    files: ['src/**'],
    ignores: ['src/runtime/**', 'src/threads/**'],
    rules: { 'no-restricted-globals': ['error', 'WebAssembly'] },
  },
  importOrder,
);
