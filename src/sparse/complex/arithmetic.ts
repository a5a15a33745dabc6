import { COMPLEX } from '../../core/complex.js';
import type { Complex } from '../../core/complex.js';
import type { Csr } from '../../core/types.js';
import type { Arithmetic } from '../arithmetic.js';
import { bindProduct } from '../formats/matrix.js';
import type { Factors } from '../formats/matrix.js';
import { findDiagonals } from '../formats/dia.js';
import { inTurn } from '../triangular/sweeps.js';
import { complexRowsProduct, complexRowsSweep, packComplexRows } from './rows.js';
import { complexStencilProduct, complexStencilSweep, packComplexStencil } from './stencil.js';
import { complexVectors } from './vectors.js';

export const COMPLEX_ARITHMETIC: Arithmetic<Complex> = {
  field: COMPLEX,
  vectors: complexVectors,

  matrix(workspace, A, { single = false } = {}) {
    const range = workspace.split(A.shape[0], 2 * A.indices.length);
    const offsets = workspace.heap && findDiagonals(A);
    if (!offsets) {
      return bindProduct(
        workspace,
        complexRowsProduct,
        packComplexRows(workspace, A, single),
        range,
      );
    }
    const stencil = packComplexStencil(A, offsets, single ? workspace.f32 : workspace.f64);
    return bindProduct(workspace, complexStencilProduct, stencil, range);
  },

  factors(workspace, factors, { single = false, bounds = [0, factors.entries.shape[0]] } = {}) {
    const offsets = workspace.heap && findDiagonals(factors.entries);
    const inversePivots = workspace.toHeap(factors.inversePivots);
    const sweeps = [true, false].map((lower) => {
      const T = scaledTriangle(factors, lower, bounds);
      if (!offsets) {
        const rows = packComplexRows(workspace, T, single);
        return workspace.bind(complexRowsSweep, { ...rows, lower, inversePivots }, bounds);
      }
      const used = offsets.filter((offset) => (lower ? offset < 0 : offset > 0));
      const stencil = packComplexStencil(T, used, single ? workspace.f32 : workspace.f64);
      return workspace.bind(complexStencilSweep, { ...stencil, lower, inversePivots }, bounds);
    });
    return inTurn(sweeps);
  },
};

/** LD⁻¹ or D⁻¹U of M = (I + LD⁻¹) D (I + D⁻¹U), without the entries that cross the bounds. */
function scaledTriangle(
  { entries, inversePivots: d }: Factors,
  lower: boolean,
  bounds: readonly number[],
): Csr {
  const { shape, indptr: starts, indices: columnOf, data: values } = entries;
  const indptr = new Int32Array(shape[0] + 1);
  const firstOf = new Int32Array(shape[0]);
  for (let part = 1; part < bounds.length; part++) {
    for (let i = bounds[part - 1]; i < bounds[part]; i++) {
      let p = starts[i];
      while (p < starts[i + 1] && columnOf[p] < (lower ? bounds[part - 1] : i + 1)) p++;
      firstOf[i] = p;
      while (p < starts[i + 1] && columnOf[p] < (lower ? i : bounds[part])) p++;
      indptr[i + 1] = indptr[i] + p - firstOf[i];
    }
  }
  const indices = new Int32Array(indptr[shape[0]]);
  const data = new Float64Array(2 * indices.length);
  for (let i = 0; i < shape[0]; i++) {
    for (let q = indptr[i], p = firstOf[i]; q < indptr[i + 1]; q++, p++) {
      const pivot = 2 * (lower ? columnOf[p] : i);
      indices[q] = columnOf[p];
      data[2 * q] = values[2 * p] * d[pivot] - values[2 * p + 1] * d[pivot + 1];
      data[2 * q + 1] = values[2 * p] * d[pivot + 1] + values[2 * p + 1] * d[pivot];
    }
  }
  return { shape, indptr, indices, data };
}
