// Scratch space as long as a vector for each thread would dwarf A on a machine with many cores.
import { describe, expect, it } from 'vitest';
import { transferOperator } from '../../src/multilevel/transfer.js';
import { convectionDiffusion } from '../../src/gallery/index.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { sweepBounds } from '../../src/sparse/partition/boundaries.js';
import { createSystem } from '../../src/sparse/system.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { dilu } from '../../src/preconditioners/dilu.js';
import { labelRap } from '../../src/sparse/products/label-rap.js';
import { inspect } from '../../src/sparse/properties/properties.js';
import { product, randomVector, relativeError } from '../support/reference.js';
import { backwardsExecutor, inTurn } from '../support/executors.js';

describe('64 threads, on a nonsymmetric matrix with little room beside it,', () => {
  const { A } = convectionDiffusion({ grid: [400, 600], diffusivity: 0.1 });
  const n = A.shape[0];
  const cramped = (executor, copies = 3) =>
    Workspace.simd(copies * 12 * A.nnz, { ...executor, size: 64 });
  const systemIn = (workspace) => createSystem(REAL_ARITHMETIC, workspace, A, false);

  it('inspect it as one thread does', () => {
    const workspace = cramped(inTurn());
    expect(inspect(workspace, A)).toEqual(inspect(Workspace.plain(), A));
    expect(workspace.kernels).toBe('simd');
  });

  it('factor their parts of it in any order, and as the twins do', () => {
    const workspaces = [cramped(inTurn()), cramped(backwardsExecutor([])), cramped(inTurn(), 0)];
    const [forwards, backwards, twins] = workspaces.map((workspace) => {
      const y = workspace.toHeap(randomVector(n, 1));
      dilu().build(systemIn(workspace)).apply(y, y);
      expect(sweepBounds(workspace, A)).toHaveLength(65);
      return y;
    });
    expect(workspaces.map(({ kernels }) => kernels)).toEqual(['simd', 'simd', 'mixed']);
    expect(relativeError(forwards, backwards)).toBe(0);
    expect(relativeError(forwards, twins)).toBeLessThan(1e-12);
  });

  // Groups of four rows in succession.
  const Z = { labels: new Int32Array(n).map((_, i) => i >> 2), count: n / 4 };
  const sumsOfGroups = (x) =>
    new Float64Array(Z.count).map((_, g) => x.subarray(4 * g, 4 * g + 4).reduce((a, b) => a + b));

  it('form E for small aggregates', () => {
    const workspace = cramped(inTurn(), 4);
    const E = labelRap(workspace, A, Z.labels, Z.count);
    const y = randomVector(Z.count, 2);
    const expected = sumsOfGroups(
      product(
        A,
        Float64Array.from(Z.labels, (g) => y[g]),
      ),
    );
    expect(relativeError(product(E, y), expected)).toBeLessThan(1e-14);
    expect(workspace.kernels).toBe('simd');
  });

  it('restrict to small aggregates', () => {
    const workspace = cramped(inTurn(), 0.5);
    const [x, sums] = [workspace.toHeap(randomVector(n, 3)), workspace.f64(Z.count)];
    transferOperator(systemIn(workspace), Z).restrict(x, sums);
    expect(relativeError(sums, sumsOfGroups(x))).toBeLessThan(1e-15);
    expect(workspace.kernels).toBe('simd');
  });
});
