import { createRandom } from '../../src/core/random.js';
import { CsrMatrix } from '../../src/index.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { COMPLEX_ARITHMETIC } from '../../src/sparse/complex/arithmetic.js';
import { createSystem } from '../../src/sparse/system.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { complexMatrix } from '../support/complex-reference.js';
import { dot, inverse, matrixOf, norm, product } from '../support/reference.js';

/** Builds a preconditioner. `Minv()`, `M()` and `adjoint()` are dense, in real form. */
export function build(preconditioner, A, symmetric, workspace = Workspace.plain()) {
  const complex = A.data.length > A.indices.length;
  const system = createSystem(
    complex ? COMPLEX_ARITHMETIC : REAL_ARITHMETIC,
    workspace,
    A,
    symmetric,
  );
  const built = preconditioner.build(system);
  const [x, y] = [system.vectors.create(), system.vectors.create()];
  const through = (operator) => (r, out) => {
    x.set(r);
    operator.apply(x, y.fill(NaN));
    out.set(y);
  };
  const Minv = () => matrixOf(through(built), x.length);
  return {
    ...built,
    apply: through(built),
    applyOutsideHeap: built.apply,
    Minv,
    /** The same on ordinary arrays, and so by the twins of the kernels. */
    outsideHeap: () => matrixOf((r, out) => built.apply(r, out), x.length),
    M: () => inverse(Minv()),
    adjoint: () => matrixOf(through(built.symmetric ? built : built.adjoint()), x.length),
  };
}

export const simd = (executor?) => Workspace.simd(2 ** 26, executor);

/** A random sparse matrix with a dominant diagonal. */
export function randomSparse(n, seed, symmetric, density = 0.15) {
  const random = createRandom(seed);
  const rows = Array.from(Array(n), () => Array(n).fill(0));
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < (symmetric ? i : n); j++) {
      if (random() > density) continue;
      rows[i][j] = 2 * random() - 1;
      if (symmetric) rows[j][i] = rows[i][j];
    }
  }
  rows.forEach((row, i) => (row[i] = 0.5 + row.reduce((sum, a) => sum + Math.abs(a), 0)));
  return CsrMatrix.fromDense(rows);
}

export function randomComplex(n, seed, hermitian) {
  const { indptr, indices, data } = randomSparse(n, seed, hermitian);
  return complexMatrix(n, n, (i, j) => {
    const p = indices.indexOf(j, indptr[i]);
    if (p < 0 || p >= indptr[i + 1]) return false;
    const angle = hermitian ? i - j : i + 2 * j;
    return [data[p] * Math.cos(angle), data[p] * Math.sin(angle)];
  });
}

/** The steps that textbook PCG takes to reduce the residual of Ax = b by `tolerance`. */
export function pcgSteps(A, b, { apply }, tolerance = 1e-8, limit = 5000) {
  const r = Float64Array.from<number>(b);
  const [z, p] = [r.slice(), new Float64Array(r.length)];
  const target = tolerance * norm(b);
  for (let step = 0, previous = Infinity; step < limit; step++) {
    if (norm(r) <= target) return step;
    apply(r, z);
    const rho = dot(r, z);
    for (let i = 0; i < r.length; i++) p[i] = z[i] + (rho / previous) * p[i];
    const q = product(A, p);
    const alpha = rho / dot(p, q);
    for (let i = 0; i < r.length; i++) r[i] -= alpha * q[i];
    previous = rho;
  }
  return Infinity;
}
