import type { Csr } from '../core/types.js';
import type { MatrixProperties } from '../sparse/properties/properties.js';
import { invertOrder, positionOf } from '../sparse/transform.js';
import { fractionOf, median, samplePlaces } from './sample.js';
import { gatherNodes } from './scattered-nodes.js';

/** The couplings between the axes of a solid have either sign, so `positiveFraction` is above this. */
const LEAST_POSITIVE_FRACTION = 0.05;
/** The `offDiagonalRatio` of a solid stays below this. Shells and frames, with their rotations, lie above. */
const MOST_RATIO = 50;
/** A translation along another axis gives a row less than this, as a fraction of its diagonal. */
const CROSS_SUM = 0.05;

type Order = Int32Array | undefined;

/** How much of their patterns two rows share: at least, within a node, and mostly at most, across two. */
interface Overlaps {
  readonly sameNode: number;
  readonly otherNode: number;
}

/** These hold for whole blocks, and where a few exact zeros were dropped from them. */
const FULL_BLOCKS: Overlaps = { sameNode: 0.8, otherNode: 0.55 };

/**
 * Finds the nodes of a solid from A alone: the unknown of each displacement, node by node, or −1
 * where it was removed. Nothing is returned if the nodes are in order already, or A is no solid.
 */
export function findNodes(A: Csr, properties: MatrixProperties): Order {
  const { positiveFraction, offDiagonalRatio } = properties;
  if (positiveFraction < LEAST_POSITIVE_FRACTION || offDiagonalRatio > MOST_RATIO) return undefined;
  const firstFit = (dimensions: number[], arrange: (dimension: number) => Order): Order => {
    for (const dimension of dimensions) {
      const order = arrange(dimension);
      if (order && keepsTranslations(A, order, dimension)) return order;
    }
    return undefined;
  };
  const nodeByNode = (overlaps: Overlaps | undefined): Order => {
    if (!overlaps || alignedDimension(A, overlaps)) return undefined;
    return firstFit(likelyDimensions(sampleLinks(A, overlaps)), (d) => withGaps(A, d, overlaps));
  };
  if (hasNodes(A)) return nodeByNode(FULL_BLOCKS);
  return (
    firstFit([3, 2], (d) => byComponents(A, d)) ??
    nodeByNode(prunedOverlaps(A)) ??
    firstFit([3], () => gatherNodes(A))
  );
}

/**
 * On a regular mesh in 3D half of the entries of the blocks can vanish. If they were dropped, consecutive
 * rows share much less, but their overlaps still take two values: within a node, and across two.
 */
function prunedOverlaps(A: Csr): Overlaps | undefined {
  const pairs = samplePairs(A);
  const sorted = Float64Array.from(pairs, (i) => overlap(A, i, i + 1)).sort();
  const [across, within, high] = [0.2, 0.45, 0.8].map((q) => sorted[Math.floor(q * sorted.length)]);
  const { sameNode, otherNode } = FULL_BLOCKS;
  if (!(across < otherNode * within && within > sameNode * high)) return undefined;
  // The edges of scalar elements share as little as the rows of a brick's node, but are coupled.
  const coupled = fractionOf(pairs, (i) => positionOf(A, i, i + 1) >= 0);
  if (within < otherNode && coupled > 0.5) return undefined;
  const between = (across + within) / 2;
  return { sameNode: between, otherNode: between };
}

/** 2 or 3 if the rows come in whole nodes with so many unknowns. */
export function alignedDimension(A: Csr, overlaps = FULL_BLOCKS): number | undefined {
  const links = sampleLinks(A, overlaps);
  return likelyDimensions(links).find(
    (d) =>
      A.shape[0] % d === 0 &&
      !hasBrokenNodes(A, d, overlaps) &&
      fractionOf(links, ({ i, isLink }) => !isLink && (i + 1) % d !== 0) < 0.02,
  );
}

/**
 * Whether some groups of `dimension` rows mix two nodes. Mesh generators number the nodes of a face
 * together, so a sample may miss the stretch in which displacements are missing.
 */
