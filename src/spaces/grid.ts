import { MAX_DIMENSION } from '../core/limits.js';
import { checkInteger, checkLength, invalid, isArrayLike } from '../core/validate.js';
import type { System } from '../sparse/system.js';
import { naturalOrder } from '../sparse/graph.js';
import { readIndexList } from '../sparse/input.js';
import { checkUnknowns } from '../coarsening/input.js';

/** How the unknowns lie on a structured grid. */
export interface GridLayout {
  /** Cells along each axis, `[nx, ny?, nz?]`, numbered with x fastest. */
  grid: ArrayLike<number>;
  /** The cell of each unknown, if inactive cells are left out of A. Default: every cell, in order. */
  cells?: ArrayLike<number>;
}

export interface Grid {
  readonly sizes: readonly number[];
  /** For each axis, the index along it of every unknown of the system. */
  positions<S>(system: System<S>): Int32Array[];
}

export function readGrid({ grid, cells }: GridLayout): Grid {
  if (!isArrayLike(grid) || grid.length < 1 || grid.length > 3) {
    throw invalid(
      'grid',
      grid,
      'the number of cells along each axis: [nx], [nx, ny] or [nx, ny, nz]',
    );
  }
  const sizes = Array.from(grid, (size, a) => checkInteger(`grid[${a}]`, size, 1, MAX_DIMENSION));
  const total = sizes.reduce((product, size) => product * size);
  const listed =
    cells === undefined ? undefined : readIndexList('cells', cells, Math.min(total, 2 ** 31));
  return {
    sizes,
    positions(system) {
      checkUnknowns(
        system,
        listed?.length ?? total,
        listed
          ? `cells has ${listed.length} entries`
          : `grid [${sizes.join(', ')}] has ${total} cells`,
        'Pass the grid that A was built on and, if some cells are not unknowns, the cell of each unknown as `cells`.',
      );
      const cellOf = listed ?? naturalOrder(total);
      let stride = 1;
      return sizes.map((size) => {
        const along = new Int32Array(cellOf.length);
        for (let i = 0; i < along.length; i++) along[i] = ((cellOf[i] / stride) | 0) % size;
        stride *= size;
        return along;
      });
    },
  };
}

/** A positive whole number for each axis, from a list of them or from one for all. */
export function perAxis(name: string, given: unknown, { sizes }: Grid): number[] {
  if (!isArrayLike(given)) return sizes.map(() => checkInteger(name, given, 1));
  checkLength(name, given, sizes.length, 'one per axis of the grid');
  return Array.from(given, (value, a) => checkInteger(`${name}[${a}]`, value, 1));
}
