import { describe, expect, it } from 'vitest';
import { convectionDiffusion, diffusion, elasticity, poisson } from '../../src/gallery/index.js';
import { CsrMatrix } from '../../src/index.js';
import { ic } from '../../src/preconditioners/ic.js';
import { ilu } from '../../src/preconditioners/ilu.js';
import { toRealRows } from '../support/complex-reference.js';
import { saddlePoint } from '../support/indefinite.js';
import * as dense from '../support/reference.js';
import { build, pcgSteps, randomComplex, randomSparse, simd } from './factor-support.js';

const { matrixError, toRows, transposed } = dense;

/** Right-looking dense elimination that drops what `keep(i, j, value, level)` refuses. Returns M. */
function reference(rows, keep, relaxation = 0) {
  const n = rows.length;
  const F = rows.map((row) => [...row]);
  const level = rows.map((row) => row.map((a) => (a === 0 ? Infinity : 0)));
  for (let k = 0; k < n; k++) {
    for (let m = k + 1; m < n; m++) {
      for (const [i, j] of [
        [k, m],
        [m, k],
      ]) {
        if (keep(i, j, F[i][j], level[i][j])) continue;
        F[i][i] += relaxation * F[i][j];
        [F[i][j], level[i][j]] = [0, Infinity];
      }
    }
    for (let i = k + 1; i < n; i++) {
      for (let j = k + 1; j < n; j++) {
        F[i][j] -= (F[i][k] * F[k][j]) / F[k][k];
        level[i][j] = Math.min(level[i][j], level[i][k] + level[k][j] + 1);
      }
    }
  }
  const L = F.map((row, i) => row.map((a, j) => (j <= i ? a / F[j][j] : 0)));
  return dense.matMul(
    L,
    F.map((row, i) => row.map((a, j) => (j >= i ? a : 0))),
  );
}

const upTo = (limit) => (i, j, value, level) => level <= limit;
const scaled = (A, factor) => CsrMatrix.fromCsr({ ...A, data: A.data.map((a) => a * factor) });
const rowSums = (rows) =>
  dense.matVec(
    rows,
    rows.map(() => 1),
  );
const families = [
  { name: 'ic', factory: ic, symmetric: true },
  { name: 'ilu', factory: ilu, symmetric: false },
];
const KINDS = [{}, { level: 1 }, { dropTolerance: 0.02 }, { relaxation: 0.95 }, { blockSize: 3 }];

