import { REAL } from '../core/field.js';
import type { Csr } from '../core/types.js';
import { addScaled } from '../sparse/products/products.js';
import { filterEntries } from '../sparse/transform.js';

// Operators on a box of nodes, x fastest, as sums of products of operators along its axes.

/** The tridiagonal matrix whose row i is `rowAt(i)`: left, centre, right. Zeros are left out. */
export function tridiagonal(n: number, rowAt: (i: number) => readonly number[]): Csr {
  const indptr = new Int32Array(n + 1);
  const [indices, data]: number[][] = [[], []];
  for (let i = 0; i < n; i++) {
    rowAt(i).forEach((value, d) => {
      if (value === 0 || i + d < 1 || i + d > n) return;
      indices.push(i + d - 1);
      data.push(value);
    });
    indptr[i + 1] = indices.length;
  }
  return {
    shape: [n, n],
    indptr,
    indices: Int32Array.from(indices),
    data: Float64Array.from(data),
  };
}

/** The operator that applies `factors[a]` along axis a: their Kronecker product. */
export function tensorProduct(factors: readonly Csr[]): Csr {
  return factors.reduce((fast, slow) => {
    const size = fast.shape[0] * slow.shape[0];
    const indptr = new Int32Array(size + 1);
    const indices = new Int32Array(fast.indices.length * slow.indices.length);
    const data = new Float64Array(indices.length);
    for (let j = 0, row = 0, count = 0; j < slow.shape[0]; j++) {
      for (let i = 0; i < fast.shape[0]; i++) {
        for (let q = slow.indptr[j]; q < slow.indptr[j + 1]; q++) {
          for (let p = fast.indptr[i]; p < fast.indptr[i + 1]; p++) {
            indices[count] = slow.indices[q] * fast.shape[0] + fast.indices[p];
            data[count++] = slow.data[q] * fast.data[p];
          }
        }
        indptr[++row] = count;
      }
    }
    return { shape: [size, size], indptr, indices, data };
  });
}

/** Σ weight·matrix over the terms, for matrices of n rows. */
export function weightedSum(n: number, terms: readonly (readonly [number, Csr])[]): Csr {
  const [indptr, indices, data] = [new Int32Array(n + 1), new Int32Array(), new Float64Array()];
  const zero: Csr = { shape: [n, n], indptr, indices, data };
  return terms.reduce((sum, [weight, matrix]) => addScaled(sum, weight, matrix, REAL), zero);
}

/** The entries A[i,j]·factor(i, j), without those that this makes zero. */
export function scaleEntries(A: Csr, factor: (i: number, j: number) => number): Csr {
  const { shape, indptr, indices } = A;
  const data = new Float64Array(indices.length);
  for (let i = 0; i < shape[0]; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) data[p] = A.data[p] * factor(i, indices[p]);
  }
  return filterEntries({ shape, indptr, indices, data }, (_i, _j, p) => data[p] !== 0);
}

/** The interleaved coordinates of all nodes, from their positions along each axis. */
export function nodeCoordinates(positions: readonly ArrayLike<number>[]): Float64Array {
  const dimension = positions.length;
  const count = positions.reduce((product, { length }) => product * length, 1);
  const coordinates = new Float64Array(dimension * count);
  let stride = 1;
  positions.forEach((along, a) => {
    for (let node = 0; node < count; node++) {
      coordinates[dimension * node + a] = along[Math.floor(node / stride) % along.length];
    }
    stride *= along.length;
  });
  return coordinates;
}
