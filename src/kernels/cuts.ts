import { samplePlace } from '../core/random.js';
import type { Csr, Pattern } from '../core/types.js';
import type { Packing } from './matrix.js';
import { MENDED_PLANES } from './seams.js';
import { splitRows } from './setup/parts.js';
import type { Workspace } from './workspace.js';

// Where threads may cut a matrix, in the steps whose result depends on the cuts. A cut in the wrong
// place can cost a hundred times the iterations, so these steps may leave threads unused.

/** The parts of a parallel sweep over a real A. */
export function sweepBounds(workspace: Workspace, A: Csr): number[] {
  return sparingLines(A, thickParts(workspace, A));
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
  const even = thickParts(workspace, A, PAIRED_ROWS);
  const shift = Math.floor(STAGGER * even[1]);
  const staggered = even.map((cut, t) => (isOuter(even, t) ? cut : cut - shift));
  return sparingLines(A, staggered);
}

/** Whether even parts for pairing would sever lines of strong links, as they do in flat cells. */
export function seversLines(workspace: Workspace, A: Csr): boolean {
  const even = splitRows(workspace, A, PAIRED_ROWS);
  return sparingLines(A, even).length < even.length;
}

/** In a smaller matrix, the twisted order can cost more iterations than two threads win back. */
const TWISTED_ENTRIES = 1e6;

/** How threads share an incomplete factorisation whose order is the library's to choose. */
export function shareFactors(workspace: Workspace, A: Csr): Pick<Packing, 'bounds' | 'twisted'> {
  const parts = thickParts(workspace, A);
  // Routes that cannot twist must cut. That costs a third more iterations in a stiff body, which
  // two threads do not win back.
  const mayCut = parts.length > 3;
  const twists = mayCut || (parts.length > 2 && A.indices.length > TWISTED_ENTRIES);
  return { bounds: mayCut ? parts : [0, A.shape[0]], twisted: twists ? parts : undefined };
}

/** Even parts of `least` rows or more, each thick enough for both of its faces to be mended. */
function thickParts(workspace: Workspace, A: Csr, least = 1): number[] {
  return splitRows(workspace, A, Math.max(least, 2 * MENDED_PLANES * planeOf(A)));
}

const SAMPLE_ROWS = 200;

/** The median distance from a row to its furthest neighbour: on a grid, the rows of a plane. */
export function planeOf({ shape, indptr, indices }: Pattern): number {
  const reaches: number[] = [];
  for (let s = 0; s < Math.min(SAMPLE_ROWS, shape[0]); s++) {
    const i = samplePlace(s, shape[0]);
    let reach = 0;
    for (let p = indptr[i]; p < indptr[i + 1]; p++)
      reach = Math.max(reach, Math.abs(indices[p] - i));
    // Rows without links, such as those of inactive cells, say nothing about the rest.
    if (reach > 0) reaches.push(reach);
  }
  return Int32Array.from(reaches).sort()[reaches.length >> 1] ?? 0;
}

function isOuter(bounds: readonly number[], t: number): boolean {
  return t === 0 || t === bounds.length - 1;
}

/** A cut may sever lines in this share of the plane behind it. */
const MOST_SEVERED = 0.15;

/**
 * In flat cells, strong links form lines through the layers. An uncut sweep solves each line almost
 * exactly, and aggregates follow it. This leaves out the cuts that would sever many.
 */
function sparingLines(A: Csr, bounds: readonly number[]): number[] {
  return bounds.filter((cut, t) => isOuter(bounds, t) || severedShare(A, cut) <= MOST_SEVERED);
}

/** A link on a line outweighs by this factor what its rows hold beside their two strongest links. */
const LINE_STRENGTH = 5;

function severedShare(A: Csr, cut: number): number {
  const { indptr, indices, data } = A;
  const plane = Math.min(planeOf(A), A.shape[0] - cut);
  let severed = 0;
  for (let s = 0; s < SAMPLE_ROWS; s++) {
    const i = cut + samplePlace(s, plane);
    const own = weightAside(A, i);
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      // In a rough medium, a link often dominates one of its two rows by chance.
      const bar = Math.abs(data[p]) / LINE_STRENGTH;
      if (indices[p] < cut && own < bar && weightAside(A, indices[p]) < bar) severed++;
    }
  }
  return severed / SAMPLE_ROWS;
}

/**
 * The weight of a row's links without the two strongest. What the diagonal has in excess counts too:
 * in a short time step, say, errors fade along a line without help.
 */
function weightAside({ indptr, indices, data }: Csr, i: number): number {
  let diagonal = 0;
  let links = 0;
  let strongest = 0;
  let second = 0;
  for (let p = indptr[i]; p < indptr[i + 1]; p++) {
    const size = Math.abs(data[p]);
    if (indices[p] === i) {
      diagonal = size;
      continue;
    }
    links += size;
    second = Math.max(second, Math.min(strongest, size));
    strongest = Math.max(strongest, size);
  }
  return Math.max(diagonal, links) - strongest - second;
}
