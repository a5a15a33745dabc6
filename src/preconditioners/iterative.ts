import { once } from '../core/once.js';
import type { Operator } from '../core/types.js';
import { checkInteger, checkNumber, checkOptions, pick } from '../core/validate.js';
import { entriesOf } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import type { Method } from '../krylov/method.js';
import { METHODS } from '../krylov/names.js';
import type { MethodName } from '../krylov/names.js';
import { adjoint } from '../sparse/transform.js';
import { weightedSquares } from '../sparse/vector-space.js';
import { PRECONDITIONERS } from './names.js';
import type { PreconditionerName } from './names.js';
import { noAdjoint } from './preconditioner.js';
import type { Inverse, Preconditioner } from './preconditioner.js';

export interface IterativeOptions {
  /** Default: CG if the matrix and the preconditioner are symmetric, and GMRES otherwise. */
  method?: MethodName | Method;
  /** Default: IC(0) or ILU(0), and none for a matrix-free operator. */
  preconditioner?: PreconditionerName | Preconditioner;
  /** The reduction of the residual at which the inner solve stops. Default 1e-2. */
  tolerance?: number;
  /** Default 1000. Reaching it is no failure: the outer method goes on with what there is. */
  maxIterations?: number;
}

/** A residual this far above its least value has diverged, as CG does on an inconsistent system. */
const DIVERGED = 1e6;
/** CG and BiCGSTAB rise this far in their normal course, while their iterates improve. */
const NORMAL_RISE = 100;
/** A true residual this far above that of the recurrence shows that rounding has taken over. */
const RESIDUAL_GAP = 10;
/** The steps between comparisons of the recurrence with the true residual. */
const CHECK_EVERY = 8;

/**
 * An inner Krylov solve from a zero start, as a preconditioner, a coarse solver or a block solver.
 * It is not a linear map, so the outer method becomes flexible.
 *
 * @example
 * // GMRESR (van der Vorst and Vuik, 1994)
 * solve(A, b, { method: 'gcr', preconditioner: iterative({ method: 'gmres', maxIterations: 5 }) });
 */
export function iterative(options: IterativeOptions = {}): Preconditioner {
  checkOptions('iterative', options, ['method', 'preconditioner', 'tolerance', 'maxIterations']);
  const { tolerance = 1e-2, maxIterations = 1000 } = options;
  const method =
    options.method === undefined ? undefined : pick('method', options.method, METHODS, 'create');
  const preconditioner =
    options.preconditioner === undefined
      ? undefined
      : pick('preconditioner', options.preconditioner, PRECONDITIONERS, 'build');
  checkNumber('tolerance', tolerance, { min: 0, below: 1 });
  checkInteger('maxIterations', maxIterations, 1);
  return {
    name: `inner ${method?.name ?? 'iteration'}`,
    build(system) {
      const M = (preconditioner ?? defaultInner(system)).build(system);
      const chosen = method ?? METHODS[system.symmetric && M.symmetric ? 'cg' : 'gmres']();
      return {
        apply: innerSolve(system, chosen, M, tolerance, maxIterations),
        symmetric: system.symmetric && M.symmetric,
        flexible: true,
        levels: M.levels,
        shift: M.shift,
        setupWork: M.setupWork,
      };
    },
  };
}

function defaultInner<S>({ entries, symmetric }: System<S>): Preconditioner {
  return PRECONDITIONERS[!entries ? 'none' : symmetric ? 'ic0' : 'ilu0']();
}

function innerSolve<S>(
  system: System<S>,
  method: Method,
  M: Inverse,
  tolerance: number,
  maxIterations: number,
): Operator['apply'] {
  const { vectors, A } = system;
  const { field } = vectors;
  const iteration = method.create({
    vectors,
    A,
    M,
    flexible: M.flexible ?? false,
    adjoint: () => adjoints(system, M),
  });
  const [x, r] = [vectors.create(), vectors.create()];
  const spare = once(() => vectors.create());
  const target = Math.max(tolerance, Number.EPSILON);

  function start(b: Float64Array, norm: number): void {
    vectors.scale(field.fromReal(1 / norm), b, r);
    iteration.start(x.fill(0), r);
  }

  /** Iterates on b / ‖b‖. Returns how many steps to keep, or Infinity for all. */
  function run(b: Float64Array, norm: number, out: Float64Array): number {
    start(b, norm);
    // The last step that halved the residual, and the last such step that a check has confirmed.
    let gained = 0;
    let confirmed = 0;
    let least = Infinity;
    let leastTrue = 1;
    let steps = 0;
    for (let going = true; going && !iteration.step();) {
      const reported = iteration.residualNorm;
      steps++;
      if (reported < least / 2) {
        least = reported;
        gained = steps;
      }
      going = steps < maxIterations && reported > target && reported < DIVERGED * least;
      if (going && steps % CHECK_EVERY > 0) continue;
      iteration.solution(out);
      if (method.definite && isLostInRounding(system, out, b, norm)) return confirmed;
      if (steps < CHECK_EVERY) continue;
      A.applyAdd(-norm, out, b, spare());
      const actual = vectors.norm(spare()) / norm;
      if (!(actual < NORMAL_RISE * Math.max(reported, leastTrue))) return confirmed;
      const hasDrifted = actual > RESIDUAL_GAP * reported && actual > 2 * leastTrue;
      if (hasDrifted && confirmed > 0) return confirmed;
      if (actual < leastTrue) confirmed = gained;
      leastTrue = Math.min(leastTrue, actual);
    }
    const stalled =
      iteration.residualNorm > target && gained > 1 && steps > 2 * gained + CHECK_EVERY;
    return steps > 0 && !stalled && iteration.residualNorm < NORMAL_RISE * least
      ? Infinity
      : gained;
  }

  return (b, out) => {
    const norm = vectors.norm(b);
    const kept = 1 / norm < Infinity ? run(b, norm, out) : 0;
    if (kept === 0) return M.apply(b, out);
    // On a singular matrix, steps past the attainable accuracy do harm. Repeating the few runs that
    // go astray costs less than saving the best iterate of every run.
    if (kept < Infinity) {
      start(b, norm);
      for (let step = 0; step < kept; step++) iteration.step();
    }
    iteration.solution(out);
    vectors.scale(field.fromReal(norm), out, out);
  };
}

/**
 * Whether x, which solves Ax = b / norm roughly, is so nearly a null vector that xᴴAx is all rounding.
 * That happens on a singular A, where rounding puts a tiny part of b outside the range and x grows to
 * match it. The residual is then small, but the outer CG would get a wrong sign for its own pᴴAp.
 */
function isLostInRounding<S>(
  { noise, vectors }: System<S>,
  x: Float64Array,
  b: Float64Array,
  norm: number,
): boolean {
  return !!noise && weightedSquares(noise, x) > vectors.field.abs(vectors.dot(x, b)) / norm;
}

function adjoints<S>(system: System<S>, M: Inverse): { A: Operator; M: Operator } {
  const { arithmetic, workspace, symmetric } = system;
  const adjointOfM = M.symmetric && !M.flexible ? M : (M.adjoint?.() ?? noAdjoint());
  const A = symmetric ? system.A : arithmetic.matrix(workspace, adjoint(entriesOf(system, 'QMR')));
  return { A, M: adjointOfM };
}
