import { describe, expect, it } from 'vitest';
import { convectionDiffusion, poisson } from '../../src/gallery/index.js';
import { reduce } from '../../src/reduction/reduce.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { inspect } from '../../src/sparse/properties/properties.js';
import { createSystem } from '../../src/sparse/system.js';
import { saddlePoint, shiftedLaplacian } from '../support/indefinite.js';
import * as reference from '../support/reference.js';
import { triangles } from '../support/unstructured.js';
import * as forms from './forms.js';
import { darcy, elasticity, nodesAt, simplices, stokes } from './meshes.js';

const { denseSolve, norm, product, randomVector, relativeError, subtract, toRows } = reference;

const SIDE = 9;
const SIZE = SIDE * SIDE;
const floating = { A: triangles(SIDE, { isFloating: true }), b: randomVector(SIZE, 1) };
const edge = Array.from({ length: SIDE }, (_, i) => SIDE * i);
const held = forms.withRemoved(floating, edge);
const factors = (system, seed?) => forms.randomFactors(system.b.length, 4, seed);
const rowScaled = (system) => forms.scaled(system, factors(system));
const shuffled = (system) => forms.permuted(system, forms.randomOrder(system.b.length));

const columnScaled = (system) => forms.scaled(system, undefined, factors(system, 2));
const swapped = (system) =>
  forms.permuted(
    system,
    Array.from(system.b, (_, i) => i ^ 1),
  );

/** A solid on rollers: each of the sides through the origin cannot move along its normal. */
function onRollers(cubes) {
  const mesh = simplices(cubes);
  const { dimension, points } = mesh;
  const constrained = cubes.flatMap((_, a) => nodesAt(mesh, a).map((node) => dimension * node + a));
  const hints = { dimension, nodes: points.length, constrained };
  return { ...forms.withRemoved(elasticity(mesh), constrained), hints };
}

function byComponents(cubes) {
  const mesh = simplices(cubes);
  const { dimension: d } = mesh;
  const clamped = nodesAt(mesh, 0).flatMap((node) => cubes.map((_, a) => d * node + a));
  const system = forms.withRemoved(elasticity(mesh), clamped);
  const order = Array.from(system.b, (_, i) => ((i % d) * system.b.length) / d + Math.floor(i / d));
  return forms.permuted(system, order, order);
}

const { tie } = forms;
const fix = (i) => [[i, 2]];
const constrained = (system, rows) => forms.bordered(system, rows, randomVector(rows.length, 3));
/** A tree on a fixed unknown, a chain whose factors rise and fall, a star and a single tie. */
const TIES = [
  ...[tie(10, 0), tie(10, 20, -2), tie(30, 10, 0.5), fix(0)],
  ...[tie(5, 15, 3), tie(15, 25, 3), tie(35, 25, 0.1), tie(45, 35)],
  ...[tie(70, 71), tie(70, 72), tie(73, 70), tie(8, 80, -1)],
];
const withUnequalValues = ({ A }) => ({ A, b: randomVector(A.shape[0], 5) });

const CASES = {
  ties: [constrained(floating, TIES), ['multipliers']],
  'ties beside identity rows': [
    constrained(forms.withIdentityRows(floating, [1, 2]), TIES),
    ['multipliers'],
  ],
  'scaled ties': [rowScaled(constrained(floating, TIES)), ['multipliers', 'row scaling']],
  'double multipliers': [
    withUnequalValues(forms.doublyBordered(floating, TIES)),
    ['double multipliers', 'multipliers'],
  ],
  'identity rows': [forms.withIdentityRows(floating, edge), ['identity rows']],
  'negative identity rows': [forms.withIdentityRows(floating, edge, -1e9), ['identity rows']],
  multipliers: [forms.withMultipliers(floating, edge, -3), ['multipliers']],
  'scaled rows': [rowScaled(held), ['row scaling']],
  'negated rows': [forms.scaled(held, randomVector(SIZE, 2).map(Math.sign)), ['row scaling']],
  'shuffled equations': [shuffled(held), ['equation order']],
  'swapped neighbouring equations': [swapped(held), ['equation order']],
  'scaled columns': [columnScaled(held), ['row scaling', 'near-null scaling']],
  'a unit diagonal': [forms.withUnitDiagonal(held), ['near-null scaling']],
  'a solid on rollers': [onRollers([8, 8]), ['whole nodes']],
  'a solid numbered by components': [byComponents([6, 6]), ['whole nodes']],
  'scaled multipliers': [
    rowScaled(forms.withMultipliers(floating, edge)),
    ['multipliers', 'row scaling'],
  ],
  'shuffled and scaled identity rows': [
    shuffled(rowScaled(forms.withIdentityRows(floating, edge))),
    ['equation order', 'identity rows', 'row scaling'],
  ],
};

