import { describe, expect, it } from 'vitest';
import { VARIANTS } from '../../src/multilevel/variants.js';
import { elasticity, layeredMedia } from '../../src/gallery/index.js';
import { solveComplex } from '../../src/helmholtz/index.js';
import {
  CsrMatrix,
  aggregates,
  boxes,
  combine,
  createDeflation,
  eigenvectors,
  interpolation,
  iterative,
  partitionCoordinates,
  partitionGraph,
  physicalVectors,
  pod,
  rigidBodyModes,
  solve,
  subdomains,
  vectors,
} from '../../src/index.js';
import {
  complexMatrix,
  complexProduct,
  complexResidual,
  complexScaled,
} from '../support/complex-reference.js';
import { product, randomVector, trueResidual } from '../support/reference.js';
import { expectMisuse } from './support.js';

const grid = [12, 15];
const { A, labels } = layeredMedia({ grid, contrast: 1e3 });
const points = {
  coordinates: [...labels].flatMap((_, i) => [i % 12, Math.floor(i / 12)]),
  dimension: 2,
};
const layers = [0, 1, 2, 3, 4].map((layer) => [...labels].map((label) => Number(label === layer)));
const snapshots = [1, 2, 3, 4].map((seed) => solve(A, randomVector(180, seed)).x);
const body = elasticity({ grid: [6, 2, 2] });
const mesh = { coordinates: body.coordinates, dimension: 3 };

const SPACES = [
  ['subdomains', A, subdomains(labels)],
  [
    'subdomains with inactive cells',
    A,
    subdomains(labels.map((label) => (label % 2 ? -1 : label))),
  ],
  ['linear subdomains', A, subdomains(labels, { linear: points })],
  ['a graph partition', A, subdomains(partitionGraph(A, { parts: 9 }))],
  ['boxes', A, boxes({ grid, blocks: [2, 5] })],
  ['linear boxes', A, boxes({ grid, blocks: [2, 5], linear: true })],
  ['aggregates', A, aggregates()],
  ['interpolation', A, interpolation({ grid, ratio: 3 })],
  ['physical vectors', A, physicalVectors()],
  ['eigenvectors of M⁻¹A', A, eigenvectors({ count: 3 })],
  ['eigenvectors of A', A, eigenvectors({ count: 3, of: 'matrix' })],
  ['POD', A, pod(snapshots, { count: 3 })],
  ['dense vectors', A, vectors(layers)],
  [
    'sparse vectors',
    A,
    vectors(CsrMatrix.fromDense([...labels].map((_, i) => layers.map((z) => z[i])))),
  ],
  [
    'an overlapping combination',
    A,
    combine(subdomains(labels), vectors(layers), pod(snapshots), physicalVectors()),
  ],
  [
    'rigid-body modes',
    body.A,
    rigidBodyModes({ ...mesh, labels: partitionCoordinates({ ...mesh, parts: 3 }) }),
  ],
  [
    'rigid-body modes of lines of nodes',
    body.A,
    rigidBodyModes({ ...mesh, labels: body.labels.map((_, node) => node / 7) }),
  ],
];

describe.each(SPACES)('%s', (_, matrix, deflation) => {
  const b = product(matrix, randomVector(matrix.shape[0], 7));

  it('solves with every variant', () => {
    for (const variant of Object.keys(VARIANTS)) {
      const { x, converged, setup } = solve(matrix, b, {
        variant,
        deflation,
        preconditioner: 'ic0',
      });
      expect({ variant, converged, isTwoLevel: setup.rank > 0 }).toEqual({
        variant,
        converged: true,
        isTwoLevel: variant !== 'PREC',
      });
      expect(trueResidual(matrix, x, b)).toBeLessThan(1e-8);
    }
  });

  it('needs no iteration for a solution in its span', () => {
    const { Z } = createDeflation(matrix, deflation);
    const inSpan = product(matrix, product(Z, randomVector(Z.shape[1], 3)));
    expect(solve(matrix, inSpan, { deflation, preconditioner: 'ic0' })).toMatchObject({
      converged: true,
      iterations: 0,
    });
  });
});

