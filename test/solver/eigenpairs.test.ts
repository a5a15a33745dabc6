import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { boxMesh, elasticBody } from '../../bench/tetrahedra.js';
import { poisson } from '../../src/gallery/index.js';
import { CsrMatrix, MatrixBuilder, dirichlet, eigenpairs } from '../../src/index.js';
import { expectMisuse, laplacianSpectrum } from '../spaces/support.js';
import { dot, maxAbs, norm, product, randomVector, subtract } from '../support/reference.js';
import { inclusion, triangles } from '../support/unstructured.js';

const range = (count, from = 0) => Array.from({ length: count }, (_, k) => from + k);

/** The matrix of a row of equal two-node elements, whose ends are joined if it is a ring. */
function chain(nodes, element, isRing = false) {
  const builder = new MatrixBuilder(nodes);
  for (const e of range(isRing ? nodes : nodes - 1)) {
    builder.addBlock([e, (e + 1) % nodes], [e, (e + 1) % nodes], element);
  }
  return builder.build();
}
const SPRING = [1, -1, -1, 1];
const CONSISTENT = [2, 1, 1, 2].map((entry) => entry / 6);
/** The eigenvalue of such springs and masses for a wave of θ radians per element. */
const dispersion = (theta) => (12 * Math.sin(theta / 2) ** 2) / (2 + Math.cos(theta));

/** Solves, and checks the order, the residuals and the orthonormality without the library's help. */
function solved(A, options) {
  const result = eigenpairs(A, options);
  const { values, vectors, residuals, converged } = result;
  const M = options.mass ?? CsrMatrix.identity(A.shape[0]);
  const timesM = (v) => (M.shape ? product(M, v) : v.map((entry, i) => M[i] * entry));
  const absolute = { ...A, data: A.data.map(Math.abs) };
  const diagonal = A.diagonal();
  expect(converged).toBe(true);
  expect(values).toHaveLength(options.count);
  expect(values).toEqual(values.toSorted());
  expect(maxAbs(residuals)).toBeLessThanOrEqual(options.tolerance ?? 1e-8);
  vectors.forEach((v, j) => {
    const [Mv, lastBit] = [timesM(v), Number.EPSILON * maxAbs(v)];
    const right = Mv.map((entry) => values[j] * entry);
    const rounding = 2e-14 * (norm(product(absolute, v.map(Math.abs))) + maxAbs(values) * norm(Mv));
    // A penalty's row is as good as it can be once v is right to the last bit.
    const residual = subtract(product(A, v), right).filter(
      (r, i) => Math.abs(r) > lastBit * diagonal[i],
    );
    expect(norm(residual)).toBeLessThanOrEqual(1e-8 * norm(right) + rounding);
    vectors.forEach((u, i) => expect(dot(u, Mv)).toBeCloseTo(Number(i === j), 11));
  });
  return result;
}

/** Each value is accurate relative to itself, and a zero relative to the largest. */
function expectValues(values, expected, tolerance = 1e-10) {
  expected.forEach((value, j) =>
    expect(Math.abs(values[j] - value)).toBeLessThan(tolerance * (value || maxAbs(expected))),
  );
}

