import type { Method } from '../krylov/method.js';
import type { Levels } from '../multilevel/two-level.js';
import { productWork } from '../sparse/system.js';
import { vectorWork } from './plan/cost-model.js';
import type { Counts } from './result.js';

/** The products with A that a part is taken to cost if it does not say, for one use and its set-up. */
const UNDECLARED = { work: 2, setupWork: 20 };
/** Passes over a vector in a step of a short recurrence such as CG, and of one that keeps a basis. */
const VECTOR_PASSES = { symmetric: 5, nonsymmetric: 15 };

/** Counts what a Krylov method applies, and turns the counts into work (see plan/cost-model.ts). */
export class WorkMeter<S> {
  readonly counts: Counts = { products: 0, preconditionings: 0, coarseSolves: 0 };
  /** The levels that were given, with every application counted. */
  readonly levels: Levels<S>;
  readonly setupWork: number;
  private readonly costs: Counts;

  constructor({ system, M, deflation }: Levels<S>, method: Method) {
    const counted =
      <Args extends unknown[], T>(what: keyof Counts, call: (...args: Args) => T) =>
      (...args: Args): T => {
        this.counts[what]++;
        return call(...args);
      };
    const { A } = system;
    this.levels = {
      system: {
        ...system,
        A: {
          apply: counted('products', A.apply),
          applyAdd: counted('products', A.applyAdd),
          applyDot: counted('products', A.applyDot),
        },
      },
      M: { ...M, apply: counted('preconditionings', M.apply.bind(M)) },
      deflation: deflation && {
        ...deflation,
        addQ: counted('coarseSolves', deflation.addQ),
        correct: counted('coarseSolves', deflation.correct),
        project: counted('coarseSolves', deflation.project),
      },
    };

    const product = productWork(system);
    const passes = VECTOR_PASSES[method.symmetric ? 'symmetric' : 'nonsymmetric'];
    this.costs = {
      products: product + passes * vectorWork(system),
      preconditionings: M.work ?? UNDECLARED.work * product,
      coarseSolves: deflation?.work ?? UNDECLARED.work * product,
    };
    this.setupWork = [M, deflation].reduce(
      (sum, part) => sum + (part ? (part.setupWork ?? UNDECLARED.setupWork * product) : 0),
      0,
    );
  }

  /** The work of all that has been counted. */
  get work(): number {
    const { counts, costs } = this;
    return (
      counts.products * costs.products +
      counts.preconditionings * costs.preconditionings +
      counts.coarseSolves * costs.coarseSolves
    );
  }

  /** Starts counting afresh, and returns what had been counted. */
  reset(): Counts {
    const counted = { ...this.counts };
    Object.assign(this.counts, { products: 0, preconditionings: 0, coarseSolves: 0 });
    return counted;
  }
}
