import { checkOptions } from '../core/validate.js';
import type { Breakdown, Iteration, Method, Problem } from './method.js';
import { isNegligible } from './projection.js';

/** A pivot within this many rounding errors of zero means that b is not in the range of A. */
const SINGULAR = 10;

/**
 * MINRES (Paige and Saunders, 1975), for a symmetric or Hermitian A that may be indefinite. M must be
 * positive definite. It minimises the M⁻¹-norm of the residual, and reports the 2-norm.
 */
export function minres(options: Record<string, never> = {}): Method {
  checkOptions('minres', options, []);
  return { name: 'minres', symmetric: true, create: iterate };
}

function iterate<S>({ vectors, A, M }: Problem<S>): Iteration {
  const { field: F } = vectors;
  const combine = (a: number, x: Float64Array, b: number, y: Float64Array): number =>
    vectors.combine(F.fromReal(a), x, F.fromReal(b), y, y);
  const create = (): Float64Array => vectors.create();
  // The Lanczos vector is u/μ, where ‖u‖ = 1, z = M⁻¹u and μ² = uᴴz. Keeping u at unit length
  // prevents overflow in the inner products.
  let [u, uOld, z, zNew, d, dOld] = Array.from({ length: 6 }, create);
  let mu = 1;
  let muOld = 1;
  let x: Float64Array;
  let r: Float64Array;
  let norm = 1;
  let failure: Breakdown | undefined;
  // (c, s) is the last Givens rotation. δ̄ and ε are the rotated entries of the next column of T,
  // and φ̄ is the last entry of the rotated right-hand side βe₁.
  let [beta, c, s, deltaBar, epsilon, phiBar, normT] = [0, 0, 0, 0, 0, 0, 0];

  /** Normalises w, whose norm is `length`, in place, and writes M⁻¹w to `out`. Returns μ. */
  function precondition(w: Float64Array, length: number, out: Float64Array): number {
    vectors.scale(F.fromReal(1 / length), w, w);
    M.apply(w, out);
    const square = F.realPart(vectors.dot(w, out));
    if (!Number.isFinite(square)) failure = 'not-finite';
    else if (square <= 0) failure = 'indefinite-preconditioner';
    return Math.sqrt(square);
  }

  return {
    start(x0, r0) {
      x = x0;
      r = r0;
      norm = vectors.norm(r);
      failure = undefined;
      vectors.copy(r, u);
      for (const vector of [uOld, d, dOld]) vector.fill(0);
      muOld = mu = precondition(u, norm, z);
      phiBar = norm * mu;
      beta = s = deltaBar = epsilon = normT = 0;
      c = -1;
    },

    step() {
      if (failure || norm === 0) return failure;
      const alpha = A.applyDot(z, zNew) / mu / mu;
      combine(1 / mu, zNew, -beta / muOld, uOld);
      const length = combine(-alpha / mu, u, 1, uOld);
      if (!Number.isFinite(length)) return 'not-finite';
      normT = Math.max(normT, Math.abs(alpha), beta);
      const exhausted = isNegligible(length * mu, normT);
      const muNew = exhausted ? mu : precondition(uOld, length, zNew);
      if (failure) return failure;
      beta = exhausted ? 0 : length * muNew;

      const delta = c * deltaBar + s * alpha;
      const gammaBar = s * deltaBar - c * alpha;
      const gamma = Math.hypot(gammaBar, beta);
      if (isNegligible(gamma, SINGULAR * normT)) return 'breakdown';
      combine(-delta / gamma, d, -epsilon / gamma, dOld);
      combine(1 / mu / gamma, z, 1, dOld);
      epsilon = s * beta;
      deltaBar = -c * beta;
      c = gammaBar / gamma;
      s = beta / gamma;

      vectors.axpy(F.fromReal(c * phiBar), dOld, x);
      phiBar *= s;
      norm = combine((-c * phiBar) / muNew, uOld, s * s, r);
      [u, uOld, z, zNew, d, dOld] = [uOld, u, zNew, z, dOld, d];
      muOld = mu;
      mu = muNew;
    },

    get residualNorm() {
      return norm;
    },
    solution: (out) => vectors.copy(x, out),
  };
}
