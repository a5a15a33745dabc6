import type { Csr } from '../../core/types.js';
import { analyseCholesky } from '../../direct/cholesky.js';
import { analyseLu } from '../../direct/lu.js';
import { cg } from '../../krylov/cg.js';
import { gmres } from '../../krylov/gmres.js';
import { plannedDirect, plannedLu } from '../../preconditioners/direct.js';
import type { Preconditioner } from '../../preconditioners/preconditioner.js';
import type { FactorLimits } from '../../sparse/orderings/minimum-degree.js';
import { productWork } from '../../sparse/system.js';
import { iterationWork } from './cost-model.js';
import { bare, isTakenAsDefinite } from './plan.js';
import type { Plan, Task, Trial } from './plan.js';
import { EXPECTED_ITERATIONS, LARGEST_FACTORISATION, SMALL } from './thresholds.js';

/** What a factorisation gets done in one unit of work. */
const PER_UNIT = { flops: 12, entries: 0.04 };

interface Analysed {
  readonly preconditioner: Preconditioner;
  readonly flops: number;
  readonly entries: number;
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
  if (trials.length === 0) {
    if (named.deflation || (named.method && !isDefinite)) return undefined;
    const isQuick = limit <= iterationWork(system, EXPECTED_ITERATIONS.suited);
    if (isQuick && A.shape[0] > SMALL) return undefined;
  }

  const analyse = isDefinite && system.vectors.field.width === 1 ? cholesky : lu;
  const perEntry = productWork(system) / Math.max(1, A.indices.length);
  const work = Math.min(limit, iterationWork(system, LARGEST_FACTORISATION.iterations)) / perEntry;
  const limits = {
    maxFlops: 1e6 + PER_UNIT.flops * work,
    maxEntries: Math.min(5e4 + PER_UNIT.entries * work, LARGEST_FACTORISATION.entries),
  };
  // The memo holds the analysis, or else the largest work for which it has been given up.
  let known = (memo.get(analyse) as Analysed | number | undefined) ?? -1;
  if (typeof known === 'number' && work > 2 * known) known = analyse(A, limits) ?? work;
  memo.set(analyse, known);
  if (typeof known === 'number') return undefined;
  const { preconditioner, flops, entries } = known;
  if (flops > limits.maxFlops || entries > limits.maxEntries) return undefined;
  return {
    ...bare(isDefinite ? cg() : gmres()),
    preconditioner,
    key: 'factorisation',
    expectedWork: perEntry * Math.max(flops / PER_UNIT.flops, entries / PER_UNIT.entries),
    workPerSolve: 2 * perEntry * entries + 4 * productWork(system),
  };
}

function cholesky(A: Csr, limits: FactorLimits): Analysed | undefined {
  const plan = analyseCholesky(A, limits);
  if (!plan) return undefined;
  const { flops, entries } = plan;
  return { preconditioner: plannedDirect({ pattern: A, plan }), flops, entries };
}

function lu(A: Csr, limits: FactorLimits): Analysed | undefined {
  const plan = analyseLu(A, limits);
  return plan && { preconditioner: plannedLu(plan), flops: plan.flops, entries: plan.entries };
}
