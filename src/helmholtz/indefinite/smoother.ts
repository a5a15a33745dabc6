import { fillRandom } from '../../core/random.js';
import type { Operator } from '../../core/types.js';
import { entriesOf } from '../../sparse/system.js';
import type { System } from '../../sparse/system.js';
import { maxNorm } from '../../sparse/vector-space.js';
import { chebyshev } from '../../preconditioners/chebyshev.js';
import type { Inverse } from '../../preconditioners/preconditioner.js';
import { spectralRadius } from '../../preconditioners/spectral-radius.js';
import { adjoint } from '../../sparse/transform.js';

const MOMENTS = 15;
const PROBES = 5;
/**
 * Power iteration underestimates the largest eigenvalue. This margin keeps the whole spectrum
 * inside the interval, outside which the polynomial grows fast.
 */
const MARGIN = 1.1;

/**
 * r ↦ p(AᴴA)·Aᴴr, where 1 − t·p(t) is the Chebyshev polynomial that damps the largest `share` of
 * the singular values. It damps by magnitude, so the signs of the eigenvalues do not matter.
 */
export function normalChebyshev<S>(system: System<S>, degree: number, share: number): Inverse {
  const A = entriesOf(system, 'indefiniteMultigrid');
  const AH = adjoint(A);
  // Dividing twice by the largest entry keeps AᴴA in range at any scale of A.
  const unit = maxNorm(A.data) || 1;
  const scaled = { ...AH, data: AH.data.map((value) => value / unit / unit) };
  const { apply } = system.arithmetic.matrix(system.workspace, scaled);
  const M: Inverse = { symmetric: false, apply };
  const highest = MARGIN * spectralRadius(system, M);
  const lowest = highest * quantile(spectralMoments(system, M, highest), share);
  const preconditioner = { name: 'adjoint', build: () => M };
  return chebyshev({ degree, preconditioner, interval: [lowest, highest] }).build(system);
}

/** Estimates of trace Tⱼ(B)/n for B = 2MA/highest − I, from random probes. */
function spectralMoments<S>({ A, vectors }: System<S>, M: Operator, highest: number): number[] {
  const { fromReal, realPart, one } = vectors.field;
  const [z, image, product, ...terms] = Array.from(Array(5), vectors.create);
  const moments: number[] = Array(MOMENTS).fill(0);
  for (let probe = 1; probe <= PROBES; probe++) {
    fillRandom(z, probe);
    vectors.scale(fromReal(1 / vectors.norm(z)), z, z);
    vectors.copy(z, terms[0]);
    terms[1].fill(0);
    for (let j = 0; j < MOMENTS; j++) {
      const [current, other] = [terms[j % 2], terms[1 - (j % 2)]];
      moments[j] += realPart(vectors.dot(z, current)) / PROBES;
      // T₁ = B, and Tⱼ₊₁ = 2B·Tⱼ − Tⱼ₋₁ takes the place of Tⱼ₋₁.
      A.apply(current, image);
      M.apply(image, product);
      vectors.combine(fromReal(2 / highest), product, vectors.field.neg(one), current, product);
      vectors.combine(fromReal(j === 0 ? 1 : 2), product, vectors.field.neg(one), other, other);
    }
  }
  vectors.workspace.release(z, image, product, ...terms);
  return moments;
}

/**
 * The point of (0, 1) above which `share` of the spectrum lies. With t = cos θ, the Chebyshev
 * series of the density integrates in closed form, and Jackson's weights keep it monotone.
 */
function quantile(moments: readonly number[], share: number): number {
  const [count, step] = [moments.length + 1, Math.PI / (moments.length + 1)];
  const jackson = (j: number): number =>
    ((count - j) * Math.cos(j * step) + Math.sin(j * step) / Math.tan(step)) / count;
  const above = (theta: number): number =>
    moments.reduce(
      (sum, moment, j) =>
        sum + (j === 0 ? theta : (2 * jackson(j) * moment * Math.sin(j * theta)) / j),
      0,
    ) / Math.PI;
  let [low, high] = [0.1, Math.PI - 0.1];
  while (high - low > 1e-4) {
    const middle = (low + high) / 2;
    if (above(middle) < share) low = middle;
    else high = middle;
  }
  return (1 + Math.cos(low)) / 2;
}
