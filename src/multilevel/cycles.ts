import { once } from '../core/once.js';
import type { Operator } from '../core/types.js';
import { cg } from '../krylov/cg.js';
import { gcr } from '../krylov/gcr.js';
import { noAdjoint } from '../preconditioners/preconditioner.js';
import type { Inverse } from '../preconditioners/preconditioner.js';
import { productWork } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import { adjointHierarchy } from './hierarchy.js';
import type { Hierarchy, SmoothedLevel } from './hierarchy.js';
import { coarseCorrection } from './level.js';

type Vector = Float64Array;
type Costed = Operator & Pick<Inverse, 'work'>;

export const CYCLES = ['V', 'W', 'F', 'K'] as const;

export interface CycleSettings {
  /** Default: 'V'. */
  readonly cycle?: (typeof CYCLES)[number];
  /** Smoothing steps before and after the coarse correction. Default: [1, 1]. */
  readonly sweeps?: readonly [before: number, after: number];
  /** Whether a K-cycle takes its Krylov steps below this level. Default: below each. */
  readonly accelerates?: <S>(level: SmoothedLevel<S>) => boolean;
  /** Replaces the coarse correction r ↦ P·Ac⁻¹·R·r of a level by one that is built on it. */
  readonly correction?: <S>(level: SmoothedLevel<S>, plain: Operator) => Operator;
}

/** One cycle from a zero start, as an approximate inverse of the finest matrix. */
export function createCycle<S>(hierarchy: Hierarchy<S>, settings: CycleSettings = {}): Inverse {
  const { levels, coarsest } = hierarchy;
  const { cycle = 'V', sweeps = [1, 1], accelerates, correction } = settings;
  const smoothers = levels.map(({ smoother }) => smoother);

  let chosen: Costed = coarsest;
  let V: Costed = coarsest;
  for (let depth = levels.length - 1; depth >= 0; depth--) {
    const level = levels[depth];
    // The coarsest level is solved once, whatever the cycle.
    let below = chosen;
    if (chosen !== coarsest && cycle !== 'V') {
      if (cycle !== 'K') below = inTurn(level.coarse, chosen, cycle === 'W' ? chosen : V);
      else if (accelerates?.(level) ?? true) below = krylovSteps(level.coarse, chosen);
    }
    chosen = twoGrid(level, below, settings);
    if (cycle === 'F' && depth > 0) V = twoGrid(level, V, settings);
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
    work: chosen.work,
    setupWork: [...levels, ...parts].reduce((sum, part) => sum + (part.setupWork ?? 0), 0),
  };
}

/** Smooths, corrects with `below` as the inverse of the coarse matrix, and smooths again. */
function twoGrid<S>(
  level: SmoothedLevel<S>,
  below: Costed,
  { sweeps: [before, after] = [1, 1], correction }: CycleSettings,
): Costed {
  const { fine, smoother: M } = level;
  const { A, vectors } = fine;
  const { field } = vectors;
  const omega = field.fromReal(level.damping);
  // Smoothing with the adjoint on the way up keeps the cycle of a symmetric matrix symmetric.
  const MH = (fine.symmetric && !M.symmetric && M.adjoint?.()) || M;
  const plain = coarseCorrection(level, below);
  const own = correction?.(level, { apply: (r, out) => plain.addQ(1, r, out.fill(0)) });
  const [r, e] = [0, 1].map(() => once(() => vectors.create()));
  const improve = (inverse: Operator, weight: S, b: Vector, x: Vector): void => {
    A.applyAdd(-1, x, b, r());
    inverse.apply(r(), e());
    vectors.axpy(weight, e(), x);
  };

  const [product, steps] = [productWork(fine), before + after];
  return {
    work: steps * (M.work ?? product) + (steps - 1) * product + (plain.work ?? 0),
    apply(b, x) {
      if (before === 0) {
        if (own) own.apply(b, x);
        else plain.addQ(1, b, x.fill(0));
      } else {
        M.apply(b, x);
        if (level.damping !== 1) vectors.scale(omega, x, x);
        for (let sweep = 1; sweep < before; sweep++) improve(M, omega, b, x);
        if (own) improve(own, field.one, b, x);
        else plain.correct(1, b, x);
      }
      for (let sweep = 0; sweep < after; sweep++) improve(MH, omega, b, x);
    },
  };
}

/** G + H − H·A·G: applies G, and then H to the residual that it leaves. */
export function inTurn<S>(system: System<S>, G: Costed, H: Costed): Costed {
  const { vectors } = system;
  const [r, e] = [0, 1].map(() => once(() => vectors.create()));
  return {
    work: (G.work ?? 0) + productWork(system) + (H.work ?? 0),
    apply(b, x) {
      G.apply(b, x);
      system.A.applyAdd(-1, x, b, r());
      H.apply(r(), e());
      vectors.axpy(vectors.field.one, e(), x);
    },
  };
}

export const KRYLOV_STEPS = 2;
/** A first step that leaves less than this fraction of the residual is not followed by a second. */
const ENOUGH = 0.25;
/** The vector operations of one step, per unknown, in the units of `Inverse.work`. */
const VECTOR_WORK = 4;

/**
 * Two Krylov steps with a cycle as their preconditioner: Notay and Vassilevski (2008), Recursive
 * Krylov-based multigrid cycles. Flexible CG serves real matrices even without symmetry. A coarse
 * correction lowers the error but may raise the residual, so a method that minimises the residual
 * would refuse most of each step.
 */
export function krylovSteps<S>(system: System<S>, cycle: Costed & Partial<Inverse>): Inverse {
  const { vectors, A, symmetric } = system;
  const method = symmetric || vectors.field.width === 1 ? cg() : gcr({ restart: KRYLOV_STEPS });
  const traits = { flexible: true, nonsymmetricM: true, adjoint: noAdjoint };
  const iteration = method.create({ vectors, A, M: cycle, ...traits });
  const [x, r] = [vectors.create(), vectors.create()];
  return {
    symmetric,
    flexible: true,
    levels: cycle.levels,
    work: KRYLOV_STEPS * ((cycle.work ?? 0) + productWork(system) + VECTOR_WORK * vectors.size),
    setupWork: cycle.setupWork,
    apply(b, out) {
      vectors.copy(b, r);
      // Zero times b is not finite if b is not, and `out` must then show it.
      vectors.scale(vectors.field.zero, b, x);
      iteration.start(x, r);
      const enough = ENOUGH * iteration.residualNorm;
      for (let step = 0; step < KRYLOV_STEPS && iteration.residualNorm > enough; step++) {
        if (iteration.step()) break;
      }
      iteration.solution(out);
    },
  };
}
