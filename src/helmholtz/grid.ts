import type { Pattern } from '../core/types.js';
import { findDiagonals } from '../sparse/formats/dia.js';

/**
 * The unknowns along each axis, if A couples each node of a box, numbered with x fastest, to its
 * nearest neighbours alone.
 */
export function findGrid(A: Pattern): number[] | undefined {
  const [n] = A.shape;
  const offsets = findDiagonals(A)?.filter((offset) => offset > 1);
  if (!offsets) return undefined;
  // The stride of an axis is one of the offsets, and a multiple of the stride before it.
  const strides = offsets.filter((offset) => n % offset === 0);
  const candidates = [
    [n],
    ...strides.map((row) => [row, n / row]),
    ...strides.flatMap((row) =>
      strides.filter((plane) => plane % row === 0).map((plane) => [row, plane / row, n / plane]),
    ),
  ];
  return candidates.find((grid) => couplesNeighbours(A, grid));
}

function couplesNeighbours({ shape, indptr, indices }: Pattern, grid: readonly number[]): boolean {
  return axisPositions(grid).every((along) => {
    for (let i = 0; i < shape[0]; i++) {
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        if (Math.abs(along[indices[p]] - along[i]) > 1) return false;
      }
    }
    return true;
  });
}

/** For each axis, the index along it of every node. */
export function axisPositions(grid: readonly number[]): Int32Array[] {
  const n = grid.reduce((product, count) => product * count);
  let stride = 1;
  return grid.map((count) => {
    const along = new Int32Array(n);
    for (let i = 0; i < n; i++) along[i] = ((i / stride) | 0) % count;
    stride *= count;
    return along;
  });
}
