import { describe, expect, it } from 'vitest';
import * as gallery from '../../src/gallery/index.js';
import {
  CsrMatrix,
  adaptiveCoarsening,
  chebyshev,
  multigrid,
  rugeStuben,
} from '../../src/index.js';
import { boxes, smoothedAggregation, solve } from '../../src/index.js';
import { product, randomVector, trueResidual } from '../support/reference.js';

const COARSENINGS = ['smoothed-aggregation', 'ruge-stuben', 'adaptive'];

/** The iterations for a random solution, after a check of the residual. */
function iterations(A, options = {}, solverOptions = {}) {
  const b = product(A, randomVector(A.shape[0], 3));
  const preconditioner = multigrid({ coarsestSize: 20, ...options });
  const result = solve(A, b, { preconditioner, deflation: 'none', ...solverOptions });
  expect(result.reason).toBe('converged');
  expect(trueResidual(A, result.x, b)).toBeLessThanOrEqual(1e-8);
  return result.iterations;
}

const scaled = ({ shape, indptr, indices, data }, factor) =>
  CsrMatrix.fromCsr({ shape, indptr, indices, data: data.map((a) => a * factor) });

function blockDiagonal(parts) {
  const [row, col, data] = [[], [], []];
  let n = 0;
  for (const part of parts) {
    for (let i = 0; i < part.shape[0]; i++) {
      for (let p = part.indptr[i]; p < part.indptr[i + 1]; p++) {
        row.push(n + i);
        col.push(n + part.indices[p]);
        data.push(part.data[p]);
      }
    }
    n += part.shape[0];
  }
  return CsrMatrix.fromTriplets({ shape: [n, n], row, col, data });
}

describe.each(COARSENINGS)('%s coarsening', (coarsening) => {
  // Without a coarse level, the count would grow as the side does: here fourfold and threefold.
  it.each([
    [24, 96, 2],
    [8, 24, 3],
  ])('takes about as many iterations on side %i as on %i in %iD', (small, large, dimension) => {
    const [few, many] = [small, large].map((side) =>
      iterations(gallery.poisson({ grid: Array(dimension).fill(side) }).A, { coarsening }),
    );
    expect(many).toBeLessThanOrEqual(Math.min(few + 3, 12));
  });

  it('copes with anisotropy and with jumps of 1e6', () => {
    const grid = [50, 50];
    const boundary = { yMax: { value: 0 } };
    const stretched = gallery.diffusion({ grid, spacing: [1, 30], boundary });
    expect(iterations(stretched.A, { coarsening })).toBeLessThanOrEqual(20);
    expect(iterations(gallery.layeredMedia({ grid }).A, { coarsening })).toBeLessThanOrEqual(20);
  });

  it('solves floating parts, an empty row and a lone unknown together', () => {
    const floating = (grid) => gallery.bubblyFlow({ grid, bubbles: 1 }).A;
    const lone = [[[0]], [[5]]].map((rows) => CsrMatrix.fromDense(rows));
    const A = blockDiagonal([floating([30, 30]), floating([2, 2]), ...lone, floating([7, 5])]);
    for (const coarsestSize of [0, 20]) {
      expect(iterations(A, { coarsening, coarsestSize })).toBeLessThanOrEqual(20);
    }
  });

  it('does not depend on the scale or the sign of A', () => {
    const { A } = gallery.bubblyFlow({ grid: [25, 25] });
    const counts = [1, 2 ** 500, 2 ** -500, -1].map((s) =>
      iterations(scaled(A, s), { coarsening }),
    );
    expect(Math.max(...counts) - Math.min(...counts)).toBeLessThanOrEqual(1);
  });

  it('leaves a diagonal matrix to the smoother', () => {
    const index = Array.from(Array(100).keys());
    const data = index.map((i) => i + 1);
    const A = CsrMatrix.fromTriplets({ shape: [100, 100], row: index, col: index, data });
    expect(iterations(A, { coarsening })).toBe(1);
  });

  it.each(['gmres', 'qmr'])('preconditions %s on convection and diffusion', (method) => {
    const { A } = gallery.convectionDiffusion({ grid: [40, 40], velocity: 'recirculating' });
    expect(iterations(A, { coarsening }, { method })).toBeLessThanOrEqual(25);
  });
});

