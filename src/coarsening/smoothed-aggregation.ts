import type { Csr } from '../core/types.js';
import { checkNumber, checkOptions } from '../core/validate.js';
import type { NearNullSpace } from '../sparse/system.js';
import type { Workspace } from '../runtime/workspace.js';
import { jacobi } from '../preconditioners/jacobi.js';
import { spectralRadius } from '../preconditioners/spectral-radius.js';
import { tentativeProlongator } from './tentative.js';
import { toCsr } from './space.js';
import { multiplyAll } from '../sparse/products/block-products.js';
import { sortRange } from '../core/sort.js';
import { diagonalOf, trimmed } from '../sparse/transform.js';
import { aggregate } from './standard-aggregation.js';
import { inFieldOf } from './coarsening.js';
import type { Coarsening, Transfer } from './coarsening.js';
import { blockNorms, isDominant, realEntries, symmetricStrength } from './strength.js';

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
  return {
    name: 'smoothed aggregation',
    coarsen(level) {
      const A = realEntries(level);
      const omega = options.omega ?? 4 / (3 * spectralRadius(level, jacobi().build(level)));
      const { P, nearNull } = level.nearNull
        ? fromModes(level.workspace, A, level.nearNull, theta, omega)
        : fromConstants(A, theta, omega);
      return { P: inFieldOf(level, P), nearNull };
    },
  };
}

/** T is piecewise constant. Adding weak entries to the diagonal keeps P sparse, and P·1 = 1. */
function fromConstants(A: Csr, theta: number, omega: number): Transfer {
  const { shape, indptr: starts, indices: columns, data: values } = A;
  const strong = symmetricStrength(A, theta);
  const aggregates = aggregate(A, strong, (i) => isDominant(A, i));
  if (omega === 0) return { P: toCsr(aggregates) };

  const { labels, count } = aggregates;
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
  return { P: trimmed({ shape: [shape[0], count], indptr, indices, data }) };
}

/** T holds the modes on each aggregate of nodes. No entries are moved: that would spoil them. */
function fromModes(
  workspace: Workspace,
  A: Csr,
  fine: NearNullSpace,
  theta: number,
  omega: number,
): Transfer {
  const nodes = blockNorms(A, fine.blockSize);
  const labels = aggregate(nodes, symmetricStrength(nodes, theta), (i) => isDominant(nodes, i));
  const { sparse: T, coarse: nearNull } = tentativeProlongator(labels, fine);
  if (omega === 0) return { P: T, nearNull };

  const P = multiplyAll(workspace, [A, T], [fine.blockSize, fine.blockSize, nearNull.blockSize]);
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
  return { P, nearNull };
}
