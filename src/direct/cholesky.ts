import type { Csr, Pattern } from '../core/types.js';
import { pivotedCholesky } from '../dense/cholesky.js';
import type { Ldl } from '../dense/cholesky.js';
import type { Workspace } from '../runtime/workspace.js';
import { adjacency } from '../sparse/graph.js';
import type { FactorLimits } from '../sparse/orderings/minimum-degree.js';
import { diagonalOf } from '../sparse/transform.js';
import { weightedSquares } from '../sparse/vector-space.js';
import { planFronts } from './analysis.js';
import { envelopeCholesky, envelopeCost } from './cholesky/envelope.js';
import { frontalCholesky } from './cholesky/frontal.js';
import { MAX_FACTOR_SIZE, tooLarge, withinMemory } from './factorisation.js';
import type { Cost, FactorOptions, Factorisation } from './factorisation.js';
import type { Fronts } from './fronts.js';
import { probeDropped, restoreSmallPivots } from './small-pivots.js';

/** How to factor any matrix of one pattern. */
export interface CholeskyPlan extends Cost {
  /** None where the envelope of the given order is cheaper than an analysis. */
  readonly fronts?: Fronts;
}

export interface CholeskyFactor extends Factorisation {
  /** Whether A is further from positive semidefinite than rounding explains. */
  readonly indefinite: boolean;
}

/** The rounding error that a row picks up, relative to its diagonal entry. */
const NOISE = 8 * Number.EPSILON;
/**
 * Four random probes estimate the noise that reaches a pivot, and now and then find only a tenth of
 * it. `NOISE` is generous enough for that. A caller's bounds are closer, and get this margin.
 */
const PROBE_MARGIN = 4;
/** How far past its noise a negative pivot shows that A is indefinite. */
const CLEARLY = 1e4;

/** Flops in the envelope that take as long as analysing one unknown, and as setting up fronts. */
const ENVELOPE_FLOPS = { perUnknown: 100, fixed: 100_000 };

/** Singular matrices up to this size are factored again, densely and with pivoting. */
const PIVOTED_SIZE = { sparse: 48, dense: 500 };

/** The plan that needs no analysis, if A is so small or so narrowly banded that it is the best. */
export function envelopePlan(A: Pattern): CholeskyPlan | undefined {
  return envelopeCost(A, ENVELOPE_FLOPS.fixed + ENVELOPE_FLOPS.perUnknown * A.shape[0]);
}

/** Plans the factorisation of a symmetric pattern. With `limits`, gives up early past them. */
export function analyseCholesky(A: Pattern): CholeskyPlan;
export function analyseCholesky(A: Pattern, limits?: FactorLimits): CholeskyPlan | undefined;
export function analyseCholesky(A: Pattern, limits?: FactorLimits): CholeskyPlan | undefined {
  const maxEntries = Math.min(limits?.maxEntries ?? Infinity, MAX_FACTOR_SIZE);
  const maxFlops = limits?.maxFlops ?? Infinity;
  const envelope = envelopePlan(A);
  if (envelope && envelope.flops <= maxFlops && envelope.entries <= maxEntries) return envelope;
  const plan = withinMemory(A, () => planFronts(adjacency(A), { maxEntries, maxFlops }));
  if (!plan && !limits) throw tooLarge(A);
  return plan;
}

/** A = LDLᵀ for a symmetric positive semidefinite A, of which both triangles are stored. */
export function factorCholesky(
  A: Csr,
  workspace: Workspace,
  { plan = analyseCholesky(A), negligible }: FactorOptions<CholeskyPlan> = {},
): CholeskyFactor {
  const n = A.shape[0];
  const noise = diagonalOf(A).map((a, i) => Math.max(NOISE * Math.abs(a), negligible?.[i] ?? 0));
  const margin = negligible ? PROBE_MARGIN : 1;
  const scope = workspace.scope();
  const unpivoted = withinMemory(
    A,
    () =>
      plan.fronts
        ? frontalCholesky(A, plan.fronts, noise, margin, scope)
        : envelopeCholesky(A, plan.entries, noise, margin),
    scope,
  );
  const hasNegativePivot = unpivoted.deficit > CLEARLY;
  let ldl: Ldl = unpivoted;
  const isDense = 4 * plan.entries > n * n;
  if (
    ldl.dropped.length > 0 &&
    !hasNegativePivot &&
    n <= PIVOTED_SIZE[isDense ? 'dense' : 'sparse']
  ) {
    scope.close();
    ldl = pivotedCholesky(toDense(A), noise);
  }
  const dropped = Int32Array.from(ldl.dropped).sort();
  const release = (): void => scope.close();
  const factor = { ...ldl, applyAdjoint: ldl.apply, dropped, droppedRows: dropped, release };
  if (hasNegativePivot || dropped.length === 0) return { ...factor, indefinite: hasNegativePivot };

  // A semidefinite matrix leaves only noise in the Schur complement of its dropped unknowns. A zero
  // pivot with a nonzero column leaves more.
  const { energy, rounding, v } = probeDropped(A, factor);
  const allowed = weightedSquares(noise, v);
  if (!(Math.abs(energy) <= CLEARLY * allowed)) return { ...factor, indefinite: true };
  if (negligible || energy <= rounding) return { ...factor, indefinite: false };
  const factorComplement = (S: Csr, errors: Float64Array): Factorisation =>
    factorCholesky(S, scope, { negligible: errors });
  return { ...restoreSmallPivots(A, factor, factorComplement), indefinite: false };
}

function toDense({ shape: [n], indptr, indices, data }: Csr): Float64Array {
  const dense = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) dense[i * n + indices[p]] = data[p];
  }
  return dense;
}
