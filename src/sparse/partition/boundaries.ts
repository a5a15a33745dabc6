import type { Csr } from '../../core/types.js';
import { medianBandwidth, crossingFraction } from './sampling.js';
import type { Packing } from '../formats/matrix.js';
import { OVERLAP_PLANES } from '../triangular/overlap-sweep.js';
import { splitRows } from '../formats/csr-kernels.js';
import type { Workspace } from '../../runtime/workspace.js';

// How the rows are partitioned among threads in the steps whose result depends on the partition. A
// boundary in the wrong place can cost a hundred times the iterations, so threads may go unused.

/** The parts of a parallel sweep over a real A. */
export function sweepBounds(workspace: Workspace, A: Csr): number[] {
  if (workspace.threads === 1) return [0, A.shape[0]];
  const bandwidth = medianBandwidth(A);
  return sparingLines(A, bandwidth, thickParts(workspace, A, bandwidth));
}

/** No aggregate spans a boundary, so each thread gets this many rows at least. */
const PAIRED_ROWS = 16_000;
/**
 * The boundaries of the aggregation lie this fraction of a part before those of the smoother. Strong
 * couplings that both of them ignored would cost up to a fifth more iterations in a rough medium.
 */
const STAGGER = 1 / 16;

/** The parts of a real A that form their aggregates side by side. Rows may be unsorted. */
export function pairingBounds(workspace: Workspace, A: Csr): number[] {
  if (workspace.threads === 1) return [0, A.shape[0]];
  const bandwidth = medianBandwidth(A);
  const even = thickParts(workspace, A, bandwidth, PAIRED_ROWS);
  const shift = Math.floor(STAGGER * even[1]);
  const staggered = even.map((bound, t) => (isOuter(even, t) ? bound : bound - shift));
  return sparingLines(A, bandwidth, staggered);
}

/** Whether aggregation has fewer `parts` than it could, because boundaries would cross anisotropic lines. */
export function isHeldBackByLines(workspace: Workspace, A: Csr, parts: number): boolean {
  const even = splitRows(workspace, A, PAIRED_ROWS);
  if (parts >= even.length - 1) return false;
  const bandwidth = medianBandwidth(A);
  return bandwidth > 1 && sparingLines(A, bandwidth, even).length < even.length;
}

/** In a smaller matrix, the twisted order can cost more iterations than two threads win back. */
const TWISTED_ENTRIES = 1e6;

/**
 * How threads divide an incomplete factorisation whose order is the library's to choose: two at
 * most. More would have to ignore couplings, which costs a third more iterations in a stiff body, and ten times as
 * many on flat elements.
 */
export function factorPartition(workspace: Workspace, A: Csr): Pick<Packing, 'bounds' | 'twisted'> {
  if (workspace.threads === 1) return {};
  const [n] = A.shape;
  const twists =
    A.indices.length > TWISTED_ENTRIES && thickParts(workspace, A, medianBandwidth(A)).length > 2;
  return { bounds: [0, n], twisted: twists ? [0, n >> 1, n] : undefined };
}

/** Even parts of `least` rows or more, each thick enough for an overlap at both ends. */
function thickParts(workspace: Workspace, A: Csr, bandwidth: number, least = 1): number[] {
  return splitRows(workspace, A, Math.max(least, 2 * OVERLAP_PLANES * bandwidth));
}

function isOuter(bounds: readonly number[], t: number): boolean {
  return t === 0 || t === bounds.length - 1;
}

/** A boundary may cross lines in at most this fraction of the rows around it. */
const MOST_CROSSED = 0.025;

/**
 * In flat cells, strong couplings form lines through the layers. A serial sweep solves each line almost
 * exactly, and aggregates follow it. This leaves out the boundaries that would cross many lines.
 */
function sparingLines(A: Csr, bandwidth: number, bounds: readonly number[]): number[] {
  return bounds.filter(
    (bound, t) => isOuter(bounds, t) || crossingFraction(A, bound, bandwidth) <= MOST_CROSSED,
  );
}
