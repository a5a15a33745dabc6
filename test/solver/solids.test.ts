// The default method on small unstructured solids, in each form, with and without coordinates. The
// limits lie about a quarter above today's counts. Translations alone need three times as many.
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { elasticity } from '../../src/gallery/index.js';
import { createSolver, solve } from '../../src/index.js';
import { FACTORING } from '../../src/solver/plan/thresholds.js';
import * as forms from '../reduction/forms.js';
import { diffusion, nodesAt, simplices } from '../reduction/meshes.js';
import { randomVector, trueResidual } from '../support/reference.js';
import { displacementsAt, elasticBody } from './solid-meshes.js';

// Systems this small would be factored, which would hide a coarse space that no longer fits.
const { free: freeWork } = FACTORING;
beforeAll(() => void (FACTORING.free = -Infinity));
afterAll(() => void (FACTORING.free = freeWork));

function run({ A, b }, options = {}) {
  const { x, converged, iterations, setup, warnings } = solve(A, b, options);
  expect(converged).toBe(true);
  expect(trueResidual(A, x, b)).toBeLessThanOrEqual(1e-7);
  expect(setup.preconditioner).not.toBe('direct');
  const advice = warnings.find(({ code }) => code === 'coordinates')?.message;
  return { iterations, advice, ...setup };
}

const clamp = (mesh, body) => forms.withRemoved(body, displacementsAt(mesh, 0), () => 0);
const hintsOf = (mesh) => ({ coordinates: mesh.points, constrained: displacementsAt(mesh, 0) });

describe.each([
  ['a solid in 3D', [20, 6, 6], { plain: 44, scaled: 52 }],
  ['a solid in 2D', [60, 20], { plain: 55, scaled: 60 }],
])('%s', (_, cubes, limits) => {
  const mesh = simplices(cubes);
  const free = elasticBody(mesh);
  const clamped = displacementsAt(mesh, 0);
  const rollers = [...displacementsAt(mesh, 0, [0]), ...displacementsAt(mesh, 1, [1])];
  rollers.push(...displacementsAt(mesh, 0, [2]));
  const halved = [...new Set([...clamped, ...displacementsAt(mesh, 1, [1])])];
  const fixings = halved.map((i) => [[i, 1]]);
  const end = [...mesh.points.keys()].filter((node) => mesh.points[node][0] > mesh.sides[0] - 1e-9);
  const d = mesh.dimension;
  const flatEnd = end.slice(1).map((node, k) => forms.tie(d * node, d * end[k]));
  const pascals = (system) => ({ A: system.A.scale(2e11), b: system.b });

  describe.each([
    ['with its clamped nodes removed', () => clamp(mesh, free), clamped, limits.plain],
    ['in SI units', () => pascals(clamp(mesh, free)), clamped, limits.plain],
    ['on rollers', () => forms.withRemoved(free, rollers), rollers, limits.plain],
    ['on a plane of symmetry', () => forms.withRemoved(free, halved), halved, limits.plain],
    ['with identity rows', () => forms.withIdentityRows(free, halved), [], limits.plain],
    ['with penalties', () => forms.withPenalties(free, halved, 1e7), [], limits.plain],
    ['with multipliers', () => forms.withMultipliers(free, halved), [], limits.plain],
    ['with double multipliers', () => forms.doublyBordered(free, fixings), [], limits.plain],
    ['with a tied face', () => forms.bordered(free, [...fixings, ...flatEnd]), [], limits.plain],
  ])('%s', (_, create, constrained, most) => {
    const system = create();

    it('takes few iterations with coordinates', () => {
      const { iterations, advice } = run(system, { coordinates: mesh.points, constrained });
      expect(iterations).toBeLessThanOrEqual(most);
      expect(advice).toBeUndefined();
    });

    it('takes as few from A alone, and advises coordinates', () => {
      const { iterations, advice } = run(system);
      expect(iterations).toBeLessThanOrEqual(most);
      expect(advice).toMatch(/Pass the positions of its nodes as coordinates/);
    });
  });

  it('takes few iterations with a unit diagonal, where coordinates can add nothing', () => {
    const system = forms.withUnitDiagonal(clamp(mesh, free));
    for (const options of [{}, hintsOf(mesh)]) {
      const { iterations, advice } = run(system, options);
      expect(iterations).toBeLessThanOrEqual(limits.scaled);
      expect(advice).toBeUndefined();
    }
  });
});

