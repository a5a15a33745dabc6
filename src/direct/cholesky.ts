import { REAL } from '../core/field.js';
import { createRandom } from '../core/random.js';
import type { Csr, Operator, Pattern } from '../core/types.js';
import { pivotedCholesky } from '../dense/cholesky.js';
import type { Ldl } from '../dense/cholesky.js';
import type { Workspace } from '../runtime/workspace.js';
import type { FactorLimits } from '../sparse/orderings/minimum-degree.js';
import { diagonalOf } from '../sparse/transform.js';
import { MAX_FACTOR_SIZE, planFronts, tooLarge, withinMemory } from './analysis.js';
import type { Cost } from './analysis.js';
import { envelopeCholesky, envelopeCost } from './envelope-cholesky.js';
import { frontalCholesky } from './frontal-cholesky.js';
import type { Fronts } from './fronts.js';

/** How to factor any matrix of one pattern. */
export interface CholeskyPlan extends Cost {
  /** None where the envelope of the given order is cheaper than an analysis. */
  readonly fronts?: Fronts;
}

export interface CholeskyOptions {
  readonly plan?: CholeskyPlan;
  /** The rounding error in each row, for a matrix whose entries came out of cancellation. */
  readonly negligible?: Float64Array;
}

/** Solves with A, or where A is singular, with the rows and columns that were kept. */
export interface CholeskyFactor extends Operator {
  readonly rank: number;
  /** The unknowns whose pivots were dropped, ascending. Every solution is zero there. */
  readonly dropped: Int32Array;
  /** Whether A is further from positive semidefinite than rounding explains. */
  readonly indefinite: boolean;
  /** Gives the factor's arrays back to the workspace. */
  release(): void;
}

/** The rounding error that a row picks up, relative to its diagonal entry. */
const NOISE = 8 * Number.EPSILON;
/** How far past its noise a negative pivot shows that A is indefinite. */
const CLEARLY = 1e4;

/** Flops in the envelope that take as long as analysing one unknown, and as setting up fronts. */
const ENVELOPE_FLOPS = { perUnknown: 100, fixed: 100_000 };

/** Singular matrices up to this size are factored again, densely and with pivoting. */
const PIVOTED_SIZE = { sparse: 48, dense: 500 };

/** Plans the factorisation of a symmetric pattern. With `limits`, gives up early past them. */
export function analyseCholesky(A: Pattern): CholeskyPlan;
export function analyseCholesky(A: Pattern, limits?: FactorLimits): CholeskyPlan | undefined;
export function analyseCholesky(A: Pattern, limits?: FactorLimits): CholeskyPlan | undefined {
  const maxEntries = Math.min(limits?.maxEntries ?? Infinity, MAX_FACTOR_SIZE);
  const maxFlops = limits?.maxFlops ?? Infinity;
  const envelope = envelopeCost(A);
  const budget = Math.min(maxFlops, ENVELOPE_FLOPS.fixed + ENVELOPE_FLOPS.perUnknown * A.shape[0]);
  if (envelope.flops <= budget && envelope.entries <= maxEntries) return envelope;
  const plan = withinMemory(A, () => planFronts(A, { maxEntries, maxFlops }));
  if (!plan && !limits) throw tooLarge(A);
  return plan;
}

/** A = LDLᵀ for a symmetric positive semidefinite A, of which both triangles are stored. */
export function factorCholesky(
  A: Csr,
  workspace: Workspace,
  { plan = analyseCholesky(A), negligible }: CholeskyOptions = {},
): CholeskyFactor {
  const n = A.shape[0];
  const noise = diagonalOf(A).map((a, i) => Math.max(NOISE * Math.abs(a), negligible?.[i] ?? 0));
  const scope = workspace.scope();
  const unpivoted = withinMemory(
    A,
    () =>
      plan.fronts
        ? frontalCholesky(A, plan.fronts, noise, scope)
        : envelopeCholesky(A, plan.entries, noise),
    scope,
  );
  const hasNegativePivot = unpivoted.deficit > CLEARLY;
  let factor: Ldl = unpivoted;
  const isDense = 4 * plan.entries > n * n;
  if (
    factor.dropped.length > 0 &&
    !hasNegativePivot &&
    n <= PIVOTED_SIZE[isDense ? 'dense' : 'sparse']
  ) {
    scope.close();
    factor = pivotedCholesky(toDense(A), noise);
  }
  return {
    apply: factor.apply,
    rank: n - factor.dropped.length,
    dropped: new Int32Array(factor.dropped).sort(),
    indefinite:
      hasNegativePivot || (factor.dropped.length > 0 && dropsMoreThanNoise(A, factor, noise)),
    release: () => scope.close(),
  };
}

function toDense({ shape: [n], indptr, indices, data }: Csr): Float64Array {
  const dense = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) dense[i * n + indices[p]] = data[p];
  }
  return dense;
}

/**
 * A semidefinite matrix leaves only noise in the Schur complement of its dropped unknowns. This
 * tries that complement on a random vector, and so sees a zero pivot with a nonzero column.
 */
function dropsMoreThanNoise(A: Csr, factor: Ldl, noise: Float64Array): boolean {
  const {
    shape: [n],
    indptr,
    indices,
    data,
  } = A;
  const [v, Av, correction] = [0, 1, 2].map(() => new Float64Array(n));
  const multiply = (): void => {
    for (let i = 0; i < n; i++) Av[i] = REAL.gather(data, indices, indptr[i], indptr[i + 1], v);
  };
  const random = createRandom(2);
  for (const i of factor.dropped) {
    let scale = noise[i];
    // A zero diagonal entry gives no scale, so the rest of its row does.
    for (let p = indptr[i]; p < indptr[i + 1] && noise[i] === 0; p++)
      scale += NOISE * Math.abs(data[p]);
    v[i] = (1 + random()) / (Math.sqrt(scale) || 1);
  }
  multiply();
  factor.apply(Av, correction);
  for (let i = 0; i < n; i++) v[i] -= correction[i];
  multiply();
  let energy = 0;
  let allowed = 0;
  for (let i = 0; i < n; i++) {
    energy += v[i] * Av[i];
    allowed += noise[i] * v[i] * v[i];
  }
  return !(Math.abs(energy) <= CLEARLY * allowed);
}
