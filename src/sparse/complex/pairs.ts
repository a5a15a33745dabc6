import type { Emitted, Emitter, Int, Real, Reals } from '../../runtime/kernel.js';
import type { Product } from '../formats/matrix.js';

/*
 * Emitted code holds a complex number as one SIMD pair (re, im). A sum of products Σ a·x is kept as
 * two sums with real factors, u = Σ Re(a)·x and v = Σ Im(a)·x, and joined once as u + i·v.
 */

/** Entry i of an interleaved array. */
export function entry(array: Reals, i: Int): Real {
  return array.get(i.mul(2), 2);
}

/** Complex operations. Call it outside loops: it sets up a constant. */
export function complexOperations(k: Emitter): ComplexOperations {
  const signs = k.pair(-1, 1);
  const timesI = (z: Real): Real => z.shuffle(1, 0).mul(signs);
  const multiplier = (a: Real): ((z: Real) => Real) => {
    const [re, im] = [a.shuffle(0, 0), a.shuffle(1, 1).mul(signs)];
    return (z) => re.mul(z).add(im.mul(z.shuffle(1, 0)));
  };
  return { timesI, multiplier };
}

export interface ComplexOperations {
  timesI(z: Real): Real;
  /** z ↦ a·z, with the work on a alone done at once. */
  multiplier(a: Real): (z: Real) => Real;
}

/** The end of every product: stores (A·x)[i] as the mode asks, and returns Re(x̄ᵢ·(A·x)ᵢ). */
export function storeEntry(
  { mode }: Product,
  alpha: number,
  x: Float64Array,
  y: Float64Array,
  out: Float64Array,
  i: number,
  re: number,
  im: number,
): number {
  out[2 * i] = mode === 'add' ? y[2 * i] + alpha * re : re;
  out[2 * i + 1] = mode === 'add' ? y[2 * i + 1] + alpha * im : im;
  return mode === 'dot' ? x[2 * i] * re + x[2 * i + 1] * im : 0;
}

/** A strict triangle T. Lower ones solve (I + T) y = b, upper ones (I + T) y = D⁻¹b. */
export interface Triangle {
  readonly lower: boolean;
  readonly inversePivots: Float64Array;
}

export type SweepOperands = [b: Float64Array, y: Float64Array];

/** The end of every row of a sweep: stores y[i], given (T·y)[i]. */
export function storeSolved(
  { lower, inversePivots: d }: Triangle,
  b: Float64Array,
  y: Float64Array,
  i: number,
  re: number,
  im: number,
): void {
  const bRe = b[2 * i];
  const bIm = b[2 * i + 1];
  y[2 * i] = (lower ? bRe : d[2 * i] * bRe - d[2 * i + 1] * bIm) - re;
  y[2 * i + 1] = (lower ? bIm : d[2 * i] * bIm + d[2 * i + 1] * bRe) - im;
}

/** The right-hand side of row i of an emitted sweep. */
export function sweepInput(ops: ComplexOperations, T: Emitted<Triangle>, b: Reals, i: Int): Real {
  return T.lower ? entry(b, i) : ops.multiplier(entry(T.inversePivots, i))(entry(b, i));
}
