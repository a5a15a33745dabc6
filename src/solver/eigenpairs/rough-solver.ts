import type { Csr } from '../../core/types.js';
import { workspaceFor } from '../../runtime/workspace-for.js';
import type { Workspace } from '../../runtime/workspace.js';
import { REAL_ARITHMETIC } from '../../sparse/arithmetic.js';
import { analyse } from '../analysis.js';
import { MatrixSetup } from '../matrix-setup.js';
import { algebraicCandidates } from '../plan/next-plan.js';
import type { Settings } from '../settings.js';
import { solveTogether } from '../solve-together.js';

/**
 * CG ends when a step adds no more than this fraction to the energy of x. A better search direction
 * would cost more than the steps of the eigensolver that it saves.
 */
const LEAST_GAIN = 0.02;

/** The eigensolver takes about this many times the solves of its first step. */
const EXPECTED_BATCHES = 10;

/**
 * Solves with a definite matrix to about one digit, on the set-up that `solve` would choose. It checks
 * nothing, since the eigensolver judges its own residuals. It moves to a factorisation once that pays.
 */
export class RoughSolver {
  private readonly workspace: Workspace;
  private readonly setup: MatrixSetup<number>;
  private solves = 0;
  private firstBatch = 0;
  /** The mean work of a solve in the latest batch. */
  private workPerSolve = 0;

  constructor(A: Csr, settings: Settings) {
    const { kernels, executor, named } = settings;
    const [entries, size] = [A.data.length, A.shape[0]];
    this.workspace = workspaceFor({ entries, size, kernels, executor, isAutomatic: true });
    this.setup = this.workspace.sharing(A, () => {
      const analysis = analyse(REAL_ARITHMETIC, this.workspace, A, named);
      return new MatrixSetup(analysis, settings, algebraicCandidates);
    });
  }

  /** Roughly A⁻¹b for each of the columns, or nothing if A proves to be indefinite. */
  solve(columns: readonly Float64Array[]): Float64Array[] | undefined {
    const { setup } = this;
    this.#factorIfItPays();
    if (setup.built.M.isIndefinite) return undefined;
    setup.built.meter.reset();
    const solutions: Float64Array[] = [];
    while (solutions.length < columns.length) {
      const block = solveTogether(
        setup,
        columns,
        solutions.length,
        setup.settings.limits,
        (b, solved) => solved?.slice() ?? this.#iterate(b),
      );
      for (const x of block) {
        if (!x) return undefined;
        solutions.push(x);
      }
    }
    this.firstBatch ||= columns.length;
    this.solves += columns.length;
    this.workPerSolve = setup.built.meter.work / columns.length;
    return solutions;
  }

  retire(): void {
    this.workspace.retire();
  }

  #iterate(b: ArrayLike<number>): Float64Array | undefined {
    const { rhs, best, current, built } = this.setup;
    const { iteration, system, M } = built;
    rhs.b.set(b);
    M.reset?.();
    current.start(best.fill(0));
    for (let energy = 0; iteration.residualNorm > 0;) {
      const breakdown = iteration.step();
      if (breakdown === 'indefinite-matrix') return undefined;
      if (breakdown || M.isExact || !iteration.latest) break;
      const { alpha, p, w } = iteration.latest;
      const gain = alpha * alpha * system.vectors.dot(p, w);
      energy += gain;
      if (!(gain > LEAST_GAIN * energy)) break;
    }
    current.moved();
    return current.solution().slice();
  }

  #factorIfItPays(): void {
    const { setup, solves, workPerSolve } = this;
    if (solves === 0) return;
    // Once it has taken longer than expected, it is likely to take as long again.
    const remaining = Math.max(EXPECTED_BATCHES * this.firstBatch - solves, solves);
    const offer = setup.alternative('reused', remaining * workPerSolve);
    const { next } = offer;
    if (next && next.expectedWork < remaining * (workPerSolve - (next.workPerSolve ?? Infinity))) {
      setup.switchPlan(offer, next);
    }
  }
}
