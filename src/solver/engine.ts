import { TwoLevelError } from '../core/errors.js';
import { MAX_DIMENSION } from '../core/limits.js';
import type { Csr, LinearOperator } from '../core/types.js';
import { checkInteger, invalid } from '../core/validate.js';
import type { Arithmetic } from '../sparse/arithmetic.js';
import { workspaceFor } from '../runtime/workspace-for.js';
import type { Workspace } from '../runtime/workspace.js';
import { USER } from '../preconditioners/preconditioner.js';
import { copyOf } from '../sparse/transform.js';
import { takeIn } from './intake.js';
import type { Intake } from './intake.js';
import { Ladder } from './ladder.js';
import type { Kept } from './ladder.js';
import type { SolverOptions } from './options.js';
import type { Recycling } from './recycling.js';
import type { Result } from './result.js';
import { Session } from './session.js';
import { readSettings } from './settings.js';
import type { Settings } from './settings.js';
import type { Choice } from './stage.js';
import { isOperator } from './user-operators.js';

/** What sets real solvers apart from complex ones. */
export interface Kind<S, Matrix extends Csr> {
  readonly arithmetic: Arithmetic<S>;
  readonly choice: Choice<S>;
  /** What to pass as A, for error messages. */
  readonly expected: string;
  /** The E that a user's coarse solver gets for this A. */
  toMatrix(entries: Csr, A: Csr | LinearOperator): Matrix;
}

/** Checked options and a workspace, in which it sets up sessions for matrices of one size. */
export class Engine<S, Matrix extends Csr> {
  /** The numbers in a vector. */
  readonly length: number;
  readonly settings: Settings;
  private readonly workspace: Workspace;
  private scope: Workspace | undefined;

  constructor(
    private readonly kind: Kind<S, Matrix>,
    private readonly A: Csr | LinearOperator,
    options: SolverOptions<Matrix>,
  ) {
    const size = checkMatrix(A, kind);
    this.length = kind.arithmetic.field.width * size;
    this.settings = readSettings(options, this.length, (E) => kind.toMatrix(copyOf(E), A));
    const { kernels, executor } = this.settings;
    const entries = isOperator(A) ? undefined : A.data.length;
    this.workspace = workspaceFor({ entries, size, kernels, executor });
  }

  /** Replaces the last session, unless it throws. `keep` gives the choices to take over. */
  setUp(
    A: Csr | LinearOperator,
    recycling?: Recycling<S>,
    keep?: (intake: Intake<S>) => Kept | undefined,
  ): Session<S> {
    const began = performance.now();
    const { kind, settings } = this;
    const scope = this.workspace.scope();
    const build = (): [Intake<S>, Ladder<S>] => {
      const intake = takeIn(kind.arithmetic, scope, A, settings.named);
      return [intake, new Ladder(intake, settings, kind.choice, keep?.(intake))];
    };
    try {
      const [intake, ladder] = isOperator(A) ? build() : scope.sharing(A, build);
      // A method that cannot work with these levels says so now, not in the first solve.
      void ladder.assembly.iteration;
      const session = new Session(intake, ladder, settings, recycling, performance.now() - began);
      this.scope?.close();
      this.scope = scope;
      return session;
    } catch (error) {
      scope.close();
      throw error;
    }
  }

  /** Ends an engine that nobody else has seen, so that the next one can have its memory. */
  retire(): void {
    const { preconditioner, coarse } = this.settings.named;
    const hasLentViews =
      isOperator(this.A) || preconditioner?.name === USER || coarse?.name === USER;
    if (!hasLentViews) this.workspace.retire();
  }
}

/** Runs a solve without pausing. */
export function complete(run: Generator<void, Result>): Result {
  for (;;) {
    const step = run.next();
    if (step.done) return step.value;
  }
}

/** Returns the number of unknowns. */
export function checkMatrix<S>(
  A: Csr | LinearOperator,
  kind: Pick<Kind<S, Csr>, 'arithmetic' | 'expected'>,
): number {
  if (isOperator(A)) return checkInteger('The size of the operator', A.size, 0, MAX_DIMENSION);
  const isSparse = A?.indptr instanceof Int32Array && A.data instanceof Float64Array;
  if (!isSparse || A.data.length !== kind.arithmetic.field.width * A.indices?.length) {
    throw invalid('A', A, kind.expected);
  }
  const [rows, columns] = A.shape;
  if (rows === columns) return rows;
  throw new TwoLevelError('size-mismatch', `A is ${rows}×${columns}. Pass a square matrix.`);
}
