import { expect } from 'vitest';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { createSystem } from '../../src/sparse/system.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { ic } from '../../src/preconditioners/ic.js';
import { basisToCsr } from '../../src/coarsening/join.js';
import { dot, norm, product, toRows, transposed } from '../support/reference.js';

/** The basis that a space builds for A with IC(0), and that M⁻¹. */
export function build(space, A, arithmetic = REAL_ARITHMETIC) {
  const system = createSystem(arithmetic, Workspace.simd(2 ** 27), A, true);
  const M = ic().build(system);
  return { ...space.build(system, M), M };
}

/** The columns of Z, as plain arrays. */
export const columnsOf = (space, A) => transposed(toRows(basisToCsr(build(space, A), A.shape[0])));

/** The share of the length of x that lies outside the span of the columns. */
export function outsideSpan(columns, x) {
  const basis = [];
  const reduce = (v) =>
    [...basis, ...basis].reduce((rest, q) => {
      const weight = dot(q, rest);
      return rest.map((value, i) => value - weight * q[i]);
    }, Array.from(v));
  for (const column of columns) {
    const rest = reduce(column);
    const length = norm(rest);
    if (length > 1e-12 * norm(column)) basis.push(rest.map((value) => value / length));
  }
  return norm(reduce(x)) / norm(x);
}

const misuse = (code, message) => ({
  name: 'TwoLevelError',
  code,
  message: expect.stringMatching(message),
});

export function expectMisuse(action, code, message) {
  expect(action).toThrow(expect.objectContaining(misuse(code, message)));
}

export const rayleigh = (A, x) => dot(x, product(A, x)) / dot(x, x);

/** The eigenvalues of the gallery's Poisson matrix, ascending, from their closed form. */
export const laplacianSpectrum = (grid) =>
  grid
    .map((n) =>
      Array.from({ length: n }, (_, k) => 4 * Math.sin(((k + 1) * Math.PI) / (2 * n + 2)) ** 2),
    )
    .reduce((sums, values) => sums.flatMap((sum) => values.map((value) => sum + value)))
    .sort((a, b) => a - b);
