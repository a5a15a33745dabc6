// The iterations of the default method on small unstructured meshes, in each form. A form may cost
// only a little more than the plain system. The limits lie about a third above today's counts.
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { bubblyFlow, layeredMedia } from '../../src/gallery/index.js';
import { MatrixSetup } from '../../src/solver/matrix-setup.js';
import { REAL_KIND } from '../../src/solver/solve.js';
import { Solver } from '../../src/solver/solver.js';
import { saddlePoint } from '../support/indefinite.js';
import { randomVector, trueResidual } from '../support/reference.js';
import * as forms from './forms.js';
import { darcy, diffusion, elasticity, nodesAt, rough, simplices, stokes } from './meshes.js';

// Systems this small would be factored, which would hide a coarse space that no longer fits. So the
// first iterative plan is made to look free, and the solver is offered no other.
const ITERATING = {
  ...REAL_KIND,
  candidates: (...given) =>
    REAL_KIND.candidates(...given).map((plan, k) => (k > 0 ? plan : { ...plan, expectedWork: 0 })),
};

beforeAll(() => {
  vi.spyOn(MatrixSetup.prototype, 'alternative').mockImplementation(function (reason, budget) {
    return { plan: this.built.plan, reason, budget };
  });
});
afterAll(() => vi.restoreAllMocks());

function run({ A, b }, options = {}) {
  const { x, converged, iterations, setup } = new Solver(ITERATING, A, options).solve(b);
  expect(converged).toBe(true);
  expect(trueResidual(A, x, b)).toBeLessThanOrEqual(1e-8);
  expect(setup.preconditioner).not.toBe('direct');
  expect(setup.levels.length).toBeGreaterThan(1);
  return { iterations, ...setup };
}

const factors = ({ b }, decades, seed?) => forms.randomFactors(b.length, decades, seed);
const rowScaled = (system) => forms.scaled(system, factors(system, 4));
const columnScaled = (system) => forms.scaled(system, undefined, factors(system, 4, 2));
const shuffled = (system) => forms.permuted(system, forms.randomOrder(system.b.length));
const everyUnknown = (from, to) => Array.from({ length: to - from }, (_, i) => [from + i, 1]);

function renumbered(system) {
  const order = forms.randomOrder(system.b.length);
  return forms.permuted(system, order, order);
}

describe('diffusion in a rough medium', () => {
  const mesh = simplices([18, 17, 16]);
  const floating = diffusion(mesh, rough);
  const side = nodesAt(mesh, 0);
  const plain = forms.withRemoved(floating, side);
  const identityRows = (diagonal?) => forms.withIdentityRows(floating, side, diagonal);
  const perDiagonal = (system) =>
    forms.scaled(
      system,
      forms.diagonalOf(system.A).map((a) => 1 / a),
    );
  const withMean = () => forms.bordered(floating, [everyUnknown(0, floating.b.length)], [3]);

  it.each([
    ['the plain form', () => plain, []],
    ['identity rows', () => identityRows(), ['identity rows']],
    ['identity rows of another scale', () => identityRows(-1e-4), ['identity rows']],
    ['penalties', () => forms.withPenalties(floating, side, 1e30), []],
    ['multipliers', () => forms.withMultipliers(floating, side), ['multipliers']],
    ['equations divided by their diagonal', () => perDiagonal(plain), ['row scaling']],
    ['scaled columns', () => columnScaled(plain), ['row scaling', 'near-null scaling']],
    ['a unit diagonal', () => forms.withUnitDiagonal(plain), ['near-null scaling']],
    ['shuffled equations', () => shuffled(plain), ['equation order']],
    [
      'all of these at once',
      () => shuffled(rowScaled(columnScaled(identityRows()))),
      ['equation order', 'identity rows', 'row scaling', 'near-null scaling'],
    ],
    ['a row that fixes the mean', withMean, []],
  ])('takes few iterations with %s', (_, create, steps) => {
    const { iterations, reductions } = run(create());
    expect(reductions).toEqual(steps);
    expect(iterations).toBeLessThanOrEqual(20);
  });
});

describe('a unit diagonal, where smoothing alone does not find the near-null vector,', () => {
  it.each([
    ['in layers', () => layeredMedia({ grid: [28, 28, 28] })],
    ['in a singular system', () => bubblyFlow({ grid: [32, 32, 32] })],
  ])('costs few more iterations %s', (_, create) => {
    const plain = create();
    expect(run(forms.withUnitDiagonal(plain)).iterations).toBeLessThan(1.3 * run(plain).iterations);
  });
});

