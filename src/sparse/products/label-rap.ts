import type { Csr } from '../../core/types.js';
import { labelRapKernel } from './label-rap-kernel.js';
import { membersKernel } from './members.js';
import { bindParts, holdCsr } from '../formats/csr-kernels.js';
import type { Workspace } from '../../runtime/workspace.js';
import { joinParts } from './join.js';

/**
 * ZᵀAZ for a real A and piecewise-constant Z: sums the rows and columns that share a label. With
 * `magnitudes`, each entry counts as −|a|. The result lies in the workspace.
 */
export function labelRap(
  workspace: Workspace,
  A: Csr,
  labels: Int32Array,
  count: number,
  magnitudes = false,
): Csr {
  return workspace.withScope((scope) => {
    const bounds = scope.split(count, A.indices.length, count);
    const parts = bounds.length - 1;
    const ints = (length: number): Int32Array => scope.uninitialised(Int32Array, length);
    const size = labels.length;
    const lists = {
      ...holdCsr(scope, A),
      ...{ labels: scope.toHeap(labels), size, first: ints(count), next: ints(size) },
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
    const values = scope.uninitialised(Float64Array, columns.length);
    const total = bindParts(scope, labelRapKernel, data, bounds)(ends, columns, values);

    const E = {
      shape: [count, count] as const,
      indptr: workspace.i32(count + 1),
      indices: workspace.uninitialised(Int32Array, total),
      data: workspace.uninitialised(Float64Array, total),
    };
    if (parts > 1) {
      joinParts(scope, { outputs, ends, columns, values }, bounds, E);
    } else {
      E.indptr.set(ends, 1);
      E.indices.set(columns.subarray(0, total));
      E.data.set(values.subarray(0, total));
    }
    return E;
  });
}
