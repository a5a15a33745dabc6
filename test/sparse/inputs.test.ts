// Every door of the library, tried with inputs as people hold them.
import { runInNewContext } from 'node:vm';
import { describe, expect, it, vi } from 'vitest';
import { boxMesh, elasticBody } from '../../bench/tetrahedra.js';
import { ComplexCsrMatrix, solveComplex, solveHelmholtz } from '../../src/helmholtz/index.js';
import * as twolevel from '../../src/index.js';
import { expectMisuse } from '../spaces/support.js';
import { randomVector, trueResidual } from '../support/reference.js';

const { CsrMatrix, aggregates, createSolver, dirichlet, multigrid, rigidBodyModes, solve } =
  twolevel;
const mesh = boxMesh([6, 3, 3]);
const clamped = [...mesh.coordinates.keys()].filter((i) => mesh.coordinates[i - (i % 3)] === 0);
const { A } = dirichlet(elasticBody(twolevel, mesh).K, clamped);
const b = randomVector(A.shape[0], 1);

const inOtherRealm = (array) => runInNewContext(`${array.constructor.name}.from(array)`, { array });

describe('a list of points', () => {
  const lists = Array.from({ length: mesh.nodes }, (_, k) =>
    mesh.coordinates.subarray(3 * k, 3 * k + 3),
  );

  it.each([
    ['solve', (nodes) => nodes],
    ['aggregates', (nodes) => ({ deflation: aggregates(nodes) })],
    ['rigidBodyModes', (nodes) => ({ deflation: rigidBodyModes(nodes) })],
    ['multigrid', (nodes) => ({ preconditioner: multigrid({ ...nodes, coarsestSize: 50 }) })],
  ])('means to %s what interleaved coordinates do', (_, optionsFor) => {
    const { x } = solve(A, b, optionsFor({ coordinates: mesh.coordinates, dimension: 3 }));
    expect(trueResidual(A, x, b)).toBeLessThan(1e-8);
    for (const coordinates of [lists, lists.map(([x, y, z]) => ({ x, y, z }))]) {
      expect(solve(A, b, optionsFor({ coordinates })).x).toEqual(x);
    }
  });
});

it('takes indices of 64 bits', () => {
  const [indptr, indices] = [A.indptr, A.indices].map((list) => BigInt64Array.from(list, BigInt));
  expect(CsrMatrix.fromCsr({ ...A, indptr, indices })).toEqual(A);
  const row = BigUint64Array.of(1n, 0n);
  const B = CsrMatrix.fromTriplets({ shape: [2, 2], row, col: row, data: [3, 4] });
  expect(B).toEqual(CsrMatrix.fromDiagonal([4, 3]));
  const tooFar = { shape: [2, 2], row: BigInt64Array.of(2n ** 32n), col: [0], data: [1] };
  expectMisuse(
    () => CsrMatrix.fromTriplets(tooFar),
    'index-out-of-range',
    /row\[0\] is 4294967296/,
  );
});

it('takes arrays of another realm, and writes into one', () => {
  const [indptr, indices, data] = [A.indptr, A.indices, A.data].map(inOtherRealm);
  const foreign = { shape: A.shape, indptr, indices, data };
  const out = inOtherRealm(b);
  expect(solve(foreign, inOtherRealm(b), { out }).x).toBe(out);
  expect([...out]).toEqual([...solve(A, b).x]);
  expect([...A.multiply(out, out)]).toEqual([...A.multiply(solve(A, b).x)]);
  expect(twolevel.partitionGraph(foreign, { parts: 2 })).toEqual(
    twolevel.partitionGraph(A, { parts: 2 }),
  );
  const { x } = solve(A, b, { deflation: twolevel.vectors(foreign) });
  expect(trueResidual(A, x, b)).toBeLessThan(1e-8);
});

it('takes a matrix made by another copy of the package', async () => {
  vi.resetModules();
  const other = await import('../../src/index.js');
  const B = other.CsrMatrix.fromCsr(A);
  expect(B).not.toBeInstanceOf(CsrMatrix);
  expect(solve(B, b).x).toEqual(solve(A, b).x);
  expect(A.add(B)).toEqual(A.scale(2));
  expect(dirichlet(B, clamped).A).toEqual(A);
  expect(twolevel.eigenpairs(A, { count: 1, mass: B }).values[0]).toBeCloseTo(1, 10);
});

it('points a list of right-hand sides to solveMany', () => {
  expectMisuse(() => solve(A, [b, b]), 'invalid-argument', /list of 2 vectors.*solveMany/);
  expectMisuse(() => createSolver(A).solve([b]), 'invalid-argument', /solveMany/);
});

it('refuses a matrix whose pattern was edited', () => {
  const [B, C] = [A.scale(1), ComplexCsrMatrix.fromBlocks([[A]])];
  const solver = createSolver(B);
  for (const { indices } of [B, C]) indices.reverse();
  const uses = [
    () => solve(B, b),
    () => createSolver(B),
    () => solver.update(B),
    () => solveComplex(C, b),
    () => solveHelmholtz(A, b, { mass: B }),
    () => twolevel.partitionGraph(B, { parts: 2 }),
    () => twolevel.vectors(B),
  ];
  for (const use of uses) expectMisuse(use, 'invalid-argument', /indices\[\d+\] is/);
});