describe.each(families)('$name', ({ factory, symmetric }) => {
  const A = randomSparse(30, 1, symmetric, 0.1);
  const rows = toRows(A);

  it.each([0, 1, 2])('keeps the fill of level %i, with any relaxation', (level) => {
    for (const relaxation of [0, 0.5, 1]) {
      const expected = reference(rows, upTo(level), relaxation);
      for (const workspace of [undefined, simd()]) {
        const { M } = build(factory({ level, relaxation }), A, symmetric, workspace);
        expect(matrixError(M(), expected)).toBeLessThan(1e-12);
      }
      expect(matrixError(expected, rows)).toBeGreaterThan(1e-6);
    }
  });

  it.each([0, 1])('takes fill of level %i from the graph of the nodes', (level) => {
    const sparse = toRows(randomSparse(36, 2, symmetric, 0.025));
    const node = (i) => Math.floor(i / 3);
    const linked = (i, j) =>
      sparse.some((row, r) => node(r) === node(i) && row.some((a, c) => a && node(c) === node(j)));
    const kept = (i, j) =>
      linked(i, j) ||
      (level === 1 &&
        sparse.some(
          (_, k) => node(k) < Math.min(node(i), node(j)) && linked(i, k) && linked(k, j),
        ));
    const { M } = build(factory({ blockSize: 3, level }), CsrMatrix.fromDense(sparse), symmetric);
    expect(matrixError(M(), reference(sparse, kept))).toBeLessThan(1e-12);
  });

  it('drops by size', () => {
    const scale = (i, j) => (symmetric ? Math.sqrt(rows[i][i] * rows[j][j]) : dense.norm(rows[i]));
    for (const relaxation of [0, 0.7]) {
      const keep = (i, j, value) => Math.abs(value) > 0.03 * scale(i, j);
      const { M } = build(factory({ dropTolerance: 0.03, relaxation }), A, symmetric);
      expect(matrixError(M(), reference(rows, keep, relaxation))).toBeLessThan(1e-12);
    }
  });

  it('keeps only the diagonal with maxFill 0, and the row sums if modified', () => {
    const diagonal = rows.map((row, i) => row.map((a, j) => (i === j ? a : 0)));
    if (symmetric) {
      expect(matrixError(build(factory({ maxFill: 0 }), A, true).M(), diagonal)).toBeLessThan(
        1e-12,
      );
    }
    for (const maxFill of [0, 2]) {
      const M = build(factory({ maxFill, relaxation: 1 }), A, symmetric).M();
      expect(dense.relativeError(rowSums(M), rowSums(rows))).toBeLessThan(1e-12);
      expect(matrixError(M, rows)).toBeGreaterThan(1e-2);
    }
  });

  it.each(['natural', 'rcm', 'minimum-degree', 'nested-dissection'])(
    'is exact without dropping, in %s order',
    (ordering) => {
      const C = randomComplex(24, 3, symmetric);
      for (const fill of [{ level: 99 }, { dropTolerance: 0 }, { level: 99, blockSize: 2 }]) {
        const M = factory({ ...fill, ordering });
        expect(matrixError(build(M, A, symmetric, simd()).M(), rows)).toBeLessThan(1e-12);
        expect(matrixError(build(M, C, symmetric, simd()).M(), toRealRows(C))).toBeLessThan(1e-12);
      }
    },
  );

  it('agrees with a complex A on its pattern', () => {
    const C = randomComplex(24, 4, symmetric);
    const expected = toRealRows(C);
    const M = build(factory(), C, symmetric).M();
    const onPattern = M.map((row, i) => row.map((m, j) => (expected[i][j] ? m : 0)));
    expect(matrixError(onPattern, expected)).toBeLessThan(1e-12);
    expect(matrixError(M, expected)).toBeGreaterThan(1e-3);
  });

  it.each(KINDS)('has an adjoint, with %o', (options) => {
    for (const B of [A, randomComplex(24, 5, symmetric)]) {
      const { Minv, adjoint } = build(factory({ ...options, ordering: 'rcm' }), B, symmetric);
      expect(matrixError(adjoint(), transposed(Minv()))).toBeLessThan(1e-13);
    }
  });

  it.each(KINDS)('scales with A, with %o', (options) => {
    const expected = build(factory(options), A, symmetric).Minv();
    for (const factor of [1e150, 1e-150, -1e200]) {
      const { Minv, shift } = build(factory(options), scaled(A, factor), symmetric, simd());
      expect(
        matrixError(
          Minv().map((row) => row.map((m) => m * factor)),
          expected,
        ),
      ).toBeLessThan(1e-12);
      expect(shift).toBe(0);
    }
  });

  it.each(KINDS)('copes with empty rows and penalty rows, with %o', (options) => {
    const changed = rows.map((row, i) => row.map((a, j) => (i === 4 || j === 4 ? 0 : a)));
    changed[7][7] = 1e30;
    const { Minv, shift } = build(
      factory(options),
      CsrMatrix.fromDense(changed),
      symmetric,
      simd(),
    );
    const rest = (matrix) => matrix.filter((_, i) => i !== 4).map((row) => row.toSpliced(4, 1));
    const error = dense.matAdd(rest(dense.matMul(Minv(), changed)), dense.eye(29), -1);
    expect(shift).toBe(0);
    expect(dense.maxAbs(error.flat())).toBeLessThan(0.5);
    expect(dense.maxAbs(Minv()[4])).toBe(0);
  });

  it('factors A + shift·diag(A)', () => {
    const shifted = rows.map((row, i) => row.map((a, j) => (i === j ? 1.25 * a : a)));
    const { M, shift } = build(factory({ shift: 0.25 }), A, symmetric);
    expect(shift).toBe(0.25);
    expect(matrixError(M(), reference(shifted, upTo(0)))).toBeLessThan(1e-12);
  });

  it.each(KINDS)('takes no unknowns, with %o', (options) => {
    expect(build(factory(options), CsrMatrix.fromDense([]), symmetric, simd()).Minv()).toEqual([]);
  });

  it('relaxes on a seven-point stencil', () => {
    const { A } = (symmetric ? poisson : convectionDiffusion)({ grid: [4, 3, 3] });
    for (const relaxation of [0, 0.95]) {
      const { M } = build(factory({ relaxation }), A, symmetric, simd());
      expect(matrixError(M(), reference(toRows(A), upTo(0), relaxation))).toBeLessThan(1e-12);
    }
  });

  it('updates short rows from a dense one', () => {
    const arrow = dense
      .eye(300)
      .map((row, i) =>
        row.map(
          (a, j) =>
            400 * a +
            (i === 1 || j === 1 || Math.abs(i - j) === 1 ? 1 + (symmetric ? 0 : i % 3) : 0),
        ),
      );
    const x = dense.randomVector(300, 1);
    // Only the dense row makes fill: M = A + l·uᵀ/d outside the pattern.
    const pivot = arrow[1][1] - (arrow[1][0] * arrow[0][1]) / arrow[0][0];
    const M = arrow.map((row, i) =>
      row.map((a, j) => a || (i > 1 && j > 1 ? (row[1] * arrow[1][j]) / pivot : 0)),
    );
    const y = new Float64Array(300);
    build(factory(), CsrMatrix.fromDense(arrow), symmetric).apply(dense.matVec(M, x), y);
    expect(dense.relativeError(y, x)).toBeLessThan(1e-12);
  });

  it('leaves A as it was', () => {
    for (const options of KINDS) build(factory(options), A, symmetric, simd());
    expect(toRows(A)).toEqual(rows);
  });
});

