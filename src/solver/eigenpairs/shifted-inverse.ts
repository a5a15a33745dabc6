import { TwoLevelError } from '../../core/errors.js';
import { REAL } from '../../core/field.js';
import type { Csr } from '../../core/types.js';
import { addScaled } from '../../sparse/products/products.js';
import { identity } from '../../sparse/transform.js';
import type { SolverOptions } from '../options.js';
import type { Result } from '../result.js';
import { REAL_KIND } from '../solve.js';
import { Solver } from '../solver.js';

/**
 * The δ of A + δ·diag(A). The first makes a singular A definite in spite of rounding, and is too small
 * to slow the eigensolver. The second serves entries that were rounded to single precision.
 */
const SHIFTS = [1e-10, 1e-6];

/** A search direction needs about one correct digit. More would cost more than the steps it saves. */
const INNER_TOLERANCE = 0.1;

/**
 * Roughly A⁻¹ for a semidefinite A, by the automatic solver. As for any other sequence of right-hand
 * sides, that solver moves to a factorisation once this pays.
 */
export class ShiftedInverse {
  readonly #shifts = [...SHIFTS];
  #solver: Solver<number>;

  constructor(
    private readonly A: Csr,
    private readonly diagonal: Float64Array,
    private readonly options: SolverOptions,
  ) {
    this.#solver = this.#withNextShift();
  }

  applyInPlace(columns: readonly Float64Array[]): void {
    let results = this.#solver.solveMany(columns);
    while (results.some(showsIndefinite)) {
      this.retire();
      this.#solver = this.#withNextShift();
      results = this.#solver.solveMany(columns);
    }
    columns.forEach((column, k) => column.set(results[k].x));
  }

  /** Refuses A if it has an eigenvalue below zero that no rounding of its entries explains. */
  checkEigenvalue(value: number, x: Float64Array): void {
    const scale = x.reduce((sum, entry, i) => sum + this.diagonal[i] * entry * entry, 0);
    if (value < -Math.max(...SHIFTS) * scale) throw indefinite();
  }

  retire(): void {
    this.#solver.retire();
  }

  #withNextShift(): Solver<number> {
    const shift = this.#shifts.shift();
    if (shift === undefined) throw indefinite();
    const D = { ...identity(this.diagonal.length), data: this.diagonal };
    return new Solver(REAL_KIND, addScaled(this.A, shift, D, REAL), {
      ...this.options,
      stop: 'preconditioned',
      tolerance: INNER_TOLERANCE,
    });
  }
}

function showsIndefinite({ reason, setup }: Result): boolean {
  return [{ reason }, ...setup.attempts].some(({ reason }) => reason === 'indefinite-matrix');
}

function indefinite(): TwoLevelError {
  return new TwoLevelError(
    'not-positive-definite',
    'eigenpairs needs a positive semidefinite A, but A has a negative eigenvalue. Pass A.add(mass, σ) with a σ that makes it definite, and subtract σ from the values.',
  );
}
