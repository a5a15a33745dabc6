import { COMPLEX_ARITHMETIC } from '../../src/sparse/complex/arithmetic.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { createSystem } from '../../src/sparse/system.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { CsrMatrix } from '../../src/sparse/csr-matrix.js';
import { toRealRows } from '../support/complex-reference.js';
import {
  dot,
  matVec,
  norm,
  relativeError,
  subtract,
  toRows,
  transposed,
} from '../support/reference.js';

const isComplex = (A) => A.data.length > A.indices.length;

/** A real matrix as it is, a complex one as the real matrix of twice its order. */
export const rowsOf = (A) => (isComplex(A) ? toRealRows(A) : toRows(A));

export const residualOf = (A, x, b) => relativeError(matVec(rowsOf(A), x), b);

export const scaled = (A, factor) => ({
  shape: A.shape,
  indptr: A.indptr,
  indices: A.indices,
  data: times(factor, A.data),
});

export const times = (factor, x) => x.map((value) => value * factor);

export const diagonal = (values) =>
  CsrMatrix.fromDense(values.map((value, i) => values.map((_, j) => (i === j ? value : 0))));

export const denseOperator = (rows) => ({ apply: (x, out) => out.set(matVec(rows, x)) });

export const systemOf = (A, symmetric = false, workspace = Workspace.plain()) =>
  createSystem(isComplex(A) ? COMPLEX_ARITHMETIC : REAL_ARITHMETIC, workspace, A, symmetric);

/** The bare recurrence of `method`, with `M` (dense rows, or an operator) as the inverse of M. */
export function prepare(
  method,
  A,
  { M = undefined, flexible = false, workspace = undefined } = {},
) {
  const system = systemOf(A, method.symmetric, workspace);
  const identity = { apply: (x, out) => out.set(x) };
  const iteration = method.create({
    vectors: system.vectors,
    A: system.A,
    M: Array.isArray(M) ? denseOperator(M) : (M ?? identity),
    flexible,
    adjoint: () => ({
      A: denseOperator(transposed(rowsOf(A))),
      M: Array.isArray(M) ? denseOperator(transposed(M)) : identity,
    }),
  });
  const [x, r, out] = [0, 1, 2].map(() => system.vectors.create());
  return (b, { tolerance = 1e-10, steps = 500, x0 = undefined, onStep = undefined } = {}) => {
    x.set(x0 ?? x.fill(0));
    r.set(x0 ? subtract(b, matVec(rowsOf(A), x0)) : b);
    iteration.start(x, r);
    const current = () => (iteration.solution(out), out.slice());
    const history = [];
    let breakdown;
    while (history.length < steps && !(history.at(-1) <= tolerance)) {
      if ((breakdown = iteration.step())) break;
      history.push(iteration.residualNorm / norm(b));
      onStep?.(current(), history.at(-1));
    }
    return { x: current(), history, iterations: history.length, breakdown };
  };
}

export const run = (method, A, b, options = {}) => prepare(method, A, options)(b, options);

/**
 * min ‖b − Ax‖ / ‖b‖ over the Krylov spaces of dimension 1 to `steps`, from an orthonormal basis of
 * their images. With `complex`, the rows are a real form, and each vector brings its multiple by i.
 */
export function minimalResiduals(rows, b, steps, complex = false) {
  const basis = [];
  const reject = (w) => basis.reduce((v, q) => subtract(v, times(dot(q, w), q)), w);
  let last = b;
  return Array.from({ length: steps }, () => {
    const w = reject(reject(matVec(rows, last)));
    const length = norm(w);
    last = w.map((value) => value / length);
    basis.push(last);
    if (complex) basis.push(last.map((_, i) => (i % 2 ? last[i - 1] : -last[i + 1])));
    return norm(reject(b)) / norm(b);
  });
}
