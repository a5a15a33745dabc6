import { COMPLEX } from '../core/complex.js';
import type { ForeignMatrix } from '../core/foreign.js';
import type { Csr } from '../core/types.js';
import { checkLength, toOutput } from '../core/validate.js';
import { readForeign } from './foreign.js';
import { readCsrArrays, readTriplets } from './input.js';
import type { CsrArrays, Triplets } from './input.js';

/**
 * A complex sparse matrix in compressed sparse rows. Values, here and in complex vectors, are
 * interleaved as NumPy's `complex128` is: re₀, im₀, re₁, im₁, …
 */
export class ComplexCsrMatrix {
  /** `[rows, columns]`. */
  readonly shape: readonly [rows: number, columns: number];
  /** Row i is stored at positions `indptr[i]` up to `indptr[i + 1]`. */
  readonly indptr: Int32Array;
  /** The column of each stored entry, ascending within a row. */
  readonly indices: Int32Array;
  /** Entry p is `data[2p] + i·data[2p + 1]`. */
  readonly data: Float64Array;

  private constructor(arrays: Csr) {
    ({ shape: this.shape, indptr: this.indptr, indices: this.indices, data: this.data } = arrays);
  }

  /** @internal Takes over arrays that the library built, unchecked and uncopied. */
  static adopt(arrays: Csr): ComplexCsrMatrix {
    return new ComplexCsrMatrix(arrays);
  }

  /** From a list of entries. `mirror: true` completes one triangle without conjugating it. */
  static fromTriplets(triplets: Triplets): ComplexCsrMatrix {
    return new ComplexCsrMatrix(readTriplets(triplets, 2));
  }

  /** From compressed rows, as SciPy holds them. `mirror: true` completes one triangle. */
  static fromCsr(arrays: CsrArrays): ComplexCsrMatrix {
    return new ComplexCsrMatrix(readCsrArrays(arrays, 2));
  }

  /** From a matrix of mathjs, whose entries may be complex, or of ml-matrix. */
  static from(matrix: ForeignMatrix): ComplexCsrMatrix {
    return new ComplexCsrMatrix(readForeign(matrix, 2));
  }

  /** The number of stored entries. */
  get nnz(): number {
    return this.indices.length;
  }

  /** Returns A·x for an interleaved x, written into `out` if that is given. */
  multiply(x: ArrayLike<number>, out?: Float64Array): Float64Array {
    const { shape, indptr, indices, data } = this;
    checkLength('x', x, 2 * shape[1], 'a real and an imaginary part per column');
    const y = toOutput(out, 2 * shape[0]);
    const source = new Float64Array(x);
    for (let i = 0; i < shape[0]; i++) {
      COMPLEX.set(y, i, COMPLEX.gather(data, indices, indptr[i], indptr[i + 1], source));
    }
    return y;
  }
}
