import { TwoLevelError } from '../core/errors.js';
import type { Csr, LinearOperator } from '../core/types.js';
import { checkOptions, toVector } from '../core/validate.js';
import { samePattern } from '../sparse/properties/properties.js';
import { Engine, checkMatrix, complete } from './engine.js';
import type { Kind } from './engine.js';
import { keptFor } from './ladder.js';
import { nextTurn } from './next-turn.js';
import type { AsyncSolveOptions, SolveOptions, SolverOptions } from './options.js';
import { Recycling } from './recycling.js';
import type { Result } from './result.js';
import type { Session } from './session.js';
import { PER_SOLVE, readLimits } from './settings.js';
import type { Limits } from './settings.js';
import { isOperator } from './user-operators.js';

/** Milliseconds of work between two turns of the event loop. */
const TIME_SLICE = 8;
/** Kept choices are made afresh once they take this many more iterations than they first did. */
const STALE = { factor: 1.5, extra: 2 };

/** A solver that lives on: for many right-hand sides, in turn, and for new values of A. */
export class ReusableSolver<S, Matrix extends Csr> {
  private readonly engine: Engine<S, Matrix>;
  private readonly recycling: Recycling<S> | undefined;
  private session: Session<S>;
  private iterations = { first: 0, latest: 0 };
  /** The solves that are running or waiting their turn. */
  private pending = 0;
  private queue: Promise<unknown> = Promise.resolve();

  /** Nobody may write to the arrays of A from now on: its pattern serves every update. */
  constructor(
    private readonly kind: Kind<S, Matrix>,
    private readonly A: Csr | LinearOperator,
    options: SolverOptions<Matrix>,
  ) {
    this.engine = new Engine(kind, A, options);
    const { recycle } = this.engine.settings;
    this.recycling = recycle && new Recycling(recycle);
    this.session = this.engine.setUp(A, this.recycling);
  }

  solve(b: ArrayLike<number>, options: SolveOptions = {}): Result {
    checkOptions('solve', options, PER_SOLVE);
    this.#checkIdle();
    const limits = this.#limitsOf(options);
    this.pending++;
    try {
      return this.#count(complete(this.session.solve(b, limits)));
    } finally {
      this.pending--;
    }
  }

  async solveAsync(b: ArrayLike<number>, options: AsyncSolveOptions = {}): Promise<Result> {
    checkOptions('solveAsync', options, [...PER_SOLVE, 'signal']);
    const own = toVector('b', b, this.engine.length);
    const limits = this.#limitsOf(options);
    this.pending++;
    const result = this.queue.then(() => this.#inSlices(own, limits)).finally(() => this.pending--);
    this.queue = result.catch(() => undefined);
    return result;
  }

  update(A: Csr | LinearOperator): void {
    this.#checkIdle();
    const old = this.A;
    const isSameSize = checkMatrix(A, this.kind) === checkMatrix(old, this.kind);
    const isAlike = isOperator(A) ? isOperator(old) : !isOperator(old) && samePattern(A, old);
    if (!isSameSize || !isAlike) {
      throw new TwoLevelError(
        'size-mismatch',
        'update got a matrix of another size or pattern. Keep the pattern, with explicit zeros if need be, or create a new solver.',
      );
    }
    const values = isOperator(A) ? A : { ...(old as Csr), data: A.data.slice() };
    const { first, latest } = this.iterations;
    const isStale = latest > STALE.factor * first + STALE.extra;
    this.session = this.engine.setUp(values, this.recycling, (intake) =>
      isStale ? undefined : keptFor(intake, this.session.ladder),
    );
    if (isStale) this.iterations = { first: 0, latest: 0 };
  }

  /** See {@link Engine.retire}. */
  retire(): void {
    this.engine.retire();
  }

  async #inSlices(b: Float64Array, limits: Limits): Promise<Result> {
    let due = 0;
    const run = this.session.solve(b, limits, () => performance.now() > due);
    for (;;) {
      // The pause comes first, so that even a queue of short solves lets the event loop turn.
      await nextTurn();
      due = performance.now() + TIME_SLICE;
      const step = run.next();
      if (step.done) return this.#count(step.value);
    }
  }

  #limitsOf(options: AsyncSolveOptions): Limits {
    return readLimits(options, this.engine.length, this.engine.settings.limits);
  }

  #count(result: Result): Result {
    const latest = result.iterations;
    this.iterations = { first: this.iterations.first || latest, latest };
    return result;
  }

  #checkIdle(): void {
    if (this.pending === 0) return;
    throw new TwoLevelError(
      'invalid-argument',
      'This solver is in the middle of a solve. Wait for it to end, or create a second solver.',
    );
  }
}
