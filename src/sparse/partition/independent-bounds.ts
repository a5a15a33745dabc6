import type { Csr } from '../../core/types.js';
import { findBlocks } from '../formats/bsr.js';
import { splitRows } from '../formats/csr-kernels.js';
import type { Workspace } from '../../runtime/workspace.js';

/** Whether a pass over A would be divided among several threads. */
export function isWorthSplitting(workspace: Workspace, A: Csr): boolean {
  return splitRows(workspace, A).length > 2;
}

/** Bounds that no entry of A crosses, as close as possible to an even split among the threads. */
export function independentBounds(workspace: Workspace, A: Csr): number[] | undefined {
  const even = splitRows(workspace, A);
  if (even.length === 2) return undefined;
  const gaps = findGaps(A);
  if (gaps.length === 2) return undefined;
  const [blockSize] = findBlocks(A, true);
  const candidates = gaps.filter((row) => row % blockSize === 0);
  const nearest = (ideal: number): number =>
    candidates.reduce((best, row) => (Math.abs(row - ideal) < Math.abs(best - ideal) ? row : best));
  const distinct = [...new Set(even.map(nearest))];
  return distinct.length > 2 ? distinct : undefined;
}

/** The bounds that no entry crosses, from 0 to the number of rows. */
function findGaps({ shape, indptr, indices }: Csr): number[] {
  const gaps = [0];
  for (let i = 0, reach = 0; i < shape[0]; i++) {
    if (indptr[i] < indptr[i + 1]) {
      while (gaps[gaps.length - 1] > indices[indptr[i]]) gaps.pop();
      reach = Math.max(reach, indices[indptr[i + 1] - 1]);
    }
    if (reach <= i) gaps.push(i + 1);
  }
  return gaps;
}
