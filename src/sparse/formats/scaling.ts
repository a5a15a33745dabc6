import type { Emitted, Int, Real } from '../../runtime/kernel.js';

/** Factors that multiply the rows or the columns of a matrix as it is packed. */
export interface Scaling {
  readonly scales: 'nothing' | 'rows' | 'columns';
  readonly scale?: Float64Array;
}

export const UNSCALED: Scaling = { scales: 'nothing' };

export function scaled({ scales, scale }: Scaling, value: number, i: number, j: number): number {
  return scale ? value * scale[scales === 'rows' ? i : j] : value;
}

export function emitScaled({ scales, scale }: Emitted<Scaling>, value: Real, i: Int, j: Int): Real {
  return scale ? value.mul(scale.get(scales === 'rows' ? i : j)) : value;
}
