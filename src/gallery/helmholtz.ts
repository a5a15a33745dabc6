import { COMPLEX } from '../core/complex.js';
import type { Csr } from '../core/types.js';
import { checkBoolean, checkChoice, checkInteger, checkLength } from '../core/validate.js';
import { checkNumber, checkOptions, invalid, isArrayLike } from '../core/validate.js';
import { widen } from '../coarsening/input.js';
import { ComplexCsrMatrix } from '../sparse/complex-csr-matrix.js';
import { CsrMatrix } from '../sparse/csr-matrix.js';
import { addScaled } from '../sparse/products/products.js';
import { identity, widened } from '../sparse/transform.js';
import { SIDES, checkEntries } from './mesh.js';
import type { Side } from './mesh.js';
import { nodeCoordinates, scaleEntries, tensorProduct } from './tensor-product.js';
import { tridiagonal, weightedSum } from './tensor-product.js';

const BOUNDARIES = ['dirichlet', 'neumann', 'sommerfeld', 'engquist-majda'] as const;

/**
 * u = 0; ∂u/∂n = 0; ∂u/∂n = iku; or the second-order condition ∂u/∂n = iku + (i/2k)·Δu, with Δ
 * taken along the side. The last two let waves out, and are discretised to second order.
 */
export type WaveBoundary = (typeof BOUNDARIES)[number];

type PointFunction = (x: number, y: number, z: number) => number;

export interface HelmholtzOptions {
  /** Cells along each of one, two or three axes. The unknowns lie on their corners. */
  cells: readonly number[];
  /** The lengths of the box. Default: 1 along each axis. */
  extent?: readonly number[];
  /** k, or k as a function of x, y, z. */
  wavenumber: number | PointFunction;
  /** For all sides, or side by side. Default `'sommerfeld'`. */
  boundary?: WaveBoundary | Partial<Record<Side, WaveBoundary>>;
  /** 2 (the default) for the usual stencil, 4 for the compact one of 3, 9 or 19 points. */
  order?: 2 | 4;
  /** The α of k²(1 + iα). Default 0. */
  damping?: number;
  /** Cells added outside each side that lets waves out, over which α grows by ¼. Default 0. */
  layer?: number;
  /** The position of a unit point source, or f as a function of x, y, z. Default: the centre. */
  source?: readonly number[] | PointFunction;
  /** Halve the rows of boundary nodes, once per side, to make A symmetric. Default `true`. */
  symmetric?: boolean;
}

export interface HelmholtzProblem {
  A: ComplexCsrMatrix;
  /** Interleaved. */
  b: Float64Array;
  /** The term k²·M that A subtracts. */
  mass: CsrMatrix;
  /** Unknowns along each axis, numbered with x fastest. Nodes where u = 0 are not among them. */
  grid: number[];
  /** The positions of the unknowns, interleaved. */
  coordinates: Float64Array;
}

export const HELMHOLTZ_SETTINGS = ['boundary', 'order', 'damping', 'layer', 'source', 'symmetric'];

