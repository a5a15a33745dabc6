import { COMPLEX } from '../core/complex.js';
import type { Csr } from '../core/types.js';
import { axisPositions } from './grid.js';

/** How well the mesh resolves the waves, read from the entries of A and of the mass term. */
export interface Resolution {
  /** The row sums of the mass term. */
  readonly lumped: Float64Array;
  /** For each unknown, (kh)² and the coupling m/h² to one side, both averaged over the axes. */
  readonly squares: Float64Array;
  readonly couplings: Float64Array;
  /**
   * The fraction of the mass that couples a node to its neighbours along an axis: 0 for a lumped
   * mass, and ⅓ for linear elements.
   */
  readonly spread: number;
  /** The largest kh of any unknown along any axis: 2π over the fewest points per wavelength. */
  readonly worst: number;
}

/**
 * Estimates kh at each node. In any consistent scheme, the couplings of K towards one side of a
 * node sum to −m/h², and its row of the mass term sums to k²m, where m is the scale of the row.
 * Their ratio gives (kh)². Without a grid the sides are unknown, so the sum of all couplings is
 * taken to be that of four sides (a plane mesh) or two (a line).
 */
export function resolutionOf(
  A: Csr,
  mass: Csr,
  sign: number,
  grid: readonly number[] | undefined,
): Resolution {
  const [n] = A.shape;
  const [lumped, squares, couplings] = [0, 1, 2].map(() => new Float64Array(n));
  const positions = grid ? axisPositions(grid) : [];
  const axes = grid ? positions.filter((_, a) => grid[a] > 1) : [undefined];
  /**
   * The sums of the entries whose nodes lie before, level with and after this node along the axis,
   * each as a real and an imaginary part.
   */
  const sides = new Float64Array(6);
  const isOnSide = new Uint8Array(n);
  positions.forEach((along, a) => {
    const last = (grid?.[a] ?? 0) - 1;
    for (let i = 0; last > 1 && i < n; i++)
      if (along[i] === 0 || along[i] === last) isOnSide[i] = 1;
  });
  let [worst, aside, total] = [0, 0, 0];
  for (const along of axes) {
    for (let i = 0; i < n; i++) {
      const length = A.indptr[i + 1] - A.indptr[i];
      for (let c = 0; c < 6; c++) sides[c] = 0;
      addBySide(mass, i, along, sides);
      const own = { re: sides[0] + sides[2] + sides[4], im: sides[1] + sides[3] + sides[5] };
      lumped[i] = own.re;
      aside += sides[0] + sides[4];
      total += own.re;
      addBySide(A, i, along, sides);
      const side = !along ? 1 : size(sides, 0) > size(sides, 4) ? 0 : 2;
      // A Dirichlet row carries no wave.
      if (size(sides, 2 * side) === 0 || length < 2) continue;
      const share = (along ? -1 : length > 3 ? 1 / 4 : 1 / 2) * sign;
      const coupling = COMPLEX.scale(COMPLEX.get(sides, side), share);
      const ratio = COMPLEX.scale(COMPLEX.div(own, coupling), sign);
      // This is the square of the real part of kh. The imaginary part describes decay, as in a
      // perfectly matched layer.
      const square = (COMPLEX.abs(ratio) + ratio.re) / 2;
      squares[i] += square / axes.length;
      couplings[i] += Math.max(0, coupling.re) / axes.length;
      // A row on the boundary may hold a boundary condition with its own scale, so it cannot set
      // the worst resolution.
      if (square > worst && !isOnSide[i]) worst = square;
    }
  }
  for (let i = 0; i < n; i++) squares[i] = Math.min(squares[i], worst);
  return { lumped, squares, couplings, spread: total && aside / total, worst: Math.sqrt(worst) };
}

function addBySide(X: Csr, i: number, along: Int32Array | undefined, sides: Float64Array): void {
  const { indptr, indices, data } = X;
  for (let p = indptr[i]; p < indptr[i + 1]; p++) {
    const j = indices[p];
    const side = 2 + 2 * Math.sign(along ? along[j] - along[i] : j - i);
    sides[side] += data[2 * p];
    sides[side + 1] += data[2 * p + 1];
  }
}

/**
 * The larger of the real and imaginary parts, in magnitude. It is close to the modulus of a nearly
 * real number, and cannot overflow.
 */
function size(parts: Float64Array, at: number): number {
  return Math.max(Math.abs(parts[at]), Math.abs(parts[at + 1]));
}
