import { describe, expect, it } from 'vitest';
import { elasticity, poisson } from '../../src/gallery/index.js';
import { CsrMatrix, rigidBodyModes } from '../../src/index.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { tentativeProlongator } from '../../src/coarsening/tentative.js';
import { rigidModes } from '../../src/coarsening/near-null.js';
import { positionOf, submatrix } from '../../src/sparse/transform.js';
import {
  eye,
  matMul,
  matrixError,
  maxAbs,
  norm,
  product,
  randomVector,
  relativeError,
  transposed,
} from '../support/reference.js';
import { inTurn } from '../support/executors.js';
import { columnsOf, expectMisuse, outsideSpan } from './support.js';

const anyMatrix = (size) => poisson({ grid: [size] }).A;
const nonzero = (Z) => Z.filter((z) => norm(z) > 0);

describe('rigidBodyModes', () => {
  it('gives six orthonormal motions that strain a free body nowhere', () => {
    const { A, coordinates } = elasticity({ grid: [3, 2, 2], supports: [] });
    const Z = columnsOf(rigidBodyModes({ coordinates, dimension: 3 }), A);
    expect(matrixError(matMul(Z, transposed(Z)), eye(6))).toBeLessThan(1e-14);
    for (const z of Z) expect(maxAbs(product(A, z))).toBeLessThan(1e-14);
  });

  it('lets each subdomain of a plane body turn on its own', () => {
    const coordinates = randomVector(12, 1);
    const labels = [0, 0, 0, 1, 1, -1];
    const Z = columnsOf(rigidBodyModes({ coordinates, dimension: 2, labels }), anyMatrix(12));
    const turn = labels.flatMap((label, k) =>
      label === 0 ? [-coordinates[2 * k + 1], coordinates[2 * k]] : [0, 0],
    );
    expect(Z).toHaveLength(6);
    expect(outsideSpan(Z, turn)).toBeLessThan(1e-14);
    expect(maxAbs(Z.flatMap((z) => z.slice(10)))).toBe(0);
  });

  it.each([
    ['one node', [0.3, 0.1, 0.7], 3],
    ['an oblique line of nodes', [0, 1, 2, 3].flatMap((t) => [0.1 * t, 5 + 0.3 * t, 0.7 * t]), 5],
    ['a plane of nodes', [0, 0, 1, 1, 0, 1, 0, 1, 1], 6],
  ])('keeps the motions that %s can carry', (_, points, motions) => {
    const coordinates = [...points, 100, 200, 300];
    const labels = [...Array(points.length / 3).fill(0), -1];
    const space = rigidBodyModes({ coordinates, dimension: 3, labels });
    expect(nonzero(columnsOf(space, anyMatrix(coordinates.length)))).toHaveLength(motions);
  });

  it('gives the same vectors whether constraints are identity rows, penalties or removed', () => {
    const { A, coordinates, constrained } = elasticity({
      grid: [2, 2, 1],
      supports: [{ side: 'xMin', axes: ['x', 'z'] }],
    });
    const mesh = { coordinates, dimension: 3 };
    const Z = columnsOf(rigidBodyModes(mesh), A);
    expect(maxAbs(Z.flatMap((z) => [...constrained].map((i) => z[i])))).toBe(0);

    const penalised = elasticity({ grid: [2, 2, 1], supports: [] }).A;
    for (const i of constrained) penalised.data[positionOf(penalised, i, i)] = 1e30;
    expect(columnsOf(rigidBodyModes(mesh), penalised)).toEqual(Z);

    const free = Z[0].map((_, i) => i).filter((i) => !constrained.includes(i));
    const reduced = CsrMatrix.fromCsr(submatrix(A, free));
    const kept = columnsOf(rigidBodyModes({ ...mesh, constrained }), reduced);
    expect(
      matrixError(
        kept,
        Z.map((z) => free.map((i) => z[i])),
      ),
    ).toBeLessThan(1e-14);
  });

  it('names a wrong number of coordinates or labels', () => {
    const mesh = { coordinates: [0, 0, 1, 0], dimension: 2 };
    expectMisuse(
      () => rigidBodyModes({ ...mesh, dimension: 3 }),
      'size-mismatch',
      /4 entries. Pass 3 per point/,
    );
    expectMisuse(
      () => rigidBodyModes({ ...mesh, labels: [0, 0, 0, 0] }),
      'size-mismatch',
      /Pass 2, one per node/,
    );
    expectMisuse(
      () => columnsOf(rigidBodyModes(mesh), anyMatrix(3)),
      'size-mismatch',
      /2 nodes.* 3 unknowns.*constrained/,
    );
  });
});

describe('tentativeProlongator', () => {
  it('maps the coarse modes to the fine ones, with a subdomain of one node and an empty one', () => {
    const nearNull = rigidModes(randomVector(18, 2), 3);
    const { P: sparse, nearNull: coarse } = tentativeProlongator(
      { labels: Int32Array.of(0, 3, 0, 1, 0, 3), count: 4 },
      nearNull,
    );
    expect([coarse.blockSize, ...sparse.shape]).toEqual([6, 18, 24]);
    nearNull.modes.forEach((mode, j) => {
      expect(relativeError(product(sparse, coarse.modes[j]), mode)).toBeLessThan(1e-14);
    });
  });

  it.each([1, 3])('gives the same on compiled kernels, in %i parts', (parts) => {
    const nearNull = rigidModes(randomVector(3000, 2), 3);
    // Some subdomains have one node or two, which cannot carry all six motions.
    const groups = {
      labels: Int32Array.from(randomVector(1000, 3, -9, 301), Math.trunc),
      count: 301,
    };
    groups.labels = groups.labels.map((label) => Math.max(label, -1));
    const expected = tentativeProlongator(groups, nearNull);
    const { P: sparse, nearNull: coarse } = tentativeProlongator(
      groups,
      nearNull,
      Workspace.simd(2 ** 24, inTurn(parts)),
    );
    expect([...sparse.indices]).toEqual([...expected.P.indices]);
    expect(relativeError(sparse.data, expected.P.data)).toBeLessThan(1e-10);
    coarse.modes.forEach((mode, j) => {
      expect(relativeError(mode, expected.nearNull.modes[j])).toBeLessThan(1e-10);
    });
  });
});
