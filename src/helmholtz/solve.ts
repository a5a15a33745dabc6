import type { VectorInput } from '../core/foreign.js';
import type { LinearOperator } from '../core/types.js';
import { invalid, toVector } from '../core/validate.js';
import type { ComplexCsrMatrix } from '../sparse/complex-csr-matrix.js';
import type { CsrMatrix } from '../sparse/csr-matrix.js';
import { complexSolver } from './complex-solver.js';
import type {
  ComplexResult,
  ComplexSolver,
  ComplexSolverOptions,
  HelmholtzSolver,
  HelmholtzSolverOptions,
} from './types.js';

type Internal = ReturnType<typeof complexSolver>;

/**
 * Solves any complex system. b is interleaved, or real if it has one entry per unknown.
 *
 * @example
 * const { x, converged } = solveComplex(A, b);
 */
export function solveComplex(
  A: ComplexCsrMatrix | CsrMatrix | LinearOperator,
  b: VectorInput,
  options: ComplexSolverOptions = {},
): ComplexResult {
  return solveOnce(complexSolver(A, options, undefined, false), b);
}

/** Pays for the set-up of a complex system once, for many right-hand sides. */
export function createComplexSolver(
  A: ComplexCsrMatrix | CsrMatrix | LinearOperator,
  options: ComplexSolverOptions = {},
): ComplexSolver {
  const solver = publicMethods(complexSolver(A, options, undefined, true));
  return { ...solver, update: (values) => solver.update(values) };
}

/**
 * Solves (K − mass)·x = b, the Helmholtz equation in any discretisation. Knowing the mass term, it
 * chooses coarse grids and a shift that suit the wavelength, and reports resonances.
 *
 * @example
 * const { x, converged, warnings } = solveHelmholtz(A, b, { mass });
 */
export function solveHelmholtz(
  A: ComplexCsrMatrix | CsrMatrix,
  b: VectorInput,
  options: HelmholtzSolverOptions,
): ComplexResult {
  return solveOnce(waveSolver(A, options, false), b);
}

/** Pays for the set-up of `solveHelmholtz` once, for many sources or a sweep of frequencies. */
export function createHelmholtzSolver(
  A: ComplexCsrMatrix | CsrMatrix,
  options: HelmholtzSolverOptions,
): HelmholtzSolver {
  return publicMethods(waveSolver(A, options, true));
}

function waveSolver(A: unknown, options: HelmholtzSolverOptions, isKept: boolean): Internal {
  if (typeof options !== 'object' || options === null) {
    throw invalid('options', options, '{ mass }, the k²·M of A = K − k²·M; or use solveComplex');
  }
  const { mass, grid, ...rest } = options;
  return complexSolver(
    A,
    rest,
    { mass, grid: grid === undefined ? grid : toVector('grid', grid) },
    isKept,
  );
}

function solveOnce(solver: Internal, b: VectorInput): ComplexResult {
  const result = solver.solve(b);
  solver.retire();
  return result;
}

function publicMethods(solver: Internal): Omit<Internal, 'retire'> {
  const { solve, solveAsync, solveMany, solveTransposed, update } = solver;
  return { solve, solveAsync, solveMany, solveTransposed, update };
}