describe('through solve', () => {
  it('reports dependent snapshots', () => {
    const { setup } = solve(A, randomVector(180, 9), {
      deflation: pod([...snapshots, snapshots[1]]),
    });
    expect([setup.columns, setup.rank]).toEqual([5, 4]);
  });

  it('finds eigenvectors of a matrix-free operator', () => {
    const operator = { size: 180, apply: (x, out) => out.set(product(A, x)) };
    const b = randomVector(180, 9);
    const { x, iterations } = solve(operator, b, {
      deflation: eigenvectors({ count: 3, tolerance: 1e-3 }),
    });
    expect(trueResidual(A, x, b)).toBeLessThan(1e-8);
    expect(iterations).toBeLessThan(solve(operator, b).iterations);
    expectMisuse(
      () => solve(operator, b, { deflation: physicalVectors() }),
      'needs-entries',
      /physicalVectors/,
    );
  });

  it("finds the eigenvectors for the user's preconditioner, and those of A if that varies", () => {
    // M⁻¹A = diag(1, 2, 1, 2, …) but for its last entry, while A is smallest in its first.
    const diagonal = Array.from({ length: 40 }, (_, i) => i + 1);
    const D = CsrMatrix.fromDense(
      diagonal.map((d, i) => diagonal.map((_, j) => (i === j ? d : 0))),
    );
    const eigenvalue = (i) => (i === 39 ? 1e-3 : 1 + (i % 2));
    const fixed = {
      apply: (r, out) => r.forEach((v, i) => (out[i] = (v * eigenvalue(i)) / (i + 1))),
    };
    const varying = iterative({ preconditioner: 'none', maxIterations: 2 });
    const deflated = (preconditioner, of?) => {
      const deflation = eigenvectors({ count: 1, of });
      const { x } = solve(D, diagonal, { preconditioner, deflation, maxIterations: 0 });
      return diagonal.map((_, i) => i).filter((i) => Math.abs(x[i] - 1) < 1e-3);
    };
    expect(deflated(fixed)).toEqual([39]);
    expect(deflated(varying)).toEqual([0]);
    expectMisuse(() => deflated(varying, 'preconditioned'), 'not-symmetric', /fixed, symmetric/);
  });

  it('refuses eigenvectors of a nonsymmetric matrix', () => {
    const upper = CsrMatrix.fromDense([
      [2, 1],
      [0.5, 2],
    ]);
    expectMisuse(
      () => solve(upper, [1, 1], { deflation: eigenvectors({ count: 1 }) }),
      'not-symmetric',
      /eigenvectors needs/,
    );
  });
});

describe('a Hermitian system', () => {
  // The second difference with a phase on its links: eigenvector k is e^(−0.7ij)·sin(kjπ/(n+1)).
  const n = 40;
  const H = complexMatrix(n, n, (i, j) =>
    i === j ? [2, 0] : Math.abs(i - j) === 1 && [-Math.cos(0.7), (i - j) * Math.sin(0.7)],
  );
  const mode = (k) =>
    Array.from({ length: n }, (_, j) =>
      [Math.cos(0.7 * j), -Math.sin(0.7 * j)].map(
        (part) => part * Math.sin((k * (j + 1) * Math.PI) / (n + 1)),
      ),
    ).flat();
  const sum = (x, y) => x.map((value, i) => value + y[i]);
  const mixed = sum(
    complexScaled({ re: 1, im: 2 }, mode(1)),
    complexScaled({ re: 0, im: -1 }, mode(2)),
  );
  const line = Array.from({ length: n }, (_, j) => [j, 3 - 2 * j]).flat();
  const planar = Array.from({ length: n / 2 }, (_, k) => [k, k * k]).flat();

  it.each([
    ['eigenvectors', eigenvectors({ count: 2, of: 'matrix', tolerance: 1e-11 }), mixed, 2],
    ['POD', pod([mode(1), mixed, complexScaled({ re: 0, im: 1 }, mode(2))]), mode(2), 2],
    ['complex vectors', vectors([mode(1), mode(2)]), mixed, 2],
    ['real vectors', vectors([Array(n).fill(1), [...Array(n).keys()]]), line, 2],
    ['linear boxes', boxes({ grid: [n], blocks: 2, linear: true }), line, 4],
    [
      'a combination',
      combine(interpolation({ grid: [n], ratio: 13, layout: 'node' }), pod([mixed])),
      sum(mixed, line),
      5,
    ],
    [
      'rigid-body modes',
      rigidBodyModes({ coordinates: planar, dimension: 2 }),
      Array.from({ length: n / 2 }, (_, k) => [0, -k * k, 0, k]).flat(),
      3,
    ],
  ])('is solved at once by %s that span the solution', (_, deflation, solution, rank) => {
    const b = complexProduct(H, solution);
    const { x, iterations, setup } = solveComplex(H, b, { deflation, preconditioner: 'jacobi' });
    expect([iterations, setup.rank]).toEqual([0, rank]);
    expect(complexResidual(H, x, b)).toBeLessThan(1e-8);
  });
});
