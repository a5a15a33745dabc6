import type { Csr } from '../core/types.js';
import { maximumProductMatching } from '../sparse/orderings/matching.js';
import { hasMirroredPattern } from '../sparse/properties/couplings.js';
import { summariseRows } from '../sparse/properties/row-summary.js';
import { allUpTo } from './extract.js';
import { rearrange } from './rearrange.js';
import type { Form, Reduction } from './reduction.js';
import { samplePlaces } from './sample.js';

/** A diagonal entry is weak if the rest of its row weighs more than this many times as much. */
const WEAK = 4;

/**
 * Gives each unknown its own equation, where the equations were written in another order, by the
 * matching with the largest product of diagonal entries (Duff and Koster 2001).
 */
export function matchEquations(form: Form): Reduction | undefined {
  const { workspace, A, properties } = form;
  if (!properties.asymmetry || properties.offDiagonalRatio <= WEAK) return undefined;
  const weakRows = workspace.withScope((scope) => {
    const { diagonal, rest } = summariseRows(scope, A);
    if (leadsEveryColumn(A, diagonal)) return [];
    const rows: number[] = [];
    for (let i = 0; i < rest.length; i++) if (rest[i] > WEAK * Math.abs(diagonal[i])) rows.push(i);
    return samplePlaces(rows.length).map((s) => rows[s]);
  });
  // The weak rows of a saddle point, or of central convection, belong where they are.
  if (hasMirroredPattern(A, weakRows)) return undefined;
  const rows = maximumProductMatching(A)?.rowOf;
  if (!rows || rows.every((i, k) => i === k)) return undefined;
  return rearrange('equation order', form, { rows, columns: allUpTo(rows.length) });
}

/** Whether each diagonal entry is the largest in its column, which no other order can improve on. */
function leadsEveryColumn({ indices, data }: Csr, diagonal: Float64Array): boolean {
  for (let p = 0; p < indices.length; p++) {
    if (Math.abs(data[p]) > Math.abs(diagonal[indices[p]])) return false;
  }
  return true;
}
