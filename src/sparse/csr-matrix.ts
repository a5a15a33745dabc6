import { REAL } from '../core/field.js';
import type { ForeignMatrix, VectorInput } from '../core/foreign.js';
import type { Csr } from '../core/types.js';
import { checkLength, checkNumber, toOutput, unwrapVector } from '../core/validate.js';
import * as algebra from './algebra.js';
import { joinBlocks } from './block-matrix.js';
import type { BlockRows } from './block-matrix.js';
import { readForeign } from './foreign.js';
import { readCsrArrays, readDenseRows, readTriplets } from './input.js';
import type { CsrArrays, Indices, Triplets } from './input.js';

/**
 * A real sparse matrix in compressed sparse rows. Every constructor copies its input, sorts each
 * row and sums duplicates. Zeros that you store explicitly stay in the pattern.
 */
export class CsrMatrix {
  /** `[rows, columns]`. */
  readonly shape: readonly [rows: number, columns: number];
  /** Row i is stored at positions `indptr[i]` up to `indptr[i + 1]`. */
  readonly indptr: Int32Array;
  /** The column of each stored entry, ascending within a row. */
  readonly indices: Int32Array;
  /** The value of each stored entry. */
  readonly data: Float64Array;

  private constructor({ shape, indptr, indices, data }: Csr) {
    this.shape = shape;
    this.indptr = indptr;
    this.indices = indices;
    this.data = data;
  }

  /** @internal Takes over arrays that the library built, unchecked and uncopied. */
  static adopt(arrays: Csr): CsrMatrix {
    return new CsrMatrix(arrays);
  }

  /** From a list of entries. Duplicates are summed; `mirror: true` completes one triangle. */
  static fromTriplets(triplets: Triplets<Indices>): CsrMatrix {
    return new CsrMatrix(readTriplets(triplets, 1));
  }

  /** From compressed rows, as SciPy holds them. `mirror: true` completes one triangle. */
  static fromCsr(arrays: CsrArrays<Indices>): CsrMatrix {
    return new CsrMatrix(readCsrArrays(arrays, 1));
  }

  /** From an array of rows. Zeros are not stored. */
  static fromDense(rows: ArrayLike<ArrayLike<number>>): CsrMatrix {
    return new CsrMatrix(readDenseRows(rows));
  }

  /** From a matrix of mathjs (sparse or dense) or ml-matrix. Zeros of a dense one are not stored. */
  static from(matrix: ForeignMatrix): CsrMatrix {
    return new CsrMatrix(readForeign(matrix, 1));
  }

  /** The n × n identity. */
  static identity(n: number): CsrMatrix {
    return new CsrMatrix(algebra.identityMatrix(n));
  }

  /** The square matrix with these values on its diagonal. */
  static fromDiagonal(values: VectorInput): CsrMatrix {
    return new CsrMatrix(algebra.diagonalMatrix(REAL, values));
  }

  /** From rows of blocks, such as `[[K, Bt], [B, null]]`. A `null` block holds zeros. */
  static fromBlocks(blocks: BlockRows<CsrMatrix>): CsrMatrix {
    return new CsrMatrix(joinBlocks(REAL, blocks));
  }

  /** The number of stored entries. */
  get nnz(): number {
    return this.indices.length;
  }

  /** Returns A·x, written into `out` if that is given. */
  multiply(x: VectorInput, out?: Float64Array): Float64Array {
    const { shape, indptr, indices, data } = this;
    const given = unwrapVector('x', x);
    checkLength('x', given, shape[1], 'one per column');
    const y = toOutput(out, shape[0]);
    const usableAsIs = given instanceof Float64Array && given.buffer !== y.buffer;
    const source = usableAsIs ? given : new Float64Array(given);
    for (let i = 0; i < y.length; i++) {
      let sum = 0;
      for (let p = indptr[i]; p < indptr[i + 1]; p++) sum += data[p] * source[indices[p]];
      y[i] = sum;
    }
    return y;
  }

  /** Aᵀ. */
  transpose(): CsrMatrix {
    return new CsrMatrix(algebra.transposeOf(REAL, this));
  }

  /** αA. */
  scale(alpha: number): CsrMatrix {
    return new CsrMatrix(algebra.multipleOf(REAL, this, checkNumber('alpha', alpha)));
  }

  /** A + βB. Its pattern is the union of the two, whatever cancels, so it is the same for every β. */
  add(B: CsrMatrix, beta = 1): CsrMatrix {
    return new CsrMatrix(algebra.sumOf(REAL, this, B, checkNumber('beta', beta)));
  }

  /** The matrix product AB. For a vector, use `multiply`. */
  times(B: CsrMatrix): CsrMatrix {
    return new CsrMatrix(algebra.productOf(REAL, this, B));
  }

  /** A[i, j], which is zero if it is not stored. */
  get(i: number, j: number): number {
    return algebra.entryOf(REAL, this, i, j);
  }

  /** A[0, 0], A[1, 1], … */
  diagonal(): Float64Array {
    return algebra.mainDiagonalOf(REAL, this);
  }

  /** The listed rows and columns, in the order listed. The columns default to the rows. */
  submatrix(rows: Indices, cols: Indices = rows): CsrMatrix {
    return new CsrMatrix(algebra.partOf(REAL, this, rows, cols));
  }

  /** An array of rows, for a small matrix. */
  toDense(): number[][] {
    return algebra.denseRowsOf(REAL, this);
  }
}
