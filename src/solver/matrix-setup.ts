import { isLabels } from '../coarsening/space.js';
import type { Basis } from '../coarsening/space.js';
import { once } from '../core/once.js';
import type { Workspace } from '../runtime/workspace.js';
import { samePattern } from '../sparse/properties/properties.js';
import { entriesOf, within } from '../sparse/system.js';
import { copyOf } from '../sparse/transform.js';
import { uninitialisedVector } from '../sparse/vector-space.js';
import { classifyParts } from './accuracy/components.js';
import type { Parts } from './accuracy/components.js';
import type { Analysis } from './analysis.js';
import { Approximation } from './approximation.js';
import { buildPlan } from './build-plan.js';
import type { BuiltPlan } from './build-plan.js';
import { nextPlan } from './plan/next-plan.js';
import type { Candidates, Plan, Task, Trial } from './plan/plan.js';
import type { Attempt, AttemptReason, Setup } from './result.js';
import { RightHandSide } from './right-hand-side.js';
import type { Probe } from './run.js';
import type { Settings } from './settings.js';
import { Usage } from './usage.js';
import type { Outlook } from './usage.js';
import { unpacked, workingSystem } from './working-system.js';
import type { WorkingSystem } from './working-system.js';

/** From this contrast on, a weakly held region cannot be told from one that is not held at all. */
const DECEPTIVE_CONTRAST = 1e8;

/** Everything that is set up for one set of values of A. One plan is built at a time. */
export class MatrixSetup<S> {
  readonly analysis: Analysis<S>;
  readonly working: WorkingSystem<S>;
  readonly rhs: RightHandSide<S>;
  /** Holds the best solution of the running solve. */
  readonly best: Float64Array;
  /** The independent parts of A, which are found only to explain a failure or a doubt. */
  readonly parts: () => Parts;
  /** The plans that were left, also for earlier values of A if they still bear on the choice. */
  readonly trials: Trial[] = [];
  readonly usage: Usage;
  /** What is known of the plan that is built: its probe, and for a factorisation its error. */
  probe: Probe | undefined;
  roundingError: (() => number) | undefined;
  built!: BuiltPlan<S>;
  /** Milliseconds spent setting up, and on the plan that is built, its solves included. */
  setupTime = 0;
  private planTime = 0;
  private readonly task: Task<S>;
  private readonly workingParts: () => Parts;
  private readonly attempts: Attempt[] = [];
  private approximation: Approximation<S> | undefined;
  private scope: Workspace | undefined;
  /** Set while the coarse space dates from before an update. `values` are those it was found for. */
  private oldZ: { values: Float64Array; contrast: () => number } | undefined;

  /** `earlier` is the set-up for earlier values in the same pattern, whose choices may be kept. */
  constructor(
    analysis: Analysis<S>,
    readonly settings: Settings,
    private readonly candidates: Candidates<S>,
    earlier?: MatrixSetup<S>,
  ) {
    const { system } = analysis;
    this.working = workingSystem(analysis, settings);
    if (this.working.reduction && system.entries) system.workspace.stopSharing(system.entries);
    const isReused = (): boolean => this.usage.isReused;
    this.analysis = this.working.reduction
      ? { ...analysis, system: unpacked(system, isReused) }
      : analysis;
    const past = earlier && isAlike(this.working, earlier.working) ? earlier : undefined;
    const memo = past?.task.memo ?? new Map();
    this.task = { ...this.working, named: settings.named, memo };
    this.usage = new Usage(past?.usage);

    const plan = this.#firstPlan(past);
    const keeps = past && plan.key === past.built.plan.key && !past.usage.isStale;
    // The user's function is called for each set of values, since only they know when Z should change.
    const keepsZ = keeps && !plan.deflation.isUserCode;
    const Z = keepsZ ? reusableBasis(past.built.basis) : undefined;
    this.#build(keeps ? past.built.plan : plan, Z);
    const values = Z?.sparse && (past?.oldZ?.values ?? past?.analysis.system.entries?.data);
    const now = system.entries?.data;
    this.oldZ = values && now && { values, contrast: once(() => contrastBetween(values, now)) };
    this.usage.planned(this.built.meter.setupWork, keeps ?? false, this.trials.length === 0);

    this.rhs = new RightHandSide(this.analysis, settings);
    this.best = uninitialisedVector(system.vectors);
    this.parts = once(() => classifyParts(entriesOf(system, 'The diagnosis')));
    const { reduction } = this.working;
    this.workingParts = reduction ? once(() => classifyParts(reduction.A)) : this.parts;
  }

