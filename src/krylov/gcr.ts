import { checkInteger, checkOptions } from '../core/validate.js';
import type { Iteration, Method, Problem } from './method.js';
import { gramSchmidt, isNegligible, lengthOf } from './projection.js';

/**
 * A new direction that differs from the span of the old ones by only this many rounding errors is
 * useless: its image v no longer equals As.
 */
const REPEATED = 100;

export interface GcrOptions {
  /** Forget all directions after this many steps. Default 30, or `Infinity` with `truncate`. */
  restart?: number;
  /** Keep only this many of the latest directions. Default `Infinity`. */
  truncate?: number;
}

/**
 * GCR (Eisenstat, Elman and Schultz, 1983): minimises ‖b − Ax‖ like GMRES, with two vectors per
 * direction. The preconditioner may vary; with `iterative()` this is GMRESR.
 */
export function gcr(options: GcrOptions = {}): Method {
  checkOptions('gcr', options, ['restart', 'truncate']);
  const { truncate = Infinity, restart = truncate === Infinity ? 30 : Infinity } = options;
  if (restart !== Infinity) checkInteger('restart', restart, 1);
  if (truncate !== Infinity) checkInteger('truncate', truncate, 0);
  return {
    name: 'gcr',
    symmetric: false,
    create: (problem) => iterate(problem, restart, truncate),
  };
}

function iterate<S>({ vectors, A, M }: Problem<S>, restart: number, truncate: number): Iteration {
  const { field: F } = vectors;
  const orthogonalise = gramSchmidt(vectors);
  // The directions, oldest first, and their orthonormal images V = AS.
  const S: Float64Array[] = [];
  const V: Float64Array[] = [];
  let h = new Float64Array(0);
  let x: Float64Array;
  let r: Float64Array;
  /** ‖r₀‖. The residual is stored divided by this norm, so that inner products cannot overflow. */
  let unit = 1;
  let norm = 1;
  let steps = 0;

  return {
    start(x0, r0) {
      x = x0;
      r = r0;
      unit = vectors.norm(r);
      vectors.scale(F.fromReal(1 / unit), r, r);
      norm = 1;
      steps = 0;
    },

    step() {
      if (norm === 0) return;
      if (steps === restart || Math.min(steps, truncate) === vectors.size) steps = 0;
      const kept = Math.min(steps, truncate);
      if (steps > truncate) {
        S.push(S.shift() as Float64Array);
        V.push(V.shift() as Float64Array);
      }
      if (h.length < kept * F.width) h = new Float64Array(2 * kept * F.width);

      const s = (S[kept] ??= vectors.create());
      const v = (V[kept] ??= vectors.create());
      M.apply(r, s);
      A.apply(s, v);
      const length = orthogonalise(V, kept, v, h);
      if (!Number.isFinite(length)) return 'not-finite';
      // A step that gains nothing leaves r unchanged, so the next direction repeats an old one.
      if (isNegligible(length, REPEATED * lengthOf(h, kept * F.width))) return 'breakdown';
      vectors.accumulate(-1, S, kept, h, s);
      vectors.scale(F.fromReal(1 / length), s, s);
      vectors.scale(F.fromReal(1 / length), v, v);

      const beta = vectors.dot(v, r);
      vectors.axpy(F.scale(beta, unit), s, x);
      norm = vectors.combine(F.one, r, F.neg(beta), v, r);
      steps++;
    },

    get residualNorm() {
      return unit * norm;
    },
    solution: (out) => vectors.copy(x, out),
  };
}
