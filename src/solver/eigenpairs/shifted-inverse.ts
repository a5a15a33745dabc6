import { TwoLevelError } from '../../core/errors.js';
import { REAL } from '../../core/field.js';
import type { Csr } from '../../core/types.js';
import { addScaled } from '../../sparse/products/products.js';
import { identity } from '../../sparse/transform.js';
import type { Settings } from '../settings.js';
import { RoughSolver } from './rough-solver.js';

/**
 * The δ of A + δ·diag(A). The first makes a singular A definite in spite of rounding, and is too small
 * to slow the eigensolver. The second serves entries that were rounded to single precision.
 */
const SHIFTS = [1e-10, 1e-6];

/** Roughly A⁻¹ for a semidefinite A. */
export class ShiftedInverse {
  readonly #shifts = [...SHIFTS];
  #solver: RoughSolver;

  constructor(
    private readonly A: Csr,
    private readonly diagonal: Float64Array,
    private readonly settings: Settings,
  ) {
    this.#solver = this.#withNextShift();
  }

  applyInPlace(columns: readonly Float64Array[]): void {
    let solutions: Float64Array[] | undefined;
    while (!(solutions = this.#solver.solve(columns))) {
      this.retire();
      this.#solver = this.#withNextShift();
    }
    solutions.forEach((x, k) => columns[k].set(x));
  }

  /** Refuses A if it has an eigenvalue below zero that no rounding of its entries explains. */
  checkEigenvalue(value: number, x: Float64Array): void {
    const scale = x.reduce((sum, entry, i) => sum + this.diagonal[i] * entry * entry, 0);
    if (value < -Math.max(...SHIFTS) * scale) throw indefinite();
  }

  retire(): void {
    this.#solver.retire();
  }

  #withNextShift(): RoughSolver {
    const shift = this.#shifts.shift();
    if (shift === undefined) throw indefinite();
    const D = { ...identity(this.diagonal.length), data: this.diagonal };
    return new RoughSolver(addScaled(this.A, shift, D, REAL), this.settings);
  }
}

function indefinite(): TwoLevelError {
  return new TwoLevelError(
    'not-positive-definite',
    'eigenpairs needs a positive semidefinite A, but A has a negative eigenvalue. Pass A.add(mass, σ) with a σ that makes it definite, and subtract σ from the values.',
  );
}