/** −Δu − k²(1 + iα)u = f on a box, by finite differences. */
export function helmholtz(options: HelmholtzOptions): HelmholtzProblem {
  checkOptions('helmholtz', options, ['cells', 'extent', 'wavenumber', ...HELMHOLTZ_SETTINGS]);
  const { order = 2, damping = 0, symmetric = true, wavenumber } = options;
  if (order !== 2 && order !== 4) throw invalid('order', order, '2 or 4');
  checkNumber('damping', damping, { min: 0 });
  const axes = readAxes(options);
  const grid = axes.map(({ nodes }) => nodes.length);
  const n = grid.reduce((product, count) => product * count);
  const coordinates = nodeCoordinates(axes.map(({ nodes }) => nodes));

  // Inside an absorbing layer, the wavenumber is that of the nearest side of the box.
  const [k, alpha, point] = [new Float64Array(n), new Float64Array(n), [0, 0, 0]];
  for (let i = 0; i < n; i++) {
    let depth = 0;
    axes.forEach(({ length, layerWidth }, a) => {
      const x = coordinates[axes.length * i + a];
      point[a] = Math.min(length, Math.max(0, x));
      if (layerWidth > 0) depth += ((x - point[a]) / layerWidth) ** 2;
    });
    const given =
      typeof wavenumber === 'function' ? wavenumber(point[0], point[1], point[2]) : wavenumber;
    k[i] = checkNumber('wavenumber', given, { min: 0 });
    alpha[i] = damping + 0.25 * Math.min(1, depth);
  }

  const along = (factors: Record<number, Csr>): Csr =>
    tensorProduct(grid.map((count, a) => factors[a] ?? identity(count)));
  const stiffness: [number, Csr][] = axes.map(({ D }, a) => [1, along({ [a]: D })]);
  const average: [number, Csr][] = [[1, identity(n)]];
  const absorption: [number, Csr][] = [];
  axes.forEach((axis, a) => {
    // The compact scheme cancels the leading error, with fourth derivatives from the equation.
    if (order === 4) average.push([-(axis.h ** 2) / 12, stiffness[a][1]]);
    absorption.push([1, scaleEntries(along({ [a]: axis.open }), (i) => k[i])]);
    axes.forEach((other, b) => {
      if (b === a) return;
      const tangential = along({ [a]: axis.secondOrder, [b]: other.D });
      const perWavenumber = (i: number, j: number): number =>
        1 / checkNumber('wavenumber', k[i] + k[j], { above: 0 });
      absorption.push([-1, scaleEntries(tangential, perWavenumber)]);
      if (b < a) return;
      // The corner condition of Bamberger, Joly and Roberts (1990).
      stiffness.push([3 / 4, along({ [a]: axis.secondOrder, [b]: other.secondOrder })]);
      if (order === 2) return;
      stiffness.push([-(axis.h ** 2 + other.h ** 2) / 12, along({ [a]: axis.D, [b]: other.D })]);
    });
  });
  const mass = scaleEntries(weightedSum(n, average), (_, j) => k[j] ** 2);
  absorption.push([1, scaleEntries(mass, (_, j) => alpha[j])]);

  const weights = checkBoolean('symmetric', symmetric)
    ? tensorProduct(axes.map(({ share }) => share)).data
    : new Float64Array(n).fill(1);
  const weighted = (A: Csr): Csr => scaleEntries(A, (i) => weights[i]);
  const real = weighted(weightedSum(n, [...stiffness, [-1, mass]]));
  const imaginary = weighted(weightedSum(n, absorption));
  const f = sourceOf(options.source ?? axes.map(({ length }) => length / 2), axes, order, weights);
  return {
    A: ComplexCsrMatrix.adopt(addScaled(widened(real), MINUS_I, widened(imaginary), COMPLEX)),
    b: widen(f, 2),
    mass: CsrMatrix.adopt(weighted(mass)),
    grid,
    coordinates,
  };
}

const MINUS_I = { re: 0, im: -1 };

interface Axis {
  readonly length: number;
  readonly h: number;
  readonly layerWidth: number;
  /** The positions of the unknowns. */
  readonly nodes: Float64Array;
  /** −d²/dx². The node beyond an end that is not held at zero mirrors the one inside. */
  readonly D: Csr;
  /**
   * A diagonal matrix with 2/h at the absorbing ends, or only at those that absorb to second order.
   */
  readonly open: Csr;
  readonly secondOrder: Csr;
  /** A diagonal matrix with the fraction of a cell that belongs to each node. */
  readonly share: Csr;
}

