import { samplePlace } from '../../core/random.js';
import type { Csr, Pattern } from '../../core/types.js';

// What a sample of the rows says about the mesh behind a matrix. Rows may be unsorted.

const PLANE_SAMPLES = 100;
/** A row that is this many times as long as its neighbour, such as a constraint, lies in no plane. */
const DENSE = 50;

/** The median distance from a row to its furthest neighbour: on a grid, the rows of a plane. */
export function planeOf({ shape, indptr, indices }: Pattern): number {
  const reaches: number[] = [];
  for (let s = 0; s < Math.min(PLANE_SAMPLES, shape[0]); s++) {
    const i = samplePlace(s, shape[0]);
    const longest = DENSE * (indptr[i + 1] - indptr[i]);
    let reach = 0;
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      const j = indices[p];
      if (indptr[j + 1] - indptr[j] < longest) reach = Math.max(reach, Math.abs(j - i));
    }
    // Rows without links, such as those of inactive cells, say nothing about the rest.
    if (reach > 0) reaches.push(reach);
  }
  return Int32Array.from(reaches).sort()[reaches.length >> 1] ?? 0;
}

const LINE_SAMPLES = 300;
/**
 * Where the rows beside one lie, if a cell has one field, two, and so on. The many cases with several
 * fields ask for two rows each, or chance would often meet one of them.
 */
const BESIDE = [[1], ...[2, 3, 4, 5, 6].map((fields) => [fields, 2 * fields])];

/**
 * The share of the rows within a `plane` of the cut that lie on a line of strong links across it.
 * Rough media have such links by chance, but seldom side by side as flat cells do: so a row counts
 * only together with those beside it.
 */
export function severedShare(A: Csr, cut: number, plane: number): number {
  const { shape, indptr } = A;
  const first = Math.max(0, cut - plane);
  const rows = Math.min(shape[0], cut + plane) - first;
  let linked = 0;
  const severed = BESIDE.map(() => 0);
  for (let s = 0; s < LINE_SAMPLES; s++) {
    const i = first + samplePlace(s, rows);
    if (indptr[i + 1] - indptr[i] > 1) linked++;
    if (!isSevered(A, i, cut)) continue;
    BESIDE.forEach((steps, b) => {
      if (steps.every((step) => i + step < shape[0] && isSevered(A, i + step, cut))) severed[b]++;
    });
  }
  return Math.max(...severed) / Math.max(1, linked);
}

/** A link on a line outweighs by this factor what its rows hold beside their two strongest links. */
const LINE_STRENGTH = 5;

function isSevered(A: Csr, i: number, cut: number): boolean {
  const { indptr, indices, data } = A;
  const own = weightAside(A, i);
  for (let p = indptr[i]; p < indptr[i + 1]; p++) {
    const j = indices[p];
    const bar = Math.abs(data[p]) / LINE_STRENGTH;
    if (j < cut !== i < cut && own < bar && weightAside(A, j) < bar) return true;
  }
  return false;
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
