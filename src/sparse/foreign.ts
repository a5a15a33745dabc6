import { viewForeignMatrix } from '../core/foreign.js';
import type { ForeignMatrix } from '../core/foreign.js';
import type { Csr } from '../core/types.js';
import { invalid, notFinite } from '../core/validate.js';
import { compressTriplets } from './assemble.js';
import { checkShape } from './input.js';

/** The entries of a matrix of mathjs or ml-matrix, with `width` numbers per value. */
export function readForeign(matrix: ForeignMatrix, width: number): Csr {
  const view = viewForeignMatrix(matrix);
  if (!view) throw invalid('matrix', matrix, 'a matrix of mathjs or ml-matrix, or use fromDense');
  const shape = checkShape(view.shape);
  const [row, col, data]: number[][] = [[], [], []];
  view.forEach((value, i, j) => {
    const parts = partsOf(value, width);
    if (!parts.every(Number.isFinite)) throw notFinite(`matrix[${i},${j}]`, value);
    if (!view.isSparse && !parts.some(Boolean)) return;
    row.push(i);
    col.push(j);
    data.push(...parts);
  });
  return compressTriplets(shape, row, col, data);
}

/** Number() alone would turn a complex number into its real part or into zero. */
function partsOf(value: unknown, width: number): number[] {
  if (typeof value === 'number') return width === 1 ? [value] : [value, 0];
  const { isComplex, re, im } = Object(value);
  if (!isComplex) return [NaN];
  if (width === 2) return [re, im];
  if (im === 0) return [re];
  throw invalid('An entry', `${value}`, "it to ComplexCsrMatrix.from of 'twolevel/helmholtz'");
}
