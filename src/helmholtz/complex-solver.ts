import type { Complex } from '../core/complex.js';
import { TwoLevelError } from '../core/errors.js';
import type { VectorInput } from '../core/foreign.js';
import type { Csr, LinearOperator } from '../core/types.js';
import { isArrayLike, toVector, unwrapVector } from '../core/validate.js';
import { widen } from '../coarsening/input.js';
import { isOperator } from '../preconditioners/user.js';
import { ownCopy, sizeOf } from '../solver/operand.js';
import type { Operand } from '../solver/operand.js';
import { algebraicCandidates } from '../solver/plan/next-plan.js';
import type { Result, Warning } from '../solver/result.js';
import { PATIENT } from '../solver/settings.js';
import { Solver } from '../solver/solver.js';
import type { Kind } from '../solver/solver.js';
import { ComplexCsrMatrix } from '../sparse/complex-csr-matrix.js';
import { COMPLEX_ARITHMETIC } from '../sparse/complex/arithmetic.js';
import { readMatrixInput } from '../sparse/matrix-input.js';
import { widened } from '../sparse/transform.js';
import { waveCandidates } from './choice.js';
import { SINGULAR, isSingular, warningsFor } from './diagnosis.js';
import { readMass, remembering } from './mass.js';
import type { Mass, Match } from './mass.js';
import type { WavePreconditioner } from './shifted-laplacian.js';
import type { ComplexResult, ComplexSolver, ComplexSolverOptions } from './types.js';

const EXPECTED = 'a ComplexCsrMatrix, a CsrMatrix, or an operator { size, apply(x, out) }';
/** A relative residual below this is explained by rounding, and is no sign of a resonance. */
const ACCURATE = 1e-10;

/** One set of values of A, and what is known of it as a wave operator. */
interface Values {
  readonly A: Operand;
  /** Finds the mass term in A. Missing unless A is known to be a wave operator. */
  readonly match: Match | undefined;
  readonly warnings: readonly Warning[];
  /** The outcome of the test for resonance, once that has run. */
  isSingular?: boolean;
}

/**
 * Wraps the general solver with what complex systems need: right-hand sides that may be real and,
 * for waves, their own plans, warnings and a test for resonance. A is copied if the solver `isKept`
 * for later calls.
 */
export function complexSolver(
  given: unknown,
  options: ComplexSolverOptions,
  wave: { mass: Mass; grid?: ArrayLike<number> } | undefined,
  isKept: boolean,
): Omit<ComplexSolver, 'update'> & { update(A: unknown, mass?: Mass): void; retire(): void } {
  const { wave: shift } = (options?.preconditioner ?? {}) as Partial<WavePreconditioner>;
  let match = wave ? readMass(wave.mass, wave.grid) : shift?.match;
  const read = (A: unknown, match: Match | undefined, copies: boolean): Values => {
    if (isOperator(A)) {
      if (!wave) return { A: A as LinearOperator, match: undefined, warnings: [] };
      throw new TwoLevelError(
        'needs-entries',
        'solveHelmholtz needs the entries of A, but A is a matrix-free operator. Use solveComplex, with a preconditioner of your own.',
      );
    }
    const entries = readMatrixInput(A, undefined, 'A', EXPECTED);
    sizeOf(entries);
    const complex = widened(copies ? (ownCopy(entries) as Csr) : entries);
    const cached = match && remembering(match);
    const warnings = cached ? warningsFor(cached(complex), shift?.sign ?? 0) : [];
    return { A: complex, match: cached, warnings };
  };
  let values = read(given, match, isKept);

  // Plans outlive an update, so they reach the mass term through whichever values are current.
  const currentMatch: Match = (A) => (values.match as Match)(A);
  const kind: Kind<Complex> = {
    arithmetic: { ...COMPLEX_ARITHMETIC, publicMatrix: (A) => ComplexCsrMatrix.adopt(A) },
    candidates: wave ? (task) => waveCandidates(task, currentMatch) : algebraicCandidates,
  };
  const solver = new Solver(kind, values.A, options);
  const { safeguards, stop = 'residual', recycle, named } = solver.settings;
  const namesParts = named.preconditioner ?? named.deflation ?? named.method;
  const isOpen = !namesParts && stop === 'residual' && !recycle;

  const interleaved = (b: VectorInput): VectorInput => {
    const vector = unwrapVector('b', b);
    const isReal = isArrayLike(vector) && 2 * vector.length === solver.length;
    return isReal ? widen(toVector('b', vector), 2) : b;
  };

  /**
   * Whether A is at a resonance. The test costs a solve, so it runs only after a failure, or after
   * a success on a lossless A. There the source may miss the resonant mode, and the solve then
   * succeeds although A is singular.
   */
  const isResonant = ({ reason, residual, iterations }: Result, isIdle: boolean): boolean => {
    const { A, match } = values;
    if (isOperator(A) || !safeguards || solver.length === 0) return false;
    if (reason === 'inconsistent') return match !== undefined;
    const isCutShort =
      reason === 'aborted' || (reason === 'max-iterations' && iterations < PATIENT);
    const hasFailed = reason !== 'converged' && !isCutShort && residual > ACCURATE;
    const mayHide = reason === 'converged' && isOpen && match?.(A).damping === 0;
    if (values.isSingular === undefined && (hasFailed || mayHide)) {
      const tester = isIdle && isOpen ? solver : new Solver(kind, A, {});
      const create = (): Float64Array => new Float64Array(solver.length);
      const limits = { tolerance: 1e-6, absoluteTolerance: 0, maxIterations: 5 * PATIENT };
      const silent = { ...limits, x0: create(), out: create(), onIteration: () => undefined };
      values.isSingular = isSingular(A, (b) => tester.solve(b, silent));
    }
    return values.isSingular ?? false;
  };

  const explain = (result: Result, isIdle = true): ComplexResult => {
    const warnings = [...values.warnings, ...result.warnings];
    if (!isResonant(result, isIdle)) return { ...result, warnings };
    return { ...result, converged: false, reason: 'singular', message: SINGULAR, warnings };
  };

  return {
    solve: (b, options) => explain(solver.solve(interleaved(b), options)),
    // By the time this solve ends, a queued call may be running. So the test for resonance must
    // create a solver of its own.
    solveAsync: async (b, options) =>
      explain(await solver.solveAsync(interleaved(b), options), false),
    solveMany(list, options) {
      const isList = isArrayLike(list) && typeof list[0] !== 'number';
      const results = solver.solveMany(isList ? Array.from(list, interleaved) : list, options);
      return results.map((result) => explain(result));
    },
    solveTransposed: (b, options) => explain(solver.solveTransposed(interleaved(b), options)),
    update(A, mass) {
      const earlier = values;
      const next = mass === undefined ? match : readMass(mass, wave?.grid);
      values = read(A, next, true);
      try {
        solver.update(values.A);
        match = next;
      } catch (error) {
        values = earlier;
        throw error;
      }
    },
    retire: () => solver.retire(),
  };
}