describe.each([
  ['plain', () => Workspace.plain()],
  ['simd', () => Workspace.simd(1e7)],
])('reduce, on %s kernels', (_, createWorkspace) => {
  function reductionOf(A, hints?) {
    const workspace = createWorkspace();
    const properties = inspect(workspace, A);
    const system = createSystem(REAL_ARITHMETIC, workspace, A, !properties.asymmetry);
    return reduce(system, properties, hints);
  }

  describe.each(Object.entries(CASES))('%s', (_, [{ A, b }, steps]) => {
    const reduction = reductionOf(A);
    const [reduced, x] = [reduction?.origin.length, b.length].map((n) => new Float64Array(n));
    reduction?.reduce(b, reduced);

    it('finds the symmetric system with a positive diagonal behind it', () => {
      expect(reduction.steps).toEqual(steps);
      const rows = toRows(reduction.A);
      expect(reference.matrixError(rows, reference.transposed(rows))).toBeLessThan(1e-14);
      expect(reduction.properties).toMatchObject({ asymmetry: undefined, positives: rows.length });
    });

    it('leads to the solution of the original system', () => {
      reduction.expand(denseSolve(toRows(reduction.A), reduced), b, x);
      expect(relativeError(x, denseSolve(toRows(A), b))).toBeLessThan(1e-9);
    });

    it('tells the norm of the original residual from the reduced one', () => {
      const y = reduced.map((value, k) => (value === 0 ? 0 : Math.sin(k)));
      reduction.expand(y, b, x);
      const residual = subtract(reduced, product(reduction.A, y));
      const weighted = residual.map((s, k) => s * (reduction.weights?.[k] ?? 1));
      expect(norm(weighted) / norm(subtract(b, product(A, x)))).toBeCloseTo(1, 6);
    });
  });

  it.each([[[12, 9]], [[6, 5, 4]]])('finds the removed displacements of a %j solid', (cubes) => {
    const { A, hints } = onRollers(cubes);
    const { dimension, nodes, constrained } = hints;
    let next = 0;
    const unknowns = Array.from({ length: nodes }, (_, node) =>
      cubes.map((_, a) => (constrained.includes(dimension * node + a) ? -1 : next++)),
    );
    const expected = unknowns.filter((node) => node.some((i) => i >= 0)).flat();
    expect([...reductionOf(A, hints).origin]).toEqual(expected);
    // From A alone, a node that has no whole neighbour may get the wrong axis.
    const { origin } = reductionOf(A);
    expect(origin.length).toBe(expected.length);
    expect(expected.filter((i, k) => i !== origin[k]).length).toBeLessThan(0.01 * expected.length);
  });

  it('brings the blocks of a saddle point in SI units to one scale', () => {
    const { A } = stokes(simplices([6, 6]), { viscosity: 1e21 });
    const { steps, A: balanced } = reductionOf(A);
    expect(steps).toEqual(['block scaling']);
    const largest = toRows(balanced).map(reference.maxAbs);
    expect(Math.max(...largest) / Math.min(...largest)).toBeLessThan(100);
  });

  function solveBehind({ A, b }) {
    const reduction = reductionOf(A);
    const [reduced, x] = [reduction.origin.length, b.length].map((n) => new Float64Array(n));
    reduction.reduce(b, reduced);
    reduction.expand(denseSolve(toRows(reduction.A), reduced), b, x);
    return { x, size: reduced.length };
  }

  it('keeps a tie that closes a cycle with another factor', () => {
    const system = constrained(floating, [fix(0), tie(3, 4), tie(4, 50), tie(50, 3, 2)]);
    const { x, size } = solveBehind(system);
    expect(size).toBe(SIZE + 1);
    expect(relativeError(x, denseSolve(toRows(system.A), system.b))).toBeLessThan(1e-9);
  });

  it('accepts ties that follow from the others', () => {
    const needed = [fix(0), fix(1), tie(3, 4, 0.1), tie(4, 50, 3)];
    const system = forms.bordered(floating, [...needed, tie(3, 50, 0.3), tie(0, 1)]);
    const { x, size } = solveBehind(system);
    const { A, b } = forms.bordered(floating, needed);
    const expected = denseSolve(toRows(A), b).slice(0, SIZE);
    expect(size).toBe(SIZE);
    expect(relativeError(x.slice(0, SIZE), expected)).toBeLessThan(1e-9);
    expect(reference.trueResidual(system.A, x, system.b)).toBeLessThan(1e-12);
  });

  it.each([1e-9, 1e9])('stays accurate on a chain of ties with the factor %d', (factor) => {
    const chain = Array.from({ length: 50 }, (_, k) => tie(k + 1, k + 2, factor));
    const system = constrained(floating, [fix(0), ...chain]);
    const expected = denseSolve(toRows(system.A), system.b).slice(0, SIZE);
    expect(relativeError(solveBehind(system).x.slice(0, SIZE), expected)).toBeLessThan(1e-9);
  });

  it.each([1, 2, 3])('finds the nodes and axes of a solid in random order %d', (seed) => {
    const solid = elasticity(simplices([5, 4, 4]));
    const order = forms.randomOrder(solid.b.length, seed);
    const { origin } = reductionOf(forms.permuted(solid, order, order).A);
    const found = Array.from(origin, (i) => order.indexOf(i));
    // The axes may have other names, but the same ones at every node.
    const expected = found.map((_, k) => found[k - (k % 3)] - (found[0] % 3) + (found[k % 3] % 3));
    expect(found).toEqual(expected);
  });

  it('accepts a constraint that is given twice', () => {
    const { A, b } = forms.withMultipliers(floating, [...edge, edge[3]]);
    const reduction = reductionOf(A);
    const [reduced, x] = [SIZE, b.length].map((n) => new Float64Array(n));
    reduction.reduce(b, reduced);
    reduction.expand(denseSolve(toRows(reduction.A), reduced), b, x);
    expect(reference.trueResidual(A, x, b)).toBeLessThan(1e-12);
  });

  it.each([
    ['a grid', poisson({ grid: [12, 12, 12] }).A],
    ['a mesh with decoupled identity rows', triangles(30)],
    ['convection on a mesh', triangles(30, { v: [20, 5] })],
    ['strong convection on a grid', convectionDiffusion({ grid: [30, 30] }).A],
    [
      'central convection',
      convectionDiffusion({
        grid: [30, 30],
        diffusivity: 1e-3,
        scheme: 'central',
        velocity: 'recirculating',
      }).A,
    ],
    ['a free solid', elasticity(simplices([4, 4, 4])).A],
    ['Stokes flow', stokes(simplices([8, 4])).A],
    ['Darcy flow', darcy(simplices([8, 4])).A],
    ['a shifted Laplacian', shiftedLaplacian([30, 30], 0.5)],
    ['a saddle point', saddlePoint([10, 10], { viscous: true })],
  ])('leaves %s as it is', (_, A) => {
    expect(reductionOf(A)?.steps).toBeUndefined();
  });
});
