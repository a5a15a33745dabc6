import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { convectionDiffusion, poisson } from '../../src/gallery/index.js';
import { CsrMatrix, solve } from '../../src/index.js';
import { direct } from '../../src/preconditioners/direct.js';
import { ic } from '../../src/preconditioners/ic.js';
import { ilu } from '../../src/preconditioners/ilu.js';
import { jacobi } from '../../src/preconditioners/jacobi.js';
import { schwarz } from '../../src/preconditioners/schwarz.js';
import { createThreadPool } from '../../src/threads/index.js';
import { toRealRows } from '../support/complex-reference.js';
import * as dense from '../support/reference.js';
import { backwardsExecutor } from '../support/executors.js';
import { build, pcgSteps, randomComplex, randomSparse, simd } from './factor-support.js';

const { eye, matAdd, matMul, matrixError, toRows, transposed } = dense;
const TYPES = ['additive', 'restricted', 'multiplicative', 'symmetric-multiplicative'];

/** M⁻¹ from its definition, block after block. */
function reference(rows, labels, overlap, type, invert = dense.inverse) {
  const all = rows.map((_, i) => i);
  const terms = [...new Set<number>(labels)]
    .sort((a, b) => a - b)
    .map((label) => {
      let block = all.filter((i) => labels[i] === label);
      for (let layer = 0; layer < overlap; layer++) {
        block = all.filter((j) => block.some((i) => i === j || rows[i][j] || rows[j][i]));
      }
      const R = block.map((i) => eye(rows.length)[i]);
      const owned = R.map((row) => row.map((r, i) => (labels[i] === label ? r : 0)));
      const local = invert(matMul(R, rows, transposed(R)));
      return matMul(transposed(type === 'restricted' ? owned : R), local, R);
    });
  if (type === 'additive' || type === 'restricted') return terms.reduce((a, b) => matAdd(a, b));
  const order = type === 'multiplicative' ? terms : [...terms, ...terms.toReversed()];
  return order.reduce((X, B) =>
    matAdd(X, matMul(B, matAdd(eye(rows.length), matMul(rows, X), -1))),
  );
}

describe.each(TYPES)('%s Schwarz', (type) => {
  it.each([0, 1, 2])('is its definition with an overlap of %i', (overlap) => {
    const strips = Array.from(Array(36), (_, i) => [7, -1, 3, 20, 5, 9][Math.floor(i / 6)]);
    const cases = [
      [poisson({ grid: [2, 18] }).A, true, strips],
      [randomSparse(24, 1, false, 0.04), false, Array.from(Array(24), (_, i) => i % 5)],
    ];
    for (const [A, symmetric, blocks] of cases) {
      const expected = reference(toRows(A), blocks, overlap, type);
      for (const workspace of [undefined, simd()]) {
        const built = build(schwarz({ blocks, overlap, type }), A, symmetric, workspace);
        expect(matrixError(built.Minv(), expected)).toBeLessThan(1e-12);
        expect(matrixError(built.adjoint(), transposed(expected))).toBeLessThan(1e-12);
        expect(built.symmetric).toBe(matrixError(expected, transposed(expected)) < 1e-12);
      }
    }
  });

  it('serves complex systems', () => {
    const C = randomComplex(14, 2, false);
    const blocks = Array.from(Array(14), (_, i) => i >> 2);
    const expected = reference(
      toRealRows(C),
      blocks.flatMap((b) => [b, b]),
      1,
      type,
    );
    for (const workspace of [undefined, simd()]) {
      const built = build(schwarz({ blocks, overlap: 1, type }), C, false, workspace);
      expect(matrixError(built.Minv(), expected)).toBeLessThan(1e-12);
      expect(matrixError(built.adjoint(), transposed(expected))).toBeLessThan(1e-12);
    }
  });

  it('takes no unknowns, and more blocks than unknowns', () => {
    const M = schwarz({ blocks: 5, overlap: 1, type });
    expect(build(M, CsrMatrix.fromDense([]), true).Minv()).toEqual([]);
    expect(build(M, CsrMatrix.fromDense([[4]]), true).Minv()).toEqual([[0.25]]);
  });
});

