import { fillRandom } from '../core/random.js';
import { cg } from '../krylov/cg.js';
import { appendStep, extremeRitzValues } from '../krylov/lanczos.js';
import type { Tridiagonal } from '../krylov/lanczos.js';
import type { Method } from '../krylov/method.js';
import { absoluteProduct } from '../sparse/residual.js';
import { within } from '../sparse/system.js';
import { weightedSquares } from '../sparse/vector-space.js';
import { Approximation } from './approximation.js';
import type { MatrixSetup } from './matrix-setup.js';
import type { Probe, Run, Steps } from './run.js';

/** A null vector has no more energy than this, relative to the sizes of the rows that it lies in. */
const NO_ENERGY = 8 * Number.EPSILON;
/** A residual that has fallen by this factor is all rounding. */
const RESIDUAL_GONE = 1e-13;
/** Within this factor of that level, CG on a singular A starts to chase rounding errors. */
const NEARLY_GONE = 100;
/** An error that M⁻¹A shrinks this much is as good as a null vector to the iteration. */
const STUCK = 1e-8;
const MOST_RESTARTS = 3;
/** The probe gives up after this many steps without progress, plus as many as came before those. */
const PLATEAU_STEPS = 50;
/** A random vector has about 1/√n of its length along any one mode, and rarely this much less. */
const UNLUCKY = 1e-3;
/** The error of a method other than CG is seldom purely the slowest mode, so its λ is divided by this. */
const MIXED_MODES = 3;

/**
 * A right-hand side can hide an eigenvalue from CG for as long as it likes; a random error cannot.
 * This costs about one more solve, and is done only for `stop: 'error'` and to explain a failure.
 */
export function* probe<S>(setup: MatrixSetup<S>, run: Run, maxIterations: number): Steps<Probe> {
  if (setup.probe) return setup.probe;
  const { built, working, analysis } = setup;
  // A pivot that was dropped in error is an eigenvalue of zero that no iteration can see.
  const dropped = built.M.dropped?.length ?? 0;
  if (dropped > 0 && !setup.isPlainlySingular(dropped))
    return { isComplete: true, leastEigenvalue: 0 };
  const scope = built.system.workspace.scope();
  const { vectors } = within(built.system, scope);
  // An iteration of its own lets the probe run in the middle of a solve.
  const probeWith = (method: Method): Steps<Probe> => {
    const iteration = method.create({ ...built.problem, vectors, unguarded: false });
    const b = scope.f64(run.x.length);
    const equations = { system: analysis.system, b, reduction: working.reduction };
    const current = new Approximation({ ...built, iteration }, equations, scope);
    return removeRandomError(setup, current, scope.f64(b.length), run, maxIterations);
  };
  try {
    // CG finds a null vector most surely, unless A is indefinite.
    const { method } = built.plan;
    const triesCg = !method.definite && built.system.symmetric;
    const byCg = triesCg ? yield* probeWith(cg({ flexible: true })) : undefined;
    const found = byCg?.nullVector ? byCg : yield* probeWith(method);
    if (found.isComplete) setup.probe = found;
    return found;
  } finally {
    scope.close();
  }
}

