import type { ForeignMatrix } from '../core/foreign.js';
import type { Csr } from '../core/types.js';
import { checkLength, toOutput } from '../core/validate.js';
import { readForeign } from './foreign.js';
import { readCsrArrays, readDenseRows, readTriplets } from './input.js';
import type { CsrArrays, Triplets } from './input.js';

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
  static fromTriplets(triplets: Triplets): CsrMatrix {
    return new CsrMatrix(readTriplets(triplets, 1));
  }

  /** From compressed rows, as SciPy holds them. `mirror: true` completes one triangle. */
  static fromCsr(arrays: CsrArrays): CsrMatrix {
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

  /** The number of stored entries. */
  get nnz(): number {
    return this.indices.length;
  }

  /** Returns A·x, written into `out` if that is given. */
  multiply(x: ArrayLike<number>, out?: Float64Array): Float64Array {
    const { shape, indptr, indices, data } = this;
    checkLength('x', x, shape[1], 'one per column');
    const y = toOutput(out, shape[0]);
    const usableAsIs = x instanceof Float64Array && x.buffer !== y.buffer;
    const source = usableAsIs ? x : new Float64Array(x);
    for (let i = 0; i < y.length; i++) {
      let sum = 0;
      for (let p = indptr[i]; p < indptr[i + 1]; p++) sum += data[p] * source[indices[p]];
      y[i] = sum;
    }
    return y;
  }
}
