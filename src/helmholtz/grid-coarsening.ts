import type { Field } from '../core/field.js';
import type { Csr } from '../core/types.js';
import { checkChoice, checkOptions } from '../core/validate.js';
import { entriesOf } from '../sparse/system.js';
import type { Coarsening } from '../coarsening/coarsening.js';
import { readGrid } from '../spaces/grid.js';
import { interpolation } from '../spaces/interpolation.js';
import { adjoint, positionOf } from '../sparse/transform.js';
import { axisPositions } from './grid.js';

const INTERPOLATIONS = { bilinear: undefined, 'de-zeeuw': deZeeuw, 'ruge-stuben': rugeStuben };

export interface GridCoarseningOptions {
  /** Unknowns along each of one, two or three axes, numbered with x fastest. */
  grid: ArrayLike<number>;
  /** `'de-zeeuw'` (the default) and `'ruge-stuben'` take their weights from the matrix. */
  interpolation?: 'bilinear' | 'de-zeeuw' | 'ruge-stuben';
}

/**
 * For `multigrid`: keeps every other node of a grid, and those on its sides, and restricts by full
 * weighting. Umetani, MacLachlan and Oosterlee (2009), A multigrid-based shifted-Laplacian
 * preconditioner for a fourth-order Helmholtz discretization, section 3.
 */
export function gridCoarsening(options: GridCoarseningOptions): Coarsening {
  checkOptions('gridCoarsening', options, ['grid', 'interpolation']);
  const { sizes } = readGrid(options);
  const names = ['bilinear', 'de-zeeuw', 'ruge-stuben'] as const;
  const name = checkChoice('interpolation', options.interpolation ?? 'de-zeeuw', names);
  return {
    name,
    coarsen(level, depth) {
      const grid = coarseGrid(sizes, depth);
      const unused = { symmetric: true, apply: level.vectors.copy };
      const hats = interpolation({ grid, layout: 'node' }).build(level, unused).sparse as Csr;
      const A = entriesOf(level, 'gridCoarsening');
      const { field } = level.vectors;
      // A Dirichlet unknown has no error to interpolate, whatever the scale of its row.
      for (let i = 0; i < A.shape[0]; i++) {
        if (A.indptr[i + 1] - A.indptr[i] > 1) continue;
        hats.data.fill(0, field.width * hats.indptr[i], field.width * hats.indptr[i + 1]);
      }
      const weigh = INTERPOLATIONS[name];
      if (!weigh) return { P: hats };
      const P = { ...hats, data: hats.data.slice() };
      weigh(A, P, field, grid);
      return { P, R: adjoint(hats) };
    },
  };
}

/** The grid `depth` levels down. */
export function coarseGrid(grid: readonly number[], depth: number): number[] {
  return grid.map((count) => Math.ceil((count - 1) / 2 ** depth) + 1);
}

// Both rules overwrite the weights of the bilinear P. Its pattern gives each node its parents: the
// corners of the coarse edge, face or cell in whose middle it lies.

/**
 * The matrix-dependent weights of de Zeeuw (1990). The stencil of a node is summed along each axis
 * on which the node lies on a coarse grid line. A node in the middle of a coarse edge weighs its
 * two parents by the sizes of those sums. A node inside a coarse face or cell then gets the weights
 * that satisfy its own equation.
 */
