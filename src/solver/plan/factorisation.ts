import type { Csr } from '../../core/types.js';
import { analyseCholesky, envelopePlan } from '../../direct/cholesky.js';
import { estimateCholesky } from '../../direct/estimate.js';
import type { Estimate } from '../../direct/estimate.js';
import type { Cost } from '../../direct/factorisation.js';
import { analyseLu, costOfLu } from '../../direct/lu.js';
import { costWithin, workOf } from '../../direct/work.js';
import type { Method } from '../../direct/work.js';
import { cg } from '../../krylov/cg.js';
import { gmres } from '../../krylov/gmres.js';
import { plannedDirect, plannedLu } from '../../preconditioners/direct.js';
import type { Preconditioner } from '../../preconditioners/preconditioner.js';
import { widthOf } from '../../sparse/assemble.js';
import type { Graph } from '../../sparse/graph.js';
import { productWork } from '../../sparse/system.js';
import { iterationWork } from './cost-model.js';
import { bare, isTakenAsDefinite } from './plan.js';
import type { Plan, Task, Trial } from './plan.js';
import { FACTORING } from './thresholds.js';

/** Products with A that a solve with a factorisation spends on confirming x. */
const CONFIRMING_PRODUCTS = 4;

interface Analysed extends Cost {
  readonly method: Method;
  readonly preconditioner: Preconditioner;
}

/** What has been learnt about the factorisation of one pattern by one method. */
interface Knowledge {
  /** The cost of Cholesky, which that of LU follows from. */
  estimate?: Estimate;
  /** The largest work for which an analysis has been given up. */
  refused: number;
  analysed?: Analysed;
}

/** A complete factorisation of A, if the named parts allow one and it costs at most `limit`. */
export function factorisationWithin<S>(
  task: Task<S>,
  trials: readonly Trial[],
  limit: number,
): Plan | undefined {
  const { system, named, memo } = task;
  const { entries: A } = system;
  const isDefinite = isTakenAsDefinite(task, trials);
  // MINRES cannot use the inverse of an indefinite A.
  const suitsMethod = isDefinite || !named.method?.symmetric;
  if (!A || !suitsMethod || named.preconditioner || named.variant || named.coarse) return undefined;
  if (trials.length === 0 && (named.deflation || (named.method && !isDefinite))) return undefined;

  const hasSimd = system.workspace.kernels !== 'plain';
  const worth = trials.length === 0 ? FACTORING.firstChoice * limit : limit;
  const affordable =
    FACTORING.free + Math.min(worth, iterationWork(system, FACTORING.mostIterations));
  const method = isDefinite && widthOf(A) === 1 ? 'cholesky' : 'lu';
  const known = (memo.get(method) as Knowledge | undefined) ?? { refused: 0 };
  memo.set(method, known);
  known.analysed ??= analyseIfPromising(method, A, affordable, hasSimd, known);
  if (!known.analysed) return undefined;

  // The analysis has been paid for, and no longer counts.
  const { factor, solve } = workOf(known.analysed.method, A, known.analysed, hasSimd);
  const workPerSolve = solve + CONFIRMING_PRODUCTS * productWork(system);
  if (factor + workPerSolve > affordable) return undefined;
  return {
    ...bare(isDefinite ? cg() : gmres()),
    preconditioner: known.analysed.preconditioner,
    key: 'factorisation',
    expectedWork: factor + workPerSolve,
    workPerSolve,
  };
}

/**
 * An ordering costs as much as dozens of iterations, so two cheaper tests come first: the work of a
 * factorisation without any fill, and then an estimate of the fill.
 */
function analyseIfPromising(
  method: 'cholesky' | 'lu',
  A: Csr,
  affordable: number,
  hasSimd: boolean,
  known: Knowledge,
): Analysed | undefined {
  const envelope = method === 'cholesky' && envelopePlan(A);
  if (envelope) {
    return {
      ...envelope,
      method: 'envelope',
      preconditioner: plannedDirect({ pattern: A, plan: envelope }),
    };
  }
  const ofMethod = (cost: Cost): Cost => (method === 'lu' ? costOfLu(cost, widthOf(A)) : cost);
  const fits = (cost: Cost): boolean => {
    const { analysis, factor, solve } = workOf(method, A, ofMethod(cost), hasSimd);
    return analysis + factor + solve <= affordable;
  };
  if (affordable <= known.refused || !fits({ entries: A.indices.length / 2, flops: 0 })) {
    return undefined;
  }

  const threshold =
    costWithin(method, A, affordable, hasSimd).flops / ofMethod({ entries: 1, flops: 1 }).flops;
  if (!known.estimate || (known.estimate.isPartial && known.estimate.flops < 2 * threshold)) {
    known.estimate = estimateCholesky(graphOf(A), threshold);
  }
  const { entries, flops } = known.estimate;
  if (!fits({ entries, flops: FACTORING.optimism * flops })) return undefined;

  // Once begun, an analysis is carried well past the limit, since a later question may allow more.
  const most = costWithin(method, A, FACTORING.overshoot * affordable, hasSimd);
  known.refused = FACTORING.overshoot * affordable;
  const limits = {
    maxFlops: most.flops,
    maxEntries: Math.min(most.entries, FACTORING.mostEntries),
  };
  if (method === 'lu') {
    const plan = analyseLu(A, limits);
    return plan && { ...plan, method, preconditioner: plannedLu(plan) };
  }
  const plan = analyseCholesky(A, limits);
  return plan && { ...plan, method, preconditioner: plannedDirect({ pattern: A, plan }) };
}

function graphOf({ shape: [size], indptr, indices }: Csr): Graph {
  return { size, indptr, indices };
}
