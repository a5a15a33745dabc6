// What every method owes its caller. The files named for the methods test what sets each apart.
import { describe, expect, test } from 'vitest';
import { convectionDiffusion, poisson } from '../../src/gallery/index.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { bicgstab } from '../../src/krylov/bicgstab.js';
import { gcr } from '../../src/krylov/gcr.js';
import { gmres } from '../../src/krylov/gmres.js';
import { idr } from '../../src/krylov/idr.js';
import { minres } from '../../src/krylov/minres.js';
import { qmr } from '../../src/krylov/qmr.js';
import { CsrMatrix } from '../../src/sparse/csr-matrix.js';
import { complexMatrix } from '../support/complex-reference.js';
import {
  denseSolve,
  eye,
  inverse,
  matAdd,
  randomVector,
  relativeError,
  toRows,
} from '../support/reference.js';
import { diagonal, prepare, residualOf, rowsOf, run, scaled, times } from './support.js';

const METHODS = {
  'GMRES(8)': gmres({ restart: 8 }),
  'left GMRES(8)': gmres({ restart: 8, side: 'left' }),
  'GCR(8)': gcr({ restart: 8 }),
  'truncated GCR': gcr({ truncate: 4 }),
  BiCGSTAB: bicgstab(),
  QMR: qmr(),
  'IDR(1)': idr({ s: 1 }),
  'IDR(4)': idr(),
  MINRES: minres(),
};

const banded = (entries) => complexMatrix(30, 30, (i, j) => entries(i)[j - i] ?? false);
const GENERAL = {
  real: convectionDiffusion({ grid: [7, 7], diffusivity: 0.1 }).A,
  complex: banded((i) => ({ [-1]: [-1.5, 0.3], 0: [3 + i / 10, 1], 1: [-0.5, 0], 4: [0, 0.7] })),
};
const SYMMETRIC = {
  real: CsrMatrix.fromDense(matAdd(toRows(poisson({ grid: [7, 7] }).A), eye(49), -1)),
  complex: banded((i) => ({ [-1]: [-1, -0.5], 0: [i % 3 ? 4 + i / 10 : -4, 0], 1: [-1, 0.5] })),
};

/** Positive definite if the method needs that, and otherwise one Gauss-Seidel sweep. */
function preconditionerFor(method, A) {
  const rows = rowsOf(A);
  const width = rows.length / A.shape[0];
  const node = (i) => Math.floor(i / width);
  return method.symmetric
    ? eye(rows.length).map((row, i) => times(1 + (node(i) % 4) / 4, row))
    : inverse(rows.map((row, i) => row.map((a, j) => (node(j) <= node(i) ? a : 0))));
}

describe.each(Object.entries(METHODS))('%s', (name, method) => {
  const matrices = method.symmetric ? SYMMETRIC : GENERAL;

  describe.each(Object.entries(matrices))('%s', (_, A) => {
    const n = rowsOf(A).length;
    const b = randomVector(n, 1);
    const M = preconditionerFor(method, A);

    test('agrees with a dense solve from any start, on both sets of kernels', () => {
      const expected = denseSolve(rowsOf(A), b);
      for (const workspace of [Workspace.plain(), Workspace.simd(2 ** 20)]) {
        const { x } = run(method, A, b, { M, workspace, x0: randomVector(n, 2) });
        expect(relativeError(x, expected)).toBeLessThan(1e-8);
      }
    });

    test.skipIf(name.startsWith('left'))('reports the true residual of every iterate', () => {
      const onStep = (x, reported) => expect(reported / residualOf(A, x, b)).toBeCloseTo(1, 4);
      expect(run(method, A, b, { M, onStep, tolerance: 1e-7 }).iterations).toBeGreaterThan(3);
    });

    test('takes the same steps at any scale of A, M and b', () => {
      // Powers of two near 1e150 and 1e200 change no rounding, unless something leaves the range.
      const [big, huge] = [2 ** 498, 2 ** 664];
      const { iterations } = run(method, A, b, { M });
      for (const [ofA, ofM, ofB] of [
        [big, 1, huge],
        [1 / big, 1, 1 / huge],
        [big, 1 / big, 1],
        [1 / big, big, 1],
        [1, 1, huge],
        [1, 1, 1 / huge],
      ]) {
        const result = run(method, scaled(A, ofA), times(ofB, b), {
          M: M.map((row) => times(ofM, row)),
        });
        expect(Math.abs(result.iterations - iterations)).toBeLessThanOrEqual(1);
        expect(residualOf(A, times(ofA / ofB, result.x), b)).toBeLessThan(1e-9);
      }
    });

    test('repeats itself bit for bit after another solve, with no new vectors', () => {
      const workspace = Workspace.plain();
      const solve = prepare(method, A, { M, workspace });
      const first = solve(b);
      solve(times(NaN, b), { steps: 2 });
      solve(randomVector(n, 3), { steps: 3 });
      workspace.f64 = () => expect.unreachable();
      expect(solve(b)).toEqual(first);
    });

    test('names an operator that returns NaN, and keeps the last good iterate', () => {
      let calls = 0;
      const M = { apply: (x, out) => (++calls === 4 ? out.fill(NaN) : out.set(x)) };
      const { breakdown, x } = run(method, A, b, { M });
      expect(breakdown).toBe('not-finite');
      expect(x.every(Number.isFinite)).toBe(true);
    });
  });

  test.each([[[3]], [[2, 2, 2, 2]], [[1, 2, 1, 2, 1, 2]]])(
    'stays on the solution once the Krylov space of diag(%j) is exhausted',
    (values) => {
      const b = new Float64Array(values.length).fill(1);
      const { x } = run(method, diagonal(values), b, { tolerance: -1, steps: 12 });
      expect(residualOf(diagonal(values), x, b)).toBeLessThan(1e-14);
    },
  );

  test('names the breakdown when b lies in the null space', () => {
    const { breakdown, x } = run(method, diagonal([1, 2, 0]), Float64Array.of(0, 0, 1));
    expect(breakdown).toBe('breakdown');
    expect(x).toEqual(new Float64Array(3));
  });
});

test('settings are checked', () => {
  expect(() => gmres({ restart: 0 })).toThrow(/restart is 0/);
  expect(() => gmres({ side: 'both' })).toThrow(/side is 'both'/);
  expect(() => gcr({ truncat: 3 })).toThrow(/Did you mean 'truncate'/);
  expect(() => idr({ s: 1.5 })).toThrow(/s is 1.5/);
  expect(() => bicgstab({ restart: 3 })).toThrow(/no option 'restart'/);
});
