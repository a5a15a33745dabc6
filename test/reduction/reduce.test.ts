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

const { denseSolve, norm, product, randomVector, relativeError, subtract, toRows } = reference;

const SIDE = 9;
const SIZE = SIDE * SIDE;
const floating = { A: triangles(SIDE, { isFloating: true }), b: randomVector(SIZE, 1) };
const edge = Array.from({ length: SIDE }, (_, i) => SIDE * i);
const held = forms.withRemoved(floating, edge);
const factors = (system, seed?) => forms.randomFactors(system.b.length, 4, seed);
const rowScaled = (system) => forms.scaled(system, factors(system));
const shuffled = (system) => forms.permuted(system, forms.randomOrder(system.b.length));

const CASES = {
  'identity rows': [forms.withIdentityRows(floating, edge), ['identity rows']],
  'negative identity rows': [forms.withIdentityRows(floating, edge, -1e9), ['identity rows']],
  multipliers: [forms.withMultipliers(floating, edge, -3), ['multipliers']],
  'scaled rows': [rowScaled(held), ['row scaling']],
  'negated rows': [forms.scaled(held, randomVector(SIZE, 2).map(Math.sign)), ['row scaling']],
  'shuffled equations': [shuffled(held), ['equation order']],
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
    const [reduced, x] = [reduction.origin.length, b.length].map((n) => new Float64Array(n));
    reduction.reduce(b, reduced);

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
    ['a shifted Laplacian', shiftedLaplacian([30, 30], 0.5)],
    ['a saddle point', saddlePoint([10, 10], { viscous: true })],
  ])('leaves %s as it is', (_, A) => {
    expect(reductionOf(A)?.steps).toBeUndefined();
  });
});
