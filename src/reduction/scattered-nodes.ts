import type { Csr } from '../core/types.js';
import { fractionOf, samplePlaces } from './sample.js';

/** At least this fraction of the rows must belong to whole nodes. Supports account for the rest. */
const WHOLE = 0.8;
/** The weight of a block's trace against its asymmetry. It only decides between symmetric choices. */
const PULL = 0.02;

/** A plane body is factored in about the time that finding its nodes and positions would take. */
const AXES = 3;
const PERMUTATIONS = [
  [0, 1, 2],
  [0, 2, 1],
  [1, 0, 2],
  [1, 2, 0],
  [2, 0, 1],
  [2, 1, 0],
];

/**
 * The unknown of each displacement, node by node, or −1, for a solid in 3D whose unknowns come in any order.
 * The rows of a node have one pattern. The nodes are visited breadth first, and each takes the axes
 * that agree best with its neighbours so far. The first one is free to name them.
 */
export function gatherNodes(A: Csr): Int32Array | undefined {
  const { shape, indptr, indices } = A;
  const lengthOf = (i: number): number => indptr[i + 1] - indptr[i];
  const coupled = samplePlaces(shape[0]).filter((i) => lengthOf(i) > 1);
  if (fractionOf(coupled, (i) => rowsLike(A, i).length === AXES) < WHOLE) return undefined;

  const order: number[] = [];
  const placeOf = new Int32Array(shape[0]).fill(-1);
  const place = (rows: readonly number[], first: number): void => {
    for (const i of rows) placeOf[i] = -1;
    const blocks = blocksOf(A, rows, placeOf);
    const misfits = PERMUTATIONS.map((rowOf) => misfit(blocks, rowOf));
    PERMUTATIONS[misfits.indexOf(Math.min(...misfits))].forEach((c, axis) => {
      order[first + axis] = rows[c] ?? -1;
      if (c < rows.length) placeOf[rows[c]] = first + axis;
    });
  };
  const rowsAt = (first: number): number[] =>
    order.slice(first, first + AXES).filter((i) => i >= 0);
  const reach = (i: number): void => {
    if (placeOf[i] >= 0) return;
    const rows = rowsLike(A, i).filter((j) => placeOf[j] < 0);
    place(rows.slice(0, AXES), order.length);
  };
  // A long row lies inside the body, where the first few blocks can be trusted.
  reach(coupled.reduce((i, j) => (lengthOf(j) > lengthOf(i) ? j : i)));
  for (let head = 0, root = 0; ; head += AXES) {
    while (head === order.length && root < shape[0]) reach(root++);
    if (head === order.length) break;
    const [i] = rowsAt(head);
    for (let p = indptr[i]; p < indptr[i + 1]; p++) reach(indices[p]);
  }
  // Some nodes had too few neighbours to go by.
  for (let first = 0; first < order.length; first += AXES) place(rowsAt(first), first);
  return Int32Array.from(order);
}

/** Row i, followed by those of its neighbours that have the same pattern. */
function rowsLike({ indptr, indices }: Csr, i: number): number[] {
  const [start, length] = [indptr[i], indptr[i + 1] - indptr[i]];
  const rows = [i];
  for (let p = start; p < start + length; p++) {
    const j = indices[p];
    if (j === i || indptr[j + 1] - indptr[j] !== length) continue;
    let same = 0;
    while (same < length && indices[start + same] === indices[indptr[j] + same]) same++;
    if (same === length) rows.push(j);
  }
  return rows;
}

/** The blocks that couple the rows of a node to the nodes that have their place, each row by row. */
function blocksOf(
  { indptr, indices, data }: Csr,
  rows: readonly number[],
  placeOf: Int32Array,
): number[][] {
  const blocks = new Map<number, number[]>();
  const start = indptr[rows[0]];
  for (let p = start; p < indptr[rows[0] + 1]; p++) {
    const place = placeOf[indices[p]];
    if (place < 0) continue;
    const axis = place % AXES;
    let block = blocks.get(place - axis);
    if (!block) blocks.set(place - axis, (block = new Array<number>(AXES ** 2).fill(0)));
    for (let c = 0; c < rows.length; c++) {
      block[AXES * c + axis] = data[indptr[rows[c]] + p - start];
    }
  }
  return [...blocks.values()];
}

/**
 * How badly the blocks fit if row `rowOf[a]` of each lies along axis a. Inside an isotropic material
 * a block is symmetric, and a displacement pulls hardest on those along its own axis.
 */
function misfit(blocks: readonly number[][], rowOf: readonly number[]): number {
  let sum = 0;
  for (const block of blocks) {
    for (let a = 0; a < AXES; a++) {
      sum += PULL * block[AXES * rowOf[a] + a];
      for (let b = 0; b < a; b++)
        sum += Math.abs(block[AXES * rowOf[a] + b] - block[AXES * rowOf[b] + a]);
    }
  }
  return sum;
}
