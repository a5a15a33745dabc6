import type { SubstitutionData, substitute } from '../sparse/triangular/substitution.js';
import type { Workspace } from '../runtime/workspace.js';
import { independentPanels } from '../sparse/partition/independent-bounds.js';

/**
 * The substitution with one triangle, for scalars of `width` doubles. Threads share it where no row
 * of a panel reaches past a cut, that is, between the blocks of a block-diagonal matrix.
 */
export function bindSweeps(
  workspace: Workspace,
  kernel: typeof substitute,
  width: number,
  data: Omit<SubstitutionData, 'start'>,
): (sweeps: number) => void {
  const { from, to } = data;
  const start = workspace.i32(from.length + 1);
  addUpPanels(from, to, 16 / width, start);
  const bounds = independentPanels(workspace, data, start);
  return workspace.bind(kernel, { ...data, start }, bounds);
}

function addUpPanels(from: Int32Array, to: Int32Array, corner: number, start: Int32Array): void {
  for (let p = 0; p < from.length; p++) start[p + 1] = start[p] + corner + 4 * (to[p] - from[p]);
}
