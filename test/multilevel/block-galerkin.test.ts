import { expect, it } from 'vitest';
import { elasticity } from '../../src/gallery/index.js';
import { aggregates } from '../../src/index.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { createSystem } from '../../src/sparse/system.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { blockGalerkin } from '../../src/multilevel/galerkin/block-rap.js';
import * as dense from '../support/reference.js';
import { inTurn } from '../support/executors.js';

const { matMul, matVec, matrixError, randomVector, relativeError, toRows, transposed } = dense;

it.each([
  ['plain', [3, 3, 4], Workspace.plain()],
  ['simd', [3, 3, 4], Workspace.simd(2 ** 24)],

  ['three parts', [4, 5, 5], Workspace.simd(2 ** 24, inTurn(3))],
  ['cramped', [3, 3, 4], Workspace.simd(2 ** 16)],
])(
  'forms the products with rigid-body modes as dense arithmetic does: %s, %j',
  (_, grid, workspace) => {
    const { A, coordinates } = elasticity({ grid });
    const system = createSystem(REAL_ARITHMETIC, workspace, A, true);
    const { sparse } = aggregates({ coordinates, dimension: 3, size: 8 }).build(system);
    const { E, Z, AZ, AY } = blockGalerkin(system, A, sparse, true);
    const basis = toRows(sparse);
    const image = matMul(toRows(A), basis);
    expect(matrixError(toRows(E), matMul(transposed(basis), image))).toBeLessThan(1e-13);

    const [x, weights] = sparse.shape.map((length) => workspace.toHeap(randomVector(length, 1)));
    for (const [T, { restrict }, { prolong }] of [
      [basis, Z, Z],
      [image, AY, AZ],
    ]) {
      const [fine, coarse] = sparse.shape.map((length) => workspace.f64(length));
      restrict(x, coarse);
      expect(relativeError(coarse, matVec(transposed(T), x))).toBeLessThan(1e-13);
      prolong(1, weights, fine);
      expect(relativeError(fine, matVec(T, weights))).toBeLessThan(1e-13);
    }
  },
);
