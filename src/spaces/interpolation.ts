import type { Csr } from '../core/types.js';
import { checkChoice, checkOptions } from '../core/validate.js';
import { trimmed } from '../sparse/transform.js';
import { perAxis, readGrid } from './grid.js';
import type { GridLayout } from './grid.js';
import { inFieldOf } from '../coarsening/input.js';
import type { Space } from '../coarsening/space.js';

export interface InterpolationOptions extends GridLayout {
  /** Fine steps per coarse step, for each axis or for all. Default 2. */
  ratio?: number | ArrayLike<number>;
  /**
   * `'cell'` (the default) puts a coarse point at the centre of each group of `ratio` cells, and
   * reproduces constants, as closed boundaries need. `'vertex'` puts one on every `ratio`-th
   * unknown, and falls to zero on a boundary one step beyond the grid. `'node'` is for unknowns
   * that include the boundary: the first, every `ratio`-th after it, and the last.
   */
  layout?: 'cell' | 'vertex' | 'node';
}

type Layout = Required<InterpolationOptions>['layout'];

/** Interpolation along one axis, from the coarse points on either side of each fine point. */
interface Line {
  readonly points: number;
  readonly neighbours: (readonly [point: number, weight: number])[][];
}

/** The linear, bilinear or trilinear interpolation of multigrid: one hat per coarse grid point. */
export function interpolation(options: InterpolationOptions): Space {
  checkOptions('interpolation', options, ['grid', 'cells', 'ratio', 'layout']);
  const grid = readGrid(options);
  const ratios = perAxis('ratio', options.ratio ?? 2, grid);
  const layout = checkChoice('layout', options.layout ?? 'cell', ['cell', 'vertex', 'node']);
  return {
    name: 'interpolation',
    build(system) {
      const positions = grid.positions(system);
      const lines = grid.sizes.map((size, a) => lineOf(size, ratios[a], layout));
      return { sparse: inFieldOf(system, tensorProduct(lines, positions)) };
    },
  };
}

/** Where the coarse points lie along an axis, in fine steps from the first unknown. */
function knotsOf(size: number, ratio: number, layout: Layout): number[] {
  const list = (length: number, at: (k: number) => number): number[] =>
    Array.from({ length }, (_, k) => at(k));
  if (layout === 'node') {
    return list(Math.ceil((size - 1) / ratio) + 1, (k) => Math.min(k * ratio, size - 1));
  }
  if (layout === 'vertex' && ratio <= size) {
    return list(Math.floor(size / ratio), (k) => (k + 1) * ratio - 1);
  }
  return list(
    Math.ceil(size / ratio),
    (k) => (k * ratio + Math.min(size, (k + 1) * ratio) - 1) / 2,
  );
}

function lineOf(size: number, ratio: number, layout: Layout): Line {
  const knots = knotsOf(size, ratio, layout);
  const points = knots.length;
  let right = 0;
  const neighbours = Array.from({ length: size }, (_, i) => {
    while (right < points && knots[right] <= i) right++;
    const [from, to] = [knots[right - 1] ?? -1, knots[right] ?? size];
    const share = (i - from) / (to - from);
    const inside = [[right - 1, 1 - share] as const, [right, share] as const].filter(
      ([point, weight]) => point >= 0 && point < points && weight > 0,
    );
    return layout === 'vertex' || inside.length > 1 ? inside : [[inside[0][0], 1] as const];
  });
  return { points, neighbours };
}

function tensorProduct(lines: readonly Line[], positions: readonly Int32Array[]): Csr {
  const size = positions[0].length;
  const indptr = new Int32Array(size + 1);
  const indices = new Int32Array(size * 2 ** lines.length);
  const data = new Float64Array(indices.length);
  let count = 0;
  const spread = (i: number, axis: number, column: number, value: number): void => {
    if (axis < 0) {
      indices[count] = column;
      data[count++] = value;
      return;
    }
    const { points, neighbours } = lines[axis];
    for (const [point, weight] of neighbours[positions[axis][i]]) {
      spread(i, axis - 1, column * points + point, value * weight);
    }
  };
  for (let i = 0; i < size; i++) {
    spread(i, lines.length - 1, 0, 1);
    indptr[i + 1] = count;
  }
  const columns = lines.reduce((product, line) => product * line.points, 1);
  return trimmed({ shape: [size, columns], indptr, indices, data });
}
