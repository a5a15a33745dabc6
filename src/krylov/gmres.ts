import { TwoLevelError } from '../core/errors.js';
import { checkChoice, checkInteger, checkOptions } from '../core/validate.js';
import { Hessenberg } from './hessenberg.js';
import type { Iteration, Method, Problem } from './method.js';
import { gramSchmidt } from './projection.js';

export interface GmresOptions {
  /** The steps between restarts, each of which keeps a vector; `Infinity` for none. Default 30. */
  restart?: number;
  /** `'right'`, the default, minimises ‖b − Ax‖; `'left'` minimises ‖M⁻¹(b − Ax)‖. */
  side?: 'left' | 'right';
}

/**
 * GMRES (Saad and Schultz, 1986), for any A. Around a preconditioner that varies it becomes flexible
 * GMRES (Saad, 1993), which keeps two vectors per step.
 */
export function gmres(options: GmresOptions = {}): Method {
  checkOptions('gmres', options, ['restart', 'side']);
  const { restart = 30, side = 'right' } = options;
  if (restart !== Infinity) checkInteger('restart', restart, 1);
  const left = checkChoice('side', side, ['left', 'right']) === 'left';
  return { name: 'gmres', symmetric: false, create: (problem) => iterate(problem, restart, left) };
}

function iterate<S>(problem: Problem<S>, restart: number, left: boolean): Iteration {
  const { vectors, A, M, flexible } = problem;
  if (left && flexible) {
    throw new TwoLevelError(
      'invalid-argument',
      "side is 'left', but the preconditioner holds an inner iteration, so it varies from step to step. Pass side: 'right'.",
    );
  }
  const { field: F } = vectors;
  const orthogonalise = gramSchmidt(vectors);
  const H = new Hessenberg(F);
  const V = [vectors.create()];
  /** The vectors M⁻¹vⱼ, of which only flexible GMRES needs more than the last. */
  const Z = [vectors.create()];
  let spare: Float64Array | undefined;
  let x: Float64Array;
  let r: Float64Array;
  /**
   * ‖r‖ at the last restart. The cycle solves for r / unit, so that inner products cannot overflow.
   */
  let unit = 1;
  /** The factor that turned the minimised norm into ‖b − Ax‖ at the last restart. */
  let toResidual = 1;

  function beginCycle(): void {
    unit = vectors.norm(r);
    vectors.scale(F.fromReal(unit > 0 ? 1 / unit : 0), r, left ? Z[0] : V[0]);
    if (left) M.apply(Z[0], V[0]);
    const beta = left ? vectors.norm(V[0]) : 1;
    if (left && beta > 0) vectors.scale(F.fromReal(1 / beta), V[0], V[0]);
    // If the preconditioner maps r to zero, v₁ is zero, and the first step reports a breakdown.
    H.reset(beta || 1);
    toResidual = unit / (beta || 1);
  }

  /** The best correction in the current Krylov space, divided by `unit`. */
  function correction(out: Float64Array): void {
    const direct = left || flexible;
    const sum = direct ? out : Z[0];
    vectors.accumulate(1, flexible ? Z : V, H.size, H.solve(), sum.fill(0));
    if (!direct) M.apply(sum, out);
  }

  return {
    start(x0, r0) {
      x = x0;
      r = r0;
      beginCycle();
    },

    step() {
      if (H.size === Math.min(restart, vectors.size) || H.exhausted) {
        correction((spare ??= vectors.create()));
        vectors.axpy(F.fromReal(unit), spare, x);
        A.applyAdd(-unit, spare, r, r);
        beginCycle();
      }
      if (unit === 0) return;

      const j = H.size;
      const z = (Z[flexible ? j : 0] ??= vectors.create());
      const w = (V[j + 1] ??= vectors.create());
      (left ? A : M).apply(V[j], z);
      (left ? M : A).apply(z, w);
      const below = orthogonalise(V, j + 1, w, H.nextColumn());
      if (!Number.isFinite(below)) return 'not-finite';
      if (!H.append(below)) return 'breakdown';
      if (!H.exhausted) vectors.scale(F.fromReal(1 / below), w, w);
    },

    get residualNorm() {
      return H.residual * toResidual;
    },

    solution(out) {
      if (H.size === 0) return vectors.copy(x, out);
      correction(out);
      vectors.combine(F.one, x, F.fromReal(unit), out, out);
    },
  };
}
