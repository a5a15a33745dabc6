import { TwoLevelError } from '../core/errors.js';
import type { VectorInput } from '../core/foreign.js';
import type { Csr, LinearOperator } from '../core/types.js';
import { checkOptions, invalid, isArrayLike, toVector } from '../core/validate.js';
import { isOperator } from '../preconditioners/user.js';
import { workspaceFor } from '../runtime/workspace-for.js';
import type { Workspace } from '../runtime/workspace.js';
import type { Arithmetic } from '../sparse/arithmetic.js';
import { analyse } from './analysis.js';
import { drive } from './drive.js';
import type { Context } from './drive.js';
import { MatrixSetup } from './matrix-setup.js';
import { inPatternOf, sizeOf } from './operand.js';
import type { Operand } from './operand.js';
import type { AsyncSolveOptions, SolveOptions, SolverOptions } from './options.js';
import { runsUserCode } from './plan/plan.js';
import type { Candidates } from './plan/plan.js';
import { chooseRecycling } from './recycling/choose.js';
import type { Recycling } from './recycling/recycling.js';
import type { Result } from './result.js';
import { complete } from './run.js';
import type { Steps } from './run.js';
import { PER_SOLVE, readLimits, readSettings } from './settings.js';
import type { Limits, Settings } from './settings.js';
import { solveTogether } from './solve-together.js';
import { inTimeSlices } from './time-slices.js';
import { conjugate, transposedProblem } from './transposed.js';

/** What sets real solvers, complex ones and those for waves apart. */
export interface Kind<S> {
  readonly arithmetic: Arithmetic<S>;
  readonly candidates: Candidates<S>;
}

/** Solves with one matrix, or with a sequence of matrices in one pattern. */
export class Solver<S> {
  readonly settings: Settings;
  /** The numbers in a vector. */
  readonly length: number;
  private readonly workspace: Workspace;
  private readonly recycling: Recycling<S> | undefined;
  private setup!: MatrixSetup<S>;
  /** The set-up for Aᴴ, which may borrow from the plan for A that was built when it was made. */
  private adjoint: { setup: MatrixSetup<S>; lender: unknown } | undefined;
  /** The solves that are running or waiting their turn. */
  private pending = 0;
  private queue: Promise<unknown> = Promise.resolve();

  /** Nobody may write to the arrays of A from now on. */
  constructor(
    private readonly kind: Kind<S>,
    private A: Operand,
    options: SolverOptions<never>,
  ) {
    const size = sizeOf(A);
    this.length = kind.arithmetic.field.width * size;
    this.settings = readSettings(options, this.length);
    const { kernels, executor, recycle, isOpen } = this.settings;
    const entries = isOperator(A) ? undefined : A.data.length;
    this.workspace = workspaceFor({
      entries,
      size,
      kernels,
      executor,
      isAutomatic: isOpen && !recycle,
    });
    this.recycling = chooseRecycling(this.settings, () =>
      kind.arithmetic.vectors(this.workspace.scope(), size),
    );
    this.setup = this.#setUp(A, this.settings);
  }

  solve(b: VectorInput, options: SolveOptions = {}): Result {
    const limits = this.#limitsOf('solve', options, PER_SOLVE);
    return this.#exclusively(() => complete(this.#steps(b, limits)));
  }

