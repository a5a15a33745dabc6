import { describe, expect, it, onTestFinished } from 'vitest';
import { elasticity } from '../../src/gallery/index.js';
import { CsrMatrix } from '../../src/index.js';
import { ic } from '../../src/preconditioners/ic.js';
import { ilu } from '../../src/preconditioners/ilu.js';
import { factorPacked } from '../../src/preconditioners/incomplete/packed.js';
import { createThreadPool } from '../../src/threads/index.js';
import { randomVector, relativeError, rowsOf } from '../support/reference.js';
import { inTurn } from '../support/executors.js';
import { build, simd } from './factor-support.js';

const twisted = (blockSize) => ({
  build: ({ workspace, entries, symmetric }) =>
    factorPacked(
      workspace,
      entries,
      { name: '', definite: symmetric, shift: 0, blockSize },
      { symmetric, single: true, twisted: [0, entries.shape[0] >> 1, entries.shape[0]] },
    ),
});

/** The pattern of a bar, with three unknowns to a node, and a diagonal that needs no shift. */
function bar(grid, symmetric) {
  const { A } = elasticity({ grid });
  const rows = rowsOf(A);
  const data = A.data.map((a, p) => {
    const [i, j] = [rows[p], A.indices[p]];
    return a * (i === j ? 1.5 : symmetric ? 1 : 1 + 0.3 * Math.sin(i + 2 * j));
  });
  return CsrMatrix.fromCsr({ ...A, data });
}

/** M⁻¹r by the scalar factorisation of A in the twisted order, or in the natural one for one thread. */
function byDefinition(A, symmetric, threads, r) {
  const n = r.length;
  const cuts = Array.from(Array(threads + 1), (_, t) => Math.floor((t * n) / threads / 3));
  const nodesOf = (t) => [...Array(cuts[t + 1] - cuts[t]).keys()].map((node) => cuts[t] + node);
  const order = [...Array(threads).keys()]
    .reverse()
    .flatMap((t) => (t % 2 ? nodesOf(t).reverse() : nodesOf(t)))
    .flatMap((node) => [3 * node, 3 * node + 1, 3 * node + 2]);
  const place = new Int32Array(n);
  order.forEach((i, k) => (place[i] = k));

  const permuted = CsrMatrix.fromTriplets({
    shape: A.shape,
    row: rowsOf(A).map((i) => place[i]),
    col: A.indices.map((j) => place[j]),
    data: A.data,
  });
  const z = new Float64Array(n);
  build((symmetric ? ic : ilu)({ blockSize: 3 }), permuted, symmetric).apply(
    Float64Array.from(order, (i) => r[i]),
    z,
  );
  return z.map((_, i) => z[place[i]]);
}

describe.each([true, false])('the twisted factorisation (symmetric: %s)', (symmetric) => {
  it.each([
    [2, [3, 4, 25]],
    [4, [4, 3, 26]],
    // The interface takes up the whole of each part.
    [2, [14, 14, 1]],
  ])('is that of the reordered matrix, on %i threads and the grid %j', (threads, grid) => {
    const A = bar(grid, symmetric);
    const r = randomVector(A.shape[0], 1);
    const expected = byDefinition(A, symmetric, 2, r);
    const built = build(twisted(3), A, symmetric, simd(inTurn(threads)));
    const [compiled, plain] = [r.slice(), r.slice()];
    built.apply(r, compiled);
    built.applyOutsideHeap(r, plain);
    expect(relativeError(compiled, expected)).toBeLessThan(1e-6);
    expect(relativeError(plain, expected)).toBeLessThan(1e-6);
    expect(relativeError(byDefinition(A, symmetric, 1, r), expected)).toBeGreaterThan(1e-3);
  });
});

it('repeats its bits on real threads, where all rows reach the two in the middle', async () => {
  const half = 1900;
  const [row, col] = [[half], [half - 1]];
  for (let i = 0; i < half - 1; i++) {
    const neighbours = [...Array(12).keys()].map((k) => i + k + 1).filter((j) => j < half - 1);
    for (const j of [...neighbours, half - 1]) {
      row.push(j, 2 * half - 1 - i);
      col.push(i, 2 * half - 1 - j);
    }
  }
  const all = [...Array(2 * half).keys()];
  const A = CsrMatrix.fromTriplets({
    shape: [2 * half, 2 * half],
    row: [...row, ...col, ...all],
    col: [...col, ...row, ...all],
    data: [...row, ...col].map(() => -1).concat(all.map(() => 2 * half)),
  });
  const r = randomVector(2 * half, 1);
  const solved = (workspace) =>
    workspace.withScope((scope) => {
      const z = r.slice();
      build(twisted(2), A, true, scope).apply(r, z);
      return z;
    });
  const pool = await createThreadPool(2);
  onTestFinished(() => pool.close());
  const [expected, shared] = [solved(simd(inTurn(2))), simd(pool.executor)];
  for (let round = 0; round < 100; round++) expect(relativeError(solved(shared), expected)).toBe(0);
});
