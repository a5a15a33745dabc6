import type { Csr } from '../core/types.js';
import { summariseRows } from '../sparse/properties/row-summary.js';
import { positionOf } from '../sparse/transform.js';
import { partitionFrom } from './blocks/partition.js';
import { rearrange } from './rearrange.js';
import type { Form, Reduction } from './reduction.js';

/** The equations cᵀu + d(λ₁ − λ₂) = b₁ and cᵀu − d(λ₁ − λ₂) = b₂, with d < 0. */
interface Pair {
  readonly first: number;
  readonly second: number;
  readonly diagonal: number;
}

/**
 * Code_Aster gives each constraint two multipliers, so that A can be factored without pivoting.
 * The sum of their equations is the constraint, with λ₁ + λ₂ as its multiplier, and their
 * difference gives λ₁ − λ₂ at once.
 */
export function mergeDoubleMultipliers(form: Form): Reduction | undefined {
  const { A, properties } = form;
  if (properties.asymmetry || properties.negatives === 0) return undefined;
  const pairs = findPairs(form);
  if (!pairs) return undefined;
  const seconds = pairs.map(({ second }) => second).sort((i, j) => i - j);
  const rows = partitionFrom(A.shape[0], seconds).first;
  const firsts = new Set(pairs.map(({ first }) => first));
  // With this factor the change of variables is orthogonal, and residuals keep their norm.
  const scale = Float64Array.from(rows, (i) => (firsts.has(i) ? Math.SQRT2 : 1));
  const selection = { rows, columns: rows, rowScale: scale, columnScale: scale };
  const kept = rearrange('double multipliers', form, selection, (merged) =>
    rows.forEach((i, k) => {
      if (firsts.has(i)) merged.data[positionOf(merged, k, k)] = 0;
    }),
  );
  return {
    ...kept,
    weights: undefined,
    reduce(r, out) {
      const means = r.slice();
      for (const { first, second } of pairs) means[first] = (r[first] + r[second]) / 2;
      kept.reduce(means, out);
    },
    expand(y, r, out) {
      kept.expand(y, r, out);
      for (const { first, second, diagonal } of pairs) {
        const [sum, difference] = [out[first], (r[first] - r[second]) / (2 * diagonal)];
        out[first] = (sum + difference) / 2;
        out[second] = (sum - difference) / 2;
      }
    },
  };
}

/** Nothing is returned unless all rows with a negative diagonal entry come in pairs. */
function findPairs({ workspace, A }: Form): Pair[] | undefined {
  return workspace.withScope((scope) => {
    const { diagonal } = summariseRows(scope, A);
    const pairs: Pair[] = [];
    for (let first = 0; first < diagonal.length; first++) {
      if (diagonal[first] >= 0) continue;
      const columns = A.indices.subarray(A.indptr[first], A.indptr[first + 1]);
      const partners = columns.filter((j) => j !== first && diagonal[j] < 0);
      const [second] = partners;
      if (partners.length !== 1 || !isPair(A, first, second)) return undefined;
      if (first < second) pairs.push({ first, second, diagonal: diagonal[first] });
    }
    return pairs;
  });
}

/** Whether rows i and j are equal, but for opposite entries in the columns i and j. */
function isPair({ indptr, indices, data }: Csr, i: number, j: number): boolean {
  if (indptr[i + 1] - indptr[i] !== indptr[j + 1] - indptr[j]) return false;
  for (let p = indptr[i], q = indptr[j]; p < indptr[i + 1]; p++, q++) {
    const sign = indices[p] === i || indices[p] === j ? -1 : 1;
    if (indices[p] !== indices[q] || data[p] !== sign * data[q]) return false;
  }
  return true;
}
