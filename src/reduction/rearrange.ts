import type { Csr } from '../core/types.js';
import { inspect } from '../sparse/properties/properties.js';
import { positionOf } from '../sparse/transform.js';
import { allUpTo, extract } from './extract.js';
import type { Selection } from './extract.js';
import type { Form, Reduction } from './reduction.js';

/**
 * The reduction that picks, reorders and scales equations and unknowns. Every step ends in one.
 * `finish` may edit the values of the new matrix before it is inspected.
 */
export function rearrange(
  name: string,
  form: Form,
  selection: Selection,
  finish?: (A: Csr) => void,
): Reduction {
  const { workspace, properties } = form;
  const { rows, columns, rowScale, columnScale } = selection;
  const staysSymmetric = !properties.asymmetry && rows === columns && rowScale === columnScale;
  const A = extract(workspace, form.A, selection, staysSymmetric);
  scalePlaceholders(A, rows);
  finish?.(A);
  return {
    steps: [name],
    A,
    properties: inspect(workspace, A),
    origin: columns,
    weights: weightsOf(selection, form.weights),
    ...mapsOf(selection),
  };
}

function weightsOf(
  { rows, rowScale }: Selection,
  earlier?: Float64Array,
): Float64Array | undefined {
  if (!rowScale && !earlier) return undefined;
  const weights = new Float64Array(rows.length).fill(1);
  for (let k = 0; k < rows.length; k++) {
    if (earlier && rows[k] >= 0) weights[k] = earlier[rows[k]];
    if (rowScale) weights[k] /= rowScale[k];
  }
  return weights;
}

/** The reduction to SAS, for a diagonal S. */
export function scaleBothSides(name: string, form: Form, scale: Float64Array): Reduction {
  const all = allUpTo(scale.length);
  return rearrange(name, form, { rows: all, columns: all, rowScale: scale, columnScale: scale });
}

function mapsOf(selection: Selection): Pick<Reduction, 'reduce' | 'expand'> {
  const { rows, columns, rowScale, columnScale } = selection;
  return {
    reduce(r, out) {
      for (let k = 0; k < rows.length; k++) {
        out[k] = rows[k] < 0 ? 0 : r[rows[k]] * (rowScale ? rowScale[k] : 1);
      }
    },
    expand(y, _, out) {
      out.fill(0);
      for (let k = 0; k < columns.length; k++) {
        if (columns[k] >= 0) out[columns[k]] = y[k] * (columnScale ? columnScale[k] : 1);
      }
    },
  };
}

/** Gives each placeholder the diagonal entry of a row nearby, so that it brings no scale of its own. */
function scalePlaceholders(A: Csr, rows: Int32Array): void {
  const diagonalAt = (k: number): number => A.data[positionOf(A, k, k)] ?? 0;
  const firstKept = rows.findIndex((i) => i >= 0);
  for (let k = rows.indexOf(-1); k >= 0 && firstKept >= 0; k = rows.indexOf(-1, k + 1)) {
    A.data[A.indptr[k]] = diagonalAt(Math.max(k - 1, firstKept)) || 1;
  }
}
