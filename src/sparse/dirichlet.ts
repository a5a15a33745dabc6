import { COMPLEX } from '../core/complex.js';
import { TwoLevelError } from '../core/errors.js';
import { REAL } from '../core/field.js';
import type { Field } from '../core/field.js';
import type { VectorInput } from '../core/foreign.js';
import type { Csr } from '../core/types.js';
import { checkNumber, invalid, toVector } from '../core/validate.js';
import { widthOf } from './assemble.js';
import { ComplexCsrMatrix } from './complex-csr-matrix.js';
import { CsrMatrix } from './csr-matrix.js';
import { readIndexList } from './input.js';
import type { Indices } from './input.js';
import { readMatrixInput } from './matrix-input.js';
import { nonzeroDiagonal } from './nonzero-diagonal.js';
import { compact, identity, invertOrder, submatrix } from './transform.js';
import { maxNorm } from './vector-space.js';

/** Two boundaries may compute the value at their corner differently, as 0 and sin π, and still agree. */
const AGREEMENT = 1e-12;

/** A system in which some unknowns have prescribed values. */
export interface DirichletSystem<Matrix = CsrMatrix> {
  /** The matrix to solve with. A prescribed unknown keeps only its diagonal entry. */
  readonly A: Matrix;
  /**
   * The right-hand side to solve with, for the load b of the original system. `values` follow the
   * order of `unknowns`, and one number stands for all. Default 0.
   */
  rightHandSide(b: VectorInput, values?: VectorInput | number): Float64Array;
  /** (Ax − b)ᵢ of the original system for each of `unknowns`: the force or flux that holds it. */
  reactions(x: VectorInput, b: VectorInput): Float64Array;
}

/**
 * Prescribes the values of some unknowns, by clearing their rows and columns. The new matrix has
 * the size, the symmetry and the scale of A.
 *
 * @example
 * const fixed = dirichlet(K, clamped);
 * const { x } = solve(fixed.A, fixed.rightHandSide(load));
 * const forces = fixed.reactions(x, load);
 */
export function dirichlet(A: CsrMatrix, unknowns: Indices): DirichletSystem;
export function dirichlet(
  A: ComplexCsrMatrix,
  unknowns: Indices,
): DirichletSystem<ComplexCsrMatrix>;
export function dirichlet(
  matrix: unknown,
  unknowns: Indices,
  ...misplaced: unknown[]
): DirichletSystem<unknown> {
  // Values that were ignored here would silently become zeros.
  if (misplaced[0] !== undefined) {
    throw invalid(
      'The third argument of dirichlet',
      misplaced[0],
      'the values to `rightHandSide(b, values)` instead',
    );
  }
  const A = readMatrixInput(matrix);
  if (A.shape[0] !== A.shape[1]) {
    throw new TwoLevelError('size-mismatch', `A is ${A.shape.join('×')}. Pass a square matrix.`);
  }
  const fixed = readIndexList('unknowns', unknowns, A.shape[0]);
  checkNotMask(fixed, A.shape[0]);
  return widthOf(A) === 1
    ? constrain(REAL, A, fixed, CsrMatrix.adopt)
    : constrain(COMPLEX, A, fixed, ComplexCsrMatrix.adopt);
}

/** A flag for each unknown would pass for a list that fixes only the unknowns 0 and 1. */
function checkNotMask(fixed: Int32Array, size: number): void {
  if (size <= 2 || fixed.length !== size || fixed.some((i) => i > 1)) return;
  throw new TwoLevelError(
    'invalid-argument',
    `unknowns has a 0 or a 1 for each of the ${size} unknowns, as a mask has. Pass the indices of the prescribed unknowns.`,
  );
}

function constrain<S, Matrix>(
  field: Field<S>,
  A: Csr,
  fixed: Int32Array,
  toMatrix: (entries: Csr) => Matrix,
): DirichletSystem<Matrix> {
  const { width } = field;
  const n = A.shape[0];
  const all = identity(n).indices;
  // An unknown may be listed twice, as the corner of two boundaries is. Its last position counts.
  const placeOf = invertOrder(fixed, n);
  const [fixedRows, fixedColumns] = [submatrix(A, fixed, all), submatrix(A, all, fixed)].map(
    compact,
  );
  const diagonal = nonzeroDiagonal(field, A);
  const rowTimes = ({ indptr, indices, data }: Csr, i: number, x: Float64Array): S =>
    field.gather(data, indices, indptr[i], indptr[i + 1], x);
  const read = (name: string, vector: unknown, count: number, per: string): Float64Array =>
    toVector(name, vector, width * count, `${width === 1 ? 'one' : 'two parts'} per ${per}`);

  const readValues = (values: unknown): Float64Array => {
    if (typeof values !== 'number')
      return read('values', values, fixed.length, 'entry of unknowns');
    checkNumber('values', values);
    return new Float64Array(width * fixed.length).map((_, k) => (k % width === 0 ? values : 0));
  };

  return {
    A: toMatrix(withoutCouplings(field, A, placeOf, diagonal)),
    rightHandSide(load, values = 0) {
      const [b, g] = [read('b', load, n, 'unknown'), readValues(values)];
      for (let i = 0; i < n; i++)
        field.set(b, i, field.sub(field.get(b, i), rowTimes(fixedColumns, i, g)));
      const slack = AGREEMENT * maxNorm(g);
      fixed.forEach((i, k) => {
        const value = field.get(g, k);
        if (field.abs(field.sub(value, field.get(g, placeOf[i]))) > slack)
          throw conflict(i, k, placeOf[i]);
        field.set(b, i, field.mul(field.get(diagonal, i), value));
      });
      return b;
    },
    reactions(solution, load) {
      const [x, b] = [read('x', solution, n, 'unknown'), read('b', load, n, 'unknown')];
      const reactions = new Float64Array(width * fixed.length);
      fixed.forEach((i, k) =>
        field.set(reactions, k, field.sub(rowTimes(fixedRows, k, x), field.get(b, i))),
      );
      return reactions;
    },
  };
}

function conflict(unknown: number, first: number, second: number): TwoLevelError {
  return new TwoLevelError(
    'invalid-argument',
    `unknowns[${first}] and unknowns[${second}] are both ${unknown}, but their values differ. List each unknown once.`,
  );
}

/**
 * A with the rows and columns of the fixed unknowns (`placeOf` ≥ 0) cleared, except for their
 * `diagonal` entries.
 */
function withoutCouplings<S>(
  field: Field<S>,
  A: Csr,
  placeOf: Int32Array,
  diagonal: Float64Array,
): Csr {
  const n = A.shape[0];
  const indptr = new Int32Array(n + 1);
  for (let i = 0; i < n; i++) {
    let length = 0;
    for (let p = A.indptr[i]; p < A.indptr[i + 1]; p++) if (placeOf[A.indices[p]] < 0) length++;
    indptr[i + 1] = indptr[i] + (placeOf[i] < 0 ? length : 1);
  }
  const indices = new Int32Array(indptr[n]);
  const data = new Float64Array(field.width * indices.length);
  for (let i = 0, q = 0; i < n; i++) {
    if (placeOf[i] >= 0) {
      indices[q] = i;
      field.set(data, q++, field.get(diagonal, i));
      continue;
    }
    for (let p = A.indptr[i]; p < A.indptr[i + 1]; p++) {
      if (placeOf[A.indices[p]] >= 0) continue;
      indices[q] = A.indices[p];
      field.set(data, q++, field.get(A.data, p));
    }
  }
  return { shape: A.shape, indptr, indices, data };
}