describe('a solid', () => {
  const mesh = simplices([10, 9, 8]);
  const free = elasticity(mesh);
  const constrained = [0, 1, 2].flatMap((a) => nodesAt(mesh, a).map((node) => 3 * node + a));
  const removed = forms.withRemoved(free, constrained);

  describe.each([
    ['removed displacements', () => removed, ['whole nodes']],
    ['identity rows', () => forms.withIdentityRows(free, constrained), ['identity rows']],
    ['penalties', () => forms.withPenalties(free, constrained, 1e20), []],
    ['multipliers', () => forms.withMultipliers(free, constrained), ['multipliers']],
    [
      'a unit diagonal',
      () => forms.withUnitDiagonal(removed),
      ['near-null scaling', 'whole nodes'],
    ],
  ])('on rollers by %s', (_, create, steps) => {
    const system = create();
    it.each([
      ['from A alone', {}, 44],
      ['with coordinates', { coordinates: mesh.points, constrained }, 44],
    ])('takes few iterations %s', (_, options, most) => {
      const { iterations, reductions } = run(system, options);
      expect(reductions).toEqual(steps);
      expect(iterations).toBeLessThanOrEqual(most);
    });
  });
});

describe('a slender solid with a constraint between many unknowns', () => {
  it('takes fewer iterations with coordinates', () => {
    const mesh = simplices([30, 5, 5]);
    const constrained = nodesAt(mesh, 0).flatMap((node) => [0, 1, 2].map((a) => 3 * node + a));
    const clamped = forms.withRemoved(elasticity(mesh), constrained);
    const system = forms.bordered(clamped, [everyUnknown(0, 300)]);
    const { iterations, preconditioner } = run(system, { coordinates: mesh.points, constrained });
    expect(preconditioner).toBe('bordered');
    expect(iterations).toBeLessThan(0.6 * run(system).iterations);
  });
});

describe('saddle points', () => {
  const coarse = simplices([8, 4, 4]);
  const blockIterations = (system, name = 'block triangular') => {
    const { iterations, preconditioner } = run(system);
    expect(preconditioner).toBe(name);
    return iterations;
  };

  it.each([
    ['Stokes flow', 12, stokes, 70],
    ['stabilised Stokes flow', 20, (mesh) => stokes(mesh, { isStabilised: true }), 46],
    ['Darcy flow', 24, (mesh) => darcy(mesh, rough), 28],
  ])('%s takes nearly the same iterations with nine times the unknowns', (_, m, create, most) => {
    const [before, after] = [m, 3 * m].map((side) =>
      blockIterations(create(simplices([2 * side, side]))),
    );
    expect(after).toBeLessThanOrEqual(Math.min(most, 1.4 * before));
  });

  it('takes nearly the same iterations on a staggered grid with nine times the cells', () => {
    const [before, after] = [30, 90].map((side) => {
      const A = saddlePoint([side, side]);
      return blockIterations({ A, b: randomVector(A.shape[0], 1) });
    });
    expect(after).toBeLessThanOrEqual(Math.min(42, 1.4 * before));
  });

  it('solves Darcy flow on tetrahedra in few iterations', () => {
    expect(blockIterations(darcy(simplices([12, 6, 6]), rough))).toBeLessThanOrEqual(27);
  });

  const channel = stokes(coarse);
  const velocities = channel.b.length - channel.pressures;
  const withNegatedDivergence = () =>
    forms.scaled(
      channel,
      channel.b.map((_, i) => (i < velocities ? 1 : -1)),
    );
  it.each([
    ['the pressures last', () => channel],
    ['unknowns in random order', () => renumbered(channel)],
    ['the other sign of the divergence', withNegatedDivergence],
    ['scaled rows', () => rowScaled(channel)],
    ['identity rows', () => forms.withIdentityRows(channel, [0, 1, 2, 30, 31, 32])],
    ['the viscosity of rock', () => stokes(coarse, { viscosity: 1e21 })],
    ['a short time step', () => stokes(coarse, { drag: 1e3 })],
  ])('Stokes flow takes few iterations with %s', (_, create) => {
    expect(blockIterations(create())).toBeLessThanOrEqual(50);
  });

  it('solves a closed cavity, with and without a row for the mean pressure', () => {
    const cavity = stokes(simplices([36, 18]), { isClosed: true });
    const pressures = everyUnknown(cavity.b.length - cavity.pressures, cavity.b.length);
    expect(blockIterations(cavity)).toBeLessThanOrEqual(60);
    expect(blockIterations(forms.bordered(cavity, [pressures]), 'bordered')).toBeLessThanOrEqual(
      60,
    );
  });
});
