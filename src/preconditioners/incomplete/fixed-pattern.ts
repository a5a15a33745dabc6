import type { Field } from '../../core/field.js';
import type { Csr } from '../../core/types.js';
import type { Factors } from '../../sparse/formats/matrix.js';
import { positionOf } from '../../sparse/transform.js';
import { invertPivot } from './pivots.js';
import type { PivotRule } from './pivots.js';

export interface Elimination extends PivotRule {
  /** A equals its adjoint, and its pattern is symmetric. */
  readonly symmetric: boolean;
  /** The fraction of the dropped fill that is moved to the diagonal. */
  readonly relaxation: number;
}

/** A row this many times as long as the one it updates is searched, not walked. */
const DENSE = 64;

/**
 * Gaussian elimination that keeps only the entries which A stores (Meijerink and van der Vorst
 * 1977), row by row. Nothing is returned if it breaks down.
 */
export function factorOnPattern<S>(
  field: Field<S>,
  A: Csr,
  rule: Elimination,
): Factors | undefined {
  const { shape, indptr, indices, data: given } = A;
  const { relaxation, shift } = rule;
  const n = shape[0];
  // By symmetry L is read from U, and half of the work falls away. Relaxation needs all the fill.
  const mirrored = rule.symmetric && relaxation === 0;
  const data = new Float64Array(given.length);
  const entries = { shape, indptr, indices, data };
  const inversePivots = new Float64Array(field.width * n);
  const upperSums = new Float64Array(relaxation === 0 ? 0 : field.width * n);
  /** Where the part of each row of U starts that later rows still need. */
  const upperStart = new Int32Array(n);
  // Fill outside the pattern lands here too and is never read, so the inner loop needs no test.
  const row = new Float64Array(field.width * n);

  for (let i = 0; i < n; i++) {
    const start = indptr[i];
    const end = indptr[i + 1];
    for (let p = start; p < end; p++) field.set(row, indices[p], field.get(given, p));
    field.set(row, i, field.zero);

    let p = start;
    let allFill = field.zero;
    for (; p < end && indices[p] < i; p++) {
      const k = indices[p];
      const from = mirrored ? upperStart[k]++ : upperStart[k];
      const entry = mirrored ? field.conj(field.get(data, from)) : field.get(row, k);
      const factor = field.neg(field.mul(entry, field.get(inversePivots, k)));
      field.set(data, p, entry);
      const to = indptr[k + 1];
      if (to - from < DENSE * (end - start)) field.scatter(factor, data, indices, from, to, row);
      else addByLookUp(field, factor, entries, k, i, row);
      if (relaxation !== 0)
        allFill = field.add(allFill, field.mul(factor, field.get(upperSums, k)));
    }
    const diagonal = p < end && indices[p] === i ? field.get(given, p++) : field.zero;
    upperStart[i] = p;
    for (let q = p; q < end; q++) field.set(data, q, field.get(row, indices[q]));

    let update = field.get(row, i);
    if (relaxation !== 0) {
      let dropped = field.sub(allFill, update);
      let upperSum = field.zero;
      for (let q = start; q < end; q++) {
        if (indices[q] === i) continue;
        dropped = field.sub(dropped, field.sub(field.get(data, q), field.get(given, q)));
        if (q >= p) upperSum = field.add(upperSum, field.get(data, q));
      }
      field.set(upperSums, i, upperSum);
      update = field.add(update, field.scale(dropped, relaxation));
    }
    let pivot = field.add(field.scale(diagonal, 1 + shift), update);
    if (rule.symmetric) pivot = field.fromReal(field.realPart(pivot));
    const inverse = invertPivot(field, rule, A, i, diagonal, pivot, p === end);
    if (inverse === undefined) return undefined;
    field.set(inversePivots, i, inverse);
  }
  return { entries, inversePivots };
}

/** Adds `factor` times row k of U to the places that row i keeps. */
function addByLookUp<S>(
  field: Field<S>,
  factor: S,
  U: Csr,
  k: number,
  i: number,
  row: Float64Array,
): void {
  const add = (j: number): void => {
    const q = positionOf(U, k, j);
    if (q >= 0) field.scatter(factor, U.data, U.indices, q, q + 1, row);
  };
  add(i);
  for (const j of U.indices.subarray(U.indptr[i], U.indptr[i + 1])) if (j > k && j !== i) add(j);
}
