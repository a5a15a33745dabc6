import { uninitialisedVector } from '../sparse/vector-space.js';
import { measureRows } from './accuracy/backward-error.js';
import { removeMeans } from './accuracy/components.js';
import type { MatrixSetup } from './matrix-setup.js';
import type { Limits } from './settings.js';

/** A start with this many times the residual of zero would leave its rounding in the solution. */
const DISTANT_START = 1e6;
/** A start whose residual exceeds that of zero is kept if its error has this fraction of its energy. */
const NEAR_IN_ENERGY = 1e-3;

/** Makes x₀ the best solution so far, or zero if that is the better start. Returns its residual norm. */
export function loadStart<S>(setup: MatrixSetup<S>, { x0, tolerance }: Limits): number {
  const { rhs, best, settings } = setup;
  rhs.toInner(x0, best);
  if (!x0) return rhs.norm;
  const isFree = settings.isOpen && settings.safeguards && settings.stop !== 'initial-residual';
  const norm = setup.current.residualNormOf(best);
  if (!settings.safeguards) return norm;
  const isNear =
    norm < (settings.stop === 'initial-residual' ? Infinity : DISTANT_START * rhs.norm);
  if (isNear && rhs.norm > 0 && (!isFree || norm <= rhs.norm || isNearInEnergy(setup))) {
    return isFree && removeOffsets(setup, tolerance) ? setup.current.residualNormOf(best) : norm;
  }
  best.fill(0);
  return rhs.norm;
}

/** Whether applying the factorisation can stand for the first iteration, without anyone missing that. */
export function mayStartFromFactor<S>(
  { built, settings }: MatrixSetup<S>,
  limits: Limits,
): boolean {
  const isWatched = limits.onIteration || limits.signal || typeof settings.stop === 'function';
  return (
    !!built.M.isExact && !built.deflation && !limits.x0 && !isWatched && limits.maxIterations > 0
  );
}

/**
 * Makes the solution by the factorisation the best so far and settles it, which spares the products and
 * copies of a Krylov step. `solved` is that solution if it is known. Returns false if zero is as good.
 */
export function startFromFactor<S>(setup: MatrixSetup<S>, solved?: Float64Array): boolean {
  const { rhs, best, current, built, working } = setup;
  const { reduction } = working;
  if (solved) {
    rhs.toInner(solved, best);
  } else if (reduction) {
    const [b, y] = [0, 1].map(() => uninitialisedVector(built.system.vectors));
    reduction.reduce(rhs.b, b);
    built.M.apply(b, y);
    reduction.expand(y, rhs.b, best);
    built.system.workspace.release(b, y);
  } else {
    built.M.apply(rhs.b, best);
  }
  built.meter.counts.preconditionings++;
  current.replaceSolution(best);
  return current.residualNorm < rhs.norm;
}

/**
 * A constant on a floating part changes nothing but the rounding error of the residual. It is removed
 * where that error would come near the tolerance. Returns whether x has changed.
 */
function removeOffsets<S>(setup: MatrixSetup<S>, tolerance: number): boolean {
  const { best, rhs, analysis, current } = setup;
  const { system } = analysis;
  const { vectors } = system;
  const limit = tolerance * rhs.norm;
  // Finding the parts costs several iterations, so a bound and then the error itself come first.
  const bound = Number.EPSILON * (analysis.properties?.largestRow ?? 0) * vectors.norm(best);
  if (vectors.field.width === 2 || bound <= limit) return false;
  if (measureRows(system, rhs.b, best, rhs.b, current.scratch()).floor <= limit) return false;
  removeMeans(setup.parts(), best);
  return setup.parts().floating.length > 0;
}

/**
 * CG lowers the energy of the error, which is about rᵀM⁻¹r. A rough error can make the residual large
 * and still be quickly removed. But where a stiff region has moved, the energy is large too.
 */
function isNearInEnergy<S>({ best, rhs, built, analysis, current }: MatrixSetup<S>): boolean {
  // A factorisation gains nothing from a start, so the test could only cost.
  if (!built.plan.method.definite || built.M.isExact) return false;
  const { A, vectors, workspace } = analysis.system;
  const r = vectors.create();
  A.applyAdd(-1, best, rhs.b, r);
  // This leaves M⁻¹r in the scratch vector, in the user's unknowns.
  current.preconditionedNormOf(r);
  const errorEnergy = vectors.field.abs(vectors.dot(r, current.scratch()));
  const energy = A.applyDot(best, r);
  workspace.release(r);
  return errorEnergy < NEAR_IN_ENERGY * energy;
}
