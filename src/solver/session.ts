import { invalid } from '../core/validate.js';
import { uninitialisedVector } from '../sparse/vector-space.js';
import { USER } from '../preconditioners/preconditioner.js';
import { isInconsistent, isWorthless, roundingLevel } from './diagnosis.js';
import type { Intake } from './intake.js';
import { iterate } from './iterate.js';
import type { Outcome, Task } from './iterate.js';
import type { Ladder } from './ladder.js';
import { probe } from './probe.js';
import type { Probe } from './probe.js';
import { showProgress } from './progress.js';
import type { Recycling } from './recycling.js';
import { estimate, judge } from './report.js';
import type { Reason, Result } from './result.js';
import { RightHandSide } from './right-hand-side.js';
import { defaultMaxIterations } from './settings.js';
import type { Limits, Settings } from './settings.js';
import { State } from './state.js';
import { errorRule, functionRule, preconditionedRule, residualRule } from './stopping.js';
import type { Rule } from './stopping.js';

/** A start with this many times the residual of zero would leave its rounding in the solution. */
const DISTANT_START = 1e6;
/** The ends that are no fault of the stage. */
const UNFAILED: readonly Reason[] = ['converged', 'aborted', 'max-iterations'];

/** Solves for one set of values of A, right-hand side after right-hand side. */
export class Session<S> {
  private readonly rhs: RightHandSide<S>;
  private readonly best: Float64Array;
  private built: State<S> | undefined;
  /** A probe of the stage that is built, if one has run to its end. */
  private probed: Probe | undefined;

  constructor(
    private readonly intake: Intake<S>,
    readonly ladder: Ladder<S>,
    private readonly settings: Settings,
    private readonly recycling: Recycling<S> | undefined,
    /** Milliseconds, which later stages add to. */
    private setupTime: number,
  ) {
    this.rhs = new RightHandSide(intake, settings);
    this.best = uninitialisedVector(intake.system.vectors);
  }

  *solve(b: ArrayLike<number>, limits: Limits, isDue?: () => boolean): Generator<void, Result> {
    const began = performance.now() - this.setupTime;
    const { rhs, ladder, recycling } = this;
    rhs.load(b);
    ladder.assembly.M.reset?.();
    if (recycling) ladder.assembly = recycling.deflate(ladder.assembly);
    const task = this.#begin(limits, isDue);
    const initialNorm = task.residualNorm;
    const reason = yield* this.#runStages(task, initialNorm);
    if (task.safeguards && isWorthless(ladder.assembly, task, reason, initialNorm)) {
      task.residualNorm = this.#loadStart(limits.x0);
    }
    const verdict = judge(rhs, task, reason, this.settings);
    const estimates = estimate(this.#state, task, verdict.reason, this.probed?.leastEigenvalue);
    const history = task.history.length > 0 ? task.history : [verdict.residual];
    const iterations = history.length - 1;
    if (verdict.converged) recycling?.learn(ladder.assembly, task.x, iterations);

    const { kernels, threads } = this.intake.system.workspace;
    const { setupTime } = this;
    const solveTime = performance.now() - began - setupTime;
    const setup = { ...ladder.assembly.description, kernels, threads, setupTime, solveTime };
    return { ...verdict, iterations, history, ...estimates, setup };
  }

  /** The state of whichever stage is built. */
  get #state(): State<S> {
    const { assembly } = this.ladder;
    if (this.built?.assembly === assembly) return this.built;
    this.probed = undefined;
    return (this.built = new State(assembly, this.intake.system.A, this.rhs.b));
  }

  #begin(limits: Limits, isDue?: () => boolean): Task {
    const { rhs, best, recycling } = this;
    const { x0, onIteration, tolerance, maxIterations, signal } = limits;
    const residualNorm = this.#loadStart(x0);
    const solution = (): Float64Array => this.#state.solution().slice();
    const observe = (): void => {
      recycling?.observe?.(task.history.length - 1, solution);
      if (onIteration) showProgress(onIteration, this.#state, rhs, task);
    };
    const task: Task = {
      x: best,
      residualNorm,
      reference: rhs.norm || residualNorm,
      history: [],
      lanczos: { diagonal: [], offDiagonal: [] },
      tolerance,
      maxIterations,
      safeguards: this.settings.safeguards,
      signal,
      observe: onIteration || recycling?.observe ? observe : undefined,
      isDue,
      canMoveOn: (remaining) => this.ladder.canClimb(remaining),
      isHopeless: () => this.#hasNoSolution(task, 'slow'),
    };
    return task;
  }

