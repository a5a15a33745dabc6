import { describe, expect, it, onTestFinished } from 'vitest';
import { diffusion } from '../../src/gallery/index.js';
import { CsrMatrix, createSolver, solve } from '../../src/index.js';
import { summariseRows } from '../../src/sparse/properties/row-summary.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { createThreadPool } from '../../src/threads/index.js';
import {
  maxAbs,
  product,
  randomVector,
  rowsOf,
  subtract,
  trueResidual,
} from '../support/reference.js';
import { inTurn } from '../support/executors.js';

const isSame = (x, y) => x.length === y.length && x.every((value, i) => value === y[i]);

describe('a matrix that the threads summarise', () => {
  const { A } = diffusion({ grid: [43, 43, 43], coefficient: (x, y, z) => 1 + x * y + z });
  const n = A.shape[0];
  const rowOf = rowsOf(A);
  const changed = (p, value) => ({ ...A, data: A.data.with(p, value) });

  /** The summary and the copies, on memory that holds NaN wherever nothing is written. */
  function fetched(matrix, executor, bytes = 2 ** 25) {
    const workspace = Workspace.simd(bytes, executor);
    workspace.release(workspace.f64(bytes / 16).fill(NaN));
    const read = () => ({
      ...summariseRows(workspace, matrix),
      copies: [matrix.indptr, matrix.indices, matrix.data].map((array) => workspace.toHeap(array)),
    });
    return workspace.sharing(matrix, read);
  }

  it.each([
    ['on two threads', 2, undefined],
    ['on five threads', 5, undefined],
    ['with room for the copy alone', 2, 12 * A.nnz + 12 * n],
    ['with no room for the copy', 2, 6 * A.nnz],
  ])('arrives whole, with the sums of its rows, %s', (_, threads, bytes) => {
    const executor = inTurn(threads);
    const { copies, diagonal, rest, counts, positiveFraction } = fetched(A, executor, bytes);
    const [own, others] = [new Float64Array(n), new Float64Array(n)];
    A.data.forEach((a, p) => ((A.indices[p] === rowOf[p] ? own : others)[rowOf[p]] += Math.abs(a)));
    expect([A.indptr, A.indices, A.data].every((array, a) => isSame(array, copies[a]))).toBe(true);
    expect([maxAbs(subtract(diagonal, own)), maxAbs(subtract(rest, others))]).toEqual([0, 0]);
    expect({ ...counts, positiveFraction }).toMatchObject({
      positives: n,
      skewed: 0,
      positiveFraction: 0,
    });
  });

  it('needs no vector for each of many threads', () => {
    const workspace = Workspace.simd(3 * 12 * A.nnz, inTurn(256));
    const counts = workspace.sharing(A, () => summariseRows(workspace, A).counts);
    expect([workspace.kernels, counts.positives, counts.skewed]).toEqual(['simd', n, 0]);
  });

  it('may consist mostly of empty rows', () => {
    const size = 2 * A.nnz;
    const indptr = new Int32Array(size + 1).fill(A.nnz);
    indptr.set(A.indptr);
    const padded = { ...changed(1, 1), shape: [size, size], indptr };
    expect(fetched(padded, inTurn(3), 2 ** 26).counts).toMatchObject({ positives: n, skewed: 2 });
  });

  it('shows an odd entry in any part', () => {
    for (let row = 0; row < n; row += Math.floor(n / 19)) {
      // The last entry of a row links it to the next plane, or else the first does.
      const p = row < n / 2 ? A.indptr[row + 1] - 1 : A.indptr[row];
      const odd = fetched(changed(p, -A.data[p]), inTurn(3));
      expect(odd.counts.skewed).toBe(2);
      expect(odd.positiveFraction * n).toBeCloseTo(-A.data[p] / odd.rest[row], 12);
    }
  });

  it('is solved, updated or refused by a pool as any other', async () => {
    const threads = await createThreadPool(2);
    onTestFinished(() => threads.close());
    // A is singular, so b must lie in its range.
    const b = product(A, randomVector(n, 1));
    const solver = createSolver(A, { threads });
    expect(trueResidual(A, solver.solve(b).x, b)).toBeLessThanOrEqual(1e-8);
    const negated = CsrMatrix.fromCsr({ ...A, data: A.data.map((a) => -2 * a) });
    solver.update(negated);
    expect(trueResidual(negated, solver.solve(b).x, b)).toBeLessThanOrEqual(1e-8);
    const odd = changed(A.nnz - 2, 1);
    expect(() => solve(odd, b, { threads, method: 'cg' })).toThrow(/not symmetric/);
    negated.data[A.nnz - 2] = NaN;
    expect(() => solve(negated, b, { threads })).toThrow(/is NaN/);
  });
});
