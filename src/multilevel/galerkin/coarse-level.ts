import type { Field } from '../../core/field.js';
import type { Csr } from '../../core/types.js';
import { coarseNoise } from './rounding.js';
import { createSystem, entriesOf } from '../../sparse/system.js';
import type { System } from '../../sparse/system.js';
import { multiplyAll } from '../../sparse/products/block-products.js';
import { multiply } from '../../sparse/products/products.js';
import { adjoint, positionOf } from '../../sparse/transform.js';
import type { Transfer } from '../../coarsening/coarsening.js';

/** A row this close to the rounding error expected in it holds nothing else. */
const MARGIN = 4;

/** The level below `fine`, and the restriction to it. */
export function coarseLevel<S>(fine: System<S>, transfer: Transfer): { R: Csr; coarse: System<S> } {
  const { arithmetic, workspace } = fine;
  const { field } = arithmetic;
  const { P, R = adjoint(P), nearNull } = transfer;
  const symmetric = fine.symmetric && !transfer.R;
  if (transfer.coarse) {
    return { R, coarse: createSystem(arithmetic, workspace, transfer.coarse, symmetric) };
  }
  const A = entriesOf(fine, 'Multigrid');
  const [side, coarseSide] = nearNull
    ? [fine.nearNull?.blockSize ?? 1, nearNull.blockSize]
    : [1, 1];
  const product =
    field.width === 1
      ? multiplyAll(workspace, [R, A, P], [coarseSide, side, side, coarseSide])
      : multiply(R, multiply(A, P, field), field);
  const noise = coarseNoise(fine, P);
  const entries = withoutNullRows(product, noise, field);
  return {
    R,
    coarse: createSystem(arithmetic, workspace, entries, symmetric, { nearNull, noise }),
  };
}

function rowMaxima<S>({ shape, indptr, data }: Csr, { width }: Field<S>): Float64Array {
  const maxima = new Float64Array(shape[0]);
  for (let i = 0; i < shape[0]; i++) {
    let largest = 0;
    for (let p = width * indptr[i], end = width * indptr[i + 1]; p < end; p++) {
      largest = Math.max(largest, Math.abs(data[p]));
    }
    maxima[i] = largest;
  }
  return maxima;
}

/**
 * A floating part of a singular system that shrinks to one node leaves rows of pure rounding error,
 * by which a smoother would divide. Each becomes a diagonal row, about as stiff as the part was. So
 * does the row of a zero column of P, whose value does not matter.
 */
function withoutNullRows<S>(E: Csr, noise: Float64Array, field: Field<S>): Csr {
  const { shape, indptr, indices, data } = E;
  const maxima = rowMaxima(E, field);
  const isNull = (i: number): boolean => maxima[i] <= MARGIN * noise[i];
  if (!maxima.some((_, i) => isNull(i))) return E;
  for (let i = 0; i < shape[0]; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      if (isNull(i) || isNull(indices[p])) field.set(data, p, field.zero);
    }
    const p = isNull(i) ? positionOf(E, i, i) : -1;
    if (p >= 0) field.set(data, p, field.fromReal(noise[i] / Number.EPSILON || 1));
  }
  return E;
}
