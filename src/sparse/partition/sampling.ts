import { samplePlace } from '../../core/random.js';
import type { Csr, Pattern } from '../../core/types.js';

// What a sample of the rows says about the mesh behind a matrix. Rows may be unsorted.

const BANDWIDTH_SAMPLES = 100;
/** A row this many times as long as its neighbour is dense, as a constraint is, and is not counted. */
const DENSE = 50;

/** The median distance from a row to its furthest neighbour: on a grid, the rows of a plane. */
export function medianBandwidth({ shape, indptr, indices }: Pattern): number {
  const reaches: number[] = [];
  for (let s = 0; s < Math.min(BANDWIDTH_SAMPLES, shape[0]); s++) {
    const i = samplePlace(s, shape[0]);
    const longest = DENSE * (indptr[i + 1] - indptr[i]);
    let reach = 0;
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      const j = indices[p];
      if (indptr[j + 1] - indptr[j] < longest) reach = Math.max(reach, Math.abs(j - i));
    }
    // Rows without couplings, such as those of inactive cells, say nothing about the rest.
    if (reach > 0) reaches.push(reach);
  }
  return Int32Array.from(reaches).sort()[reaches.length >> 1] ?? 0;
}

const LINE_SAMPLES = 300;
/**
 * The distance to the same unknown of the next cell, for one to six unknowns per cell. With several
 * unknowns the next two cells are tested, since one of so many single tests would often pass by chance.
 */
const NEXT_CELLS = [[1], ...[2, 3, 4, 5, 6].map((fields) => [fields, 2 * fields])];

/**
 * The fraction of the rows near a boundary that lie on a line of strong couplings across it. Rough
 * media have such couplings by chance, but seldom in neighbouring cells as flat cells do. So a row
 * counts only if the rows of the next cells do too.
 */
export function crossingFraction(A: Csr, bound: number, bandwidth: number): number {
  const { shape, indptr } = A;
  const first = Math.max(0, bound - bandwidth);
  const rows = Math.min(shape[0], bound + bandwidth) - first;
  let coupled = 0;
  const crossing = NEXT_CELLS.map(() => 0);
  for (let s = 0; s < LINE_SAMPLES; s++) {
    const i = first + samplePlace(s, rows);
    if (indptr[i + 1] - indptr[i] > 1) coupled++;
    if (!crosses(A, i, bound)) continue;
    NEXT_CELLS.forEach((steps, b) => {
      if (steps.every((step) => i + step < shape[0] && crosses(A, i + step, bound))) crossing[b]++;
    });
  }
  return Math.max(...crossing) / Math.max(1, coupled);
}

/** A coupling lies on a line if it is this many times what its rows hold beside their strongest two. */
const LINE_STRENGTH = 5;

function crosses(A: Csr, i: number, bound: number): boolean {
  const { indptr, indices, data } = A;
  const own = weightAside(A, i);
  for (let p = indptr[i]; p < indptr[i + 1]; p++) {
    const j = indices[p];
    const threshold = Math.abs(data[p]) / LINE_STRENGTH;
    if (j < bound !== i < bound && own < threshold && weightAside(A, j) < threshold) return true;
  }
  return false;
}

/**
 * The weight of a row's couplings without the two strongest. What the diagonal has in excess counts too:
 * in a short time step, say, errors fade along a line without help.
 */
function weightAside({ indptr, indices, data }: Csr, i: number): number {
  let diagonal = 0;
  let couplings = 0;
  let strongest = 0;
  let second = 0;
  for (let p = indptr[i]; p < indptr[i + 1]; p++) {
    const size = Math.abs(data[p]);
    if (indices[p] === i) {
      diagonal = size;
      continue;
    }
    couplings += size;
    second = Math.max(second, Math.min(strongest, size));
    strongest = Math.max(strongest, size);
  }
  return Math.max(diagonal, couplings) - strongest - second;
}
