import { checkBoolean, checkLength, checkOptions } from '../core/validate.js';
import { addMultiple } from '../dense/vectors.js';
import { fitColumns, readColumns } from '../coarsening/input.js';
import { podBasis, readTruncation } from './snapshots.js';
import type { Truncation } from './snapshots.js';
import type { Space } from '../coarsening/space.js';

export interface PodOptions extends Truncation {
  /** Subtracts the mean snapshot first, and with it often the main direction. Default: false. */
  centre?: boolean;
}

/**
 * Proper orthogonal decomposition: the leading left singular vectors of the snapshots, which are
 * solutions of related systems. With no options, Z spans the snapshots themselves. Dependent ones
 * are dropped, and the result's `setup` counts them.
 */
export function pod(snapshots: ArrayLike<ArrayLike<number>>, options: PodOptions = {}): Space {
  checkOptions('pod', options, ['count', 'energy', 'centre']);
  const truncate = readTruncation(options);
  const centre = checkBoolean('centre', options.centre ?? false);
  const X = readColumns('snapshots', snapshots);
  X.forEach((x, j) =>
    checkLength(`snapshots[${j}]`, x, X[0].length, 'as many as snapshots[0] has'),
  );
  if (centre && X.length > 0) subtractMean(X);
  return {
    name: 'pod',
    build: (system) => podBasis(system, fitColumns('snapshots', X, system), truncate),
  };
}

/**
 * Subtracts the mean snapshot from each. It works with differences from the first snapshot, so that
 * equal snapshots give exact zeros.
 */
function subtractMean(X: readonly Float64Array[]): void {
  const first = X[0].slice();
  const mean = new Float64Array(first.length);
  for (const x of X) {
    addMultiple(-1, first, x);
    addMultiple(1 / X.length, x, mean);
  }
  for (const x of X) addMultiple(-1, mean, x);
}
