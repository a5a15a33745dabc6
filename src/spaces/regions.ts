import type { Csr } from '../core/types.js';
import { adjacency, connectedComponents } from '../sparse/graph.js';
import { filterEntries } from '../sparse/transform.js';
import { readLabels } from '../coarsening/input.js';
import { pinnedUnknowns } from '../coarsening/near-null.js';
import type { Labels } from '../coarsening/space.js';

/**
 * Finds the regions that conduct far better than their surroundings. A coupling is weak for a row
 * if that row has another coupling `contrast` times as large. Couplings that are weak for neither
 * of their rows join the unknowns into connected pieces. A piece that is attached to far stronger
 * rows is a poor conductor, and does not count as a region.
 */
export function findRegions(A: Csr, contrast: number): Labels {
  const { shape, indptr, indices, data } = A;
  const strongest = new Float64Array(shape[0]);
  for (let i = 0; i < shape[0]; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      if (indices[p] !== i) strongest[i] = Math.max(strongest[i], Math.abs(data[p]));
    }
  }
  const matters = (p: number, row: number): boolean =>
    contrast * Math.abs(data[p]) > strongest[row];
  const strong = filterEntries(A, (i, j, p) => matters(p, i) && matters(p, j));
  const { labels, count } = connectedComponents(adjacency(strong));
  const poor = new Uint8Array(count);
  for (let i = 0; i < shape[0]; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      const j = indices[p];
      if (matters(p, i) && strongest[j] > contrast * strongest[i]) poor[labels[i]] = 1;
    }
  }
  const regions = labels.map((piece) => (poor[piece] ? -1 : piece));
  for (const i of pinnedUnknowns(A)) regions[i] = -1;
  return readLabels('labels', regions);
}

/** The unknowns of each region, ascending. */
export function membersOf({ labels, count }: Labels): number[][] {
  const members = Array.from({ length: count }, (): number[] => []);
  labels.forEach((label, i) => members[label]?.push(i));
  return members;
}

/**
 * Whether boundary conditions hold the region in place. The sum of its rows is then a sizeable
 * fraction of a diagonal entry, and not zero.
 */
export function isAnchored({ indptr, indices, data }: Csr, region: readonly number[]): boolean {
  let leakage = 0;
  let diagonal = 0;
  for (const i of region) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      leakage += data[p];
      if (indices[p] === i) diagonal += data[p] / region.length;
    }
  }
  return leakage / diagonal > 0.01;
}
