// The iterations of the default on each family of unstructured problems. A small system may rightly
// be factored, which would hide a worse coarse space, so the planner's iterative plans run by name.
import { describe, expect, it } from 'vitest';
import { CsrMatrix, solve } from '../../src/index.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { algebraicCandidates } from '../../src/solver/plan/next-plan.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { inspect } from '../../src/sparse/properties/properties.js';
import { createSystem } from '../../src/sparse/system.js';
import { lagrange } from '../support/elements.js';
import { hubs, network, pageRank, pointCloud, stars, tree } from '../support/networks.js';
import { product, randomVector, trueResidual } from '../support/reference.js';

/** Solves with the iterative plan that the default would take after leaving `skipped` others. */
function iterate(A, skipped = 0, b = randomVector(A.shape[0], 1, 0, 1)) {
  const workspace = Workspace.plain();
  const properties = inspect(workspace, A);
  const system = createSystem(REAL_ARITHMETIC, workspace, A, !properties.asymmetry);
  const plans = algebraicCandidates({ system, properties, named: {}, memo: new Map() }, []);
  const { method, variant, preconditioner, deflation, coarse } = plans[skipped];
  const parts = { method, variant: variant.name, preconditioner, deflation, coarse };
  const result = solve(A, b, { ...parts, stop: 'residual', maxIterations: 300 });
  expect(trueResidual(A, result.x, b)).toBeLessThanOrEqual(1e-8);
  return result;
}

const jump = (x, g) => g.map((v) => (Math.hypot(x[0] - 0.6, x[1] - 0.5) < 0.25 ? 1e3 * v : v));

/** Conduction a thousand times as strong along curved fibres as across them. */
function fibres([x], g) {
  const along = [Math.cos(0.6 * Math.sin(4 * x)), Math.sin(0.6 * Math.sin(4 * x))];
  return g.map((v, a) => 1e-3 * v + along[a] * (along[0] * g[0] + along[1] * g[1]));
}

describe('meshes', () => {
  it.each([
    ['linear triangles', () => lagrange(2, 1, 150), 16],
    ['cubic triangles with a jump', () => lagrange(2, 3, 45, { conduct: jump }), 21],
    ['linear tetrahedra with a jump', () => lagrange(3, 1, 22, { conduct: jump }), 14],
    ['quadratic tetrahedra', () => lagrange(3, 2, 11), 16],
  ])('%s take few iterations with smoothed aggregates', (_, matrix, most) => {
    const A = matrix();
    const { iterations, setup } = iterate(A);
    expect(iterations).toBeLessThanOrEqual(most);
    expect(setup.levels[1]).toBeLessThan(A.shape[0] / 5);
  });

  it('a point cloud takes few iterations with plain aggregates, and fewer with smoothed ones', () => {
    const A = pointCloud(8000);
    expect(iterate(A).iterations).toBeLessThanOrEqual(22);
    expect(iterate(A, 1).iterations).toBeLessThanOrEqual(15);
  });

  it('nine times the unknowns take at most three iterations more', () => {
    const [coarse, fine] = [35, 105].map((cells) => iterate(lagrange(2, 2, cells)).iterations);
    expect(fine).toBeLessThanOrEqual(coarse + 3);
  });

  it('curved anisotropy takes half the iterations with the second plan', () => {
    const A = lagrange(2, 1, 90, { conduct: fibres });
    const [first, second] = [0, 1].map((skipped) => iterate(A, skipped).iterations);
    expect(first).toBeLessThanOrEqual(250);
    expect(second).toBeLessThanOrEqual(first / 2);
  });

  it('stabilised convection takes few iterations', () => {
    const wind = ([, y, z]) => [1, 2 * z - 1, 1 - 2 * y];
    const conduct = (_, g) => g.map((v) => 2e-3 * v);
    const A = lagrange(3, 1, 18, { conduct, wind });
    const [withoutFill, withFill] = [0, 1].map((skipped) => iterate(A, skipped).iterations);
    expect(withoutFill).toBeLessThanOrEqual(80);
    expect(withFill).toBeLessThanOrEqual(14);
  });

  it('mild convection keeps the coarse space of diffusion', () => {
    const { iterations } = iterate(lagrange(2, 2, 60, { wind: ([x, y]) => [y, -x] }));
    expect(iterations).toBeLessThanOrEqual(17);
  });
});

it('copes with a singular system of hundreds of floating parts', () => {
  const [large, small] = [60, 2].map((cells) => lagrange(2, 1, cells, { sigma: 1e-300 }));
  const parts = [large, ...new Array(300).fill(small)];
  const A = CsrMatrix.fromBlocks(
    parts.map((part, i) => parts.map((_, j) => (i === j ? part : null))),
  );
  const { iterations, setup } = iterate(A, 0, product(A, randomVector(A.shape[0], 2)));
  expect(setup.deflation).toBe('smoothed aggregates');
  expect(iterations).toBeLessThanOrEqual(14);
});

it('gives an exact coarse solve to a named method that is not flexible', () => {
  const A = lagrange(3, 1, 20);
  const { converged, setup } = solve(A, randomVector(A.shape[0], 1), { method: 'minres' });
  expect([converged, setup.coarse]).toEqual([true, 'direct']);
});

describe('networks', () => {
  it.each([
    ['hubs with weights over six decades', () => network(20_000, hubs(2), { decades: 6 }), 24],
    ['hubs with equal weights', () => network(20_000, hubs(3)), 20],
    ['a tree with a few loops', () => network(20_000, tree(0.02), { decades: 2 }), 19],
    ['stars', () => network(10_000, stars), 1],
  ])('%s take few iterations', (_, matrix, most) => {
    expect(iterate(matrix()).iterations).toBeLessThanOrEqual(most);
  });
});

it.each([
  ['a mass matrix', () => lagrange(2, 2, 50, { conduct: (_, g) => g.map(() => 0), sigma: 1 }), 12],
  ['a short time step', () => lagrange(2, 1, 100, { sigma: 1e4 }), 13],
  ['PageRank', () => pageRank(20_000, 8, 0.99), 13],
  ['PageRank with a few hubs', () => pageRank(20_000, 8, 0.99, 2), 16],
  ['PageRank with many hubs', () => pageRank(20_000, 8, 0.99, 4), 16],
])('solves %s on one level, at the first attempt', (_, matrix, most) => {
  const A = matrix();
  const b = randomVector(A.shape[0], 1, 0, 1);
  const { x, iterations, setup } = solve(A, b);
  expect(trueResidual(A, x, b)).toBeLessThanOrEqual(1e-8);
  expect([setup.levels.length, setup.attempts]).toEqual([1, []]);
  expect(setup.preconditioner).not.toBe('direct');
  expect(iterations).toBeLessThanOrEqual(most);
});
