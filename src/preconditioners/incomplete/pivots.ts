import type { Field } from '../../core/field.js';
import type { Csr } from '../../core/types.js';

/** How a factorisation treats its pivots. */
export interface PivotRule {
  /** Each pivot must keep the sign of its diagonal entry, as in a Cholesky factorisation. */
  readonly definite: boolean;
  /** The α of A + α·diag(A). */
  readonly shift: number;
}

/** The fraction of its diagonal entry below which a pivot is what rounding left of zero. */
const VANISHING = 1e-11;

/** How far from zero rounding can push the last pivot of a singular matrix of high contrast. */
export const ROUNDING = 1e-6;

/** A pivot that keeps more than this fraction of its diagonal entry is accepted as it is. */
export function soundRatio({ definite, shift }: PivotRule): number {
  // No exact pivot of A + α·diag(A) is below α·aᵢᵢ, so a smaller one is a breakdown in the making.
  return definite ? Math.max(VANISHING, shift) : VANISHING;
}

/**
 * 1/dᵢ for the `pivot` that elimination left of the `diagonal` entry of row i, or nothing if the
 * factorisation has broken down. `last` says that no later row depends on this one.
 */
export function invertPivot<S>(
  field: Field<S>,
  rule: PivotRule,
  A: Csr,
  i: number,
  diagonal: S,
  pivot: S,
  last: boolean,
): S | undefined {
  const size = field.abs(pivot);
  if (!(size < Infinity)) return undefined;
  if (field.abs(diagonal) === 0) {
    // No shift helps here. An empty row is left out of M⁻¹.
    const largest = largestInRow(field, A, i);
    if (largest === 0) return field.zero;
    if (size <= VANISHING * largest) return field.fromReal(1 / largest);
    return rule.definite ? field.fromReal(1 / size) : field.div(field.one, pivot);
  }
  const ratio = rule.definite
    ? field.realPart(pivot) / field.realPart(diagonal)
    : size / field.abs(diagonal);
  if (ratio > soundRatio(rule)) return field.div(field.one, pivot);
  // The last pivot of a singular block vanishes. Any other value changes M by rank one.
  const harmless = !rule.definite || (last && Math.abs(ratio) <= ROUNDING);
  return harmless ? field.div(field.one, diagonal) : undefined;
}

function largestInRow<S>(field: Field<S>, { indptr, data }: Csr, i: number): number {
  let largest = 0;
  for (let p = indptr[i]; p < indptr[i + 1]; p++) {
    largest = Math.max(largest, field.abs(field.get(data, p)));
  }
  return largest;
}
