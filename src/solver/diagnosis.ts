import type { System } from '../sparse/system.js';
import type { Assembly } from './assembly.js';
import type { Outcome, Task } from './iterate.js';
import { NEAR_ROUNDING } from './pace.js';
import type { Probe } from './probe.js';
import type { Reason } from './result.js';

/** A relative residual above this is a failure, however large the terms that cancel in it. */
const NO_ACCURACY = 0.01;
/** Rounding in b, added up over a floating part, stays within this factor of rounding level. */
const ROUNDING_IN_B = 100;
/** Above this, rounding explains a residual only if x has run away along a null vector. */
const ACCURATE = 1e-6;
/** A part of b along a null vector explains a residual that is up to this many times as large. */
const EXPLAINED = 1e4;
/** A limit on iterations below this is the user's budget, which a second solve must not exceed. */
const PATIENT = 1000;
/** The iterations that a probe may take: at least these, and so many for each of the solve's. */
const PROBING = { least: 50, afterFailure: 3 };

/** The residual norm that the rounding error of computing b − Ax explains. */
export function roundingLevel<S>({ entries, vectors }: System<S>, { x, reference }: Task): number {
  if (!entries) return NEAR_ROUNDING * reference;
  const { indptr, indices, data } = entries;
  const { field } = vectors;
  const terms = new Float64Array(x.length);
  for (let i = 0; i < vectors.size; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      terms[i] += field.abs(field.get(data, p)) * field.abs(field.get(x, indices[p]));
    }
  }
  const level = Math.min(Number.EPSILON * vectors.norm(terms), NO_ACCURACY * reference);
  return Math.max(level, NEAR_ROUNDING * reference);
}

/** Whether the start is a better answer than the x that a solve has ended with. */
export function isWorthless<S>(
  { system, iteration }: Assembly<S>,
  task: Task,
  reason: Reason,
  initialNorm: number,
): boolean {
  // An iterate of CG that is cut short may be nearer than the start though its residual is not.
  const isCutShort = reason === 'max-iterations' || reason === 'aborted';
  if (reason === 'converged' || (isCutShort && iteration.latest)) return false;
  if (task.residualNorm > initialNorm) return true;
  return reason === 'inconsistent' && roundingLevel(system, task) > ACCURATE * task.reference;
}

/** Whether the residual that a stage has left is there because Ax = b has no solution. */
export function* isInconsistent<S>(
  { system, M }: Assembly<S>,
  b: Float64Array,
  task: Task,
  outcome: Outcome,
  probe: (maxIterations: number) => Generator<void, Probe>,
): Generator<void, boolean> {
  const { vectors } = system;
  const { residualNorm, reference, history } = task;
  // Terms so large that b is lost in their rounding can cancel to exactly zero.
  if (residualNorm === 0) return roundingLevel(system, task) >= NO_ACCURACY * reference;
  const floor = Math.max(task.tolerance, ROUNDING_IN_B * NEAR_ROUNDING) * reference;
  if (outcome === 'not-finite' || outcome === 'aborted' || residualNorm <= floor) return false;
  if (outcome === 'max-iterations' && task.maxIterations < PATIENT) return false;
  const mayBeRounding = residualNorm <= ROUNDING_IN_B * roundingLevel(system, task);
  if (M.rank !== undefined) return M.rank < vectors.size && !mayBeRounding;
  if (!system.symmetric || (mayBeRounding && residualNorm < ACCURATE * reference)) return false;

  // A null vector v of a symmetric A with vᵀb ≠ 0 proves it. Mere slowness is worth less effort.
  const effort = outcome === 'slow' ? 1 : PROBING.afterFailure;
  const { nullVector } = yield* probe(PROBING.least + effort * history.length);
  const part = nullVector ? vectors.field.abs(vectors.dot(nullVector, b)) : 0;
  return part > Math.max(floor / ROUNDING_IN_B, Math.min(residualNorm, reference) / EXPLAINED);
}