describe('schwarz', () => {
  const { A } = poisson({ grid: [6, 6] });
  const blocks = Array.from(Array(36), (_, i) => (i % 6 < 3 ? 0 : 1) + (i < 18 ? 0 : 2));

  it.each([0, 1])('applies the local preconditioner to each block, with overlap %i', (overlap) => {
    for (const local of [ic(), ilu({ relaxation: 0.9 }), jacobi()]) {
      const invert = (rows) => build(local, CsrMatrix.fromDense(rows), true).Minv();
      const { Minv } = build(schwarz({ blocks, overlap, local }), A, true, simd());
      const expected = reference(toRows(A), blocks, overlap, 'additive', invert);
      expect(matrixError(Minv(), expected)).toBeLessThan(1e-12);
    }
  });

  it('takes the overlap as lists of unknowns', () => {
    const chain = poisson({ grid: [8] }).A;
    const halves = [0, 0, 0, 0, 1, 1, 1, 1];
    const overlap = [[5, 4, 0], Int32Array.of(2, 3)];
    const { Minv } = build(schwarz({ blocks: halves, overlap, type: 'restricted' }), chain, true);
    expect(matrixError(Minv(), reference(toRows(chain), halves, 2, 'restricted'))).toBeLessThan(
      1e-12,
    );
  });

  it('cuts the graph itself, and gains from overlap', () => {
    const { A, b } = poisson({ grid: [30, 30] });
    const steps = (options) => pcgSteps(A, b, build(schwarz(options), A, true));
    expect(steps({ blocks: 1 })).toBe(1);
    expect(steps({ blocks: 9, overlap: 3 })).toBeLessThan(0.7 * steps({ blocks: 9 }));
  });

  it.each([0, 2])(
    'spreads blocks over threads with no change in the result, overlap %i',
    (overlap) => {
      const { A, b } = poisson({ grid: [150, 150] });
      const shares = [];
      const executor = backwardsExecutor(shares);
      for (const local of [ic(), ilu({ level: 1, ordering: 'rcm' })]) {
        const [alone, shared] = [undefined, executor].map((threads) => {
          const z = new Float64Array(b.length);
          const { apply } = build(schwarz({ blocks: 7, overlap, local }), A, true, simd(threads));
          shares.length = 0;
          apply(b, z);
          return z;
        });
        expect(dense.relativeError(shared, alone)).toBeLessThan(1e-13);
        expect(shares.splice(0)).toContain(3);
      }
    },
  );

  it.each([
    ['Cholesky', true, (A) => A],
    ['LU', false, (A) => A],
    [
      'complex LU',
      false,
      (A) => ({ ...A, data: Float64Array.from([...A.data].flatMap((a) => [a, 0.1])) }),
    ],
  ])('spreads exact solves by %s over threads', (_, symmetric, convert) => {
    const A = convert(poisson({ grid: [90, 90] }).A);
    const r = dense.randomVector((8100 * A.data.length) / A.indices.length, 1);
    const shares = [];
    const [alone, shared] = [undefined, backwardsExecutor(shares)].map((executor) => {
      const z = new Float64Array(r.length);
      const { apply } = build(schwarz({ blocks: 7, overlap: 1 }), A, symmetric, simd(executor));
      shares.length = 0;
      apply(r, z);
      return z;
    });
    expect(dense.relativeError(shared, alone)).toBe(0);
    expect(shares).toContain(3);
  });

  it.each([
    ['additive', 'ic0', poisson],
    ['additive', 'direct', poisson],
    ['restricted', 'direct', convectionDiffusion],
    ['restricted', 'ilu0', convectionDiffusion],
    ['multiplicative', 'ilu0', convectionDiffusion],
  ])('runs %s with %s on a pool as it does on one thread', async (type, local, problem) => {
    const threads = await createThreadPool(2);
    onTestFinished(() => threads.close());
    const run = vi.spyOn(threads.executor, 'run');
    const { A, b } = problem({ grid: [150, 150] });
    const preconditioner = schwarz({ blocks: 16, overlap: 1, type, local });
    const options = { preconditioner, deflation: 'none', maxIterations: 8 };
    const [shared, alone] = [{ ...options, threads }, options].map((given) => solve(A, b, given));
    expect(run).toHaveBeenCalled();
    expect(dense.norm(alone.x)).toBeGreaterThan(0);
    expect(dense.relativeError(shared.x, alone.x)).toBeLessThan(1e-10);
  });

  it('keeps a copy of the labels', () => {
    const mine = [...blocks];
    const M = schwarz({ blocks: mine });
    mine.fill(0);
    expect(
      matrixError(build(M, A, true).Minv(), reference(toRows(A), blocks, 0, 'additive')),
    ).toBeLessThan(1e-12);
  });

  it.each([
    [() => schwarz({}), /blocks is undefined/],
    [() => schwarz({ blocks: [0, 0.5] }), /blocks\[1\] is 0.5/],
    [() => schwarz({ blocks: 2, overlap: -1 }), /overlap is -1/],
    [() => schwarz({ blocks: 2, type: 'restrictive' }), /'restricted'/],
    [() => schwarz({ blocks: 2, local: 'ilu' }), /local is 'ilu'.*'ilu0'/],
    [() => build(schwarz({ blocks: [0, 1], local: direct() }), A, true), /2 entries. Pass 36/],
    [() => build(schwarz({ blocks, overlap: [[1]] }), A, true), /1 entries. Pass 4/],
    [() => build(schwarz({ blocks: 1, overlap: [[36]] }), A, true), /overlap\[0\]\[0\] is 36/],
  ])('names the mistake in %s', (call, message) => expect(call).toThrow(message));
});
