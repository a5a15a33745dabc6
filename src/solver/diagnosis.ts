import { absoluteProduct } from '../sparse/residual.js';
import type { System } from '../sparse/system.js';
import { removeMeans } from './accuracy/components.js';
import type { Findings } from './accuracy/refinement.js';
import type { MatrixSetup } from './matrix-setup.js';
import { NEAR_ROUNDING } from './monitor.js';
import { hasNullVector, probe } from './probe.js';
import { NAMED_ROWS, largestRows } from './right-hand-side.js';
import type { Outcome, Run, Steps } from './run.js';
import { PATIENT } from './settings.js';

/** A relative residual above this is a failure, however large the terms that cancel in it. */
const NO_ACCURACY = 0.01;
/** Rounding in b, added up over a floating part, stays within this factor of rounding level. */
const ROUNDING_IN_B = 100;
/** Above this, rounding explains a residual only if x has run away along a null vector. */
const ACCURATE = 1e-6;
/** A part of b along a null vector explains a residual that is up to this many times as large. */
const EXPLAINED = 1e4;
/** The iterations that a probe may take: at least these, and so many for each of the solve's. */
const PROBING = { least: 50, afterFailure: 3 };

/** The residual norm that the rounding error of computing b − Ax explains. */
export function roundingLevel<S>(
  { A, entries, vectors }: System<S>,
  { x, reference }: Run,
): number {
  if (!entries) return NEAR_ROUNDING * reference;
  const terms = vectors.create();
  absoluteProduct(A, entries, x, terms);
  const level = Math.min(Number.EPSILON * vectors.norm(terms), NO_ACCURACY * reference);
  vectors.workspace.release(terms);
  return Math.max(level, NEAR_ROUNDING * reference);
}

/** Whether the start is a better answer than the x that a solve has ended with. */
export function isWorthless<S>(
  { analysis, built }: MatrixSetup<S>,
  run: Run,
  { outcome, isAtFloor, errorEstimate = Infinity }: Findings,
  initialNorm: number,
): boolean {
  const isConfirmed = isAtFloor && errorEstimate < ACCURATE;
  // An iterate of CG that is cut short may be nearer than the start though its residual is not.
  const isCutShort = outcome === 'max-iterations' || outcome === 'aborted';
  if (outcome === 'converged' || isConfirmed || (isCutShort && built.plan.method.definite))
    return false;
  if (run.residualNorm > initialNorm) return true;
  return (
    outcome === 'inconsistent' && roundingLevel(analysis.system, run) > ACCURATE * run.reference
  );
}

/**
 * If a plan has left its residual because Ax = b has no solution: some rows of the part of A that is
 * to blame. That takes a null vector of A with a part of b along it.
 */
export function* findInconsistency<S>(
  setup: MatrixSetup<S>,
  run: Run,
  outcome: Outcome,
): Steps<readonly number[] | undefined> {
  const { system } = setup.analysis;
  const { vectors } = system;
  const { residualNorm, reference, history, limits } = run;
  if (!isSuspect(setup, run, outcome)) return undefined;
  const parts = system.entries && setup.parts();
  if (parts && parts.floating.length + parts.undecided.length === 0) return undefined;
  const floor = Math.max(limits.tolerance, ROUNDING_IN_B * NEAR_ROUNDING) * reference;
  const enough = Math.max(floor / ROUNDING_IN_B, Math.min(residualNorm, reference) / EXPLAINED);
  const level = roundingLevel(system, run);
  const mayBeRounding = residualNorm <= ROUNDING_IN_B * level;
  if (residualNorm > 0 && mayBeRounding && residualNorm < ACCURATE * reference) return undefined;

  if (parts && system.symmetric && vectors.field.width === 1) {
    const rows = unbalancedPart(parts.roots, parts.floating, setup.rhs.b, enough);
    if (rows || parts.undecided.length === 0) return rows;
  }
  if (parts?.floating.length === 0 && !setup.isPlainlySingular(1)) return undefined;
  // Terms so large that b is lost in their rounding can cancel to exactly zero.
  if (residualNorm === 0) return largestRows(run.x, vectors.field.width);
  const { M } = setup.built;
  if (M.isExact) {
    const origin = setup.working.reduction?.origin;
    const dropped = M.dropped?.slice(0, NAMED_ROWS).map((row) => origin?.[row] ?? row) ?? [];
    // A pivot may also have been dropped in error, and then it leaves no null vector.
    const isProved = dropped.length > 0 && !mayBeRounding && hasNullVector(setup);
    return isProved ? dropped : undefined;
  }
  if (!system.symmetric) return undefined;

  // A plan that is merely slow is worth less effort than one that has failed.
  const effort = outcome === 'slow' ? 1 : PROBING.afterFailure;
  const { nullVector } = yield* probe(setup, run, PROBING.least + effort * history.length);
  const part = nullVector ? vectors.field.abs(vectors.dot(nullVector, setup.rhs.b)) : 0;
  return nullVector && part > enough ? largestRows(nullVector, vectors.field.width) : undefined;
}

