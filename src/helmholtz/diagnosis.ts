import { COMPLEX } from '../core/complex.js';
import { fillRandom } from '../core/random.js';
import type { Csr } from '../core/types.js';
import { maxNorm } from '../sparse/vector-space.js';
import type { Result, Warning } from '../solver/result.js';
import type { Wave } from './mass.js';

/** Below this, second-order schemes visibly shift the phase (Umetani et al. 2009, section 2.2.1). */
const FEWEST_POINTS = 8;

/** `sign` is that of the imaginary shift that the user chose, or 0. */
export function warningsFor({ resolution, damping }: Wave, sign: number): Warning[] {
  const warnings: Warning[] = [];
  const points = (2 * Math.PI) / resolution().worst;
  if (points < FEWEST_POINTS) {
    warnings.push({
      code: 'under-resolved',
      message: `The mesh has as few as ${points.toPrecision(2)} points per wavelength, so even the exact x may be far from the true wave. Second-order schemes need 10 or more: refine the mesh or lower the frequency.`,
    });
  }
  if (sign * damping < 0) {
    warnings.push({
      code: 'shift-sign',
      message: `The imaginary shift is ${sign > 0 ? 'positive' : 'negative'}, so it feeds the waves that A absorbs, which slows convergence. Change its sign, or leave it out.`,
    });
  }
  return warnings;
}

export const SINGULAR =
  'A is singular, so there is no unique solution: for waves, the frequency is a resonance. Change the frequency, or add damping or an absorbing boundary.';

/**
 * z is a null vector if each row of Az is at most this, relative to the largest entry of that row
 * of A and to the largest entry of z.
 */
const NULL = 1e-13;
/** If one step of inverse iteration brings that ratio below this, a second step is taken. */
const SUSPECT = 1e-7;

/**
 * Tests for a null vector by inverse iteration. It starts from a random vector, which unlike b has
 * a component along every mode. That component is about 1/√n of the vector, so `solve` need only be
 * accurate enough to resolve it.
 */
export function isSingular(A: Csr, solve: (b: Float64Array) => Result): boolean {
  const { shape, indptr, indices, data } = A;
  const sizes = new Float64Array(shape[0]).map((_, i) =>
    maxNorm(data.subarray(2 * indptr[i], 2 * indptr[i + 1])),
  );
  if (sizes.includes(0)) return true;
  let z = fillRandom(new Float64Array(2 * shape[0]), 1);
  for (let step = 0; step < 2; step++) {
    const { x, reason } = solve(z.map((value, i) => value * sizes[i >> 1]));
    if (reason === 'inconsistent') return true;
    const length = maxNorm(x);
    z = x.map((value) => value / length);
    const rows = sizes.map(
      (size, i) => COMPLEX.abs(COMPLEX.gather(data, indices, indptr[i], indptr[i + 1], z)) / size,
    );
    const stretch = maxNorm(rows);
    if (!(stretch > NULL && stretch < SUSPECT)) return stretch <= NULL;
  }
  return false;
}
