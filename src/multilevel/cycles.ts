import type { Operator } from '../core/types.js';
import type { System } from '../sparse/system.js';
import { cg } from '../krylov/cg.js';
import { gcr } from '../krylov/gcr.js';
import { iterative } from '../preconditioners/iterative.js';
import type { Inverse } from '../preconditioners/preconditioner.js';
import { adjointHierarchy } from './hierarchy.js';
import type { Hierarchy, Level } from './hierarchy.js';

type Vector = Float64Array;

export const CYCLES = ['V', 'W', 'F', 'K'] as const;

export interface CycleSettings {
  /** Default: 'V'. */
  readonly cycle?: (typeof CYCLES)[number];
  /** Smoothing steps before and after the coarse correction. Default: [1, 1]. */
  readonly sweeps?: readonly [before: number, after: number];
  /** Replaces the coarse correction r ↦ P·Ac⁻¹·R·r of a level by one that is built on it. */
  readonly correction?: <S>(level: Level<S>, plain: Operator, depth: number) => Operator;
}

/** One cycle from a zero start, as an approximate inverse of the finest matrix. */
export function createCycle<S>(hierarchy: Hierarchy<S>, settings: CycleSettings = {}): Inverse {
  const { levels, coarsest } = hierarchy;
  const { cycle = 'V', sweeps = [1, 1], correction } = settings;
  const smoothers = levels.map(({ smoother }) => smoother);

  let chosen: Operator = coarsest;
  let V: Operator = coarsest;
  for (let depth = levels.length - 1; depth >= 0; depth--) {
    const level = levels[depth];
    // The coarsest level is solved once, whatever the cycle.
    let below = chosen;
    if (chosen !== coarsest && cycle !== 'V') {
      if (cycle === 'K') below = twoKrylovSteps(level.coarse, chosen);
      else below = inSuccession(level.coarse, chosen, cycle === 'W' ? chosen : V);
    }
    chosen = twoGrid(level, below, settings, depth);
    if (cycle === 'F' && depth > 0) V = twoGrid(level, V, settings, depth);
  }

  // An F-cycle is symmetric only nearly, so it too needs the flexible form of CG.
  const varies = cycle !== 'V' && cycle !== 'W' && levels.length > 1;
  const parts = [...smoothers, coarsest];
  const flexible = varies || !!correction || parts.some((M) => M.flexible);
  const reversed = { cycle, sweeps: [sweeps[1], sweeps[0]] } as const;
  const hasAdjoint = !flexible && parts.every((M) => M.symmetric || M.adjoint);
  return {
    apply: (r, out) => chosen.apply(r, out),
    symmetric:
      coarsest.symmetric &&
      (levels.length === 0 || (sweeps[0] === sweeps[1] && !correction)) &&
      levels.every(({ coarse, smoother: M }) => coarse.symmetric && (M.symmetric || !!M.adjoint)),
    flexible,
    ...(hasAdjoint && { adjoint: () => createCycle(adjointHierarchy(hierarchy), reversed) }),
    shift: smoothers[0]?.shift,
    levels: [...levels.map(({ coarse }) => coarse.vectors.size), ...(coarsest.levels ?? [])],
  };
}

/** Smooths, corrects with `below` as the inverse of the coarse matrix, and smooths again. */
function twoGrid<S>(
  level: Level<S>,
  below: Operator,
  { sweeps: [before, after] = [1, 1], correction }: CycleSettings,
  depth: number,
): Operator {
  const { system, smoother: M, P, R, coarse } = level;
  const { A, vectors } = system;
  const omega = vectors.field.fromReal(level.damping);
  // Smoothing with the adjoint on the way up keeps the cycle of a symmetric matrix symmetric.
  const MH = (system.symmetric && !M.symmetric && M.adjoint?.()) || M;
  const [r, e] = [vectors.create(), vectors.create()];
  const [rc, ec] = [coarse.vectors.create(), coarse.vectors.create()];

  const solveCoarse = (residual: Vector): Vector => {
    R.apply(residual, rc);
    below.apply(rc, ec);
    return ec;
  };
  const own = correction?.(level, { apply: (v, out) => P.apply(solveCoarse(v), out) }, depth);
  const smooth = (inverse: Operator, b: Vector, x: Vector): void => {
    A.applyAdd(-1, x, b, r);
    inverse.apply(r, e);
    vectors.axpy(omega, e, x);
  };

  return {
    apply(b, x) {
      if (before === 0) {
        if (own) own.apply(b, x);
        else P.apply(solveCoarse(b), x);
      } else {
        M.apply(b, x);
        if (level.damping !== 1) vectors.scale(omega, x, x);
        for (let sweep = 1; sweep < before; sweep++) smooth(M, b, x);
        A.applyAdd(-1, x, b, r);
        if (own) {
          own.apply(r, e);
          vectors.axpy(vectors.field.one, e, x);
        } else {
          P.applyAdd(1, solveCoarse(r), x, x);
        }
      }
      for (let sweep = 0; sweep < after; sweep++) smooth(MH, b, x);
    },
  };
}

/** Applies `first`, and then `second` to the residual that it leaves. */
function inSuccession<S>({ A, vectors }: System<S>, first: Operator, second: Operator): Operator {
  const [r, e] = [vectors.create(), vectors.create()];
  return {
    apply(b, x) {
      first.apply(b, x);
      A.applyAdd(-1, x, b, r);
      second.apply(r, e);
      vectors.axpy(vectors.field.one, e, x);
    },
  };
}

/** Notay and Vassilevski (2008), Recursive Krylov-based multigrid cycles. */
function twoKrylovSteps<S>(system: System<S>, { apply }: Operator): Operator {
  const { symmetric } = system;
  return iterative({
    method: symmetric ? cg() : gcr({ restart: 2 }),
    preconditioner: { name: 'cycle', build: () => ({ apply, symmetric, flexible: true }) },
    maxIterations: 2,
    tolerance: 1e-8,
  }).build(system);
}
