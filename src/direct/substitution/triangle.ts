import { once } from '../../core/once.js';
import type { Workspace } from '../../runtime/workspace.js';
import { substituteBlock } from './block.js';
import { substituteComplex } from './complex.js';
import { substitute } from './real.js';
import type { SubstitutionData } from './real.js';

/** A unit triangular factor, ready for substitution: L, or the transpose of U. */
export interface Triangle {
  /** Where in y each row or column of A has its pivot. */
  readonly slotOf: Int32Array;
  /** Runs `FORWARD`, `BACKWARD` or both on y. */
  readonly sweep: (sweeps: number) => void;
  /** The same for four real vectors, held as one panel. */
  readonly sweepBlock: (sweeps: number, Y: Float64Array) => void;
}

/** Binds the substitutions with a triangle whose scalars take `width` doubles. */
export function bindTriangle(
  workspace: Workspace,
  width: number,
  slotOf: Int32Array,
  panels: Omit<SubstitutionData, 'start'>,
): Triangle {
  const { from, to } = panels;
  const start = workspace.i32(from.length + 1);
  for (let p = 0; p < from.length; p++)
    start[p + 1] = start[p] + 16 / width + 4 * (to[p] - from[p]);
  const data = { ...panels, start };
  const bounds = independentRanges(workspace, data);
  const block = once(() => workspace.bind(substituteBlock, data, bounds));
  return {
    slotOf,
    sweep: workspace.bind(width === 1 ? substitute : substituteComplex, data, bounds),
    sweepBlock: (sweeps, Y) => block()(sweeps, Y),
  };
}

/**
 * Ranges of panels that share no row, as the blocks of a block-diagonal matrix do. They come as
 * close as they can to the even split that the workspace asks for.
 */
function independentRanges(workspace: Workspace, data: SubstitutionData): number[] {
  const { index, from, to, start } = data;
  const panels = from.length;
  const nearestCut = (ideal: number): number => {
    let cut = 0;
    for (let p = 0, reach = -1; p < panels; p++) {
      if (reach < 4 * p && Math.abs(start[p] - ideal) < Math.abs(start[cut] - ideal)) cut = p;
      for (let q = from[p]; q < to[p]; q++) reach = Math.max(reach, index[q]);
    }
    return cut;
  };
  const even = workspace.split(start[panels]).slice(1, -1);
  return [...new Set([0, ...even.map(nearestCut)]), panels];
}
