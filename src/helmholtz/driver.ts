import type { Complex } from '../core/complex.js';
import { TwoLevelError } from '../core/errors.js';
import type { Csr, LinearOperator } from '../core/types.js';
import { toVector } from '../core/validate.js';
import { COMPLEX_ARITHMETIC } from '../sparse/complex/arithmetic.js';
import { chooseGeneral } from '../solver/choice-general.js';
import { checkMatrix } from '../solver/engine.js';
import type { Kind } from '../solver/engine.js';
import type { AsyncSolveOptions, SolveOptions } from '../solver/options.js';
import type { Result } from '../solver/result.js';
import { ReusableSolver } from '../solver/reusable.js';
import { isOperator } from '../solver/user-operators.js';
import { widen } from '../coarsening/input.js';
import { ComplexCsrMatrix } from '../sparse/complex-csr-matrix.js';
import { copyOf } from '../sparse/transform.js';
import { chooseForWaves } from './choice.js';
import { SINGULAR, isSingular, warningsFor } from './diagnosis.js';
import type { Warning } from './diagnosis.js';
import { readMass, remembering, toComplex } from './mass.js';
import type { Mass, Match } from './mass.js';
import type { WavePreconditioner } from './shifted-laplacian.js';
import type { ComplexSolverOptions, ComplexResult, HelmholtzSolverOptions } from './solve.js';

export type Operand = Csr | LinearOperator;

const COMPLEX_KIND: Kind<Complex, ComplexCsrMatrix> = {
  arithmetic: COMPLEX_ARITHMETIC,
  choice: chooseGeneral,
  expected: 'a ComplexCsrMatrix, a CsrMatrix, or an operator { size, apply(x, out) }',
  toMatrix: (entries) => ComplexCsrMatrix.adopt(entries),
};

/** Below this, a residual is explained by rounding. */
const ACCURATE = 1e-10;
/** A limit on iterations below this is the user's budget, which a second solve must not exceed. */
const PATIENT = 1000;

/** The engine of `solve`, and what complex systems add to it: warnings, and a test for resonance. */
export class Driver {
  private readonly kind: Kind<Complex, ComplexCsrMatrix>;
  private readonly engine: ReusableSolver<Complex, ComplexCsrMatrix>;
  private A!: Operand;
  private size = 0;
  /** Missing unless A is known to be a wave operator. */
  private match: Match | undefined;
  private warnings: Warning[] = [];
  private singular: boolean | undefined;
  private readonly isOpen: boolean;
  private readonly isGuarded: boolean;
  private readonly preconditioner: Partial<WavePreconditioner> | undefined;

  constructor(
    A: Operand,
    options: ComplexSolverOptions,
    private readonly wave: Pick<HelmholtzSolverOptions, 'mass' | 'grid'> | undefined,
    private readonly copy: boolean,
  ) {
    const { preconditioner, deflation, method, stop, safeguards } = options ?? {};
    this.preconditioner = preconditioner as Partial<WavePreconditioner>;
    this.isOpen = [preconditioner, deflation, method].every((part) => (part ?? 'auto') === 'auto');
    this.isOpen &&= (stop ?? 'residual') === 'residual' && !('recycle' in (options ?? {}));
    this.isGuarded = safeguards !== false;
    this.kind = wave
      ? { ...COMPLEX_KIND, choice: (situation) => chooseForWaves(situation, this.latest) }
      : COMPLEX_KIND;
    this.match = wave ? readMass(wave.mass, wave.grid) : this.preconditioner?.wave?.match;
    this.#takeIn(A);
    this.engine = new ReusableSolver(this.kind, this.A, options);
  }

  solve = (b: ArrayLike<number>, options?: SolveOptions): ComplexResult =>
    this.#explain(this.engine.solve(this.#interleaved(b), options));

  solveAsync = async (
    b: ArrayLike<number>,
    options?: AsyncSolveOptions,
  ): Promise<ComplexResult> => {
    const result = await this.engine.solveAsync(this.#interleaved(b), options);
    // Another call may have its turn by now, so the test cannot count on the engine.
    return this.#explain(result, false);
  };

  update = (A: Operand, mass?: Mass): void => {
    const { A: old, size, match, current, warnings } = this;
    try {
      if (mass !== undefined) this.match = readMass(mass, this.wave?.grid);
      this.#takeIn(A);
      this.engine.update(this.A);
      this.singular = undefined;
    } catch (error) {
      Object.assign(this, { A: old, size, match, current, warnings });
      throw error;
    }
  };

  solveOnce(b: ArrayLike<number>): ComplexResult {
    const result = this.solve(b);
    this.engine.retire();
    return result;
  }

  /** Stages outlive an update, so they reach the mass term through `latest`. */
  private current: Match | undefined;
  private readonly latest: Match = (A) => (this.current as Match)(A);

  #takeIn(given: Operand): void {
    const isMatrix = !isOperator(given) && given?.data instanceof Float64Array && !!given.indices;
    const A = isMatrix ? toComplex(this.copy ? copyOf(given) : given) : given;
    this.size = checkMatrix(A, COMPLEX_KIND);
    this.A = A;
    if (!isOperator(A)) {
      this.current = this.match && remembering(this.match);
      const sign = this.preconditioner?.wave?.sign ?? 0;
      this.warnings = this.current ? warningsFor(this.current(A), sign) : [];
    } else if (this.wave) {
      throw new TwoLevelError(
        'needs-entries',
        'solveHelmholtz needs the entries of A, but A is a matrix-free operator. Use solveComplex, with a preconditioner of your own.',
      );
    }
  }

  #interleaved(b: ArrayLike<number>): ArrayLike<number> {
    return b?.length === this.size ? widen(toVector('b', b), 2) : b;
  }

  #explain(result: Result, isIdle = true): ComplexResult {
    const warnings = [...this.warnings];
    if (!this.#isResonant(result, isIdle && this.isOpen)) return { ...result, warnings };
    return { ...result, converged: false, reason: 'singular', message: SINGULAR, warnings };
  }

  /**
   * The test costs a solve, so it runs only after a failure, or where it alone can tell: a source
   * may miss the resonant mode of a lossless cavity, and then the solve itself succeeds.
   */
  #isResonant({ reason, residual, iterations }: Result, reuses: boolean): boolean {
    const { A } = this;
    if (isOperator(A) || !this.isGuarded || this.size === 0) return false;
    if (reason === 'inconsistent') return this.current !== undefined;
    const isCutShort =
      reason === 'aborted' || (reason === 'max-iterations' && iterations < PATIENT);
    const hasFailed = reason !== 'converged' && !isCutShort && residual > ACCURATE;
    const mayHide = reason === 'converged' && this.isOpen && this.current?.(A).damping === 0;
    if (this.singular === undefined && (hasFailed || mayHide)) {
      const engine = reuses ? this.engine : new ReusableSolver(this.kind, A, {});
      const x0 = new Float64Array(2 * this.size);
      const limits = {
        x0,
        tolerance: 1e-6,
        maxIterations: 5 * PATIENT,
        onIteration: () => undefined,
      };
      this.singular = isSingular(A, (b) => engine.solve(b, limits));
    }
    return this.singular ?? false;
  }
}