describe('ic', () => {
  it("shifts the diagonal where Kershaw's matrix breaks down", () => {
    const rows = [
      [3, -2, 0, 2],
      [-2, 3, -2, 0],
      [0, -2, 3, -2],
      [2, 0, -2, 3],
    ];
    const { M, shift } = build(ic(), CsrMatrix.fromDense(rows), true);
    // The last pivot turns positive at 2/√3 − 1.
    expect(shift).toBeGreaterThan(2 / Math.sqrt(3) - 1);
    expect(shift).toBeLessThan(1);
    const shifted = rows.map((row, i) => row.with(i, 3 * (1 + shift)));
    expect(matrixError(M(), reference(shifted, upTo(0)))).toBeLessThan(1e-12);
  });

  it.each([{}, { dropTolerance: 0 }, { level: 2 }])(
    'solves a floating chain at once, with %o',
    (options) => {
      const coefficient = Array.from(Array(40), (_, i) => 10 ** (3 * Math.sin(i)));
      const { A } = diffusion({ grid: [40], coefficient, boundary: {} });
      expect(dense.maxAbs(rowSums(toRows(A)))).toBeLessThan(1e-9);
      const inverse = build(ic(options), A, true);
      expect(inverse.shift).toBe(0);
      expect(pcgSteps(A, A.multiply(dense.randomVector(40, 1)), inverse)).toBe(1);
    },
  );

  it('follows the upper triangle where a zero is stored on one side only', () => {
    const [first, second] = [
      [0, 0, 0, 1, 1, 1, 2, 2],
      [0, 1, 2, 0, 1, 2, 0, 2],
    ];
    const data = [4, 1, 1, 1, 4, 0, 1, 4];
    const above = CsrMatrix.fromTriplets({ shape: [3, 3], row: first, col: second, data });
    const below = CsrMatrix.fromTriplets({ shape: [3, 3], row: second, col: first, data });
    const rows = toRows(above);
    for (const workspace of [undefined, simd()]) {
      expect(matrixError(build(ic(), above, true, workspace).M(), rows)).toBeLessThan(1e-14);
      const { M } = build(ic(), below, true, workspace);
      expect(matrixError(M(), reference(rows, upTo(0)))).toBeLessThan(1e-14);
    }
  });

  it('is the same on stencil and block kernels', () => {
    const problems = [poisson({ grid: [5, 4, 3] }), elasticity({ grid: [3, 2, 2] })];
    for (const { A } of problems) {
      const stored = toRows({ ...A, data: A.data.map(() => 1) });
      const expected = reference(toRows(A), (i, j) => stored[i][j] === 1);
      expect(matrixError(build(ic(), A, true, simd()).M(), expected)).toBeLessThan(1e-10);
    }
  });

  it('needs fewer steps with more fill, with relaxation, and in a good order', () => {
    const { A } = poisson({ grid: [40, 40] });
    const b = dense.randomVector(1600, 1);
    const steps = (options, B = A) => pcgSteps(B, b, build(ic(options), B, true));
    expect(steps({ level: 1 })).toBeLessThan(0.8 * steps({}));
    expect(steps({ relaxation: 0.95 })).toBeLessThan(0.8 * steps({}));
    expect(steps({ dropTolerance: 1e-3 })).toBeLessThan(0.4 * steps({}));
    const row = Array.from(A.indices, (_, p) => A.indptr.findIndex((start) => start > p) - 1);
    const scatter = (i) => (i * 777) % 1600;
    const shuffled = CsrMatrix.fromTriplets({
      shape: A.shape,
      row: row.map(scatter),
      col: A.indices.map(scatter),
      data: A.data,
    });
    expect(steps({ ordering: 'rcm' }, shuffled)).toBeLessThan(steps({}, shuffled));
  });

  it('refuses a nonsymmetric matrix', () => {
    const { A } = convectionDiffusion({ grid: [4, 4] });
    expect(() => build(ic(), A, false)).toThrow(/symmetric.*ilu/);
  });
});

