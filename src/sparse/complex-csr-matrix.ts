import { COMPLEX } from '../core/complex.js';
import type { Complex } from '../core/complex.js';
import type { ForeignMatrix, VectorInput } from '../core/foreign.js';
import type { Csr } from '../core/types.js';
import { checkLength, checkNumber, toOutput, unwrapVector } from '../core/validate.js';
import * as algebra from './algebra.js';
import { joinBlocks } from './block-matrix.js';
import type { BlockRows } from './block-matrix.js';
import type { CsrMatrix } from './csr-matrix.js';
import { readForeign } from './foreign.js';
import { readCsrArrays, readTriplets } from './input.js';
import type { CsrArrays, Indices, Triplets } from './input.js';
import { widened } from './transform.js';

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
  static fromTriplets(triplets: Triplets<Indices>): ComplexCsrMatrix {
    return new ComplexCsrMatrix(readTriplets(triplets, 2));
  }

  /** From compressed rows, as SciPy holds them. `mirror: true` completes one triangle. */
  static fromCsr(arrays: CsrArrays<Indices>): ComplexCsrMatrix {
    return new ComplexCsrMatrix(readCsrArrays(arrays, 2));
  }

  /** From a matrix of mathjs, whose entries may be complex, or of ml-matrix. */
  static from(matrix: ForeignMatrix): ComplexCsrMatrix {
    return new ComplexCsrMatrix(readForeign(matrix, 2));
  }

  /** The n × n identity. */
  static identity(n: number): ComplexCsrMatrix {
    return new ComplexCsrMatrix(widened(algebra.identityMatrix(n)));
  }

  /** The square matrix with these interleaved values on its diagonal. */
  static fromDiagonal(values: VectorInput): ComplexCsrMatrix {
    return new ComplexCsrMatrix(algebra.diagonalMatrix(COMPLEX, values));
  }

  /** From rows of real or complex blocks, such as `[[K, Bt], [B, null]]`. A `null` block holds zeros. */
  static fromBlocks(blocks: BlockRows<ComplexCsrMatrix | CsrMatrix>): ComplexCsrMatrix {
    return new ComplexCsrMatrix(joinBlocks(COMPLEX, blocks));
  }

  /** The number of stored entries. */
  get nnz(): number {
    return this.indices.length;
  }

  /** Returns A·x for an interleaved x, written into `out` if that is given. */
  multiply(x: VectorInput, out?: Float64Array): Float64Array {
    const { shape, indptr, indices, data } = this;
    const given = unwrapVector('x', x);
    checkLength('x', given, 2 * shape[1], 'a real and an imaginary part per column');
    const y = toOutput(out, 2 * shape[0]);
    const source = new Float64Array(given);
    for (let i = 0; i < shape[0]; i++) {
      COMPLEX.set(y, i, COMPLEX.gather(data, indices, indptr[i], indptr[i + 1], source));
    }
    return y;
  }

  /** Aᵀ, without conjugation. */
  transpose(): ComplexCsrMatrix {
    return new ComplexCsrMatrix(algebra.transposeOf(COMPLEX, this));
  }

  /** αA. */
  scale(alpha: number | Complex): ComplexCsrMatrix {
    return new ComplexCsrMatrix(algebra.multipleOf(COMPLEX, this, readScalar('alpha', alpha)));
  }

  /** A + βB. Its pattern is the union of the two, whatever cancels, so it is the same for every β. */
  add(B: ComplexCsrMatrix | CsrMatrix, beta: number | Complex = 1): ComplexCsrMatrix {
    return new ComplexCsrMatrix(algebra.sumOf(COMPLEX, this, B, readScalar('beta', beta)));
  }

  /** The matrix product AB. For a vector, use `multiply`. */
  times(B: ComplexCsrMatrix | CsrMatrix): ComplexCsrMatrix {
    return new ComplexCsrMatrix(algebra.productOf(COMPLEX, this, B));
  }

  /** A[i, j], which is zero if it is not stored. */
  get(i: number, j: number): Complex {
    return { ...algebra.entryOf(COMPLEX, this, i, j) };
  }

  /** A[0, 0], A[1, 1], …, interleaved. */
  diagonal(): Float64Array {
    return algebra.mainDiagonalOf(COMPLEX, this);
  }

  /** The listed rows and columns, in the order listed. The columns default to the rows. */
  submatrix(rows: Indices, cols: Indices = rows): ComplexCsrMatrix {
    return new ComplexCsrMatrix(algebra.partOf(COMPLEX, this, rows, cols));
  }

  /** An array of interleaved rows, for a small matrix. */
  toDense(): number[][] {
    return algebra.denseRowsOf(COMPLEX, this);
  }
}

function readScalar(name: string, value: number | Complex): Complex {
  if (typeof value !== 'object' || value === null)
    return COMPLEX.fromReal(checkNumber(name, value));
  return { re: checkNumber(`${name}.re`, value.re), im: checkNumber(`${name}.im`, value.im) };
}