function hasBrokenNodes(A: Csr, dimension: number, { otherNode }: Overlaps): boolean {
  const uneven: number[] = [];
  for (let i = 1; i < A.shape[0]; i++) {
    if (i % dimension === 0 || isDecoupled(A, i - 1) || isDecoupled(A, i)) continue;
    if (lengthOf(A, i) !== lengthOf(A, i - 1)) uneven.push(i);
  }
  // Dropped zeros make rows uneven too, but leave most of their patterns alike. A displacement that
  // others were tied to has their couplings, besides all those of its node.
  const overlaps = samplePlaces(uneven.length)
    .map((s) => uneven[s])
    .map((i) => (isNested(A, i - 1, i) ? 1 : overlap(A, i - 1, i)));
  return median(overlaps) < otherNode;
}

/** Whether consecutive rows come in groups with one pattern, as the displacements of a node do. */
export function hasNodes(A: Csr): boolean {
  return likelyDimensions(sampleLinks(A, FULL_BLOCKS)).length > 0;
}

/** Whether rows i and i + 1 seem to belong to one node. */
interface Link {
  readonly i: number;
  readonly isLink: boolean;
}

function sampleLinks(A: Csr, { sameNode }: Overlaps): Link[] {
  return samplePairs(A).map((i) => ({ i, isLink: overlap(A, i, i + 1) >= sameNode }));
}

/** A sample of the rows i for which both i and i + 1 have couplings. */
function samplePairs(A: Csr): number[] {
  return samplePlaces(A.shape[0] - 1).filter((i) => !isDecoupled(A, i) && !isDecoupled(A, i + 1));
}

/** The row of a prescribed displacement has only its diagonal entry, and could belong to any node. */
function isDecoupled(A: Csr, i: number): boolean {
  return lengthOf(A, i) === 1;
}

/** Of the pairs of consecutive rows, a half lie within a node in 2D, and two thirds in 3D. */
function likelyDimensions(links: readonly Link[]): number[] {
  const linked = fractionOf(links, ({ isLink }) => isLink);
  return linked > 0.55 ? [3, 2] : linked > 0.4 ? [2, 3] : [];
}

/** The columns that rows i and j share, as a fraction of those that either has. */
function overlap(A: Csr, i: number, j: number): number {
  const shared = sharedColumns(A, i, j);
  return shared / (lengthOf(A, i) + lengthOf(A, j) - shared);
}

/** Whether one of two rows has all the columns of the other. */
function isNested(A: Csr, i: number, j: number): boolean {
  return sharedColumns(A, i, j) === Math.min(lengthOf(A, i), lengthOf(A, j));
}

function lengthOf({ indptr }: Csr, i: number): number {
  return indptr[i + 1] - indptr[i];
}

function sharedColumns({ indptr, indices }: Csr, i: number, j: number): number {
  const [endI, endJ] = [indptr[i + 1], indptr[j + 1]];
  let shared = 0;
  for (let p = indptr[i], q = indptr[j]; p < endI && q < endJ;) {
    const gap = indices[p] - indices[q];
    shared += Number(gap === 0);
    p += Number(gap <= 0);
    q += Number(gap >= 0);
  }
  return shared;
}

/** For a numbering with all displacements along x first, then those along y, and so on. */
function byComponents(A: Csr, dimension: number): Order {
  const nodes = A.shape[0] / dimension;
  if (!Number.isInteger(nodes)) return undefined;
  const typical = median(samplePlaces(nodes).map((i) => overlap(A, i, i + nodes)));
  if (!(typical >= FULL_BLOCKS.sameNode)) return undefined;
  return new Int32Array(A.shape[0]).map(
    (_, k) => (k % dimension) * nodes + Math.floor(k / dimension),
  );
}

