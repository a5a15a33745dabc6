import type { Csr } from '../../core/types.js';
import { planeOf, severedShare } from './layers.js';
import type { Packing } from '../formats/matrix.js';
import { MENDED_PLANES } from '../triangular/overlap-sweep.js';
import { splitRows } from '../formats/csr-kernels.js';
import type { Workspace } from '../../runtime/workspace.js';

// Where threads may cut a matrix, in the steps whose result depends on the cuts. A cut in the wrong
// place can cost a hundred times the iterations, so these steps may leave threads unused.

/** The parts of a parallel sweep over a real A. */
export function sweepBounds(workspace: Workspace, A: Csr): number[] {
  if (workspace.threads === 1) return [0, A.shape[0]];
  const plane = planeOf(A);
  return sparingLines(A, plane, thickParts(workspace, A, plane));
}

/** No aggregate spans a cut, so each thread gets this many rows at least. */
const PAIRED_ROWS = 16_000;
/**
 * The cuts lie this share of a part before those of the smoother. Strong links that both of them
 * ignored would cost up to a fifth more iterations in a rough medium.
 */
const STAGGER = 1 / 16;

/** The parts of a real A that form their aggregates side by side. Rows may be unsorted. */
export function pairingBounds(workspace: Workspace, A: Csr): number[] {
  if (workspace.threads === 1) return [0, A.shape[0]];
  const plane = planeOf(A);
  const even = thickParts(workspace, A, plane, PAIRED_ROWS);
  const shift = Math.floor(STAGGER * even[1]);
  const staggered = even.map((cut, t) => (isOuter(even, t) ? cut : cut - shift));
  return sparingLines(A, plane, staggered);
}

/** Whether pairing in so many `parts` leaves threads unused because of lines that lie side by side. */
export function isHeldBackByLines(workspace: Workspace, A: Csr, parts: number): boolean {
  const even = splitRows(workspace, A, PAIRED_ROWS);
  if (parts >= even.length - 1) return false;
  const plane = planeOf(A);
  return plane > 1 && sparingLines(A, plane, even).length < even.length;
}

/** In a smaller matrix, the twisted order can cost more iterations than two threads win back. */
const TWISTED_ENTRIES = 1e6;

/**
 * How threads share an incomplete factorisation whose order is the library's to choose: two at
 * most. More would need cuts, which cost a third more iterations in a stiff body, and ten times as
 * many on flat elements.
 */
export function shareFactors(workspace: Workspace, A: Csr): Pick<Packing, 'bounds' | 'twisted'> {
  if (workspace.threads === 1) return {};
  const [n] = A.shape;
  const twists =
    A.indices.length > TWISTED_ENTRIES && thickParts(workspace, A, planeOf(A)).length > 2;
  return { bounds: [0, n], twisted: twists ? [0, n >> 1, n] : undefined };
}

/** Even parts of `least` rows or more, each thick enough for both of its faces to be mended. */
function thickParts(workspace: Workspace, A: Csr, plane: number, least = 1): number[] {
  return splitRows(workspace, A, Math.max(least, 2 * MENDED_PLANES * plane));
}

function isOuter(bounds: readonly number[], t: number): boolean {
  return t === 0 || t === bounds.length - 1;
}

/** A cut may sever lines in this share of the rows around it. */
const MOST_SEVERED = 0.025;

/**
 * In flat cells, strong links form lines through the layers. An uncut sweep solves each line almost
 * exactly, and aggregates follow it. This leaves out the cuts that would sever many.
 */
function sparingLines(A: Csr, plane: number, bounds: readonly number[]): number[] {
  return bounds.filter(
    (cut, t) => isOuter(bounds, t) || severedShare(A, cut, plane) <= MOST_SEVERED,
  );
}
