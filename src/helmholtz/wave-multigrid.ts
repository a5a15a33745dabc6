import { COMPLEX } from '../core/complex.js';
import type { Csr } from '../core/types.js';
import { entriesOf } from '../sparse/system.js';
import type { Coarsening } from '../coarsening/coarsening.js';
import { multigrid } from '../multilevel/multigrid.js';
import type { Preconditioner } from '../preconditioners/preconditioner.js';
import { multiply } from '../sparse/products/products.js';
import { positionOf, transpose } from '../sparse/transform.js';
import { coarseGrid, gridCoarsening } from './grid-coarsening.js';
import { axisPositions } from './grid.js';
import { complexSystem, waveOf } from './mass.js';
import type { Match } from './mass.js';
import type { Resolution } from './resolution.js';

/** The largest kh of a coarse grid: four points per wavelength. */
const COARSEST_KH = 1.6;
/** Factoring this many unknowns costs less than another level does. */
const SMALL = 3000;

/** How many times the grid can be halved and still carry the waves. */
export function usableDepth(grid: readonly number[], { worst }: Resolution): number {
  let depth = 0;
  const sizeAt = (level: number): number => coarseGrid(grid, level).reduce((a, b) => a * b);
  while (worst * 2 ** (depth + 1) <= COARSEST_KH && sizeAt(depth) > SMALL) depth++;
  return depth;
}

/**
 * A V-cycle on A itself, down to the coarsest grid that still carries the waves, which is factored.
 * It needs no shift on the grids that it smooths, since they all resolve the waves.
 */
export function waveMultigrid(match: Match, grid: readonly number[]): Preconditioner {
  return {
    name: 'dispersion-matched multigrid',
    build(given) {
      const wave = waveOf(complexSystem(given, 'waveMultigrid'), match, 'waveMultigrid');
      const resolution = wave.resolution();
      const depth = Math.max(1, usableDepth(grid, resolution));
      const diagonal = 2 * grid.length - Math.min(1, resolution.worst ** 2);
      return multigrid({
        coarsening: dispersionMatched(grid, resolution, wave.sign),
        smoother: 'jacobi',
        // The best ω for the modes that the coarse grid misses (Ernst and Gander 2012).
        damping: diagonal / (diagonal + 1),
        sweeps: 2,
        maxLevels: depth + 1,
      }).build(given);
    },
  };
}

/**
 * Galerkin coarse matrices, corrected so that waves travel as fast as on the finer grid.
 *
 * Interpolating a wave exp(iξ·x/h) linearly adds kinks, whose energy is Σ ξₐ⁴/4 over the axes a.
 * That changes the wavelength on the coarse grid, so that after a few wavelengths the coarse
 * correction has the wrong phase. For the waves that matter, |ξ| = kh, the energy is (kh)⁴/4 − Σ
 * ξₐ²ξᵦ²/2 over the pairs of axes. The first term is subtracted from the diagonal, as in the
 * modified wavenumber of Ernst and Gander (2012). The second is a mixed fourth difference, which
 * fits in the coarse stencil.
 */
function dispersionMatched(
  grid: readonly number[],
  resolution: Resolution,
  sign: number,
): Coarsening {
  const bilinear = gridCoarsening({ grid, interpolation: 'bilinear' });
  let { lumped, couplings } = resolution;
  let moments: Float64Array = lumped.map((mass, i) => mass * resolution.squares[i]);
  return {
    name: 'dispersion-matched',
    coarsen(level, depth) {
      const { P } = bilinear.coarsen(level, depth) as { P: Csr };
      const A = entriesOf(level, 'multigrid');
      const R = transpose(P);
      [lumped, couplings, moments] = [lumped, couplings, moments].map((x) => restricted(R, x));
      if (depth === 0) {
        const weights = rowWeights(A, grid);
        for (let p = 0; p < R.indices.length; p++) R.data[2 * p] *= weights[R.indices[p]];
      }
      const coarse = multiply(R, multiply(A, P, COMPLEX), COMPLEX);
      const twists = new Float64Array(lumped.length);
      for (let i = 0; i < lumped.length; i++) {
        const square = lumped[i] && (4 ** depth * moments[i]) / lumped[i];
        const p = positionOf(coarse, i, i);
        // In both corrections, the last factor adds the next term of the series in (kh)².
        const energy = ((lumped[i] * square) / 4) * (1 - (square * (1 + resolution.spread)) / 2);
        if (p >= 0) coarse.data[2 * p] -= energy;
        twists[i] = ((sign * couplings[i]) / 32 / 4 ** depth) * (1 - square / 4);
      }
      addTwists(coarse, coarseGrid(grid, depth + 1), twists);
      return { P, R, coarse };
    },
  };
}

/**
 * A boundary condition can be written at any scale, but restriction adds its row to interior rows.
 * These weights rescale each boundary row so that its coupling to the inner neighbour has the same
 * size as the coupling back.
 */
function rowWeights(A: Csr, grid: readonly number[]): Float64Array {
  const positions = axisPositions(grid);
  const strides = [1, grid[0], grid[0] * grid[1]];
  const size = (i: number, j: number): number => {
    const p = positionOf(A, i, j);
    return p < 0 ? 0 : COMPLEX.abs(COMPLEX.get(A.data, p));
  };
  const weightOf = (i: number): number => {
    for (let a = 0; a < grid.length; a++) {
      const at = positions[a][i];
      if (grid[a] < 3 || (at > 0 && at < grid[a] - 1)) continue;
      const j = at === 0 ? i + strides[a] : i - strides[a];
      if (size(i, j) > 0 && size(j, i) > 0) return (weightOf(j) * size(j, i)) / size(i, j);
    }
    return 1;
  };
  return new Float64Array(A.shape[0]).map((_, i) => weightOf(i));
}

/**
 * Adds the mixed difference weight·(u₀₀ − u₁₀ − u₀₁ + u₁₁)² to the energy of each face of the grid.
 * A face takes the smallest weight of its four corners.
 */
function addTwists(A: Csr, grid: readonly number[], weights: Float64Array): void {
  const positions = axisPositions(grid);
  const strides = [1, grid[0], grid[0] * grid[1]];
  const signs = [1, -1, -1, 1];
  for (let b = 1; b < grid.length; b++) {
    for (let a = 0; a < b; a++) {
      const corners = [0, strides[a], strides[b], strides[a] + strides[b]];
      for (let i = 0; i < weights.length; i++) {
        if (positions[a][i] === grid[a] - 1 || positions[b][i] === grid[b] - 1) continue;
        let weight = weights[i];
        for (const corner of corners) {
          if (Math.abs(weights[i + corner]) < Math.abs(weight)) weight = weights[i + corner];
        }
        for (let r = 0; r < 4; r++) {
          for (let c = 0; c < 4; c++) {
            const p = positionOf(A, i + corners[r], i + corners[c]);
            if (p >= 0) A.data[2 * p] += signs[r] * signs[c] * weight;
          }
        }
      }
    }
  }
}

/** R·x, for a real x and the real parts of R. */
function restricted({ shape, indptr, indices, data }: Csr, x: Float64Array): Float64Array {
  const y = new Float64Array(shape[0]);
  for (let i = 0; i < y.length; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) y[i] += data[2 * p] * x[indices[p]];
  }
  return y;
}