/** For a numbering node by node, in which some nodes lack displacements. */
function withGaps(A: Csr, dimension: number, { sameNode }: Overlaps): Int32Array {
  const starts = nodeStarts(A, dimension, sameNode);
  const axisOf = new Int8Array(A.shape[0]).fill(-1);
  const order = new Int32Array(dimension * (starts.length - 1)).fill(-1);
  const place = (node: number, axes: readonly number[]): void =>
    axes.forEach((axis, c) => {
      order[dimension * node + axis] = starts[node] + c;
      axisOf[starts[node] + c] = axis;
    });
  const allAxes = [0, 1, 2].slice(0, dimension);
  const partial: number[] = [];
  for (let node = 0; node + 1 < starts.length; node++) {
    if (starts[node + 1] - starts[node] === dimension) place(node, allAxes);
    else partial.push(node);
  }
  // Along an edge of the body no neighbour is whole, so a second pass asks the partial ones too.
  for (const node of [...partial, ...partial]) {
    axisOf.fill(-1, starts[node], starts[node + 1]);
    order.fill(-1, dimension * node, dimension * (node + 1));
    place(node, likeliestAxes(A, starts[node], starts[node + 1], axisOf, dimension));
  }
  return order;
}

/** A node that lacks displacements is believed only if it explains this much more overlap. */
const GAP_PENALTY = 0.01;

/** Cuts the rows into runs of at most `dimension`, at the places where their patterns differ most. */
function nodeStarts(A: Csr, dimension: number, sameNode: number): number[] {
  const size = A.shape[0];
  // Dynamic programming: the best score of the first i rows, and the length of their last run.
  const best = new Float64Array(size + 1).fill(-Infinity, 1);
  const lastRun = new Uint8Array(size + 1);
  const gains = new Float64Array(size);
  for (let end = 1; end <= size; end++) {
    const isTelling = end > 1 && !isDecoupled(A, end - 2) && !isDecoupled(A, end - 1);
    if (isTelling) gains[end - 1] = overlap(A, end - 2, end - 1) - sameNode;
    for (let run = 1, gain = 0; run <= Math.min(dimension, end); gain += gains[end - run++]) {
      const score = best[end - run] + gain - (run < dimension ? GAP_PENALTY : 0);
      if (score <= best[end]) continue;
      best[end] = score;
      lastRun[end] = run;
    }
  }
  const starts = [size];
  for (let end = size; end > 0;) starts.push((end -= lastRun[end]));
  return starts.reverse();
}

/** The sums of row i over the columns of each axis. */
function sumsByAxis(
  { indptr, indices, data }: Csr,
  i: number,
  axisOf: (j: number) => number,
): number[] {
  const sums = [0, 0, 0];
  for (let p = indptr[i]; p < indptr[i + 1]; p++) {
    const axis = axisOf(indices[p]);
    if (axis >= 0) sums[axis] += data[p];
  }
  return sums;
}

/** The ascending choices of one axis, and of two. */
const AXES = [
  [[0], [1], [2]],
  [
    [0, 1],
    [0, 2],
    [1, 2],
  ],
];

/** A displacement pulls hardest on the neighbours' displacements along its own axis. */
function likeliestAxes(
  A: Csr,
  from: number,
  to: number,
  axisOf: Int8Array,
  dimension: number,
): number[] {
  const sums = Array.from({ length: to - from }, (_, c) =>
    sumsByAxis(A, from + c, (j) => axisOf[j]),
  );
  const pull = (axes: number[]): number => -axes.reduce((sum, axis, c) => sum + sums[c][axis], 0);
  return AXES[to - from - 1]
    .filter((axes) => axes.every((axis) => axis < dimension))
    .reduce((best, axes) => (pull(axes) > pull(best) ? axes : best));
}

/** Scalar elements of high order also have rows with equal patterns. This tells a solid from them. */
function keepsTranslations(A: Csr, order: Int32Array, dimension: number): boolean {
  const position = invertOrder(order, A.shape[0]);
  const crossSums = samplePlaces(A.shape[0]).map((i) => {
    const sums = sumsByAxis(A, i, (j) => position[j] % dimension);
    const [diagonal] = sumsByAxis(A, i, (j) => (j === i ? 0 : -1));
    sums[position[i] % dimension] = 0;
    return Math.max(...sums.map(Math.abs)) / diagonal;
  });
  return median(crossSums) < CROSS_SUM;
}
