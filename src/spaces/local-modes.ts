import type { Csr } from '../core/types.js';
import type { NearNullSpace } from '../kernels/system.js';
import { accumulate } from '../sparse/assemble.js';
import { blockGalerkin } from '../sparse/block-galerkin.js';
import type { Labels } from './space.js';

/** A mode that keeps less than this share of its length in a subdomain depends on the others. */
const DEPENDENT = 1e-10;

/**
 * The real modes restricted to each subdomain and orthonormalised there: the tentative prolongator
 * of Vaněk, Mandel and Brezina (1996). `labels` has one entry per node. Every subdomain gets one
 * column per mode, zero if it depends on earlier ones, so that Z and E keep regular blocks. Z maps
 * the `coarse` modes to the given ones.
 */
export function localModes(
  { labels, count }: Labels,
  { blockSize, modes }: NearNullSpace,
): { sparse: Csr; coarse: NearNullSpace } {
  const m = modes.length;
  const size = labels.length * blockSize;
  const indptr = new Int32Array(size + 1);
  const starts = new Int32Array(count + 1);
  for (let node = 0, i = 0; node < labels.length; node++) {
    const active = labels[node] >= 0;
    if (active) starts[labels[node] + 1] += blockSize;
    for (let c = 0; c < blockSize; c++, i++) indptr[i + 1] = indptr[i] + (active ? m : 0);
  }
  const members = new Int32Array(accumulate(starts));
  const next = starts.slice();
  let largest = 0;
  for (let node = 0; node < labels.length; node++) {
    const label = labels[node];
    if (label < 0) continue;
    for (let c = 0; c < blockSize; c++) members[next[label]++] = node * blockSize + c;
    largest = Math.max(largest, next[label] - starts[label]);
  }

  const indices = new Int32Array(indptr[size]);
  const data = new Float64Array(indices.length);
  const coarse = modes.map(() => new Float64Array(count * m));
  const Q = modes.map(() => new Float64Array(largest));
  for (let label = 0; label < count; label++) {
    const first = starts[label];
    const length = starts[label + 1] - first;
    for (let j = 0; j < m; j++) {
      const [q, mode] = [Q[j], modes[j]];
      for (let k = 0; k < length; k++) q[k] = mode[members[first + k]];
      orthonormalise(Q, j, length, coarse[j], label * m);
    }
    for (let k = 0; k < length; k++) {
      for (let j = 0, p = indptr[members[first + k]]; j < m; j++, p++) {
        indices[p] = label * m + j;
        data[p] = Q[j][k];
      }
    }
  }
  return {
    sparse: { shape: [size, count * m], indptr, indices, data },
    coarse: { blockSize: m, modes: coarse, localise: localModes, galerkin: blockGalerkin },
  };
}

/** A step of Gram-Schmidt on the first `length` entries of Q[j]. Its weights go to R from `at`. */
function orthonormalise(
  Q: readonly Float64Array[],
  j: number,
  length: number,
  R: Float64Array,
  at: number,
): void {
  const q = Q[j];
  const given = Math.sqrt(dot(q, q, length));
  let left = given;
  for (let pass = 0; pass < 2; pass++) {
    for (let i = 0; i < j; i++) {
      const earlier = Q[i];
      const weight = dot(earlier, q, length);
      R[at + i] += weight;
      if (weight !== 0) for (let k = 0; k < length; k++) q[k] -= weight * earlier[k];
    }
    left = Math.sqrt(dot(q, q, length));
    // Only heavy cancellation costs enough orthogonality to need a second pass.
    if (left >= 1e-3 * given) break;
  }
  const independent = left > DEPENDENT * given;
  R[at + j] = independent ? left : 0;
  const scale = independent ? 1 / left : 0;
  for (let k = 0; k < length; k++) q[k] *= scale;
}

function dot(x: Float64Array, y: Float64Array, length: number): number {
  let sum = 0;
  for (let k = 0; k < length; k++) sum += x[k] * y[k];
  return sum;
}