  /** The iterate of the plan that is built. */
  get current(): Approximation<S> {
    const { built, analysis, rhs, working } = this;
    const parts = this.settings.isOpen ? this.workingParts : undefined;
    const { reduction } = working;
    const isUnpacked = (): boolean => reduction !== undefined && !this.usage.isReused;
    const equations = { system: analysis.system, b: rhs.b, reduction, isUnpacked, parts };
    return (this.approximation ??= new Approximation(built, equations));
  }

  /** How unevenly the entries of A have changed since the coarse space was found. It is 1 for a new one. */
  get contrastSinceZ(): number {
    return this.oldZ?.contrast() ?? 1;
  }

  /** Whether so many zero pivots, or vectors without energy, can be taken for true null vectors. */
  isPlainlySingular(nullity: number): boolean {
    const [given, reduced] = [this.analysis, this.working].map(({ properties }) =>
      properties?.couplings[0] ? properties.couplings[1] / properties.couplings[0] : 1,
    );
    if (Math.min(given, reduced) >= DECEPTIVE_CONTRAST) return false;
    const parts = this.analysis.properties && this.parts();
    if (!parts || parts.floating.length >= nullity) return true;
    // A scaling can even out the rows of a true contrast, and A is then no less deceptive.
    const isEvenedOut = given >= DECEPTIVE_CONTRAST && this.working.reduction?.weights;
    return parts.undecided.length > 0 && !isEvenedOut;
  }

  /** The plan to take if the current one were left for this reason, at no more than this work. */
  alternative(reason: AttemptReason, budget: number): Trial & { next?: Plan } {
    // An old coarse space may be all that is wrong, so the same plan with a new one counts as untried
    // if its set-up and a solve as measured before would fit the budget.
    const { plan } = this.built;
    const { setupWork = 0, solveWork = 0 } = this.usage.outlookAtUpdate ?? {};
    const mayRenew = this.settings.isOpen && this.oldZ && setupWork + solveWork <= budget;
    const trial = { plan: mayRenew ? { ...plan, key: 'old Z' } : plan, reason, budget };
    return { ...trial, next: nextPlan(this.task, [...this.trials, trial], this.candidates) };
  }

  /** The factorisation to move to from `plan`, if it costs less than iterating for so many solves. */
  factorisationThatPays(
    { solves, setupWork, solveWork }: Outlook,
    plan = this.built.plan,
    spare = 0,
  ): (Trial & { next: Plan }) | undefined {
    const { isOpen, safeguards } = this.settings;
    if (!isOpen || !safeguards || plan.workPerSolve !== undefined) return undefined;
    const iterating = setupWork + solves * solveWork;
    const trial = { plan, reason: 'reused' as const, budget: (1 + spare) * iterating };
    const next = nextPlan(this.task, [...this.trials, trial], this.candidates);
    if (next?.workPerSolve === undefined) return undefined;
    const factoring = next.expectedWork + (solves - 1) * next.workPerSolve;
    return factoring < iterating ? { ...trial, next } : undefined;
  }

