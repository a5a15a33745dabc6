import { createRandom } from '../../core/random.js';
import type { Csr, Pattern } from '../../core/types.js';
import { OWN_NOISE } from '../../dense/cholesky.js';
import type { UnpivotedLdl } from '../../dense/cholesky.js';
import type { Cost } from '../factorisation.js';

/**
 * The cost of factoring A in its given order, with each row full from its first entry on, unless
 * that takes more than `maxFlops`.
 */
export function envelopeCost(
  { shape, indptr, indices }: Pattern,
  maxFlops: number,
): Cost | undefined {
  let entries = 0;
  let flops = 0;
  for (let i = 0; i < shape[0]; i++) {
    const length = 1 + (indptr[i] < indptr[i + 1] ? Math.max(0, i - indices[indptr[i]]) : 0);
    entries += length;
    flops += length * length;
    if (flops > maxFlops) return undefined;
  }
  return { entries, flops };
}

/**
 * LDLᵀ within the envelope (Jennings 1966). It needs no analysis, and so wins on small and narrowly
 * banded matrices. Pivots are dropped as in the frontal factorisation.
 */
export function envelopeCholesky(
  { shape, indptr, indices, data }: Csr,
  entries: number,
  noise: Float64Array,
  margin: number,
): UnpivotedLdl {
  const n = shape[0];
  // One allocation, since each costs as much as several rows. L[i,j] is at base[i] + j, with 1/pivot
  // on the diagonal, and four probes per row follow.
  const L = new Float64Array(entries + 4 * n);
  const first = new Int32Array(2 * n);
  const base = first.subarray(n);
  const dropped: number[] = [];
  let deficit = 0;
  const random = createRandom(1);
  for (let i = 0, end = 0; i < n; i++) {
    const start = (first[i] = indptr[i] < indptr[i + 1] ? Math.min(i, indices[indptr[i]]) : i);
    const row = (base[i] = end - start);
    end = row + i + 1;
    for (let p = indptr[i]; p < indptr[i + 1] && indices[p] <= i; p++)
      L[row + indices[p]] = data[p];
    for (let j = start + 1; j < i; j++) {
      let sum = L[row + j];
      for (let t = Math.max(start, first[j]), other = base[j]; t < j; t++) {
        sum -= L[row + t] * L[other + t];
      }
      L[row + j] = sum;
    }
    const size = Math.sqrt(3 * margin * noise[i]);
    let z0 = size * (random() - 0.5);
    let z1 = size * (random() - 0.5);
    let z2 = size * (random() - 0.5);
    let z3 = size * (random() - 0.5);
    let pivot = L[row + i];
    let probe = entries + 4 * start;
    for (let j = start; j < i; j++) {
      const l = L[row + j] * L[base[j] + j];
      pivot -= l * L[row + j];
      L[row + j] = l;
      z0 -= l * L[probe++];
      z1 -= l * L[probe++];
      z2 -= l * L[probe++];
      z3 -= l * L[probe++];
    }
    L[probe] = z0;
    L[probe + 1] = z1;
    L[probe + 2] = z2;
    L[probe + 3] = z3;
    const gathered = Math.max(OWN_NOISE * noise[i], z0 * z0 + z1 * z1 + z2 * z2 + z3 * z3);
    L[row + i] = pivot > gathered ? 1 / pivot : 0;
    if (L[row + i] === 0) dropped.push(i);
    if (-pivot > deficit * gathered) deficit = -pivot / gathered;
  }
  return { dropped, deficit, apply: (b, x) => solve(L, first, base, b, x) };
}

function solve(
  L: Float64Array,
  first: Int32Array,
  base: Int32Array,
  b: Float64Array,
  x: Float64Array,
): void {
  const n = base.length;
  for (let i = 0; i < n; i++) {
    let sum = b[i];
    for (let j = first[i], row = base[i]; j < i; j++) sum -= L[row + j] * x[j];
    x[i] = sum;
  }
  for (let i = 0; i < n; i++) x[i] *= L[base[i] + i];
  for (let i = n - 1; i > 0; i--) {
    const known = x[i];
    for (let j = i - 1, row = base[i]; j >= first[i]; j--) x[j] -= L[row + j] * known;
  }
}
