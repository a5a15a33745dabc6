import type { Csr } from '../core/types.js';
import type { Labels } from './space.js';
import { isDominant, symmetricStrength } from './strength.js';

const FREE = -2;
const LEFT_OUT = -1;

/**
 * The aggregates of Vaněk, Mandel and Brezina (1996): roots with all of their strong neighbours,
 * to which the remaining nodes are then attached. Dominant rows get the label −1.
 */
export function standardAggregates(A: Csr, theta: number): Labels {
  const strong = symmetricStrength(A, theta);
  const { shape, indptr, indices, data } = A;
  const labels = new Int32Array(shape[0]);
  for (let i = 0; i < shape[0]; i++) labels[i] = isDominant(A, i) ? LEFT_OUT : FREE;
  let count = 0;

  const gatherAround = (root: number): void => {
    labels[root] = count;
    for (let p = indptr[root]; p < indptr[root + 1]; p++) {
      if (strong[p] && labels[indices[p]] === FREE) labels[indices[p]] = count;
    }
    count++;
  };

  for (let i = 0; i < shape[0]; i++) {
    if (labels[i] !== FREE) continue;
    let free = 0;
    for (let p = indptr[i], end = indptr[i + 1]; p < end && free >= 0; p++) {
      if (!strong[p]) continue;
      if (labels[indices[p]] === FREE) free++;
      else if (labels[indices[p]] >= 0) free = -1;
    }
    if (free > 0) gatherAround(i);
  }

  // Joining only the first members keeps aggregates from growing tails.
  const first = labels.slice();
  const closest = (i: number, among: Int32Array, least: number): number => {
    let label = FREE;
    let largest = 0;
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      if (strong[p] < least || among[indices[p]] < 0 || Math.abs(data[p]) <= largest) continue;
      largest = Math.abs(data[p]);
      label = among[indices[p]];
    }
    return label;
  };
  for (let i = 0; i < shape[0]; i++) if (labels[i] === FREE) labels[i] = closest(i, first, 1);

  // What remains has no strong link, but a singular system needs it in some aggregate.
  for (let i = 0; i < shape[0]; i++) {
    if (labels[i] === FREE) labels[i] = closest(i, labels, 0);
    if (labels[i] === FREE) gatherAround(i);
  }
  return { labels, count };
}
