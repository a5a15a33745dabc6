import { describe, expect, it } from 'vitest';
import { VARIANTS } from '../../src/multilevel/variants.js';
import { boxes, partitionGraph, solve, subdomains } from '../../src/index.js';
import { saddlePoint } from '../support/indefinite.js';
import { product, randomVector, trueResidual } from '../support/reference.js';
import { graphLaplacian, inclusion, triangles } from '../support/unstructured.js';

const [m, size] = [14, 196];
const SEMIDEFINITE = [
  ['triangles around an inclusion', triangles(m, { k: inclusion })],
  ['floating triangles', triangles(m, { k: inclusion, isFloating: true })],
  ['a graph Laplacian', graphLaplacian(size, 4)],
];
const OTHERS = [
  ['triangles with convection', triangles(m, { v: [30, 10] })],
  ['indefinite triangles', triangles(m, { sigma: -60 })],
  ['a saddle point', saddlePoint([7, 7, 1])],
];

it.each([...SEMIDEFINITE, ...OTHERS])('every variant solves %s', (_, A) => {
  const b = product(A, randomVector(size, 1));
  const deflation = subdomains(partitionGraph(A, { parts: 6 }));
  for (const variant of Object.keys(VARIANTS)) {
    const { x } = solve(A, b, { variant, deflation });
    expect(trueResidual(A, x, b), variant).toBeLessThanOrEqual(1e-8);
  }
});

describe('without a preconditioner, where the spectrum has gaps', () => {
  it.each(SEMIDEFINITE)('the default variant keeps pace with DEF1 on %s', (_, A) => {
    const b = product(A, randomVector(size, 1));
    const operator = { size, apply: (x, out) => A.multiply(x, out) };
    const deflation = boxes({ grid: [m, m], blocks: 3 });
    const { x, iterations } = solve(operator, b, { deflation });
    expect(trueResidual(A, x, b)).toBeLessThanOrEqual(1e-8);
    const reference = solve(operator, b, { deflation, variant: 'DEF1' });
    expect(iterations).toBeLessThan(1.15 * reference.iterations);
  });
});
