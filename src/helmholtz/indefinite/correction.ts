import type { Operator } from '../../core/types.js';
import { expand, orthonormalise } from '../../dense/gram-schmidt.js';
import type { System } from '../../sparse/system.js';

/** The most directions that a level keeps, at two vectors each. Then it starts afresh. */
const MAX_DIRECTIONS = 100;
/** A direction is not kept if less than this fraction of its image is new to the span of Z. */
const DEPENDENT = 1e-8;

/**
 * Richefort (2024), section 6.2. For an indefinite A the Galerkin correction is no orthogonal
 * projection, and can amplify the error without bound. Here it only proposes a direction w. The
 * correction is the combination of all directions so far that leaves the smallest residual.
 */
export function minimising<S>(
  { A, vectors }: System<S>,
  propose: Operator,
): Operator & { reset(): void } {
  const { field } = vectors;
  /** Z is orthonormal, and Z = AW. */
  const [W, Z, unused]: Float64Array[][] = [[], [], []];
  const weights = new Float64Array(field.width * MAX_DIRECTIONS);
  const reset = (): void => void unused.push(...W.splice(0), ...Z.splice(0));
  return {
    reset,
    apply(r, out) {
      if (W.length === MAX_DIRECTIONS) reset();
      const [w, z] = [unused.pop() ?? vectors.create(), unused.pop() ?? vectors.create()];
      propose.apply(r, w);
      A.apply(w, z);
      const h = orthonormalise(vectors, Z, z, DEPENDENT);
      const length = h[field.width * Z.length];
      if (length > 0) {
        vectors.accumulate(-1, W, W.length, h, w);
        vectors.scale(field.fromReal(1 / length), w, w);
        W.push(w);
        Z.push(z);
      } else {
        unused.push(w, z);
      }
      vectors.dots(Z, Z.length, r, weights);
      expand(vectors, W, weights, out);
    },
  };
}
