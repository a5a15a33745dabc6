import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ComplexCsrMatrix, solveComplex } from '../../src/helmholtz/index.js';
import { CsrMatrix, MatrixBuilder, dirichlet, solve } from '../../src/index.js';
import { expectMisuse } from '../spaces/support.js';
import {
  denseSolve,
  matVec,
  maxAbs,
  randomVector,
  subtract,
  toRows,
} from '../support/reference.js';

/** A bar of four equal springs. */
function bar(stiffness) {
  const builder = new MatrixBuilder(5);
  for (let e = 0; e < 4; e++) builder.addBlock([e, e + 1], [e, e + 1], [1, -1, -1, 1]);
  return builder.build().scale(stiffness);
}

it('stretches a bar in SI units, and gives the forces at its ends', () => {
  const fixed = dirichlet(bar(2e11), [4, 0]);
  const load = [0, 0, 0, 0, 5e7];
  const { x } = solve(fixed.A, fixed.rightHandSide(load, [4e-3, 0]));
  x.forEach((u, i) => expect(u / 1e-3).toBeCloseTo(i, 9));
  const [right, left] = fixed.reactions(x, load);
  expect(left / 2e8).toBeCloseTo(-1, 9);
  expect(right / 1.5e8).toBeCloseTo(1, 9);
  expect(fixed.A.transpose()).toEqual(fixed.A);
  expect(fixed.A.diagonal()).toEqual(bar(2e11).diagonal());
});

it('agrees with dense elimination for any square matrix and any unknowns', () => {
  const n = 7;
  const property = fc.property(fc.nat(), fc.uniqueArray(fc.nat(n - 1)), (seed, unknowns) => {
    const rows = Array.from({ length: n }, (_, i) =>
      [...randomVector(n, seed + i + 1)].map((a, j) => (i === j ? n : Math.abs(a) < 0.5 ? 0 : a)),
    );
    const [b, values] = [randomVector(n, seed + 8), randomVector(unknowns.length, seed + 9)];
    const fixed = dirichlet(CsrMatrix.fromDense(rows), unknowns);
    const x = denseSolve(toRows(fixed.A), fixed.rightHandSide(b, values));
    const imbalance = subtract(matVec(rows, x), b);
    const at = (vector) => unknowns.map((i) => vector[i]);
    expect(maxAbs(subtract(at(x), values))).toBeLessThan(1e-14);
    expect(maxAbs(imbalance.filter((_, i) => !unknowns.includes(i)))).toBeLessThan(1e-14);
    expect(maxAbs(subtract(fixed.reactions(x, b), at(imbalance)))).toBeLessThan(1e-14);
  });
  fc.assert(property, { seed: 1 });
});

it('gives an unknown without a diagonal entry one of typical size and sign', () => {
  // prettier-ignore
  const fixed = dirichlet(CsrMatrix.fromDense([[-2, 0, 1], [0, -8, 1], [1, 1, 0]]), [2]);
  expect(fixed.A.get(2, 2)).toBeCloseTo(-4, 12);
  expect(fixed.rightHandSide([0, 0, 0], 1)[2]).toBeCloseTo(-4, 12);
});

it('counts an unknown that is listed twice once, unless its values differ', () => {
  const fixed = dirichlet(bar(1), [0, 4, 0]);
  expect([...fixed.rightHandSide([0, 0, 0, 0, 0], [2, 3, 2])]).toEqual([2, 2, 0, 3, 3]);
  expectMisuse(() => fixed.rightHandSide([0, 0, 0, 0, 0], [2, 3, 1]), 'invalid-argument', /both 0/);
});

it('accepts two values for a corner that differ only by rounding', () => {
  const fixed = dirichlet(bar(1), [0, 4, 0]);
  const b = fixed.rightHandSide([0, 0, 0, 0, 0], [0, 3, Math.sin(Math.PI)]);
  expect(maxAbs(subtract(b, [0, 0, 0, 3, 3]))).toBeLessThan(1e-15);
});

it('refuses a mask, and values as a third argument, which would both be misread', () => {
  expectMisuse(() => dirichlet(bar(1), Uint8Array.of(1, 0, 0, 0, 1)), 'invalid-argument', /mask/);
  expectMisuse(() => dirichlet(bar(1), [0, 4], [2, 3]), 'invalid-argument', /rightHandSide/);
});

it('is not affected by later edits of its arguments or of its matrix', () => {
  const [A, unknowns] = [bar(1), [0]];
  const fixed = dirichlet(A, unknowns);
  for (const array of [A.data, fixed.A.data, unknowns]) array.fill(3);
  expect([...fixed.rightHandSide([0, 0, 0, 0, 0], 2)]).toEqual([2, 2, 0, 0, 0]);
  expect([...fixed.reactions([1, 0, 0, 0, 0], [0, 0, 0, 0, 0])]).toEqual([1]);
});

it('serves a complex system', () => {
  const fixed = dirichlet(ComplexCsrMatrix.fromBlocks([[bar(1)]]).scale({ re: 1, im: 2 }), [0, 4]);
  const load = new Float64Array(10);
  const { x } = solveComplex(fixed.A, fixed.rightHandSide(load, [0, 0, 0, 4]));
  expect(maxAbs(subtract(x, [0, 0, 0, 1, 0, 2, 0, 3, 0, 4]))).toBeLessThan(1e-8);
  expect(maxAbs(subtract(fixed.reactions(x, load), [2, -1, -2, 1]))).toBeLessThan(1e-8);
});

it('names a wrong argument', () => {
  const fixed = dirichlet(bar(1), [0, 4]);
  const b = [0, 0, 0, 0, 0];
  expectMisuse(() => dirichlet(bar(1), [5]), 'index-out-of-range', /unknowns\[0\] is 5/);
  expectMisuse(() => dirichlet(CsrMatrix.fromDense([[1, 2]]), [0]), 'size-mismatch', /square/);
  expectMisuse(() => fixed.rightHandSide(b, b), 'size-mismatch', /values has 5 entries. Pass 2/);
  expectMisuse(() => fixed.reactions([0], b), 'size-mismatch', /x has 1 entries. Pass 5/);
});
