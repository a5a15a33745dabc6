import { harvestWork, ritzRecycler } from '../../spaces/recycling/ritz-recycler.js';
import type { RitzRecycler, RitzRecycling } from '../../spaces/recycling/ritz-recycler.js';
import { blockWork } from '../../spaces/recycling/recycler.js';
import { productWork } from '../../sparse/system.js';
import type { BuiltPlan } from '../build-plan.js';
import type { MatrixSetup } from '../matrix-setup.js';
import { RECYCLING } from '../plan/thresholds.js';
import { rateOf } from '../usage.js';
import { RecycledDeflation, teach } from './deflating.js';
import type { Effort } from '../usage.js';
import type { Recycling } from './recycling.js';

/** A control is a solve without the vectors. The stretches between two start short and grow. */
const CONTROL = { first: 3, growth: 4, most: 50 };
/** Passes over a vector that taking a copy of an iterate costs. */
const SAMPLING_PASSES = 4;

/**
 * Recycles eigenvectors under the automatic choice, where they often save less than they cost. A
 * harvest must be paid for in advance, from an allowance and from what the vectors have saved. The
 * saving is measured against solves without them, and vectors that lose are dropped. All vectors
 * belong to the working system, so A may have been reduced.
 */
export class BudgetedRitz<S> implements Recycling<S> {
  private recycler!: RitzRecycler;
  private readonly deflation = new RecycledDeflation<S>();
  /** The plan and the unknowns that the vectors and the measurements belong to. */
  private owner = '';
  private allowance = RECYCLING.allowance.eigenvectors;
  /** The work that may be spent, and what the vectors have saved since the last solve without them. */
  private credit = 0;
  private saving = 0;
  /** The work of a solve without vectors, and of one digit in it. */
  private plain: { work: number; rate: number } | undefined;
  /** The solves with vectors until the next control, and the length of that stretch. */
  private untilControl = CONTROL.first;
  private stretch = CONTROL.first;
  private latestIterations = 0;
  /** What the running solve does, and the work of its recycling so far. */
  private solve = { deflates: false, samples: false, work: 0 };

  constructor(private readonly options: RitzRecycling) {
    this.#forget();
  }

  prepare(setup: MatrixSetup<S>): void {
    const { built } = setup;
    if (this.owner !== ownerOf(built)) {
      [this.owner, this.plain] = [ownerOf(built), undefined];
      this.#forget();
    }
    const columns = this.untilControl > 0 ? this.recycler.columns : [];
    this.deflation.use(setup, columns);
    const { system } = built;
    const { length } = columns;
    const images = length * (productWork(system) + (built.deflation?.work ?? 0));
    const work = setup.built === built ? 0 : images + blockWork(system, length * (8 + length));
    const expected = this.credit + this.allowance * (this.plain?.work ?? Infinity);
    const samples = !built.M.isExact && expected >= this.#harvestWork(built, this.latestIterations);
    this.solve = { deflates: length > 0, samples, work };
  }

  observe({ built }: MatrixSetup<S>, iteration: number): void {
    if (!this.solve.samples) return;
    this.recycler.observe(iteration, () => {
      this.solve.work += blockWork(built.system, SAMPLING_PASSES);
      return iterateOf(built);
    });
  }

  learn(setup: MatrixSetup<S>, _: Float64Array, effort: Effort): number {
    const { built } = setup;
    const { deflates, samples } = this.solve;
    if (this.owner !== ownerOf(built)) return this.solve.work;
    this.latestIterations = effort.iterations;
    this.credit -= this.solve.work;
    if (!deflates) {
      this.#measure(effort);
    } else if (this.#hasLost(effort)) {
      this.allowance /= 2;
      this.#forget();
      return this.solve.work;
    }

    const harvest = this.#harvestWork(built, effort.iterations);
    if (!samples || this.credit < harvest || effort.iterations === 0) return this.solve.work;
    const before = this.recycler.columns;
    teach(this.recycler, built, iterateOf(built), effort);
    if (this.recycler.columns === before) return this.solve.work;
    this.credit -= harvest;
    return this.solve.work + harvest;
  }

  /** Accounts for a solve without vectors. */
  #measure(effort: Effort): void {
    const { work } = effort;
    this.plain = { work, rate: rateOf(effort) ?? this.plain?.rate ?? 0 };
    this.credit += this.allowance * work;
    if (this.untilControl > 0) return;
    this.untilControl = this.stretch = Math.min(CONTROL.growth * this.stretch, CONTROL.most);
    this.saving = 0;
  }

  /** Accounts for a solve with vectors, and says whether they have lost since the last one without. */
  #hasLost(effort: Effort): boolean {
    const plainWork = rateOf(effort) && this.plain ? this.plain.rate * effort.digits : effort.work;
    const saved = plainWork - effort.work;
    this.credit += this.allowance * plainWork + Math.min(saved, RECYCLING.reinvested * saved);
    this.saving += saved - this.solve.work;
    this.untilControl--;
    return this.saving < 0 && (this.untilControl === 0 || this.credit < 0);
  }

  #harvestWork({ system, M }: BuiltPlan<S>, iterations: number): number {
    return harvestWork(system, M, this.recycler.candidates(iterations));
  }

  #forget(): void {
    this.recycler = ritzRecycler(this.options);
    this.untilControl = this.stretch = CONTROL.first;
    this.saving = 0;
  }
}

function ownerOf<S>({ plan, system }: BuiltPlan<S>): string {
  return `${plan.key} ${system.vectors.size}`;
}

/** A copy of the iterate of the working system. */
function iterateOf<S>({ iteration, system }: BuiltPlan<S>): Float64Array {
  return system.workspace.withScope((scope) => {
    const x = scope.uninitialised(Float64Array, system.vectors.field.width * system.vectors.size);
    iteration.solution(x);
    return x.slice();
  });
}
