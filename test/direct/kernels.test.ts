import { expect, it } from 'vitest';
import { factorCholesky } from '../../src/direct/cholesky.js';
import { factorLu } from '../../src/direct/lu.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { COMPLEX_ARITHMETIC } from '../../src/sparse/complex/arithmetic.js';
import { WORKSPACES, entriesOf, fromEntries, frontalPlan, laplacian, solved } from './support.js';
import { randomVector, relativeError } from '../support/reference.js';

/** Two cliques of `pivots` vertices each, joined through a third of `rest`: fronts of known shape. */
function dumbbell(pivots, rest) {
  const n = 2 * pivots + rest;
  const edges = [];
  for (let i = 0; i < n; i++) {
    for (let j = i < pivots || i >= 2 * pivots ? 0 : pivots; j < i; j++) edges.push([i, j]);
  }
  return laplacian(n, edges, { weight: (i, j) => 1 + ((i + 3 * j) % 5), diagonal: () => n });
}

const skewed = (A, parts) =>
  fromEntries(
    A.shape[0],
    entriesOf(A).map(([i, j, a]) => [i, j, ...parts(a, Math.sin(i + 2 * j))]),
  );

const SHAPES = [
  ...[1, 2, 3, 4, 5, 9, 14].flatMap((pivots) => [0, 1, 2, 3, 4, 7].map((rest) => [pivots, rest])),
  [33, 5],
  [67, 6],
  [131, 6],
];

it.each([
  ['Cholesky', 1, (A, workspace, plan) => factorCholesky(A, workspace, { plan })],
  [
    'real LU',
    1,
    (A, workspace, plan) =>
      factorLu(
        skewed(A, (a, t) => [a + t]),
        REAL_ARITHMETIC,
        workspace,
        { plan },
      ),
  ],
  [
    'complex LU',
    2,
    (A, workspace, plan) =>
      factorLu(
        skewed(A, (a, t) => [a, t]),
        COMPLEX_ARITHMETIC,
        workspace,
        { plan },
      ),
  ],
])(
  'the SIMD kernels of %s match their twins on fronts of every remainder',
  (_, width, factorise) => {
    for (const [pivots, rest] of SHAPES) {
      const A = dumbbell(pivots, rest);
      const plan = frontalPlan(A);
      const b = randomVector(width * A.shape[0], pivots);
      const [simd, plain] = WORKSPACES.map(([name, create]) => {
        const workspace = create();
        const x = solved(factorise(A, workspace, plan).apply, b);
        expect(workspace.kernels).toBe(name);
        return x;
      });
      expect(relativeError(simd, plain)).toBeLessThan(1e-14);
    }
  },
);
