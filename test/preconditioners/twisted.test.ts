import { describe, expect, it, onTestFinished } from 'vitest';
import { elasticity } from '../../src/gallery/index.js';
import { CsrMatrix } from '../../src/index.js';
import { splitRows } from '../../src/kernels/setup/parts.js';
import { ic } from '../../src/preconditioners/ic.js';
import { ilu } from '../../src/preconditioners/ilu.js';
import { factorPacked, findSide } from '../../src/preconditioners/incomplete/packed.js';
import { createThreadPool } from '../../src/threads/index.js';
import { randomVector, relativeError } from '../support/reference.js';
import { inTurn } from '../support/teams.js';
import { build, simd } from './factor-support.js';

const twisted = {
  build: ({ workspace, entries, symmetric }) =>
    factorPacked(
      workspace,
      entries,
      { name: '', definite: symmetric, shift: 0, blockSize: findSide(entries) },
      { symmetric, single: true, twisted: splitRows(workspace, entries) },
    ),
};

const rowsOf = ({ indptr, indices }) => {
  const rows = new Int32Array(indices.length);
  for (let i = 1; i < indptr.length; i++) rows.fill(i - 1, indptr[i - 1], indptr[i]);
  return rows;
};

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

/** M⁻¹r by the scalar factorisation of A in the twisted order, less the links between pairs. */
function byDefinition(A, symmetric, threads, r) {
  const n = r.length;
  const cuts = Array.from(Array(threads + 1), (_, t) => Math.floor((t * n) / threads / 3));
  const partOf = (i) => cuts.findLastIndex((cut) => 3 * cut <= i);
  const nodesOf = (t) => [...Array(cuts[t + 1] - cuts[t]).keys()].map((node) => cuts[t] + node);
  const order = [...Array(threads).keys()]
    .reverse()
    .flatMap((t) => (t % 2 ? nodesOf(t).reverse() : nodesOf(t)))
    .flatMap((node) => [3 * node, 3 * node + 1, 3 * node + 2]);
  const place = new Int32Array(n);
  order.forEach((i, k) => (place[i] = k));

  const rows = rowsOf(A);
  const kept = [...rows.keys()].filter((p) => partOf(rows[p]) >> 1 === partOf(A.indices[p]) >> 1);
  const permuted = CsrMatrix.fromTriplets({
    shape: A.shape,
    row: kept.map((p) => place[rows[p]]),
    col: kept.map((p) => place[A.indices[p]]),
    data: kept.map((p) => A.data[p]),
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
    [3, [3, 4, 25]],
    [4, [4, 3, 26]],
    // The seam takes up the whole of each part.
    [4, [14, 14, 1]],
  ])('is that of the reordered matrix, on %i threads and the grid %j', (threads, grid) => {
    const A = bar(grid, symmetric);
    const r = randomVector(A.shape[0], 1);
    const expected = byDefinition(A, symmetric, threads, r);
    const built = build(twisted, A, symmetric, simd(inTurn(threads)));
    const [compiled, plain] = [r.slice(), r.slice()];
    built.apply(r, compiled);
    built.applyOutsideHeap(r, plain);
    expect(relativeError(compiled, expected)).toBeLessThan(1e-6);
    expect(relativeError(plain, expected)).toBeLessThan(1e-6);
    expect(relativeError(byDefinition(A, symmetric, 1, r), expected)).toBeGreaterThan(1e-3);
  });
});

it('repeats its bits on real threads, where all rows reach the two at the seam', async () => {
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
    workspace.briefly((scope) => {
      const z = r.slice();
      build(twisted, A, true, scope).apply(r, z);
      return z;
    });
  const pool = await createThreadPool(2);
  onTestFinished(() => pool.close());
  const [expected, shared] = [solved(simd(inTurn(2))), simd(pool.team)];
  for (let round = 0; round < 100; round++) expect(relativeError(solved(shared), expected)).toBe(0);
});
