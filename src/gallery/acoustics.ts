import { checkInteger, checkLength, checkNumber, checkOptions } from '../core/validate.js';
import { widen } from '../coarsening/input.js';
import { ComplexCsrMatrix } from '../sparse/complex-csr-matrix.js';
import { CsrMatrix } from '../sparse/csr-matrix.js';
import { HELMHOLTZ_SETTINGS, helmholtz } from './helmholtz.js';
import type { HelmholtzOptions, HelmholtzProblem } from './helmholtz.js';
import { checkEntries } from './mesh.js';
import { nodeCoordinates, tensorProduct, tridiagonal, weightedSum } from './tensor-product.js';

export interface AcousticWedgeOptions extends Omit<HelmholtzOptions, 'extent' | 'wavenumber'> {
  /** In hertz. */
  frequency: number;
}

/**
 * The wedge benchmark: 600 m across and 1000 m deep, with three layers in which sound travels at
 * 2000, 1500 and 3000 m/s, and a point source in the middle of the surface.
 */
export function acousticWedge(options: AcousticWedgeOptions): HelmholtzProblem {
  checkOptions('acousticWedge', options, ['cells', 'frequency', ...HELMHOLTZ_SETTINGS]);
  const { frequency, source = [300, 0], ...settings } = options;
  checkLength('cells', settings.cells, 2, 'one across and one in depth');
  const omega = 2 * Math.PI * checkNumber('frequency', frequency, { min: 0 });
  const speed = (x: number, depth: number): number =>
    depth < 400 + x / 6 ? 2000 : depth < 800 - x / 3 ? 1500 : 3000;
  const wavenumber = (x: number, depth: number): number => omega / speed(x, depth);
  return helmholtz({ ...settings, source, extent: [600, 1000], wavenumber });
}

export interface AcousticCavityOptions {
  /** Bilinear elements along x and y. */
  cells: readonly number[];
  /** k, above π/2. */
  wavenumber: number;
}

export interface AcousticCavityProblem extends HelmholtzProblem {
  /** The solution of the differential equation at the nodes, interleaved. */
  exact: Float64Array;
}

/**
 * The cavity of Aubry, Dey and Löhner (2012) in bilinear finite elements: the unit square, with the
 * solution exp(iκx)·cos(πy/2), κ² = k² − π²/4. u = 0 on top, and ∂u/∂n is given on the other sides.
 */
export function acousticCavity(options: AcousticCavityOptions): AcousticCavityProblem {
  checkOptions('acousticCavity', options, ['cells', 'wavenumber']);
  checkLength('cells', options.cells, 2, 'one per axis');
  const cells = Array.from(options.cells, (count, a) => checkInteger(`cells[${a}]`, count, 1));
  const k = checkNumber('wavenumber', options.wavenumber, { above: Math.PI / 2 });
  const kappa = Math.sqrt(k * k - Math.PI ** 2 / 4);
  const grid = [cells[0] + 1, cells[1]];
  const n = grid[0] * grid[1];
  checkEntries(cells, 9 * n);

  const [x, y] = cells.map((count, a) => {
    const assemble = (diagonal: number, coupling: number) =>
      tridiagonal(grid[a], (i) => [coupling, i % count === 0 ? diagonal : 2 * diagonal, coupling]);
    return {
      K: assemble(count, -count),
      M: assemble(1 / (3 * count), 1 / (6 * count)),
      nodes: Float64Array.from({ length: grid[a] }, (_, i) => i / count),
    };
  });
  const mass = weightedSum(n, [[k * k, tensorProduct([x.M, y.M])]]);
  const A = weightedSum(n, [
    [1, tensorProduct([x.K, y.M])],
    [1, tensorProduct([x.M, y.K])],
    [-1, mass],
  ]);

  const profile = y.nodes.map((height) => Math.cos((Math.PI * height) / 2));
  const load = CsrMatrix.adopt(y.M).multiply(profile);
  const [exact, b] = [new Float64Array(2 * n), new Float64Array(2 * n)];
  for (let j = 0, at = 0; j < grid[1]; j++) {
    for (let i = 0; i < grid[0]; i++, at += 2) {
      const [cos, sin] = [Math.cos(kappa * x.nodes[i]), Math.sin(kappa * x.nodes[i])];
      exact.set([cos * profile[j], sin * profile[j]], at);
      const flux = kappa * load[j] * (i === 0 ? -1 : 1);
      if (i % cells[0] === 0) b.set([-sin * flux, cos * flux], at);
    }
  }
  return {
    A: ComplexCsrMatrix.adopt({ ...A, data: widen(A.data, 2) }),
    b,
    mass: CsrMatrix.adopt(mass),
    grid,
    coordinates: nodeCoordinates([x.nodes, y.nodes]),
    exact,
  };
}
