import { fillRandom } from '../core/random.js';
import { within } from '../sparse/system.js';
import type { Workspace } from '../runtime/workspace.js';
import { cg } from '../krylov/cg.js';
import { appendStep, extremeRitzValues } from '../krylov/lanczos.js';
import type { Tridiagonal } from '../krylov/lanczos.js';
import type { Method } from '../krylov/method.js';
import { diagonalOf } from '../sparse/transform.js';
import type { Assembly } from './assembly.js';
import type { Task } from './iterate.js';
import { State } from './state.js';

/** What solving Av = 0 from a random start shows. There, v is its own error. */
export interface Probe {
  /** It went on until the error or the residual had gone. */
  readonly isComplete: boolean;
  /** The least Ritz value: infinite without CG. */
  readonly leastEigenvalue: number;
  /** If the error stays while the residual goes: a unit vector in the null space of A. */
  readonly nullVector?: Float64Array;
}

type Patience = Pick<Task, 'maxIterations' | 'signal' | 'isDue'>;

/** A null vector has no more energy than this, relative to that of the diagonal of A. */
const NO_ENERGY = 16 * Number.EPSILON;
const RESIDUAL_GONE = 1e-13;
/** A random vector has about 1/√n of its length along any one mode, and rarely this much less. */
const UNLUCKY = 1e-3;

/**
 * A right-hand side can hide an eigenvalue from CG for as long as it likes; a random error cannot.
 * This costs about one more solve, and is done only for `stop: 'error'` and to explain a failure.
 */
export function* probe<S>(
  assembly: Assembly<S>,
  pinned: readonly number[],
  patience: Patience,
): Generator<void, Probe> {
  const scope = assembly.system.workspace.scope();
  const { vectors } = within(assembly.system, scope);
  // An iteration of its own lets the probe run in the middle of a solve.
  const probeWith = (method: Method): Generator<void, Probe> => {
    const iteration = method.create({ ...assembly.problem, vectors, unguarded: false });
    return probeIn(scope, { ...assembly, iteration }, pinned, patience);
  };
  try {
    // CG finds a null vector most surely, unless A is indefinite.
    const { method } = assembly.stage;
    if (method.name === 'cg') return yield* probeWith(method);
    const found = yield* probeWith(cg({ flexible: true }));
    return found.nullVector ? found : yield* probeWith(method);
  } finally {
    scope.close();
  }
}

function* probeIn<S>(
  scope: Workspace,
  assembly: Assembly<S>,
  pinned: readonly number[],
  { maxIterations, signal, isDue }: Patience,
): Generator<void, Probe> {
  const { system, iteration } = assembly;
  const { A, vectors, entries } = system;
  const { field } = vectors;
  const length = field.width * vectors.size;
  const state = new State(assembly, A, scope.f64(length), scope);
  const v = fillRandom(scope.f64(length), 1);
  const diagonal = entries && diagonalOf(entries);
  A.apply(v, state.r);
  const typical = vectors.norm(state.r) / vectors.norm(v);
  const sizeOfRow = (i: number): number => (diagonal ? field.abs(field.get(diagonal, i)) : typical);
  // Penalty rows would drown the residual of all others.
  for (const i of pinned) field.set(v, i, field.zero);
  A.apply(v, state.r);
  const errorGone = (UNLUCKY * vectors.norm(v)) / Math.sqrt(length);
  const residualGone = RESIDUAL_GONE * vectors.norm(state.r);

  const T: Tridiagonal = { diagonal: [], offDiagonal: [] };
  state.start(v);
  let left = vectors.norm(state.solution());
  let steps = 0;
  for (let previousAlpha = 0; steps < maxIterations && !signal?.aborted; steps++) {
    const isGone = !(state.residualNorm > residualGone) || (steps > 0 && left < errorGone);
    if (isGone || iteration.step()) break;
    state.moved();
    left = vectors.norm(state.solution());
    if (iteration.latest) {
      appendStep(T, iteration.latest.alpha, iteration.latest.beta, previousAlpha);
      previousAlpha = iteration.latest.alpha;
    }
    if (isDue?.()) yield;
  }

  const rest = state.solution().map((value) => value / left);
  const energy = Math.abs(A.applyDot(scope.toHeap(rest), state.r));
  const scale = rest.reduce(
    (sum, value, i) => sum + value * sizeOfRow(Math.floor(i / field.width)) * value,
    0,
  );
  const isNull =
    energy <= NO_ENERGY * scale && vectors.norm(state.r) <= Math.sqrt(NO_ENERGY) * scale;
  // Where the start vector alone ends the solve, Q is the inverse of A.
  const withoutSteps = iteration.latest ? 1 : Infinity;
  return {
    isComplete: steps < maxIterations && !signal?.aborted,
    leastEigenvalue: T.diagonal.length > 0 ? extremeRitzValues(T)[0] : withoutSteps,
    nullVector: left > errorGone && isNull ? rest : undefined,
  };
}
