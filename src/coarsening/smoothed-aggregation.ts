import type { Csr } from '../core/types.js';
import { checkNumber, checkOptions } from '../core/validate.js';
import { jacobi } from '../preconditioners/jacobi.js';
import { spectralRadius } from '../preconditioners/spectral-radius.js';
import type { Workspace } from '../runtime/workspace.js';
import { multiplyAll } from '../sparse/products/block-products.js';
import { diagonalOf } from '../sparse/transform.js';
import { coarsenByAggregation } from './aggregation.js';
import type { Smooth } from './aggregation.js';
import type { Coarsening } from './coarsening.js';
import { isLabels, toCsr } from './space.js';
import { smoothConstants } from './smooth-constants.js';
import { standard } from './standard-aggregation.js';
import { realEntries } from './strength.js';

export interface SmoothedAggregationOptions {
  /** Positive couplings, and those below this fraction of the strongest nearby, are weak. Default: 0.1. */
  threshold?: number;
  /** The ω of P = (I − ωD⁻¹A)·T. 0 gives plain aggregation. Default: about 4/(3ρ(D⁻¹A)). */
  omega?: number;
}

/** Vaněk, Mandel and Brezina (1996), Algebraic multigrid by smoothed aggregation. */
export function smoothedAggregation(options: SmoothedAggregationOptions = {}): Coarsening {
  checkOptions('smoothedAggregation', options, ['threshold', 'omega']);
  const theta = checkNumber('threshold', options.threshold ?? 0.1, { min: 0, below: 1 });
  if (options.omega !== undefined) checkNumber('omega', options.omega, { min: 0, below: 2 });
  const aggregate = standard(theta);
  const smooth = options.omega === 0 ? undefined : jacobiSmoothing(theta, options.omega);
  return {
    name: 'smoothed aggregation',
    coarsen: (level) => coarsenByAggregation(level, aggregate, smooth),
  };
}

/**
 * The filtered matrix of a scalar problem is diagonally dominant, so ρ(D⁻¹F) ≤ 2, and on meshes it is
 * about 1.6. That saves estimating it.
 */
const FILTERED_OMEGA = 4 / (3 * 1.6);

/** P = (I − ωD⁻¹A)·T. */
export function jacobiSmoothing(theta: number, given?: number): Smooth {
  return (level, T, { blockSize, modes }) => {
    const A = realEntries(level);
    if (blockSize === 1 && isLabels(T)) {
      return smoothConstants(level.workspace, A, T, theta, given ?? FILTERED_OMEGA);
    }
    const omega = given ?? 4 / (3 * spectralRadius(level, jacobi().build(level)));
    const sides = [blockSize, blockSize, modes.length || blockSize];
    return smoothModes(level.workspace, A, toCsr(T), sides, omega);
  };
}

/** T holds the modes on each aggregate of nodes. A is not filtered, since that would spoil them. */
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
