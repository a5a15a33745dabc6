import { REAL } from '../core/field.js';
import type { VectorInput } from '../core/foreign.js';
import { checkInteger, checkNumber, checkOptions, invalid } from '../core/validate.js';
import { lobpcg, vectorsFor } from '../eigen/lobpcg.js';
import type { Pencil } from '../eigen/lobpcg.js';
import { workspaceFor } from '../runtime/workspace-for.js';
import { REAL_ARITHMETIC } from '../sparse/arithmetic.js';
import type { CsrMatrix } from '../sparse/csr-matrix.js';
import { nonzeroDiagonal } from '../sparse/nonzero-diagonal.js';
import { createSystem } from '../sparse/system.js';
import { eigenResidual } from './eigenpairs/accuracy.js';
import { definiteMass } from './eigenpairs/definite-mass.js';
import { checkSemidefinite, readMass, readSquare } from './eigenpairs/input.js';
import { ShiftedInverse } from './eigenpairs/shifted-inverse.js';
import type { SolverOptions } from './options.js';
import { readSettings } from './settings.js';

const SOLVER_OPTIONS = ['coordinates', 'dimension', 'constrained', 'kernels', 'threads'] as const;
/** Room for the packed matrices, and for the copies from which they are packed. */
const BYTES_PER_ENTRY = 48;

export interface EigenpairsOptions extends Pick<SolverOptions, (typeof SOLVER_OPTIONS)[number]> {
  /** How many, from the lowest eigenvalue up. A repeated eigenvalue counts as often as it occurs. */
  count: number;
  /** The M of Av = λMv: a symmetric semidefinite matrix, or its diagonal. Default: the identity. */
  mass?: CsrMatrix | VectorInput;
  /** The largest of the `residuals` to accept. Default 1e-8. */
  tolerance?: number;
  /** Steps of the eigensolver, of which 10 to 20 are usual. Default 200. */
  maxIterations?: number;
}

export interface EigenpairsResult {
  /** Ascending. A zero eigenvalue comes out as rounding error of either sign. */
  readonly values: Float64Array;
  /** One for each value. They are M-orthonormal. */
  readonly vectors: Float64Array[];
  /**
   * ‖Av − λMv‖ / ‖λMv‖ for each pair. Where rounding keeps that above the tolerance, as it does for a
   * zero eigenvalue, it is ‖D⁻¹(Av − λMv)‖ / ‖v‖ instead, with D the diagonal of A.
   */
  readonly residuals: Float64Array;
  /** Every residual is within the tolerance. */
  readonly converged: boolean;
  readonly iterations: number;
}

/**
 * The lowest eigenpairs of Av = λMv for a symmetric positive semidefinite A, by LOBPCG with the
 * automatic solver as its preconditioner.
 *
 * @example
 * const { values, vectors } = eigenpairs(K, { count: 10, mass: M, coordinates });
 */
export function eigenpairs(A: CsrMatrix, options: EigenpairsOptions): EigenpairsResult {
  const known = ['count', 'mass', 'tolerance', 'maxIterations', ...SOLVER_OPTIONS];
  checkOptions('eigenpairs', options, known);
  const { count, mass, tolerance = 1e-8, maxIterations = 200, ...solverOptions } = options;
  const stiffness = readSquare('A', A);
  const size = stiffness.shape[0];
  const M = readMass(mass, size);
  checkInteger('count', count, 1, size);
  checkNumber('tolerance', tolerance, { above: 0, below: 1 });
  checkInteger('maxIterations', maxIterations);
  const settings = readSettings(solverOptions, size);

  const entries = stiffness.data.length + M.data.length;
  const { kernels, executor } = settings;
  const home = workspaceFor({
    entries,
    size,
    kernels,
    executor,
    isAutomatic: true,
  });
  const workspace = home.scopeWithRoom(
    BYTES_PER_ENTRY * entries + 8 * size * vectorsFor(count, size),
  );
  checkSemidefinite(workspace, 'A', stiffness);
  checkSemidefinite(workspace, 'mass', M);
  const diagonal = nonzeroDiagonal(REAL, stiffness);
  const { B, tau } = definiteMass(stiffness, M, diagonal, count);
  const inverse = new ShiftedInverse(stiffness, diagonal, settings);
  const system = createSystem(REAL_ARITHMETIC, workspace, stiffness, true);
  const pencil: Pencil = {
    A: system.A,
    B: { operator: createSystem(REAL_ARITHMETIC, workspace, B, true).A, isInverse: false },
    precondition: (residuals) => inverse.applyInPlace(residuals),
    // A random value at an unknown that a penalty holds would swamp the rest of the projected A.
    smooth: (start) => start.forEach((value, i) => (start[i] = value / diagonal[i])),
  };

  const residualOf = eigenResidual(system, { diagonal, tau, tolerance });
  const residuals = new Float64Array(count);
  const { values, vectors, iterations } = lobpcg(system.vectors, pencil, {
    count,
    maxIterations,
    isConverged: (pair, j) => (residuals[j] = residualOf(pair)) <= tolerance,
  });
  if (values.length < count) {
    throw invalid('count', count, `at most ${values.length}, which is the rank of mass`);
  }
  inverse.checkEigenvalue(values[0], vectors[0]);
  // Rounding may have swapped the copies of a repeated eigenvalue.
  const order = [...values.keys()].sort((i, j) => values[i] - values[j]);
  // xᵀMx, given that xᵀBx = 1.
  const massFraction = (j: number): number => 1 - tau * values[j];
  const result = {
    values: Float64Array.from(order, (j) => values[j] / massFraction(j)),
    vectors: order.map((j) => {
      const length = Math.sqrt(massFraction(j));
      return vectors[j].map((entry) => entry / length);
    }),
    residuals: Float64Array.from(order, (j) => residuals[j]),
    converged: residuals.every((residual) => residual <= tolerance),
    iterations,
  };
  inverse.retire();
  home.retire();
  return result;
}
