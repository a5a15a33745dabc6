import { describe, expect, it } from 'vitest';
import { poisson } from '../../src/gallery/index.js';
import { CsrMatrix, solve } from '../../src/index.js';
import { renumberForLocality } from '../../src/reduction/locality.js';
import { inspect } from '../../src/sparse/properties/properties.js';
import { randomVector, rowsOf, trueResidual } from '../support/reference.js';
import { WORKSPACES, randomLaplacian } from '../support/workspaces.js';

const SIDE = 180;
const grid = poisson({ grid: [SIDE, SIDE] }).A;

/** The grid and 100 unknowns without neighbours, all in random order. */
function scattered() {
  const n = SIDE ** 2 + 100;
  const keys = randomVector(n, 1);
  const place = [...keys.keys()].sort((i, j) => keys[i] - keys[j]);
  const alone = place.slice(SIDE ** 2);
  return CsrMatrix.fromTriplets({
    shape: [n, n],
    row: [...rowsOf(grid)].map((i) => place[i]).concat(alone),
    col: [...grid.indices].map((j) => place[j]).concat(alone),
    data: [...grid.data, ...alone.map(() => grid.data[0])],
  });
}

describe.each(['plain', 'simd'])('renumbering on %s kernels', (kind) => {
  const workspace = WORKSPACES[kind];
  const renumbered = (A) =>
    renumberForLocality({ workspace, A, properties: inspect(workspace, A), hints: {} });

  it('brings a scattered mesh into a band, whatever its components', () => {
    const A = scattered();
    const { A: B, origin } = renumbered(A);
    expect(new Set(origin).size).toBe(A.shape[0]);
    // A front around a point of a square grid has at most four sides of half its length.
    const reach = rowsOf(B).reduce((most, i, p) => Math.max(most, B.indices[p] - i), 0);
    expect(reach).toBeLessThanOrEqual(4 * SIDE);
  });

  it('leaves alone a grid, and a network that no order helps', () => {
    expect(renumbered(grid)).toBeUndefined();
    expect(renumbered(randomLaplacian(40_000, 2, 1))).toBeUndefined();
  });
});

it('returns x in the numbering of the user', () => {
  const A = scattered();
  const b = randomVector(A.shape[0], 2);
  const { x, setup } = solve(A, b);
  expect(setup.reductions).toContain('renumbering');
  expect(trueResidual(A, x, b)).toBeLessThanOrEqual(1e-8);
});