describe('multigrid', () => {
  const { A } = gallery.poisson({ grid: [90, 90] });

  it.each(['jacobi', 'gauss-seidel', 'ssor', 'ic0', chebyshev({ degree: 3 })])(
    'converges quickly under CG with smoother %#',
    (smoother) => {
      for (const kernels of ['plain', 'simd']) {
        expect(iterations(A, { smoother }, { method: 'cg', kernels })).toBeLessThanOrEqual(15);
      }
    },
  );

  it('makes up for plain aggregation with stronger cycles', () => {
    const coarsening = smoothedAggregation({ omega: 0 });
    const [V, F, W, K] = [...'VFWK'].map((cycle) => iterations(A, { coarsening, cycle }));
    expect(Math.max(F, W)).toBeLessThan(V);
    expect(K).toBeLessThan(Math.min(F, W));
  });

  it('keeps to the number of levels asked for, and reports their sizes', () => {
    const preconditioner = multigrid({ coarsening: 'ruge-stuben', maxLevels: 2 });
    const { setup } = solve(A, randomVector(8100, 1), { preconditioner, deflation: 'none' });
    // The five-point stencil coarsens like a chessboard.
    expect(setup.levels).toEqual([8100, 4050]);
  });

  it('serves as the coarse solver of a deflation', () => {
    const b = randomVector(8100, 1);
    const deflation = boxes({ grid: [90, 90], blocks: [30, 30] });
    const [exact, cycled] = ['direct', multigrid({ coarsestSize: 20 })].map((coarse) =>
      solve(A, b, { preconditioner: 'ic0', deflation, coarse }),
    );
    expect(trueResidual(A, cycled.x, b)).toBeLessThanOrEqual(1e-8);
    expect(cycled.setup.levels.length).toBeGreaterThan(3);
    expect(cycled.iterations).toBeLessThanOrEqual(1.5 * exact.iterations);
  });

  it('needs the rotations for a bending beam, and then hardly feels the mesh', () => {
    const [small, large] = [3, 6].map((m) => gallery.elasticity({ grid: [5 * m, m, m] }));
    const rigid = ({ A, coordinates }) => iterations(A, { coordinates, dimension: 3 });
    expect(rigid(large)).toBeLessThanOrEqual(rigid(small) + 3);
    expect(iterations(large.A, { blockSize: 3 })).toBeGreaterThan(1.5 * rigid(large));
  });

  it('solves a free elastic body, whose null space has six dimensions', () => {
    const { A, coordinates } = gallery.elasticity({ grid: [7, 6, 5], supports: [] });
    for (const coarsestSize of [0, 6, 100]) {
      expect(iterations(A, { coordinates, dimension: 3, coarsestSize })).toBeLessThanOrEqual(15);
    }
  });

  it('follows a near-null vector that is not constant', () => {
    const { A } = gallery.poisson({ grid: [50, 50] });
    const signs = randomVector(2500, 5).map(Math.sign);
    const row = A.indices.map((_, p) => A.indptr.findLastIndex((start) => start <= p));
    const data = A.data.map((a, p) => signs[row[p]] * a * signs[A.indices[p]]);
    const flipped = CsrMatrix.fromTriplets({ shape: A.shape, row, col: A.indices, data });
    const blind = iterations(flipped);
    expect(iterations(flipped, { nearNull: [signs] })).toBeLessThan(blind / 3);
    expect(iterations(flipped, { coarsening: 'adaptive' })).toBeLessThan(blind / 2);
  });

  it.each([
    [() => multigrid({ cycles: 'V' }), /Did you mean 'cycle'/],
    [() => multigrid({ smoother: 'sor' }), /Did you mean 'ssor'/],
    [() => multigrid({ coarsening: {} }), /coarsening is an object/],
    [() => multigrid({ sweeps: [0, 0] }), /at least one step/],
    [() => multigrid({ coordinates: [0, 0] }), /dimension is undefined/],
    [() => multigrid({ coordinates: [0, 0], dimension: 2, nearNull: [[1]] }), /only one/],
    [() => iterations(A, { nearNull: [[1, 1]] }), /nearNull\[0\] has 2 entries, but A has 8100/],
    [() => iterations(A, { blockSize: 7 }), /a divisor/],
    [() => rugeStuben({ threshold: 2 }), /threshold is 2/],
    [() => adaptiveCoarsening({ testVectors: 1 }), /testVectors is 1/],
    [() => chebyshev({ interval: [2, 1] }), /interval\[1\] is 1/],
    [() => solve({ size: 1, apply() {} }, [1], { preconditioner: multigrid() }), /entries of A/],
  ])('explains misuse %#', (misuse, message) => {
    expect(misuse).toThrow(message);
  });
});
