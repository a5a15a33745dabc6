import type { Field } from '../core/field.js';
import type { Csr } from '../core/types.js';
import { diagonalOf } from './transform.js';

/**
 * The diagonal of A with a typical entry in place of each zero, which gives every unknown a scale.
 * The geometric mean is typical even where a few rows hold penalties.
 */
export function nonzeroDiagonal<S>(field: Field<S>, A: Csr): Float64Array {
  const n = A.shape[0];
  const diagonal = diagonalOf(A);
  let [logarithms, signs, count] = [0, 0, 0];
  for (let i = 0; i < n; i++) {
    const entry = field.get(diagonal, i);
    if (field.abs(entry) === 0) continue;
    logarithms += Math.log(field.abs(entry));
    signs += Math.sign(field.realPart(entry));
    count++;
  }
  const typical = field.fromReal((signs < 0 ? -1 : 1) * Math.exp(logarithms / (count || 1)));
  for (let i = 0; i < n; i++)
    if (field.abs(field.get(diagonal, i)) === 0) field.set(diagonal, i, typical);
  return diagonal;
}