function deZeeuw<S>(A: Csr, P: Csr, field: Field<S>, grid: readonly number[]): void {
  const { width } = field;
  const positions = axisPositions(grid);
  const strides = [1, grid[0], grid[0] * grid[1]];
  const coarse = new Float64Array(width * P.shape[1]);
  /**
   * The sum of the couplings to each neighbour, and the largest of them. Neighbours are numbered in
   * base 3, with one digit for each axis that is not summed.
   */
  const [sums, largest] = [new Float64Array(width * 27), new Float64Array(27)];
  const neighbours = new Int32Array(27);

  const collapse = (i: number, slots: number): void => {
    sums.fill(0, 0, width * slots);
    largest.fill(0, 0, slots);
    for (let p = A.indptr[i]; p < A.indptr[i + 1]; p++) {
      let slot = 0;
      let node = i;
      for (let a = 0; a < grid.length; a++) {
        const at = positions[a][i];
        if (at % 2 === 0 || at === grid[a] - 1) continue;
        const step = Math.sign(positions[a][A.indices[p]] - at);
        slot = 3 * slot + step + 1;
        node += step * strides[a];
      }
      neighbours[slot] = node;
      for (let c = 0; c < width; c++) sums[width * slot + c] += A.data[width * p + c];
      largest[slot] = Math.max(largest[slot], field.abs(field.get(A.data, p)));
    }
  };

  for (let parents = 2, slots = 3; parents <= 2 ** grid.length; parents *= 2, slots *= 3) {
    for (let i = 0; i < A.shape[0]; i++) {
      const first = P.indptr[i];
      if (P.indptr[i + 1] - first !== parents) continue;
      collapse(i, slots);
      if (parents === 2) {
        const low = Math.max(field.abs(field.get(sums, 0)), largest[0]);
        const high = Math.max(field.abs(field.get(sums, 2)), largest[2]);
        field.set(P.data, first, field.fromReal(low && low / (low + high)));
        field.set(P.data, first + 1, field.fromReal(high && high / (low + high)));
        continue;
      }
      const own = (slots - 1) / 2;
      const pivot = field.neg(field.get(sums, own));
      if (field.abs(pivot) === 0) continue;
      for (let slot = 0; slot < slots; slot++) {
        if (slot === own || largest[slot] === 0) continue;
        const weight = field.div(field.get(sums, slot), pivot);
        const j = neighbours[slot];
        field.scatter(weight, P.data, P.indices, P.indptr[j], P.indptr[j + 1], coarse);
      }
      takeRow(P, i, field.one, coarse, field);
    }
  }
}

/** The coupling aᵢⱼ is strong if −Re aᵢⱼ is more than this fraction of the largest in row i. */
const STRONG = 0.25;

/**
 * Classical (Ruge-Stüben) interpolation on the fixed coarse grid. The coupling to a strong fine
 * neighbour is distributed over the parents, in proportion to that neighbour's own couplings to
 * them. A weak coupling, or one to a neighbour that touches no parent, is added to the diagonal.
 */
function rugeStuben<S>(A: Csr, P: Csr, field: Field<S>): void {
  const { width } = field;
  const coarseOf = new Int32Array(A.shape[0]).map((_, i) =>
    P.indptr[i + 1] - P.indptr[i] === 1 ? P.indices[P.indptr[i]] : -1,
  );
  const coarse = new Float64Array(width * P.shape[1]);
  const add = (parent: number, value: S): void =>
    field.set(coarse, parent, field.add(field.get(coarse, parent), value));

  for (let i = 0; i < A.shape[0]; i++) {
    if (coarseOf[i] >= 0) continue;
    const isParent = (j: number): boolean => coarseOf[j] >= 0 && positionOf(P, i, coarseOf[j]) >= 0;
    const distribute = (m: number, entry: S): boolean => {
      const links: number[] = [];
      for (let q = A.indptr[m]; q < A.indptr[m + 1]; q++) if (isParent(A.indices[q])) links.push(q);
      const total = links.reduce((sum, q) => field.add(sum, field.get(A.data, q)), field.zero);
      if (field.abs(total) === 0) return false;
      const share = field.div(entry, total);
      for (const q of links) add(coarseOf[A.indices[q]], field.mul(share, field.get(A.data, q)));
      return true;
    };
    const coupling = (p: number): number => (A.indices[p] === i ? 0 : -A.data[width * p]);
    let strongest = 0;
    for (let p = A.indptr[i]; p < A.indptr[i + 1]; p++)
      strongest = Math.max(strongest, coupling(p));
    let pivot = field.zero;
    for (let p = A.indptr[i]; p < A.indptr[i + 1]; p++) {
      const [j, entry] = [A.indices[p], field.get(A.data, p)];
      if (isParent(j)) add(coarseOf[j], entry);
      else if (!(coupling(p) > STRONG * strongest && distribute(j, entry))) {
        pivot = field.sub(pivot, entry);
      }
    }
    takeRow(P, i, field.abs(pivot) > 0 ? field.div(field.one, pivot) : field.zero, coarse, field);
  }
}

/** Moves the weights of the parents of i from a coarse vector into P, times a factor. */
function takeRow<S>(P: Csr, i: number, factor: S, coarse: Float64Array, field: Field<S>): void {
  for (let p = P.indptr[i]; p < P.indptr[i + 1]; p++) {
    field.set(P.data, p, field.mul(factor, field.get(coarse, P.indices[p])));
    field.set(coarse, P.indices[p], field.zero);
  }
}
