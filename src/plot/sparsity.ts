import type { ComplexCsrMatrix } from '../sparse/complex-csr-matrix.js';
import type { CsrMatrix } from '../sparse/csr-matrix.js';
import { readMatrixInput } from '../sparse/matrix-input.js';
import { seriesStroke } from './colours.js';
import { checkPlotOptions, figure, inset, MUTED } from './figure.js';
import type { PlotOptions } from './figure.js';
import { drawRaster, fit, MAX_CELLS } from './raster.js';
import { text } from './svg.js';

const CAPTION_HEIGHT = 22;
/** A tall Z is drawn no thinner than this share of its height. */
const MIN_ASPECT = 1 / 5;

/** Where A stores entries, as SVG. In a large matrix, a mark stands for a block that has any. */
export function plotSparsity(A: CsrMatrix | ComplexCsrMatrix, options: PlotOptions = {}): string {
  checkPlotOptions('plotSparsity', options);
  const { shape, indptr, indices } = readMatrixInput(
    A,
    undefined,
    'A',
    'a CsrMatrix or a ComplexCsrMatrix',
  );
  const [rows, columns] = shape.map((size) => Math.max(1, Math.min(size, MAX_CELLS)));
  const keys = new Int32Array(rows * columns).fill(-1);
  for (let i = 0; i < shape[0]; i++) {
    const start = columns * Math.floor((i * rows) / shape[0]);
    for (let p = indptr[i]; p < indptr[i + 1]; p++)
      keys[start + Math.floor((indices[p] * columns) / shape[1])] = 0;
  }

  const aspect = Math.min(1 / MIN_ASPECT, Math.max(MIN_ASPECT, shape[0] / shape[1] || 1));
  const count = (value: number): string => value.toLocaleString('en-US');
  const caption = `${count(shape[0])} × ${count(shape[1])}, ${count(A.nnz)} stored entries`;
  return figure(
    options,
    'Sparsity',
    (width) => width * Math.min(1, aspect) + CAPTION_HEIGHT,
    (area) => {
      const box = fit(inset(area, 0, 0, CAPTION_HEIGHT), aspect);
      return [
        drawRaster(box, { columns, rows, keys }, () => seriesStroke(0).stroke),
        text(box.x + box.width / 2, box.y + box.height + 18, caption, {
          'text-anchor': 'middle',
          fill: MUTED,
        }),
      ];
    },
  );
}