function* removeRandomError<S>(
  setup: MatrixSetup<S>,
  current: Approximation<S>,
  v: Float64Array,
  { limits: { signal }, isDue }: Run,
  maxIterations: number,
): Steps<Probe> {
  const { iteration } = current.built;
  const { system, properties } = setup.analysis;
  const { vectors } = system;
  fillRandom(v, 1);
  const typical = current.residualNormOf(v) / vectors.norm(v);
  // Penalty rows would drown the residual of all others.
  for (const i of properties?.dirichletRows ?? []) vectors.field.set(v, i, vectors.field.zero);
  const errorGone = (UNLUCKY * vectors.norm(v)) / Math.sqrt(v.length);
  const residualGone = RESIDUAL_GONE * current.residualNormOf(v);
  /** ‖M⁻¹Av‖/‖v‖, which is no less than the least singular value of M⁻¹A. */
  const shrinkage = (): number => current.preconditionedNormOf(current.residual()) / left;

  const T: Tridiagonal = { diagonal: [], offDiagonal: [] };
  current.start(v);
  let left = vectors.norm(current.solution());
  let [steps, leastShrinkage] = [0, Infinity];
  // Progress means that the error has halved, or the residual has while it is well above rounding.
  let [lastProgress, errorToHalve, residualToHalve] = [0, left, Infinity];
  const isNearlyGone = (): boolean => residualToHalve <= NEARLY_GONE * residualGone;
  /** The order of T at the last progress of the residual. */
  let soundOrder = 0;
  for (let restarts = 0; steps < maxIterations && !signal?.aborted; steps++) {
    if (steps > 0 && left < errorGone) break;
    // Rows with small entries hardly show in the residual, so the preconditioned one must agree.
    const isStuck = !(current.residualNorm > residualGone) && !(shrinkage() > STUCK);
    // CG often recovers from a long plateau, but not with an exact M or a residual near rounding level.
    const isOnPlateau = steps > 2 * lastProgress + PLATEAU_STEPS;
    if (isStuck || (isOnPlateau && (current.built.M.isExact || isNearlyGone()))) break;
    const previousAlpha = iteration.latest?.alpha ?? 0;
    const hasDrifted = current.residualNorm <= Number.EPSILON * current.peakNorm;
    if (hasDrifted || iteration.step()) {
      // The recurrence has ended before the error has, so it starts again from the true residual.
      if (restarts++ === MOST_RESTARTS) break;
      vectors.copy(current.solution(), v);
      current.start(v);
      continue;
    }
    current.moved();
    left = vectors.norm(current.solution());
    if (iteration.latest)
      appendStep(T, iteration.latest.alpha, iteration.latest.beta, previousAlpha);
    else if (left > errorGone) leastShrinkage = Math.min(leastShrinkage, shrinkage() / MIXED_MODES);
    if (current.residualNorm < residualToHalve / 2 && !isNearlyGone()) {
      [lastProgress, residualToHalve, soundOrder] = [
        steps,
        current.residualNorm,
        T.diagonal.length,
      ];
    }
    if (left < errorToHalve / 2) [lastProgress, errorToHalve] = [steps, left];
    if (isDue?.()) yield;
  }

  // Without a step that shows anything else, the preconditioner is the inverse of A.
  const seenWithin = (order: number): number =>
    order > 0 ? extremeRitzValues(leading(T, order))[0] : Math.min(1, leastShrinkage);
  const isComplete = steps < maxIterations && !signal?.aborted;
  if (!(left > errorGone)) return { isComplete, leastEigenvalue: seenWithin(T.diagonal.length) };
  const rest = current.solution().map((value) => value / left);
  const nullVector = isNullVector(setup, rest, typical) ? rest : undefined;
  // An error that stays belongs to an eigenvalue that the method never met, unless A is singular.
  const isSingular = nullVector && setup.isPlainlySingular(1);
  // Once only null vectors are left, further steps find their eigenvalue of zero, which bounds no error.
  return { isComplete, leastEigenvalue: isSingular ? seenWithin(soundOrder) : 0, nullVector };
}

/** T as it stood after so many steps. */
function leading({ diagonal, offDiagonal }: Tridiagonal, order: number): Tridiagonal {
  return { diagonal: diagonal.slice(0, order), offDiagonal: offDiagonal.slice(0, order - 1) };
}

/** Whether what a factorisation cannot recover of a random v from Av is a null vector of A. */
export function hasNullVector<S>(setup: MatrixSetup<S>): boolean {
  const { current, analysis } = setup;
  const { A, vectors, workspace } = analysis.system;
  const { field } = vectors;
  const [v, image] = [fillRandom(vectors.create(), 1), vectors.create()];
  // The second round removes the rounding error of the first.
  for (let round = 0; round < 2; round++) {
    A.apply(v, image);
    const left = vectors.combine(
      field.one,
      v,
      field.neg(field.one),
      current.precondition(image),
      v,
    );
    vectors.scale(field.fromReal(1 / left), v, v);
  }
  const isNull = isNullVector(setup, v, 0);
  workspace.release(v, image);
  return isNull;
}

/** Whether the unit vector v has no energy. `typical` stands in for the row sizes of an operator. */
function isNullVector<S>({ analysis }: MatrixSetup<S>, v: Float64Array, typical: number): boolean {
  const { A, vectors, entries, workspace } = analysis.system;
  const { field, size } = vectors;
  return workspace.withScope((scope) => {
    const [ones, rowSizes, image] = [0, 1, 2].map(() => scope.f64(v.length));
    for (let i = 0; i < size; i++) field.set(ones, i, field.one);
    if (entries) absoluteProduct(A, entries, ones, rowSizes);
    else rowSizes.fill(2 * typical);
    const scale = weightedSquares(rowSizes.subarray(0, size), v);
    // `applyDot` would be too inexact here: it adds up large terms of both signs before they cancel.
    A.apply(scope.toHeap(v), image);
    const energy = Math.abs(field.realPart(vectors.dot(v, image)));
    return energy <= NO_ENERGY * scale && vectors.norm(image) <= Math.sqrt(NO_ENERGY) * scale;
  });
}
