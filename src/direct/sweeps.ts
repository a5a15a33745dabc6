import type { SubstitutionData, substitute } from '../kernels/substitution.js';
import type { Workspace } from '../kernels/workspace.js';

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
  const panels = from.length;
  const start = workspace.i32(panels + 1);
  for (let p = 0; p < panels; p++) start[p + 1] = start[p] + 16 / width + 4 * (to[p] - from[p]);

  const bounds = workspace.team?.tools.independentPanels(workspace, data, start);
  return workspace.bind(kernel, { ...data, start }, bounds ?? panels);
}
