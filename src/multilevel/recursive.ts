import { analyseCholesky } from '../direct/cholesky.js';
import { entriesOf } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import { cg } from '../krylov/cg.js';
import { dilu } from '../preconditioners/dilu.js';
import { direct, plannedDirect } from '../preconditioners/direct.js';
import { ic } from '../preconditioners/ic.js';
import type { Inverse, Preconditioner } from '../preconditioners/preconditioner.js';
import { constantAggregates } from '../coarsening/pairwise/aggregation.js';
import { columnCount } from '../coarsening/space.js';
import { copyOf } from '../sparse/transform.js';
import { deflateSparse } from './deflation.js';
import { twoLevel } from './two-level.js';
import { configureVariant } from './variants.js';

const STEPS = 2;
/** A first step that leaves less than this share of the residual is not followed by a second. */
const ENOUGH = 0.25;
/**
 * What E may have, and its factorisation may cost, per entry of the finest matrix. Recursion loses
 * more accuracy without symmetry, so there a larger E is worth factoring.
 */
const AFFORDABLE = { entries: 0.005, nonsymmetricEntries: 0.03, flops: 300, factorEntries: 0.5 };
/** A level that keeps more than this share of its unknowns is not worth another. */
const LEAST_COARSENING = 0.4;

/**
 * Solves with E by two steps of the same two-level method, and so on down until a level is cheap
 * to factor: the K-cycle of Notay and Vassilevski (2008), with deflation on every level.
 */
export function recursive(work = 0): Preconditioner {
  return { name: 'recursive', build: (system) => kCycle(system, work || sizeOf(system)) };
}

/** Factors E if that costs little beside `work`, the entries of the finest matrix; else recurses. */
export function directOrRecursive(work: number): Preconditioner {
  let chosen: Preconditioner | undefined;
  return {
    name: 'auto',
    isAutomatic: true,
    build(system) {
      const E = entriesOf(system, 'The coarse solver');
      if (!chosen) {
        const limits = {
          maxFlops: 1e7 + AFFORDABLE.flops * work,
          maxEntries: 1e5 + AFFORDABLE.factorEntries * work,
        };
        const share = system.symmetric ? AFFORDABLE.entries : AFFORDABLE.nonsymmetricEntries;
        // An analysis that is bound to fail is not begun.
        const plan = sizeOf(system) < 2e4 + share * work && analyseCholesky(E, limits);
        chosen = plan ? plannedDirect({ pattern: copyOf(E), plan }) : recursive(work / STEPS);
      }
      return { chosen: chosen.name, ...chosen.build(system) };
    },
  };
}

function sizeOf<S>(system: System<S>): number {
  return entriesOf(system, "coarse: 'recursive'").indices.length;
}

function kCycle<S>(system: System<S>, work: number): Inverse {
  const { vectors, symmetric } = system;
  const isScalar = !system.nearNull && vectors.field.width === 1;
  if (!isScalar && (!symmetric || vectors.field.width === 2)) {
    return { ...direct().build(system), chosen: 'direct' };
  }
  // Cutting a coarse level of stiff bodies among the threads would triple the iterations.
  const M = system.nearNull?.smoother?.(system) ?? (isScalar ? dilu(true) : ic()).build(system);
  const basis = constantAggregates().build(system, M);
  const count = columnCount(basis);
  const coarse = count > LEAST_COARSENING * vectors.size ? direct() : directOrRecursive(work);
  const deflation = deflateSparse(system, basis, undefined, coarse);
  // ROM is A-DEF2 without the special start, which would cost a third coarse solve.
  const { problem } = twoLevel(
    { system, M, deflation },
    { variant: configureVariant({ name: 'ROM' }), safeguards: true },
  );
  // Even without symmetry. A correction on aggregates lowers the error but raises the residual, so a
  // method that minimises the residual would refuse most of each step.
  const iteration = cg().create(problem);
  const [x, r] = [vectors.create(), vectors.create()];
  return {
    symmetric,
    flexible: true,
    levels: deflation?.levels,
    apply(b, out) {
      vectors.copy(b, r);
      // Unlike `fill`, this is shared among the threads. A b that is not finite stays so in `out`.
      vectors.scale(vectors.field.zero, b, x);
      iteration.start(x, r);
      const enough = ENOUGH * iteration.residualNorm;
      for (let step = 0; step < STEPS && iteration.residualNorm > enough; step++) {
        if (iteration.step()) break;
      }
      iteration.solution(out);
    },
  };
}
