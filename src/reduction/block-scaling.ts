import { summariseRows } from '../sparse/properties/row-summary.js';
import { positionOf } from '../sparse/transform.js';
import { MOST_BORDERS, constraintCount, saddlePartition } from './blocks/partition.js';
import { scaleBothSides } from './rearrange.js';
import type { Form, Reduction } from './reduction.js';
import { median, samplePlaces } from './sample.js';

/** A factor of less than this gains too little to be worth a copy of A. */
const LEAST_IMBALANCE = 1000;

/**
 * Scales the pressures of a saddle point by one factor, so that the Schur complement has the scale
 * of the first block. In SI units the two may be twenty decades apart, and GMRES would see only one.
 */
export function balanceBlocks(form: Form): Reduction | undefined {
  const { workspace, A, properties } = form;
  // Bordering equations are eliminated exactly, whatever their scale.
  if (constraintCount(A.shape[0], properties) <= MOST_BORDERS) return undefined;
  const partition = saddlePartition(workspace, A);
  const { indptr, indices, data } = A;
  const factor = workspace.withScope((scope) => {
    const { diagonal } = summariseRows(scope, A);
    const sign = Math.sign(diagonal[partition.first[0]]);
    const ratios = samplePlaces(partition.second.length).map((s) => {
      const i = partition.second[s];
      let [schur, largest] = [Math.abs(diagonal[i]), 0];
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        const j = indices[p];
        if (!(sign * diagonal[j] > 0)) continue;
        schur += Math.abs((data[p] * (data[positionOf(A, j, i)] ?? 0)) / diagonal[j]);
        largest = Math.max(largest, Math.abs(diagonal[j]));
      }
      return schur > 0 && largest > 0 ? largest / schur : 1;
    });
    return Math.sqrt(median(ratios));
  });
  if (!(Math.abs(Math.log(factor)) > Math.log(LEAST_IMBALANCE))) return undefined;
  const scale = new Float64Array(A.shape[0]).fill(1);
  // A power of two scales without rounding.
  for (const i of partition.second) scale[i] = 2 ** Math.round(Math.log2(factor));
  return scaleBothSides('block scaling', form, scale);
}