  async solveAsync(b: VectorInput, options: AsyncSolveOptions = {}): Promise<Result> {
    const limits = this.#limitsOf('solveAsync', options, [...PER_SOLVE, 'signal']);
    const own = toVector('b', b, this.length);
    this.pending++;
    const result = this.queue
      .then(() => inTimeSlices((isDue) => this.#steps(own, limits, { isDue })))
      .finally(() => this.pending--);
    this.queue = result.catch(() => undefined);
    return result;
  }

  solveMany(list: ArrayLike<VectorInput>, options: Omit<SolveOptions, 'out'> = {}): Result[] {
    const known = PER_SOLVE.filter((option) => option !== 'out');
    const limits = { ...this.#limitsOf('solveMany', options, known), out: undefined };
    if (!isArrayLike(list) || typeof list[0] === 'number') {
      throw invalid('The argument of solveMany', list, 'a list of right-hand sides');
    }
    return this.#exclusively(() => {
      const { setup, recycling } = this;
      const finish = (b: VectorInput, solved?: Float64Array): Result =>
        complete(drive(setup, b, limits, { recycling, solved }));
      const results: Result[] = [];
      while (results.length < list.length) {
        this.#upgrade(list.length - results.length);
        results.push(...solveTogether(setup, list, results.length, limits, finish));
      }
      return results;
    });
  }

  /** Solves Aᵀx = b. */
  solveTransposed(b: VectorInput, options: SolveOptions = {}): Result {
    const limits = this.#limitsOf('solveTransposed', options, PER_SOLVE);
    const { width } = this.kind.arithmetic.field;
    // Aᵀx = b is the complex conjugate of Aᴴx̄ = b̄.
    const [right, x0] = [toVector('b', b, this.length), limits.x0?.slice()];
    const conjugated = { ...limits, x0: x0 && conjugate(x0, width) };
    conjugate(right, width);
    const result = this.#exclusively(() => {
      const isSelfAdjoint = this.setup.analysis.system.symmetric;
      if (isSelfAdjoint) return complete(this.#steps(right, conjugated));
      return complete(drive(this.#adjointSetup(), right, conjugated));
    });
    conjugate(result.x, width);
    return result;
  }

  /** Takes new values of A, which are copied. If it throws, the solver keeps the old ones. */
  update(A: Operand): void {
    this.#exclusively(() => {
      const values = inPatternOf(this.A, A);
      const setup = this.#setUp(values, this.settings, this.setup);
      this.#dropAdjoint();
      this.setup.analysis.system.workspace.close();
      [this.A, this.setup] = [values, setup];
    });
  }

  /** Ends a solver that the user never saw, so that the next one can have its memory. */
  retire(): void {
    // The user's own code has been given views of that memory, and may have kept them.
    if (!isOperator(this.A) && !runsUserCode(this.settings.named)) this.workspace.retire();
  }

  #setUp(A: Csr | LinearOperator, settings: Settings, earlier?: MatrixSetup<S>): MatrixSetup<S> {
    const began = performance.now();
    const { arithmetic, candidates } = this.kind;
    const scope = this.workspace.scope();
    const build = (): MatrixSetup<S> =>
      new MatrixSetup(analyse(arithmetic, scope, A, settings.named), settings, candidates, earlier);
    try {
      const setup = isOperator(A) ? build() : scope.sharing(A, build);
      setup.setupTime = performance.now() - began;
      return setup;
    } catch (error) {
      scope.close();
      throw error;
    }
  }

  #steps(b: VectorInput, limits: Limits, context: Context<S> = {}): Steps<Result> {
    this.#upgrade(1);
    return drive(this.setup, b, limits, { ...context, recycling: this.recycling });
  }

  /** Moves to a factorisation if the solves to come, of which `known` are certain, will pay for it. */
  #upgrade(known: number): void {
    const { setup } = this;
    const outlook = setup.usage.outlook(known);
    const offer = outlook && setup.factorisationThatPays(outlook);
    if (offer) setup.switchPlan(offer, offer.next);
  }

  #adjointSetup(): MatrixSetup<S> {
    const { built } = this.setup;
    if (this.adjoint?.lender !== built.M) this.#dropAdjoint();
    if (!this.adjoint) {
      const { A, settings } = transposedProblem(this.A, this.setup);
      this.adjoint = { setup: this.#setUp(A, settings), lender: built.M };
    }
    return this.adjoint.setup;
  }

  #dropAdjoint(): void {
    this.adjoint?.setup.analysis.system.workspace.close();
    this.adjoint = undefined;
  }

  #limitsOf(method: string, options: AsyncSolveOptions, known: readonly string[]): Limits {
    checkOptions(method, options, known);
    return readLimits(options, this.length, this.settings.limits);
  }

  #exclusively<T>(work: () => T): T {
    if (this.pending > 0) {
      throw new TwoLevelError(
        'invalid-argument',
        'This solver is in the middle of a solve. Wait for it to end, or create a second solver.',
      );
    }
    this.pending++;
    try {
      return work();
    } finally {
      this.pending--;
    }
  }
}
