import type { Csr } from '../core/types.js';
import { maximumProductMatching } from '../sparse/orderings/matching.js';
import { summariseRows } from '../sparse/properties/row-summary.js';
import { positionOf } from '../sparse/transform.js';
import { allUpTo } from './extract.js';
import { rearrange } from './rearrange.js';
import type { Form, Reduction } from './reduction.js';
import { samplePlaces } from './sample.js';

/** A diagonal entry is weak if the rest of its row weighs more than this many times as much. */
const WEAK = 4;
/**
 * The fraction of entries without a mirror image from which weak rows are taken to be misplaced.
 * Those of a saddle point, or of central convection, have a symmetric pattern and belong where they are.
 */
const UNMIRRORED = 0.25;

/**
 * Gives each unknown its own equation, where the equations were written in another order, by the
 * matching with the largest product of diagonal entries (Duff and Koster 2001).
 */
export function matchEquations(form: Form): Reduction | undefined {
  const { workspace, A, properties } = form;
  if (!properties.asymmetry || properties.offDiagonalRatio <= WEAK) return undefined;
  const weakRows = workspace.withScope((scope) => {
    const { diagonal, rest } = summariseRows(scope, A);
    const rows: number[] = [];
    for (let i = 0; i < rest.length; i++) if (rest[i] > WEAK * Math.abs(diagonal[i])) rows.push(i);
    return samplePlaces(rows.length).map((s) => rows[s]);
  });
  if (!(unmirroredFraction(A, weakRows) > UNMIRRORED)) return undefined;
  const rows = maximumProductMatching(A)?.rowOf;
  if (!rows || rows.every((i, k) => i === k)) return undefined;
  return rearrange('equation order', form, { rows, columns: allUpTo(rows.length) });
}

function unmirroredFraction(A: Csr, rows: readonly number[]): number {
  const { indptr, indices } = A;
  let [unmirrored, entries] = [0, 0];
  for (const i of rows) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++, entries++) {
      if (positionOf(A, indices[p], i) < 0) unmirrored++;
    }
  }
  return unmirrored / entries;
}
