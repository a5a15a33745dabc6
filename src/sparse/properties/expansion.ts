import { samplePlace } from '../../core/random.js';
import type { Pattern } from '../../core/types.js';

const BALLS = 3;
const MOST_CENTRES = 30;
/** A ball has at most so many nodes, and at most this fraction of all. */
const BALL = { nodes: 600, fraction: 0.05 };

/**
 * How fast neighbourhoods grow in the graph of A: of the couplings of a ball of a few hundred nodes,
 * the fraction that leave it. That is the ratio of surface to volume, so it is below 0.4 on meshes.
 * It is higher in networks with hubs or with random long connections, where no ordering or aggregate
 * is local. The result is the median over a few balls, not counting isolated nodes.
 */
export function expansion(A: Pattern): number {
  const [n] = A.shape;
  const size = Math.min(BALL.nodes, Math.ceil(BALL.fraction * n));
  const inBall = new Uint8Array(n);
  const ball = new Int32Array(size);
  const fractions: number[] = [];
  for (let s = 1; s <= MOST_CENTRES && fractions.length < BALLS && n > 0; s++) {
    const count = growBall(A, samplePlace(s, n), ball, inBall);
    if (count > 1) fractions.push(leavingFraction(A, ball.subarray(0, count), inBall));
    for (let c = 0; c < count; c++) inBall[ball[c]] = 0;
  }
  return fractions.sort((a, b) => a - b)[fractions.length >> 1] ?? 0;
}

function growBall(
  { indptr, indices }: Pattern,
  centre: number,
  ball: Int32Array,
  inBall: Uint8Array,
): number {
  let count = 1;
  inBall[(ball[0] = centre)] = 1;
  for (let c = 0; c < count && count < ball.length; c++) {
    for (let p = indptr[ball[c]]; p < indptr[ball[c] + 1] && count < ball.length; p++) {
      if (!inBall[indices[p]]) inBall[(ball[count++] = indices[p])] = 1;
    }
  }
  return count;
}

/** Each row counts alike, so that one dense row does not make a mesh look like a network. */
function leavingFraction(
  { indptr, indices }: Pattern,
  ball: Int32Array,
  inBall: Uint8Array,
): number {
  let sum = 0;
  for (const i of ball) {
    let outside = 0;
    for (let p = indptr[i]; p < indptr[i + 1]; p++) outside += 1 - inBall[indices[p]];
    sum += outside / Math.max(1, indptr[i + 1] - indptr[i] - 1);
  }
  return sum / ball.length;
}
