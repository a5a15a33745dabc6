import type { Csr } from '../core/types.js';
import { cg } from '../krylov/cg.js';
import { automaticCycle } from '../multilevel/automatic.js';
import { noAdjoint } from '../preconditioners/preconditioner.js';
import type { Workspace } from '../runtime/workspace.js';
import { REAL_ARITHMETIC } from '../sparse/arithmetic.js';
import { summariseRows } from '../sparse/properties/row-summary.js';
import { createSystem } from '../sparse/system.js';
import { allUpTo, extract, shiftDiagonal } from './extract.js';

const MOST_ROUNDS = 4;
const STEPS_PER_ROUND = 8;
/** After a round that leaves less than this relative residual, another costs more than it saves. */
const SETTLED = 5;
/** A round ends early at this relative residual. */
const SOLVED = 0.1;
/**
 * Keeps a singular A solvable. It must be tiny, since v is then exact to about this much, and a coarse
 * space that holds the null vector nearly but not to rounding makes CG unstable.
 */
const SHIFT = 1e-10;

/**
 * Brings a positive v closer to the lowest mode of a definite A, in place. Each round is an inexact
 * step of inverse iteration, on a hierarchy that is built from the v of the round before. Returns
 * whether v is now sure to follow every slow mode: it is not if a mode lies below the shift.
 */
export function iterateInversely(workspace: Workspace, A: Csr, v: Float64Array): boolean {
  let largest = 0;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const residual = workspace.withScope((scope) => {
      const { w, left } = solveForDiagonal(scope, A, v);
      largest = 0;
      for (let i = 0; i < v.length; i++) {
        // For an M-matrix the exact w is at least 1. This also keeps v where w is not a number.
        if (Math.abs(w[i]) > 1) v[i] *= Math.abs(w[i]);
        if (w[i] > largest) largest = w[i];
      }
      return left;
    });
    if (residual < SETTLED) return largest < 0.1 / SHIFT;
  }
  return false;
}

/** A few steps on (VAV)w = diag(VAV), and the relative residual that they leave. */
function solveForDiagonal(
  scope: Workspace,
  A: Csr,
  v: Float64Array,
): { w: Float64Array; left: number } {
  const all = allUpTo(v.length);
  const B = extract(scope, A, { rows: all, columns: all, rowScale: v, columnScale: v });
  shiftDiagonal(B, SHIFT);
  const system = createSystem(REAL_ARITHMETIC, scope, B, true);
  const { vectors } = system;
  const [start, r, w] = [0, 1, 2].map(() => vectors.create());
  const M = scope.sharing(B, () => {
    r.set(summariseRows(scope, B).diagonal);
    return automaticCycle().build(system);
  });
  const traits = { flexible: true, nonsymmetricM: true, adjoint: noAdjoint };
  const iteration = cg().create({ vectors, A: system.A, M, ...traits });
  iteration.start(start, r);
  const initial = iteration.residualNorm;
  for (let step = 0; step < STEPS_PER_ROUND && iteration.residualNorm > SOLVED * initial; step++) {
    if (iteration.step()) break;
  }
  iteration.solution(w);
  return { w, left: iteration.residualNorm / initial };
}
