import { checkOptions } from '../core/validate.js';
import type { Breakdown, Iteration, Method, Problem } from './method.js';
import { dotAndNorm, isNegligible } from './projection.js';

/**
 * Deflation makes the operator singular. The shadow residual then keeps its part in the null space
 * while r shrinks. Once r is this much smaller than the shadow residual, rounding in that part
 * would soon stall BiCG.
 */
const SWAMPED = 1e-7;

/**
 * QMR without look-ahead (Freund and Nachtigal, 1991), preconditioned on the right, in the form of
 * Zhou and Walker (1994): a running mean of the BiCG iterates, weighted by 1/‖r‖². A step multiplies
 * by A and by Aᴴ. Where the recurrence would divide by zero it begins afresh.
 */
export function qmr(options: Record<string, never> = {}): Method {
  checkOptions('qmr', options, []);
  return { name: 'qmr', symmetric: false, create: iterate };
}

function iterate<S>(problem: Problem<S>): Iteration {
  const { vectors, A, M } = problem;
  const { field: F } = vectors;
  const adjoint = problem.adjoint();
  const measure = dotAndNorm(vectors);
  // BiCG has the residual r, the direction p and their shadow vectors. Its iterate is x + `lead`.
  const [r, p, shadowR, shadowP, lead, z, v] = Array.from({ length: 7 }, () => vectors.create());
  let x: Float64Array;
  let residual: Float64Array;
  /** ‖r₀‖. Residuals are stored divided by this norm, so that inner products cannot overflow. */
  let unit = 1;
  let norm = 1;
  let normR = 1;
  /** The quasi-residual: 1/τ² = Σ 1/‖r‖². */
  let tau = 1;
  let rho = F.zero;

  function advance(afresh: boolean): Breakdown | undefined {
    const previous = rho;
    let normShadowP = norm;
    if (afresh) {
      for (const vector of [r, p, shadowR, shadowP]) vectors.copy(residual, vector);
      lead.fill(0);
      rho = F.fromReal(norm * norm);
      tau = norm;
    } else {
      const { dot, norm: normShadowR } = measure(r, shadowR);
      if (!Number.isFinite(normShadowR)) return 'not-finite';
      if (isNegligible(F.abs(dot), normR * normShadowR)) return 'breakdown';
      const isSwamped = normR < SWAMPED * normShadowR;
      if (isSwamped && F.abs(dot) < SWAMPED * normR * normShadowR) return 'breakdown';
      rho = F.conj(dot);
      const beta = F.div(rho, previous);
      vectors.combine(F.one, r, beta, p, p);
      normShadowP = vectors.combine(F.one, shadowR, F.conj(beta), shadowP, shadowP);
    }

    M.apply(p, z);
    A.apply(z, v);
    const { dot: sigma, norm: normV } = measure(shadowP, v);
    if (!Number.isFinite(normV)) return 'not-finite';
    if (isNegligible(F.abs(sigma), normShadowP * normV)) return 'breakdown';
    const alpha = F.div(rho, sigma);
    normR = vectors.combine(F.one, r, F.neg(alpha), v, r);
    vectors.axpy(alpha, z, lead);
    adjoint.A.apply(shadowP, z);
    adjoint.M.apply(z, v);
    vectors.axpy(F.neg(F.conj(alpha)), v, shadowR);

    const both = Math.hypot(tau, normR);
    const weight = (tau / both) ** 2;
    const rest = F.fromReal((normR / both) ** 2);
    tau *= normR / both;
    vectors.axpy(F.fromReal(weight * unit), lead, x);
    vectors.scale(rest, lead, lead);
    norm = vectors.combine(rest, residual, F.fromReal(weight), r, residual);
  }

  return {
    start(x0, r0) {
      x = x0;
      residual = r0;
      unit = vectors.norm(residual);
      vectors.scale(F.fromReal(1 / unit), residual, residual);
      norm = 1;
      rho = F.zero;
    },
    step() {
      if (norm === 0) return;
      const outcome = F.abs(rho) > 0 ? advance(false) : 'breakdown';
      return outcome === 'breakdown' ? advance(true) : outcome;
    },
    get residualNorm() {
      return unit * norm;
    },
    solution: (out) => vectors.copy(x, out),
  };
}
