import type { Arithmetic } from '../sparse/arithmetic.js';
import { maxNorm } from '../sparse/vector-space.js';
import type { VectorSpace } from '../sparse/vector-space.js';
import { Workspace } from '../runtime/workspace.js';

/** Singular values in descending order, and the left singular vectors in the same order. */
export interface SingularPairs {
  readonly values: number[];
  readonly vectors: Float64Array[];
}

/** Convergence is quadratic: ten sweeps are rarely needed. */
const MAX_SWEEPS = 40;

/**
 * The singular pairs of a small matrix whose values exceed `cutoff` times the largest. Columns with
 * fewer than `rows` scalars continue with zeros. One-sided Jacobi (Hestenes 1958) rotates them until
 * they are orthogonal, which keeps the small singular values that XᴴX would lose.
 */
export function singularPairs<S>(
  arithmetic: Arithmetic<S>,
  given: readonly Float64Array[],
  rows: number,
  cutoff: number,
): SingularPairs {
  const space = arithmetic.vectors(Workspace.plain(), rows);
  const scale = given.reduce((largest, column) => Math.max(largest, maxNorm(column)), 0) || 1;
  const columns = given.map((column) => space.create().map((_, k) => (column[k] ?? 0) / scale));
  const lengths = columns.map((column) => space.norm(column));
  const order = columns.map((_, j) => j);
  const spare = space.create();
  for (let sweep = 0, turned = true; ; sweep++) {
    order.sort((i, j) => lengths[j] - lengths[i]);
    if (!turned || sweep === MAX_SWEEPS) break;
    turned = false;
    for (let k = 1; k < order.length; k++) {
      for (const i of order.slice(0, k)) {
        if (rotatePair(space, columns, lengths, i, order[k], spare)) turned = true;
      }
    }
  }
  const kept = order.filter((j) => lengths[j] > cutoff * lengths[order[0]]);
  return {
    values: kept.map((j) => scale * lengths[j]),
    vectors: kept.map((j) => columns[j].map((value) => value / lengths[j])),
  };
}

/** Makes columns i and j orthogonal. Returns false if they already were. */
function rotatePair<S>(
  { field, dot, combine, copy }: VectorSpace<S>,
  columns: readonly Float64Array[],
  lengths: number[],
  i: number,
  j: number,
  spare: Float64Array,
): boolean {
  const [a, b] = [columns[i], columns[j]];
  const product = dot(a, b);
  const overlap = field.abs(product);
  // With more columns than rows, the surplus ones shrink for ever and never become orthogonal.
  const vanished = Math.min(lengths[i], lengths[j]) < Number.EPSILON ** 2;
  if (vanished || overlap <= 8 * Number.EPSILON * lengths[i] * lengths[j]) return false;
  const cotangent = (lengths[j] ** 2 - lengths[i] ** 2) / (2 * overlap);
  const t = (cotangent < 0 ? -1 : 1) / (Math.abs(cotangent) + Math.sqrt(1 + cotangent ** 2));
  const c = 1 / Math.sqrt(1 + t * t);
  const s = field.scale(product, (c * t) / overlap);
  lengths[i] = combine(field.fromReal(c), a, field.neg(field.conj(s)), b, spare);
  lengths[j] = combine(s, a, field.fromReal(c), b, b);
  copy(spare, a);
  return true;
}
