import type { RitzPair } from '../../eigen/lobpcg.js';
import { absoluteProduct } from '../../sparse/residual.js';
import { entriesOf } from '../../sparse/system.js';
import type { System } from '../../sparse/system.js';
import { maxNorm } from '../../sparse/vector-space.js';

/** Rounding x and forming Ax can leave a residual of this many times ‖|A||x|‖. */
const ROUNDING = 32 * Number.EPSILON;

interface Scales {
  /** The diagonal of A, without zeros. */
  readonly diagonal: Float64Array;
  /** The pairs are those of B = M + τA. */
  readonly tau: number;
  readonly tolerance: number;
}

/** Measures a pair as `EigenpairsResult.residuals` describes. */
export function eigenResidual(
  system: System<number>,
  { diagonal, tau, tolerance }: Scales,
): (pair: RitzPair) => number {
  const { vectors } = system;
  const scratch = vectors.create();
  return ({ value, x, Bx, residual }) => {
    const norm = vectors.norm(residual);
    const reference = Math.abs(value * (1 - tau * value)) * vectors.norm(Bx);
    if (norm <= tolerance * reference) return norm && norm / reference;

    absoluteProduct(system.A, entriesOf(system, 'eigenpairs'), x, scratch);
    const attainable = Math.max(tolerance * reference, ROUNDING * vectors.norm(scratch));
    // In a row with a huge diagonal, such as a penalty, the last bit of x leaves a large residual.
    const lastBit = Number.EPSILON * maxNorm(x);
    for (let i = 0; i < x.length; i++) {
      scratch[i] = Math.abs(residual[i]) > lastBit * diagonal[i] ? residual[i] : 0;
    }
    if (vectors.norm(scratch) > attainable) return norm / reference;
    for (let i = 0; i < x.length; i++) scratch[i] = residual[i] / diagonal[i];
    return vectors.norm(scratch) / vectors.norm(x);
  };
}
