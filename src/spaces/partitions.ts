import { checkInteger, checkOptions, invalid } from '../core/validate.js';
import { nodePattern } from '../preconditioners/incomplete/patterns.js';
import type { ComplexCsrMatrix } from '../sparse/complex-csr-matrix.js';
import type { CsrMatrix } from '../sparse/csr-matrix.js';
import { adjacency, naturalOrder, partition } from '../sparse/graph.js';
import { readMatrixInput } from '../sparse/matrix-input.js';
import { readAxes } from '../coarsening/input.js';
import type { Points } from '../coarsening/input.js';

export interface PartitionCoordinatesOptions extends Points {
  /** The number of subdomains. */
  parts: number;
}

export interface PartitionGraphOptions {
  /** The number of subdomains. */
  parts: number;
  /** Unknowns per node, numbered consecutively. The result has one label per node. Default 1. */
  blockSize?: number;
}

/**
 * A label from 0 to `parts` − 1 for each point, by recursive bisection across the longest axis.
 * The sizes of the parts differ by at most one.
 */
export function partitionCoordinates(options: PartitionCoordinatesOptions): Int32Array {
  checkOptions('partitionCoordinates', options, ['coordinates', 'dimension', 'parts']);
  const axes = readAxes(options);
  const size = axes[0].length;
  const parts = checkInteger('parts', options.parts, 1, Math.max(1, size));
  const labels = new Int32Array(size);
  const points = naturalOrder(size);
  const startOf = (part: number): number => Math.ceil((part * size) / parts);
  const bisect = (first: number, last: number): void => {
    const piece = points.subarray(startOf(first), startOf(last));
    if (last - first === 1) return piece.forEach((point) => (labels[point] = first));
    const extents = axes.map((axis) => extentOf(axis, piece));
    const middle = (first + last) >> 1;
    split(piece, axes[extents.indexOf(Math.max(...extents))], startOf(middle) - startOf(first));
    bisect(first, middle);
    bisect(middle, last);
  };
  bisect(0, parts);
  return labels;
}

function extentOf(axis: Float64Array, piece: Int32Array): number {
  let [low, high] = [Infinity, -Infinity];
  for (const point of piece) {
    low = Math.min(low, axis[point]);
    high = Math.max(high, axis[point]);
  }
  return high - low;
}

/** Moves the `count` points that are lowest along `axis` to the front, keeping the order of ties. */
function split(piece: Int32Array, axis: Float64Array, count: number): void {
  const sorted = new Float64Array(piece).map((point) => axis[point]).sort();
  const cut = sorted[count];
  let ties = count - sorted.indexOf(cut);
  let [below, above] = [0, count];
  for (const point of piece.slice()) {
    const isBelow = axis[point] < cut || (axis[point] === cut && ties-- > 0);
    piece[isBelow ? below++ : above++] = point;
  }
}

/**
 * A label from 0 to `parts` − 1 for each unknown or node, by recursive bisection of the graph of A
 * along breadth-first levels. The sizes of the parts differ by at most one.
 */
export function partitionGraph(
  A: CsrMatrix | ComplexCsrMatrix,
  options: PartitionGraphOptions,
): Int32Array {
  const entries = readMatrixInput(A, undefined, 'A', 'a square CsrMatrix');
  if (entries.shape[0] !== entries.shape[1]) throw invalid('A', A, 'a square CsrMatrix');
  checkOptions('partitionGraph', options, ['parts', 'blockSize']);
  const blockSize = checkInteger('blockSize', options.blockSize ?? 1, 1);
  const graph = adjacency(nodePattern(entries, blockSize));
  return partition(graph, checkInteger('parts', options.parts, 1, Math.max(1, graph.size)));
}