  /** Makes x₀ the best solution so far, or zero if that is far better. Returns its residual norm. */
  #loadStart(x0: Float64Array | undefined): number {
    const { rhs, best } = this;
    const { safeguards, stop } = this.settings;
    rhs.toInner(x0, best);
    if (!x0) return rhs.norm;
    const norm = this.#state.residualNormOf(best);
    const limit = stop === 'initial-residual' ? Infinity : DISTANT_START * rhs.norm;
    if (!safeguards || (norm < limit && rhs.norm > 0)) return norm;
    best.fill(0);
    return rhs.norm;
  }

  /** Iterates, on ever stronger stages for as long as one of them may help. */
  *#runStages(task: Task, initialNorm: number): Generator<void, Reason> {
    const { ladder } = this;
    while (task.residualNorm !== 0) {
      const outcome = yield* iterate(this.#state, yield* this.#rule(task, initialNorm), task);
      if (outcome === 'inconsistent' || (yield* this.#hasNoSolution(task, outcome))) {
        return 'inconsistent';
      }
      if (this.#rulesOutCg(outcome)) ladder.noteIndefinite();
      if (outcome !== 'slow' && (this.#isFinal(task, outcome) || !ladder.canClimb()))
        return outcome;

      const began = performance.now();
      ladder.climb();
      this.setupTime += performance.now() - began;
      task.lanczos = { diagonal: [], offDiagonal: [] };
    }
    return 'converged';
  }

  /** A preconditioner of the user's is theirs to correct, and only CG can stop on the error. */
  #rulesOutCg(outcome: Outcome): boolean {
    const { stop, named } = this.settings;
    const isBuiltIn =
      !!(named.preconditioner ?? named.variant) && named.preconditioner?.name !== USER;
    if (stop === 'error' || named.method) return false;
    return (
      outcome === 'indefinite-matrix' || (outcome === 'indefinite-preconditioner' && isBuiltIn)
    );
  }

  /** Whether no other stage would end differently. */
  #isFinal(task: Task, reason: Reason): boolean {
    if (!task.safeguards || UNFAILED.includes(reason)) return true;
    return reason === 'stagnation' && task.residualNorm < roundingLevel(this.intake.system, task);
  }

  *#hasNoSolution(task: Task, outcome: Outcome): Generator<void, boolean> {
    const { stop, safeguards } = this.settings;
    // The rules that look through M are blind to a residual in its null space.
    const isBlind = stop === 'preconditioned' || stop === 'error';
    const isLarge = task.residualNorm > Math.sqrt(task.tolerance) * task.reference;
    const isSuspect = task.residualNorm === 0 || (isBlind && isLarge);
    if (!safeguards || (outcome === 'converged' && !isSuspect)) return false;
    const { assembly } = this.#state;
    return yield* isInconsistent(assembly, this.rhs.b, task, outcome, (limit) =>
      this.#probe(task, limit),
    );
  }

  *#rule(task: Task, initialNorm: number): Generator<void, Rule> {
    const { rhs } = this;
    const state = this.#state;
    const { stop, safeguards } = this.settings;
    if (typeof stop === 'function') return functionRule(stop, state, rhs, task);
    if (stop === 'residual') {
      // What a given null space takes of the tolerance is not available to the iteration.
      const limit = task.tolerance * task.reference;
      const share = rhs.unreachable < limit ? Math.sqrt(1 - (rhs.unreachable / limit) ** 2) : 1;
      return residualRule(state, share * limit);
    }
    if (stop === 'initial-residual') return residualRule(state, task.tolerance * initialNorm);
    if (stop === 'preconditioned') {
      if (rhs.norm === 0) state.A.applyAdd(-1, task.x, rhs.b, state.r);
      const reference = state.preconditionedNormOf(rhs.norm === 0 ? state.r : rhs.b);
      return preconditionedRule(state, task.tolerance * reference);
    }
    const { iteration, stage } = state.assembly;
    if (!iteration.latest) {
      const remedy = `another rule: only CG estimates the error, and the method is '${stage.method.name}'`;
      throw invalid('stop', stop, remedy);
    }
    if (!safeguards) return errorRule(state, task, Infinity);
    const limit = Math.max(task.maxIterations, defaultMaxIterations(rhs.b.length));
    const { leastEigenvalue, isComplete } = yield* this.#probe(task, limit);
    // An unfinished probe bounds no eigenvalue, and then no error is known to be small.
    return errorRule(state, task, isComplete ? leastEigenvalue : 0);
  }

  *#probe(task: Task, maxIterations: number): Generator<void, Probe> {
    const { assembly } = this.#state;
    const pinned = this.intake.facts?.pinned ?? [];
    const found = this.probed ?? (yield* probe(assembly, pinned, { ...task, maxIterations }));
    if (found.isComplete) this.probed = found;
    return found;
  }
}
