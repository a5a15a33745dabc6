import type { Csr } from '../core/types.js';
import { collapseKernel } from '../kernels/setup/collapse.js';
import { membersKernel } from '../kernels/setup/members.js';
import { bindParts, holdCsr } from '../kernels/setup/parts.js';
import type { Workspace } from '../kernels/workspace.js';

/**
 * ZᵀAZ for a real A and piecewise-constant Z: sums the rows and columns that share a label. With
 * `magnitudes`, each entry counts as −|a|. The result lies in the workspace.
 */
export function collapse(
  workspace: Workspace,
  A: Csr,
  labels: Int32Array,
  count: number,
  magnitudes = false,
): Csr {
  return workspace.briefly((scope) => {
    const bounds = scope.split(count, A.indices.length, count);
    const parts = bounds.length - 1;
    const ints = (length: number): Int32Array => scope.blank(Int32Array, length);
    const size = labels.length;
    const lists = {
      ...holdCsr(scope, A),
      ...{ labels: scope.hold(labels), size, first: ints(count), next: ints(size) },
    };
    const entries = ints(parts);
    bindParts(scope, membersKernel, lists, bounds)(entries);

    // Each part gets room for the worst case, of which it touches only what it fills.
    const outputs = scope.i32(parts + 1);
    for (let t = 0; t < parts; t++) {
      outputs[t + 1] = outputs[t] + 1 + Math.min(entries[t], count * (bounds[t + 1] - bounds[t]));
    }
    const scratch = parts * (count + 1);
    const data = {
      ...{ ...lists, count, magnitudes, outputs },
      ...{ seenIn: scope.i32(scratch), sums: scope.f64(scratch) },
    };
    const [ends, columns] = [ints(count), ints(outputs[parts])];
    const values = scope.blank(Float64Array, columns.length);
    const total = bindParts(scope, collapseKernel, data, bounds)(ends, columns, values);

    const E = {
      shape: [count, count] as const,
      indptr: workspace.i32(count + 1),
      indices: workspace.blank(Int32Array, total),
      data: workspace.blank(Float64Array, total),
    };
    if (scope.team) {
      scope.team.tools.joinParts(scope, { outputs, ends, columns, values }, bounds, E);
    } else {
      E.indptr.set(ends, 1);
      E.indices.set(columns.subarray(0, total));
      E.data.set(values.subarray(0, total));
    }
    return E;
  });
}