describe('ilu', () => {
  it.each(['natural', 'rcm'])('pivots past a zero diagonal, in %s order', (ordering) => {
    const rows = toRows(randomSparse(20, 6, false)).map((row) => [
      ...row.slice(3),
      ...row.slice(0, 3),
    ]);
    const options = { dropTolerance: 0, pivotThreshold: 0.5, ordering };
    const { M, Minv, adjoint } = build(ilu(options), CsrMatrix.fromDense(rows), false, simd());
    expect(matrixError(M(), rows)).toBeLessThan(1e-12);
    expect(matrixError(adjoint(), transposed(Minv()))).toBeLessThan(1e-13);
  });

  it('finds the pivots of a saddle point that stores no zero block', () => {
    const rows = [
      [2, 0, 1],
      [0, 3, 1],
      [1, 1, 0],
    ];
    expect(matrixError(build(ilu(), CsrMatrix.fromDense(rows), true).M(), rows)).toBeLessThan(
      1e-14,
    );
  });

  it('shifts ILUT until its factors stop growing, on a saddle point with its zeros first', () => {
    // Growing entries all pass the drop test, so that each row fills up and takes time of order n.
    const A = saddlePoint([10, 10, 10], { pressureFirst: true });
    const { apply, shift } = build(ilu({ dropTolerance: 1e-2, maxFill: 20 }), A, true);
    const [r, z] = [dense.randomVector(A.shape[0], 1), new Float64Array(A.shape[0])];
    apply(r, z);
    expect(shift).toBeGreaterThan(0);
    expect(dense.norm(z)).toBeLessThan(100 * dense.norm(r));
  });

  it('stays finite where the first pivot is zero', () => {
    const { Minv } = build(
      ilu(),
      CsrMatrix.fromDense([
        [0, 2],
        [3, 0],
      ]),
      false,
    );
    expect(Minv().flat().every(Number.isFinite)).toBe(true);
  });
});

describe('options', () => {
  it.each([
    [() => ic({ levels: 1 }), /no option 'levels'.*'level'/],
    [() => ic({ pivotThreshold: 0.1 }), /no option 'pivotThreshold'/],
    [() => ic(null), /The argument of ic/],
    [() => ic({ level: 0.5 }), /level is 0.5/],
    [() => ic({ relaxation: 2 }), /relaxation is 2/],
    [() => ic({ ordering: 'amd' }), /'minimum-degree'/],
    [() => ilu({ dropTolerance: NaN }), /dropTolerance is NaN/],
    [() => ilu({ level: 1, dropTolerance: 0.1 }), /either by position/],
    [() => ilu({ pivotThreshold: 0.1 }), /Pass dropTolerance/],
    [() => build(ic({ blockSize: 3 }), randomSparse(10, 1, true), true), /does not divide the 10/],
  ])('names the mistake in %s', (call, message) => expect(call).toThrow(message));

  it('names each kind as the literature does', () => {
    const all = [
      ic(),
      ic({ relaxation: 1 }),
      ic({ maxFill: 5 }),
      ilu({ level: 2, relaxation: 0.9 }),
      ilu({ maxFill: 5, pivotThreshold: 1 }),
    ];
    expect(all.map(({ name }) => name)).toEqual(['ic0', 'mic0', 'ict', 'rilu2', 'ilutp']);
  });
});
