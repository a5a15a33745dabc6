import { checkOptions } from '../core/validate.js';
import type { Breakdown, Iteration, Method, Problem } from './method.js';
import { dotAndNorm, isNegligible } from './projection.js';

/**
 * BiCGSTAB (van der Vorst, 1992), for any A, preconditioned on the right. A step multiplies by A
 * twice. Where the recurrence would divide by zero, it restarts with the current residual as its
 * shadow residual.
 */
export function bicgstab(options: Record<string, never> = {}): Method {
  checkOptions('bicgstab', options, []);
  return { name: 'bicgstab', symmetric: false, create: iterate };
}

function iterate<S>({ vectors, A, M }: Problem<S>): Iteration {
  const { field: F } = vectors;
  const measure = dotAndNorm(vectors);
  const [shadow, p, v, t, Mp, Ms] = Array.from({ length: 6 }, () => vectors.create());
  const directions = [Mp, Ms];
  const lengths = new Float64Array(2 * F.width);
  let x: Float64Array;
  let r: Float64Array;
  /** ‖r₀‖. The residual is stored divided by this norm, so that inner products cannot overflow. */
  let unit = 1;
  let norm = 1;
  let rho = F.one;
  let alpha = F.one;
  let omega = F.zero;

  function advance(afresh: boolean): Breakdown | undefined {
    const previous = rho;
    if (afresh) {
      vectors.scale(F.fromReal(1 / norm), r, shadow);
      vectors.copy(r, p);
      rho = F.fromReal(norm);
    } else {
      rho = vectors.dot(shadow, r);
      if (isNegligible(F.abs(rho), norm)) return 'breakdown';
      const beta = F.mul(F.div(rho, previous), F.div(alpha, omega));
      vectors.axpy(F.neg(omega), v, p);
      vectors.combine(F.one, r, beta, p, p);
    }

    M.apply(p, Mp);
    A.apply(Mp, v);
    const { dot: sigma, norm: normV } = measure(shadow, v);
    if (!Number.isFinite(normV)) return 'not-finite';
    if (isNegligible(F.abs(sigma), normV)) return 'breakdown';
    alpha = F.div(rho, sigma);
    const s = r;
    const normS = vectors.combine(F.one, r, F.neg(alpha), v, s);

    M.apply(s, Ms);
    A.apply(Ms, t);
    const { dot, norm: normT } = measure(s, t);
    if (!Number.isFinite(normT)) return 'not-finite';
    const stalled = isNegligible(F.abs(dot), normS * normT);
    omega = stalled ? F.zero : F.scale(F.scale(F.conj(dot), 1 / normT), 1 / normT);
    norm = vectors.combine(F.one, s, F.neg(omega), t, r);

    F.set(lengths, 0, F.scale(alpha, unit));
    F.set(lengths, 1, F.scale(omega, unit));
    vectors.accumulate(1, directions, 2, lengths, x);
  }

  return {
    start(x0, r0) {
      x = x0;
      r = r0;
      unit = vectors.norm(r);
      vectors.scale(F.fromReal(1 / unit), r, r);
      norm = 1;
      omega = F.zero;
    },
    step() {
      if (norm === 0) return;
      const outcome = F.abs(omega) > 0 ? advance(false) : 'breakdown';
      return outcome === 'breakdown' ? advance(true) : outcome;
    },
    get residualNorm() {
      return unit * norm;
    },
    solution: (out) => vectors.copy(x, out),
  };
}