/** Whether a plan has ended in a way that an inconsistent system would explain. */
function isSuspect<S>(setup: MatrixSetup<S>, run: Run, outcome: Outcome): boolean {
  const { residualNorm, reference, limits } = run;
  const { stop } = setup.settings;
  if (!run.safeguards || outcome === 'not-finite' || outcome === 'aborted') return false;
  if (outcome === 'max-iterations' && limits.maxIterations < PATIENT) return false;
  // A plan that is left early, before any plateau, says nothing yet. The next one will tell.
  if (outcome === 'slow' && run.history.length < PROBING.least) return false;
  if (residualNorm === 0)
    return roundingLevel(setup.analysis.system, run) >= NO_ACCURACY * reference;
  // The rules that look through M are blind to a residual in its null space.
  const isBlind = stop === 'preconditioned' || stop === 'error';
  const isLarge = residualNorm > Math.sqrt(limits.tolerance) * reference;
  if (outcome === 'converged' && !(isBlind && isLarge)) return false;
  return residualNorm > Math.max(limits.tolerance, ROUNDING_IN_B * NEAR_ROUNDING) * reference;
}

/**
 * Where a plan has stalled on sources that are out of balance by less than the tolerance, removes that
 * imbalance from b, and says so. No x can reach it, and CG amplifies it far beyond its own size.
 */
export function removeSmallImbalance<S>(
  setup: MatrixSetup<S>,
  run: Run,
  outcome: Outcome,
): boolean {
  const { rhs, settings, analysis } = setup;
  const { entries, symmetric, vectors } = analysis.system;
  const limit = run.limits.tolerance * run.reference;
  const least = Math.max(run.residualNorm / EXPLAINED, NEAR_ROUNDING * run.reference);
  const isDefaultRule = run.safeguards && settings.stop === undefined && entries;
  const hasStalled = !['converged', 'aborted', 'max-iterations'].includes(outcome);
  if (!isDefaultRule || !hasStalled || !symmetric || vectors.field.width > 1) return false;
  if (!(least < limit) || run.residualNorm <= limit) return false;

  const balanced = rhs.b.slice();
  removeMeans(setup.parts(), balanced);
  const imbalance = balanced.map((value, i) => rhs.b[i] - value);
  const size = vectors.norm(imbalance);
  if (!(size > least && Math.hypot(size, rhs.unreachable) < limit)) return false;
  rhs.removeUnreachable(imbalance);
  return true;
}

/** The first rows of the floating part whose sources are furthest from balance, if by `enough`. */
function unbalancedPart(
  roots: Int32Array,
  floating: readonly number[],
  b: Float64Array,
  enough: number,
): number[] | undefined {
  const [sums, counts] = [new Float64Array(b.length), new Float64Array(b.length)];
  for (let i = 0; i < b.length; i++) {
    sums[roots[i]] += b[i];
    counts[roots[i]]++;
  }
  const excessOf = (root: number): number => Math.abs(sums[root]) / Math.sqrt(counts[root]);
  const worst = floating.reduce((a, c) => (excessOf(c) > excessOf(a) ? c : a), floating[0]);
  if (worst === undefined || excessOf(worst) <= enough) return undefined;
  const rows: number[] = [];
  for (let i = worst; i < b.length && rows.length < NAMED_ROWS; i++) {
    if (roots[i] === worst) rows.push(i);
  }
  return rows;
}
