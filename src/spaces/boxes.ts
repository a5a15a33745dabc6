import { checkBoolean, checkOptions } from '../core/validate.js';
import { perAxis, readGrid } from './grid.js';
import type { GridLayout } from './grid.js';
import { readLabels } from '../coarsening/input.js';
import type { Space } from '../coarsening/space.js';
import { piecewise } from './subdomains.js';

export interface BoxesOptions extends GridLayout {
  /** Boxes along each axis, or one number for all axes. An axis has at most one box per cell. */
  blocks: number | ArrayLike<number>;
  /** Adds a linear vector per axis to the constant of each box. Default: false. */
  linear?: boolean;
}

/**
 * Subdomains that cut a structured grid into boxes of nearly equal size, numbered with x fastest.
 * Along an axis of n cells and k blocks, cell i lies in block ⌊i·k/n⌋.
 */
export function boxes(options: BoxesOptions): Space {
  checkOptions('boxes', options, ['grid', 'blocks', 'cells', 'linear']);
  const grid = readGrid(options);
  const { sizes } = grid;
  const blocks = perAxis('blocks', options.blocks, grid).map((k, a) => Math.min(k, sizes[a]));
  const linear = checkBoolean('linear', options.linear ?? false);
  return {
    name: 'boxes',
    build(system) {
      const positions = grid.positions(system);
      const labels = new Int32Array(system.vectors.size);
      for (let a = sizes.length - 1; a >= 0; a--) {
        const [along, k, n] = [positions[a], blocks[a], sizes[a]];
        for (let i = 0; i < labels.length; i++) {
          labels[i] = labels[i] * k + Math.floor((along[i] * k) / n);
        }
      }
      const axes = positions.filter((_, a) => linear && blocks[a] < sizes[a]);
      // Renumbering leaves out the boxes that hold no unknown.
      const parts = readLabels('labels', labels);
      return piecewise(
        system,
        parts,
        axes.map((along) => new Float64Array(along)),
      );
    },
  };
}