function readAxes(options: HelmholtzOptions): Axis[] {
  const { cells, boundary = 'sommerfeld' } = options;
  if (!isArrayLike(cells) || cells.length < 1 || cells.length > 3) {
    throw invalid('cells', cells, '[nx] or [nx, ny] or [nx, ny, nz]');
  }
  const counts = Array.from(cells, (count, a) => checkInteger(`cells[${a}]`, count, 2));
  const { extent = counts.map(() => 1) } = options;
  checkLength('extent', extent, counts.length, 'one per axis');
  const layer = checkInteger('layer', options.layer ?? 0);
  const entries = counts.reduce((total, count) => 3 * total * (count + 2 * layer + 1), 1);
  checkEntries(counts, entries);
  const sides = SIDES.slice(0, 2 * counts.length);
  if (typeof boundary !== 'string') checkOptions('boundary', boundary, sides);
  const kinds = sides.map((side) =>
    typeof boundary === 'string'
      ? checkChoice('boundary', boundary, BOUNDARIES)
      : checkChoice(`boundary.${side}`, boundary[side] ?? 'sommerfeld', BOUNDARIES),
  );

  const isOpen = (kind?: WaveBoundary): boolean =>
    kind === 'sommerfeld' || kind === 'engquist-majda';
  return counts.map((count, a) => {
    const length = checkNumber(`extent[${a}]`, extent[a], { above: 0 });
    const h = length / count;
    const [low, high] = kinds.slice(2 * a);
    const [before, after] = [low, high].map((kind) =>
      kind === 'dirichlet' ? -1 : isOpen(kind) ? layer : 0,
    );
    const size = before + count + 1 + after;
    const endAt = (i: number): WaveBoundary | undefined =>
      i === 0 && before >= 0 ? low : i === size - 1 && after >= 0 ? high : undefined;
    const diagonal = (valueAt: (end?: WaveBoundary) => number): Csr =>
      tridiagonal(size, (i) => [0, valueAt(endAt(i)), 0]);
    return {
      length,
      h,
      layerWidth: layer * h,
      nodes: Float64Array.from({ length: size }, (_, i) => ((i - before) * length) / count),
      D: tridiagonal(size, (i) => (endAt(i) ? [-2, 2, -2] : [-1, 2, -1]).map((v) => v / h ** 2)),
      open: diagonal((end) => (isOpen(end) ? 2 / h : 0)),
      secondOrder: diagonal((end) => (end === 'engquist-majda' ? 2 / h : 0)),
      share: diagonal((end) => (end ? 0.5 : 1)),
    };
  });
}

/** f at the nodes, times the weights of their rows. */
function sourceOf(
  source: readonly number[] | PointFunction,
  axes: readonly Axis[],
  order: number,
  weights: Float64Array,
): Float64Array {
  if (typeof source !== 'function') {
    checkLength('source', source, axes.length, 'one coordinate per axis');
    let [node, stride, volume] = [0, 1, 1];
    axes.forEach(({ nodes, h, length, share }, a) => {
      const x = checkNumber(`source[${a}]`, source[a], { min: 0, max: length });
      const nearest = Math.max(0, Math.min(nodes.length - 1, Math.round((x - nodes[0]) / h)));
      node += stride * nearest;
      stride *= nodes.length;
      volume *= h * share.data[nearest];
    });
    return weights.map((weight, i) => (i === node ? weight / volume : 0));
  }
  const coordinates = nodeCoordinates(axes.map(({ nodes }) => nodes));
  return weights.map((weight, i) => {
    const at = (moved: number, step: number): number => {
      const [x, y = 0, z = 0] = axes.map(
        ({ h }, a) => coordinates[axes.length * i + a] + (a === moved ? step * h : 0),
      );
      return checkNumber('source', source(x, y, z));
    };
    const centre = at(0, 0);
    // For fourth order, f must be averaged over the stencil in the same way as k²u.
    const curvature = order === 2 ? [] : axes.map((_, a) => at(a, -1) - 2 * centre + at(a, 1));
    return weight * curvature.reduce((sum, term) => sum + term / 12, centre);
  });
}
