import type { Field } from '../core/field.js';
import type { Csr } from '../core/types.js';
import { checkNumber, checkOptions } from '../core/validate.js';
import type { Factors } from '../sparse/formats/matrix.js';
import { entriesOf } from '../sparse/system.js';
import { inverseOf, withShift } from './incomplete/inverse.js';
import { invertPivot } from './incomplete/pivots.js';
import type { Preconditioner } from './preconditioner.js';

export interface SipOptions {
  /** How much of the fill is cancelled, from 0 (ILU(0)) to 1. Default 0.9. */
  alpha?: number;
}

/**
 * Stone's strongly implicit procedure (1968), for a stencil on a structured grid whose cells are
 * numbered line by line. M is not symmetric even if A is.
 *
 * @example
 * solve(A, b, { method: 'gcr', preconditioner: sip({ alpha: 0.92 }) });
 */
export function sip(options: SipOptions = {}): Preconditioner {
  checkOptions('sip', options, ['alpha']);
  const { alpha = 0.9 } = options;
  checkNumber('alpha', alpha, { min: 0, max: 1 });
  return {
    name: 'sip',
    build(system) {
      const A = entriesOf(system, 'SIP');
      const { field } = system.arithmetic;
      const [factors, shift] = withShift({ name: 'sip', shift: 0 }, (shift) =>
        stone(field, A, alpha, shift),
      );
      return { ...inverseOf(system, factors, {}), shift };
    },
  };
}

/**
 * Eliminating neighbour k from row i makes fill at a cell j, the fourth corner of the parallelogram
 * k, i, m = i + j − k. It is cancelled by the extrapolation xⱼ ≈ α(xₖ + xₘ − xᵢ).
 */
function stone<S>(field: Field<S>, A: Csr, alpha: number, shift: number): Factors | undefined {
  const { shape, indptr, indices } = A;
  const n = shape[0];
  const data = A.data.slice();
  const inversePivots = new Float64Array(field.width * n);
  const upperStart = new Int32Array(n);
  const placeOf = new Int32Array(n).fill(-1);
  const subtract = (p: number, value: S): void =>
    field.set(data, p, field.sub(field.get(data, p), value));

  for (let i = 0; i < n; i++) {
    const [start, end] = [indptr[i], indptr[i + 1]];
    for (let p = start; p < end; p++) placeOf[indices[p]] = p;
    const diagonal = placeOf[i] >= start ? field.get(data, placeOf[i]) : field.zero;
    let pivot = field.scale(diagonal, 1 + shift);
    let p = start;
    for (; p < end && indices[p] < i; p++) {
      const k = indices[p];
      const inverse = field.get(inversePivots, k);
      const isCancelled = (j: number): boolean =>
        j !== i && placeOf[j] < start && i + j - k < n && placeOf[i + j - k] >= start;
      let cancelled = field.zero;
      for (let q = upperStart[k]; q < indptr[k + 1]; q++) {
        if (isCancelled(indices[q])) cancelled = field.add(cancelled, field.get(data, q));
      }
      const divisor = field.add(field.one, field.scale(field.mul(inverse, cancelled), alpha));
      field.set(data, p, field.div(field.get(data, p), divisor));
      const factor = field.mul(field.get(data, p), inverse);
      for (let q = upperStart[k]; q < indptr[k + 1]; q++) {
        const j = indices[q];
        const fill = field.mul(factor, field.get(data, q));
        if (j === i) pivot = field.sub(pivot, fill);
        else if (placeOf[j] >= start) subtract(placeOf[j], fill);
        else if (isCancelled(j)) subtract(placeOf[i + j - k], field.scale(fill, alpha));
      }
      pivot = field.add(pivot, field.scale(field.mul(factor, cancelled), alpha));
    }
    upperStart[i] = p < end && indices[p] === i ? p + 1 : p;
    const inverse = invertPivot(field, { definite: false, shift }, A, i, diagonal, pivot, false);
    if (inverse === undefined) return undefined;
    field.set(inversePivots, i, inverse);
  }
  return { entries: { shape, indptr, indices, data }, inversePivots };
}
