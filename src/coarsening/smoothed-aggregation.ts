import type { Csr } from '../core/types.js';
import { checkNumber, checkOptions } from '../core/validate.js';
import { sortRange } from '../core/sort.js';
import { jacobi } from '../preconditioners/jacobi.js';
import { spectralRadius } from '../preconditioners/spectral-radius.js';
import type { Workspace } from '../runtime/workspace.js';
import { multiplyAll } from '../sparse/products/block-products.js';
import { diagonalOf, trimmed } from '../sparse/transform.js';
import { coarsenByAggregation } from './aggregation.js';
import type { Aggregate, Smooth } from './aggregation.js';
import type { Coarsening } from './coarsening.js';
import { isLabels, toCsr } from './space.js';
import type { Labels } from './space.js';
import { standardAggregates } from './standard-aggregation.js';
import { realEntries, symmetricStrength } from './strength.js';

export interface SmoothedAggregationOptions {
  /** Couplings below this share of the strongest nearby are weak. Default: 0.1. */
  threshold?: number;
  /** The ω of P = (I − ωD⁻¹A)·T. 0 gives plain aggregation. Default: 4/(3ρ(D⁻¹A)). */
  omega?: number;
}

/** Vaněk, Mandel and Brezina (1996), Algebraic multigrid by smoothed aggregation. */
export function smoothedAggregation(options: SmoothedAggregationOptions = {}): Coarsening {
  checkOptions('smoothedAggregation', options, ['threshold', 'omega']);
  const theta = checkNumber('threshold', options.threshold ?? 0.1, { min: 0, below: 1 });
  if (options.omega !== undefined) checkNumber('omega', options.omega, { min: 0, below: 2 });
  const aggregate: Aggregate = (_, graph) => standardAggregates(graph, theta);
  const smooth = options.omega === 0 ? undefined : jacobiSmoothing(theta, options.omega);
  return {
    name: 'smoothed aggregation',
    coarsen: (level) => coarsenByAggregation(level, aggregate, smooth),
  };
}

/** P = (I − ωD⁻¹A)·T. */
export function jacobiSmoothing(theta: number, given?: number): Smooth {
  return (level, T, { blockSize, modes }) => {
    const A = realEntries(level);
    const omega = given ?? 4 / (3 * spectralRadius(level, jacobi().build(level)));
    if (blockSize === 1 && isLabels(T)) return smoothConstants(A, T, theta, omega);
    const sides = [blockSize, blockSize, modes.length || blockSize];
    return smoothModes(level.workspace, A, toCsr(T), sides, omega);
  };
}

/** T is piecewise constant. Adding weak entries to the diagonal keeps P sparse, and P·1 = 1. */
function smoothConstants(A: Csr, { labels, count }: Labels, theta: number, omega: number): Csr {
  const { shape, indptr: starts, indices: columns, data: values } = A;
  const strong = symmetricStrength(A, theta);
  const indptr = new Int32Array(shape[0] + 1);
  const indices = new Int32Array(columns.length + shape[0]);
  const data = new Float64Array(indices.length);
  const sums = new Float64Array(count);
  const seenIn = new Int32Array(count).fill(-1);
  let at = 0;
  for (let i = 0; i < shape[0]; i++) {
    const own = labels[i];
    if (own >= 0) {
      let diagonal = 0;
      seenIn[(indices[at++] = own)] = i;
      for (let p = starts[i], end = starts[i + 1]; p < end; p++) {
        if (columns[p] === i) diagonal = values[p];
        const label = strong[p] ? labels[columns[p]] : own;
        if (label < 0) continue;
        if (seenIn[label] !== i) seenIn[(indices[at++] = label)] = i;
        sums[label] += values[p];
      }
      sortRange(indices, indptr[i], at);
      const factor = diagonal && omega / diagonal;
      for (let p = indptr[i]; p < at; p++) {
        data[p] = Number(indices[p] === own) - factor * sums[indices[p]];
        sums[indices[p]] = 0;
      }
    }
    indptr[i + 1] = at;
  }
  return trimmed({ shape: [shape[0], count], indptr, indices, data });
}

/** T holds the modes on each aggregate of nodes. No entries are moved: that would spoil them. */
function smoothModes(workspace: Workspace, A: Csr, T: Csr, sides: number[], omega: number): Csr {
  const P = multiplyAll(workspace, [A, T], sides);
  const { indptr, indices, data } = P;
  const diagonal = diagonalOf(A);
  for (let i = 0; i < diagonal.length; i++) {
    const factor = diagonal[i] && omega / diagonal[i];
    // A·T has the entries of T among its own, since A has a diagonal.
    for (let p = indptr[i], q = T.indptr[i]; p < indptr[i + 1]; p++) {
      const isInT = q < T.indptr[i + 1] && T.indices[q] === indices[p];
      data[p] = (isInT ? T.data[q++] : 0) - factor * data[p];
    }
  }
  return P;
}
