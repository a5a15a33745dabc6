import { fillRandom } from '../core/random.js';
import type { Csr } from '../core/types.js';
import { checkInteger, checkOptions } from '../core/validate.js';
import { REAL_ARITHMETIC } from '../sparse/arithmetic.js';
import { createSystem } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import { chebyshev } from '../preconditioners/chebyshev.js';
import { inFieldOf } from './input.js';
import type { Coarsening } from './coarsening.js';
import { dot, leastSquares } from './least-squares.js';
import type { Samples } from './least-squares.js';
import { SCALARS, modesOf } from './near-null.js';
import { split } from './splitting.js';
import { inverseRoots, isDominant, realEntries } from './strength.js';

export interface AdaptiveCoarseningOptions {
  /** How many random test vectors join the near-null ones. Default: 16. */
  testVectors?: number;
  /** The most coarse points from which a fine one is interpolated. Default: 4. */
  maxPoints?: number;
}

/** Products with A that smooth a test vector on each level. */
const SMOOTHING = { degree: 4, rounds: 3 };
/** A neighbour is strong if its distance, 1 − affinity, is within this factor of the least. */
const CLOSE = 8;

/**
 * Learns what smooth error looks like from smoothed test vectors, and assumes nothing of the signs
 * in A. After Paludetto Magri, Franceschini and Janna (2019).
 */
export function adaptiveCoarsening(options: AdaptiveCoarseningOptions = {}): Coarsening {
  checkOptions('adaptiveCoarsening', options, ['testVectors', 'maxPoints']);
  const random = checkInteger('testVectors', options.testVectors ?? 16, 2, 256);
  const maxPoints = checkInteger('maxPoints', options.maxPoints ?? 4, 1, 64);
  return {
    name: 'adaptive',
    coarsen(level, depth) {
      const A = realEntries(level);
      const scale = inverseRoots(A);
      const fresh = Array.from({ length: depth === 0 ? random : 0 }, (_, k) =>
        fillRandom(new Float64Array(scale.length), k).map((value, i) => value * scale[i]),
      );
      const known = modesOf(level.nearNull ?? SCALARS, scale.length);
      const { smoothed, samples } = smooth(level, A, scale, [...known, ...fresh]);
      const strong = affinityStrength(A, samples);
      const splitting = split(A, strong);
      const P = leastSquares(A, strong, splitting, samples, maxPoints);
      const modes = smoothed.map((x) => x.filter((_, i) => splitting.coarseOf[i] >= 0));
      return { P: inFieldOf(level, P), nearNull: { blockSize: 1, modes } };
    },
  };
}

/** Relaxes Ax = 0 from each start, and scales to xᵀDx = 1. */
function smooth<S>(
  level: System<S>,
  entries: Csr,
  scale: Float64Array,
  starts: readonly Float64Array[],
): { smoothed: Float64Array[]; samples: Samples } {
  const scope = level.workspace.scope();
  const system = createSystem(REAL_ARITHMETIC, scope, entries, level.symmetric);
  const { A, vectors } = system;
  const M = chebyshev({ degree: SMOOTHING.degree }).build(system);
  const [x, r, e] = [vectors.create(), vectors.create(), vectors.create()];
  const count = starts.length;
  const [values, residuals] = [0, 1].map(() => new Float64Array(count * x.length));
  const smoothed = starts.map((start, k) => {
    x.set(start);
    for (let round = 0; round < SMOOTHING.rounds; round++) {
      A.apply(x, r);
      M.apply(r, e);
      vectors.axpy(-1, e, x);
    }
    for (let i = 0; i < x.length; i++) e[i] = scale[i] && x[i] / scale[i];
    vectors.scale(1 / (vectors.norm(e) || 1), x, x);
    A.apply(x, r);
    for (let i = 0; i < x.length; i++) {
      values[i * count + k] = x[i];
      residuals[i * count + k] = scale[i] * r[i] * scale[i];
    }
    return x.slice();
  });
  scope.close();
  return { smoothed, samples: { count, values, residuals } };
}

/** Flags the neighbours whose affinity (xᵢ·xⱼ)²/(‖xᵢ‖²‖xⱼ‖²) is among the best of the row. */
function affinityStrength(A: Csr, { count, values: X }: Samples): Uint8Array {
  const { shape, indptr, indices, data } = A;
  const norms = new Float64Array(shape[0]).map((_, i) => Math.sqrt(dot(X, i, X, i, count)));
  const strong = new Uint8Array(indices.length);
  const distances = new Float64Array(shape[0]);
  for (let i = 0; i < shape[0]; i++) {
    if (isDominant(A, i)) continue;
    let least = 1;
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      const j = indices[p];
      const cosine = dot(X, i, X, j, count) / norms[i] / norms[j];
      distances[j] = j === i || data[p] === 0 ? NaN : Math.max(Number.EPSILON, 1 - cosine ** 2);
      if (distances[j] < least) least = distances[j];
    }
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      if (distances[indices[p]] <= CLOSE * least) strong[p] = 1;
    }
  }
  return strong;
}