describe('a solid without coordinates', () => {
  const mesh = simplices([24, 7, 7]);
  const body = clamp(mesh, elasticBody(mesh));

  const isInside = ([x, y, z]) => Math.sin(4 * x) * Math.sin(6 * y) * Math.sin(6 * z) > 0.3;

  it.each([
    ['nearly incompressible', () => [1, 0.49], 1.2],
    ['of two Poisson ratios', ([x]) => [1, x < 1.7 ? 0.45 : 0.1], 2.6],
    ['full of stiff inclusions', (x) => (isInside(x) ? [1e4, 0.2] : [1, 0.4]), 2],
  ])('takes not many more iterations than with them if it is %s', (_, material, factor) => {
    const system = clamp(mesh, elasticBody(mesh, material));
    const aided = run(system, hintsOf(mesh));
    expect(run(system).iterations).toBeLessThanOrEqual(factor * aided.iterations);
  });

  it('is little slower than with them if it is slender', () => {
    const beam = simplices([80, 4, 4]);
    const system = clamp(beam, elasticBody(beam));
    const options = { tolerance: 1e-7 };
    const aided = run(system, { ...hintsOf(beam), ...options });
    expect(run(system, options).iterations).toBeLessThanOrEqual(1.3 * aided.iterations);
  });

  it('may have its unknowns in any order', () => {
    const order = forms.randomOrder(body.b.length);
    expect(run(forms.permuted(body, order, order)).iterations).toBeLessThanOrEqual(44);
  });

  it('may be a regular one on rollers whose zeros were dropped', () => {
    const { A, coordinates } = elasticity({ grid: [10, 10, 10] });
    const onFace = (i) =>
      coordinates[i] === Math.min(...coordinates.filter((_, j) => j % 3 === i % 3));
    const rollers = [...coordinates.keys()].filter((i) => i % 3 > 0 && onFace(i));
    const least = 1e-12 * Math.max(...A.diagonal());
    const pruned = forms.matrix(A.shape[0], (add) =>
      forms.forEachEntry(A, (i, j, a) => Math.abs(a) > least && add(i, j, a)),
    );
    const system = forms.withRemoved({ A: pruned, b: randomVector(A.shape[0], 1) }, rollers);
    const { iterations, reductions, advice } = run(system);
    expect(reductions).toEqual(['whole nodes']);
    expect(iterations).toBeLessThanOrEqual(30);
    expect(advice).toBeDefined();
  });

  it('may float freely', () => {
    const { A } = elasticBody(mesh);
    const b = A.multiply(randomVector(A.shape[0], 1));
    expect(run({ A, b }).iterations).toBeLessThanOrEqual(30);
  });

  it('may consist of separate bodies', () => {
    const { length } = body.b;
    const A = forms.matrix(2 * length, (add) =>
      forms.forEachEntry(body.A, (i, j, a) => (add(i, j, a), add(length + i, length + j, 3 * a))),
    );
    expect(run({ A, b: [...body.b, ...body.b] }).iterations).toBeLessThanOrEqual(44);
  });

  it('keeps its iterations when the values change', () => {
    const solver = createSolver(body.A);
    const { iterations } = solver.solve(body.b);
    solver.update(
      clamp(
        mesh,
        elasticBody(mesh, ([x]) => [1 + x, 0.3]),
      ).A,
    );
    expect(solver.solve(body.b).iterations).toBeLessThanOrEqual(1.2 * iterations);
  });

  it('gets no advice where the mass of a short time step makes rotations needless', () => {
    const masses = forms.diagonalOf(body.A).map((a) => 0.05 * a);
    const A = forms.matrix(masses.length, (add) => {
      forms.forEachEntry(body.A, add);
      masses.forEach((mass, i) => add(i, i, mass));
    });
    const { iterations, advice } = run({ A, b: body.b });
    expect(iterations).toBeLessThanOrEqual(25);
    expect(advice).toBeUndefined();
  });
});

describe('coordinates that are of no use', () => {
  const mesh = simplices([16, 6, 6]);

  it('are set aside with a warning if they list the nodes in another order', () => {
    const system = forms.withIdentityRows(elasticBody(mesh), displacementsAt(mesh, 0));
    const { iterations, advice } = run(system, { coordinates: [...mesh.points].reverse() });
    expect(iterations).toBe(run(system).iterations);
    expect(advice).toMatch(/do not match its unknowns/);
  });

  it('change nothing on a scalar problem', () => {
    const system = forms.withPenalties(diffusion(mesh), nodesAt(mesh, 0), 1e3);
    const { iterations, levels, advice } = run(system);
    expect(advice).toBeUndefined();
    expect(run(system, { coordinates: mesh.points })).toMatchObject({ iterations, levels, advice });
  });

  it('are refused if there are too few for A', () => {
    const { A, b } = elasticBody(simplices([3, 2]));
    const coordinates = simplices([4, 1]).points;
    expect(() => solve(A, b, { coordinates })).toThrow(/10 nodes in 2 dimensions, but A has 24/);
    const held = forms.doublyBordered({ A, b }, [[[0, 1]]]);
    expect(() => solve(held.A, held.b, { coordinates })).toThrow(/but A has 26/);
  });
});

describe('constraints that contradict each other', () => {
  it('are not reported as solved', () => {
    const rows = [[[0, 1]], forms.tie(3, 4), forms.tie(4, 9), forms.tie(9, 3)];
    const { A, b } = forms.bordered(diffusion(simplices([8, 8])), rows, [0, 1, 1, 1]);
    expect(solve(A, b).converged).toBe(false);
  });
});
