import { LatestSolutions } from '../../spaces/recycling/latest-solutions.js';
import type { Matrix } from '../../sparse/formats/matrix.js';
import { productWork } from '../../sparse/system.js';
import type { VectorSpace } from '../../sparse/vector-space.js';
import type { MatrixSetup } from '../matrix-setup.js';
import { vectorWork } from '../plan/cost-model.js';
import { RECYCLING } from '../plan/thresholds.js';
import type { Setup } from '../result.js';
import type { Run } from '../run.js';
import { rateOf } from '../usage.js';
import type { Effort } from '../usage.js';
import type { Recycling } from './recycling.js';

/** The products with A and the passes over a vector that checking and copying a start vector take. */
const CHECK = { products: 2, passes: 4 };
/** Behind a reduction a new A is not packed, and a product takes this many times as long. */
const UNPACKED = 2;
/** After so many solves in a row that lose, recycling rests. Each rest is twice as long as the last. */
const PATIENCE = 12;

/**
 * Recycles solutions under the automatic choice. Its coarse space leaves little for them to deflate,
 * so they only give the start vector, which costs nothing per iteration. As many solutions are kept
 * as an allowance and a part of the recent savings pay for, and none are used for a while if
 * they keep losing.
 */
export class ProjectedStart<S> implements Recycling<S> {
  private readonly solutions: LatestSolutions<S>;
  /** The work of one digit, and running means of a step without recycling and of the saving. */
  private rate = 0;
  private plainWork: number | undefined;
  private saving = 0;
  /** The A of the previous solve. A program that has just changed A is taken to do so again. */
  private previousA: Matrix | undefined;
  /** The solutions that the latest projection used, and the digits that it gained. */
  private latest = { count: 0, digits: 0 };
  /** The solves in a row that have lost, those that still rest, and the length of the latest rest. */
  private losses = 0;
  private resting = 0;
  private rest = PATIENCE;

  constructor(
    vectors: VectorSpace<S>,
    private readonly most: number,
  ) {
    this.solutions = new LatestSolutions(vectors);
  }

  improveStart({ analysis, built, rhs }: MatrixSetup<S>, run: Run): void {
    const { A, vectors, workspace } = analysis.system;
    const { count } = this.solutions;
    const target = run.limits.tolerance * rhs.norm;
    this.latest = { count: 0, digits: 0 };
    const isIdle = count === 0 || this.resting > 0 || built.M.isExact;
    if (isIdle || rhs.norm === 0 || run.residualNorm <= target) return;

    const definite = analysis.system.symmetric && !!built.plan.method.definite;
    workspace.withScope((scope) => {
      const [x, r] = [0, 1].map(() => scope.uninitialised(Float64Array, run.x.length));
      vectors.copy(run.x, x);
      A.applyAdd(-1, x, rhs.b, r);
      this.solutions.project(A, definite, r, x);
      A.applyAdd(-1, x, rhs.b, r);
      const norm = vectors.norm(r);
      const digits = Math.log10(run.residualNorm / Math.max(norm, target));
      this.latest = { count, digits: digits > 0 ? digits : 0 };
      if (!(norm < run.residualNorm)) return;
      vectors.copy(x, run.x);
      run.residualNorm = norm;
    });
  }

  describe(description: Setup): Setup {
    const { deflation, columns, rank } = description;
    const { count } = this.latest;
    if (count === 0) return description;
    const spaces = deflation === 'none' ? 'recycled' : `${deflation} + recycled`;
    return { ...description, deflation: spaces, columns: columns + count, rank: rank + count };
  }

  learn({ analysis, working, built }: MatrixSetup<S>, x: Float64Array, effort: Effort): number {
    const { system } = analysis;
    const keepsA = (this.previousA ?? system.A) === system.A;
    this.previousA = system.A;
    if (this.resting > 0) {
      this.resting--;
      return 0;
    }
    const product = (working.reduction && !keepsA ? UNPACKED : 1) * productWork(system);
    const check = CHECK.products * product + CHECK.passes * vectorWork(system);
    const workOf = (count: number): number =>
      count && check + LatestSolutions.work(system, count, product, keepsA);

    this.rate = rateOf(effort) ?? this.rate;
    const saved = this.rate * this.latest.digits;
    this.saving = runningMean(this.saving, saved);
    const setupWork = keepsA ? 0 : built.meter.setupWork;
    this.plainWork = runningMean(this.plainWork, setupWork + effort.work + saved);
    const budget =
      RECYCLING.allowance.solutions * this.plainWork + RECYCLING.reinvested * this.saving;
    let count = built.M.isExact ? 0 : this.most;
    while (workOf(count) > budget) count--;

    // A solution that took no iteration holds nothing new, and would push out one that does.
    if (count > 0 && effort.iterations > 0) this.solutions.add(x, keepsA ? system.A : undefined);
    this.solutions.keep(count);
    const spent = workOf(this.latest.count);
    if (spent > 0) this.#noteProfit(this.saving - spent);
    return spent;
  }

  #noteProfit(profit: number): void {
    if (profit > 0) [this.losses, this.rest] = [0, PATIENCE];
    else if (++this.losses === PATIENCE) [this.losses, this.resting] = [0, (this.rest *= 2)];
  }
}

function runningMean(mean: number | undefined, value: number): number {
  return mean === undefined ? value : mean + RECYCLING.weightOfLatest * (value - mean);
}
