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

export default defineConfig(
  { ignores: ['**/dist', '.types', '**/node_modules'] },
  tseslint.configs.strict,
  { rules: { eqeqeq: 'error', 'prefer-const': 'error' } },
  {
    files: ['src/**'],
    rules: {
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
