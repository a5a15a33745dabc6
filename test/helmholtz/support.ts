import { COMPLEX_ARITHMETIC } from '../../src/sparse/complex/arithmetic.js';
import { createSystem } from '../../src/sparse/system.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { toRealRows } from '../support/complex-reference.js';
import { eye, matAdd, matMul, matrixOf, maxAbs } from '../support/reference.js';

export const systemOf = (A) => createSystem(COMPLEX_ARITHMETIC, Workspace.plain(), A, false);

/** A preconditioner or a space, built against a complex A. */
export const built = (A, part) => part.build(systemOf(A));

/** I − M⁻¹A, in real form. */
export function errorPropagator(A, preconditioner) {
  const size = 2 * A.shape[0];
  const Minv = matrixOf(built(A, preconditioner).apply, size);
  return matAdd(eye(size), matMul(Minv, toRealRows(A)), -1);
}

/** The limit of ‖Tⁿ‖^(1/n), by squaring. */
export function spectralRadius(T) {
  let logarithm = 0;
  for (let power = 1; power < 2 ** 26; power *= 2) {
    const size = maxAbs(T.flat());
    logarithm += Math.log(size) / power;
    const scaled = T.map((row) => row.map((value) => value / size));
    T = matMul(scaled, scaled);
  }
  return Math.exp(logarithm);
}