describe('against closed forms', () => {
  it.each([
    [[9, 9, 9], 10],
    [[9, 9, 9], 2],
    [[30, 30], 25],
    [[3, 2], 6],
    [[1], 1],
  ])('finds the Laplacian’s on %j unknowns, repeated ones too', (grid, count) => {
    const { values } = solved(poisson({ grid }).A, { count });
    expectValues(values, laplacianSpectrum(grid).slice(0, count));
  });

  it.each([
    [1, 1],
    [2e11, 1e-6],
    [1e-40, 1e30],
  ])('finds the modes of a free bar of stiffness %s and mass %s', (k, m) => {
    const [K, mass] = [chain(201, SPRING).scale(k), chain(201, CONSISTENT).scale(m)];
    const { values, vectors } = solved(K, { count: 5, mass });
    expectValues(
      values,
      range(5).map((j) => (k / m) * dispersion((j * Math.PI) / 200)),
    );
    const shape = range(201).map((i) => Math.cos((3 * i * Math.PI) / 200));
    expect(Math.abs(dot(vectors[3], shape)) / norm(vectors[3]) / norm(shape)).toBeCloseTo(1, 12);
  });

  it('finds the pairs of a ring, with a lumped mass given as a vector', () => {
    const { values } = solved(chain(90, SPRING, true), { count: 7, mass: Array(90).fill(4) });
    expectValues(
      values,
      [0, 1, 1, 2, 2, 3, 3].map((j) => Math.sin((j * Math.PI) / 90) ** 2),
    );
  });

  it.each([12, 300])('finds the same modes of a bar of %s nodes however its end is fixed', (n) => {
    const [K, M] = [chain(n, SPRING), chain(n, CONSISTENT)];
    const free = range(n - 1, 1);
    const penalty = (size) => K.add(CsrMatrix.fromDiagonal(range(n).map((i) => (i ? 0 : size))));
    for (const [A, mass] of [
      [dirichlet(K, [0]).A, dirichlet(M, [0]).A],
      [K.submatrix(free), M.submatrix(free)],
      [penalty(1e12), M],
      [penalty(1e30), M],
    ]) {
      const { values } = solved(A, { count: 4, mass });
      expectValues(
        values,
        range(4).map((j) => dispersion(((j + 0.5) * Math.PI) / (n - 1))),
      );
    }
  });

  it('takes a mass that is zero at every other node, and so finds those of the condensed chain', () => {
    const [{ A }, mass] = [poisson({ grid: [41] }), range(41).map((i) => i % 2)];
    for (const count of [4, 20]) {
      const expected = laplacianSpectrum([20]).map((value) => value / 2);
      expectValues(solved(A, { count, mass }).values, expected.slice(0, count));
    }
    expectMisuse(() => eigenpairs(A, { count: 21, mass }), 'invalid-argument', /at most 20/);
  });

  it('finds a zero for each part of a graph, isolated vertices included', () => {
    const parts = [chain(30, SPRING), chain(20, SPRING), new MatrixBuilder(6).build()];
    const A = CsrMatrix.fromBlocks(
      parts.map((part, i) => parts.map((_, j) => (i === j ? part : null))),
    );
    const first = (nodes) => 4 * Math.sin(Math.PI / (2 * nodes)) ** 2;
    expectValues(solved(A, { count: 10 }).values, [...Array(8).fill(0), first(30), first(20)]);
    expect(maxAbs(eigenpairs(A, { count: 2 }).values)).toBeLessThan(1e-15);
    expect([...eigenpairs(parts[2], { count: 2 }).values]).toEqual([0, 0]);
  });

  it('finds the eigenvalue 1 of rows of the identity among entries in SI units', () => {
    const stiff = poisson({ grid: [12, 12] }).A.scale(2e11);
    const A = CsrMatrix.fromBlocks([
      [stiff, null],
      [null, CsrMatrix.identity(2)],
    ]);
    const expected = [
      1,
      1,
      ...laplacianSpectrum([12, 12])
        .slice(0, 3)
        .map((value) => 2e11 * value),
    ];
    expectValues(solved(A, { count: 5 }).values, expected);
  });

  it('finds any spectrum that a dense pencil was made to have', () => {
    const spectrum = fc.array(fc.constantFrom(0, 1e-3, 1, 1, 2, 2.001, 50), {
      minLength: 1,
      maxLength: 25,
      size: 'max',
    });
    const property = fc.property(spectrum, fc.nat(), fc.nat(1000), (values, pick, seed) => {
      // XᵀΛX and XᵀX have the eigenvalues Λ.
      const n = values.length;
      const X = CsrMatrix.fromDense(range(n).map((i) => randomVector(n, seed + i + 1))).add(
        CsrMatrix.identity(n),
        n + 1,
      );
      const [A, mass] = [CsrMatrix.fromDiagonal(values).times(X), X].map((B) =>
        X.transpose().times(B),
      );
      const count = 1 + (pick % n);
      const expected = Float64Array.from(values).sort().slice(0, count);
      expect(maxAbs(subtract(solved(A, { count, mass }).values, expected))).toBeLessThan(1e-11);
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });
});

describe('on an unstructured mesh', () => {
  const mesh = boxMesh([12, 3, 2]);
  const { K, M } = elasticBody({ MatrixBuilder }, mesh);
  const nodes = { coordinates: mesh.coordinates, dimension: 3 };

  it('finds the six rigid-body modes of a free solid, and then those that deform it', () => {
    const [plain, hinted] = [{}, nodes].map((hint) => solved(K, { count: 9, mass: M, ...hint }));
    expectValues(hinted.values, [...Array(6).fill(0), ...plain.values.slice(6)]);
    expect(plain.values[6]).toBeGreaterThan(1e-3);
    expect(maxAbs(solved(K, { count: 3, mass: M }).values)).toBeLessThan(1e-13);
  });

  it('takes a free solid whose entries were rounded to single precision', () => {
    const rounded = CsrMatrix.fromCsr({ ...K, data: Float32Array.from(K.data) });
    const [exact, { values }] = [K, rounded].map((A) => solved(A, { count: 8, mass: M }));
    expect(maxAbs(subtract(values, exact.values))).toBeLessThan(1e-6);
  });

  it('gives a clamped solid the same modes whether the clamped unknowns are kept or removed', () => {
    const isClamped = (i) => mesh.coordinates[i - (i % 3)] === 0;
    const all = range(K.shape[0]);
    const [constrained, free] = [all.filter(isClamped), all.filter((i) => !isClamped(i))];
    const kept = solved(dirichlet(K, constrained).A, {
      count: 6,
      mass: dirichlet(M, constrained).A,
      ...nodes,
    });
    const removed = solved(K.submatrix(free), {
      count: 6,
      mass: M.submatrix(free),
      ...nodes,
      constrained,
    });
    expectValues(kept.values, [...removed.values]);
  });

  it('converges at a contrast of 10⁵', () => {
    const { iterations } = solved(triangles(30, { k: inclusion }), { count: 6 });
    expect(iterations).toBeLessThan(30);
  });
});

describe('on a volume that is too large to be factored at once', () => {
  const grid = [24, 24, 24];

  it('finds the triple eigenvalue of a cube in few steps', () => {
    const { values, iterations } = solved(poisson({ grid }).A, { count: 4 });
    expectValues(values, laplacianSpectrum(grid).slice(0, 4));
    expect(iterations).toBeLessThan(25);
  });

  it('finds the constant of a cube without boundary values', () => {
    // The cube's matrix with each diagonal entry lowered until its row sums to zero.
    const { A } = poisson({ grid });
    const free = A.add(CsrMatrix.fromDiagonal(A.multiply(Array(24 ** 3).fill(1))), -1);
    const first = 4 * Math.sin(Math.PI / 48) ** 2;
    expectValues(solved(free, { count: 4 }).values, [0, first, first, first]);
  });
});

it('says so when it runs out of steps or cannot reach the tolerance', () => {
  const { A } = poisson({ grid: [20, 20] });
  const { converged, residuals, values, vectors } = eigenpairs(A, { count: 2, maxIterations: 2 });
  const right = vectors[0].map((entry) => values[0] * entry);
  expect(converged).toBe(false);
  expect((residuals[0] * norm(right)) / norm(subtract(product(A, vectors[0]), right))).toBeCloseTo(
    1,
    6,
  );
  expect(eigenpairs(A, { count: 2, tolerance: 1e-30 }).converged).toBe(false);
});

it('names what is wrong with its arguments', () => {
  const { A } = poisson({ grid: [10, 10] });
  const refuses = (matrix, options, code, message) =>
    expectMisuse(() => eigenpairs(matrix, { count: 2, ...options }), code, message);
  refuses(A, { count: 101 }, 'invalid-argument', /count is 101.* 1 to 100/);
  refuses(A, { count: undefined }, 'invalid-argument', /count is undefined/);
  refuses(A, { masss: A }, 'unknown-option', /Did you mean 'mass'/);
  refuses(A, { mass: CsrMatrix.identity(3) }, 'size-mismatch', /mass is 3×3. Pass a 100×100/);
  refuses(A, { mass: A.scale(-1) }, 'not-positive-definite', /mass\[0,0\] = -4/);
  refuses(A.scale(-1), {}, 'not-positive-definite', /A.scale\(-1\)/);
  refuses(A.add(CsrMatrix.identity(100), -2), {}, 'not-positive-definite', /negative eigenvalue/);
  refuses(triangles(4, { v: [1, 0] }), {}, 'not-symmetric', /symmetric matrices, but A\[/);
});

it.each([[[40, 40]], [[24, 24, 24]]])(
  'refuses an A on %j unknowns whose negative eigenvalue an inverse would hide',
  (grid) => {
    const { A } = poisson({ grid });
    const pair = CsrMatrix.fromTriplets({
      shape: A.shape,
      row: [0],
      col: [1],
      data: [50],
      mirror: true,
    });
    expectMisuse(
      () => eigenpairs(A.add(pair), { count: 2 }),
      'not-positive-definite',
      /negative eigenvalue/,
    );
  },
);