  /** Leaves the current plan for the one that `alternative` has offered. */
  switchPlan(trial: Trial, next: Plan): void {
    const { method, variant, preconditioner, deflation, coarse } = this.built.description;
    const parts = { method, variant, preconditioner, deflation, coarse };
    const attempt = { ...parts, iterations: this.usage.iterations, time: this.planTime };
    const began = performance.now();
    this.#build(next);
    this.oldZ = undefined;
    this.setupTime += performance.now() - began;
    this.trials.push(trial);
    this.attempts.push({ ...attempt, reason: trial.reason });
    this.usage.switched(this.built.meter.setupWork);
  }

  /** Notes the time that a solve has spent on the current plan. */
  spent(milliseconds: number): void {
    this.planTime += milliseconds;
  }

  /** Takes the same plan with other recycled vectors. */
  adopt(built: BuiltPlan<S>): void {
    if (built === this.built) return;
    this.built = built;
    this.approximation = this.probe = this.roundingError = undefined;
  }

  describe(solveTime: number): Setup {
    const { kernels, threads } = this.analysis.system.workspace;
    return {
      ...this.built.description,
      reductions: [...(this.working.reduction?.steps ?? [])],
      attempts: this.attempts.map((attempt) => ({ ...attempt })),
      kernels,
      threads,
      setupTime: this.setupTime,
      solveTime,
    };
  }

  /** The plan to begin with, in the light of what earlier values of A have cost. */
  #firstPlan(past: MatrixSetup<S> | undefined): Plan {
    const { task, trials, candidates, usage } = this;
    // Whether factoring pays depends on the solves per update, so it is weighed anew each time.
    const left = past?.trials.filter(({ reason }) => reason !== 'reused') ?? [];
    if (!usage.isTimeToRetry) trials.push(...left);
    let plan = nextPlan(task, trials, candidates);
    if (!plan) trials.length = 0;
    plan ??= nextPlan(task, [], candidates) as Plan;
    const outlook = usage.outlookAtUpdate;
    return (
      (outlook && this.factorisationThatPays(outlook, plan, usage.spareForOrdering))?.next ?? plan
    );
  }

  /** The old plan goes only once the new one stands, since building may throw. */
  #build(plan: Plan, basis?: Basis): void {
    const began = performance.now();
    const { system } = this.working;
    const scope = system.workspace.scope();
    const build = (): BuiltPlan<S> => buildPlan(within(system, scope), plan, this.settings, basis);
    try {
      this.adopt(system.entries ? system.workspace.sharing(system.entries, build) : build());
    } catch (error) {
      scope.close();
      throw error;
    }
    this.scope?.close();
    this.scope = scope;
    this.planTime = performance.now() - began;
  }
}

/** Whether choices made for one matrix make sense for the other. */
function isAlike<S>(now: WorkingSystem<S>, earlier: WorkingSystem<S>): boolean {
  const kindOf = ({ system, properties, reduction }: WorkingSystem<S>): string =>
    [system.symmetric, !properties?.negatives, !properties?.zeros, reduction?.steps].join();
  const [A, B] = [now.system.entries, earlier.system.entries];
  return kindOf(now) === kindOf(earlier) && (!A || !B || samePattern(A, B));
}

/** The largest factor by which an entry has changed, over the smallest. */
function contrastBetween(earlier: Float64Array, now: Float64Array): number {
  let [least, most] = [Infinity, 0];
  for (let p = 0; p < now.length; p++) {
    // An entry that stays zero gives NaN, which neither test lets through.
    const factor = Math.abs(now[p] / earlier[p]);
    if (factor < least) least = factor;
    if (factor > most) most = factor;
  }
  return most / least;
}

/** A copy of a sparse Z, which may lie in the workspace of the earlier values. Dense ones are rebuilt. */
function reusableBasis(basis: Basis): Basis | undefined {
  const { sparse: Z, dense } = basis;
  if (dense?.length) return undefined;
  return { ...basis, sparse: Z && (isLabels(Z) ? { ...Z, labels: Z.labels.slice() } : copyOf(Z)) };
}
