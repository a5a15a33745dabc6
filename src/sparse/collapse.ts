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
    const lists = {
      ...holdCsr(scope, A),
      labels: scope.hold(labels),
      first: scope.blank(Int32Array, count).fill(-1),
      next: scope.blank(Int32Array, labels.length),
    };
    const lengths = scope.i32(count);
    scope.bind(membersKernel, lists, labels.length)(lengths);

    // Each part gets room for the worst case, of which it touches only what it fills.
    const bounds = scope.split(count, A.indices.length / Math.max(1, count));
    const outputs = scope.i32(bounds.length);
    for (let t = 1; t < bounds.length; t++) {
      outputs[t] = outputs[t - 1] + 1;
      for (let I = bounds[t - 1]; I < bounds[t]; I++) outputs[t] += Math.min(count, lengths[I]);
    }
    const scratch = (bounds.length - 1) * (count + 1);
    const data = {
      ...lists,
      size: labels.length,
      count,
      magnitudes,
      outputs,
      seenIn: scope.i32(scratch),
      sums: scope.f64(scratch),
    };
    const ends = scope.blank(Int32Array, count);
    const room = outputs[bounds.length - 1];
    const [columns, values] = [scope.blank(Int32Array, room), scope.blank(Float64Array, room)];
    bindParts(scope, collapseKernel, data, bounds)(ends, columns, values);

    const indptr = workspace.i32(count + 1);
    for (let t = 1; t < bounds.length; t++) {
      const shift = indptr[bounds[t - 1]] - outputs[t - 1];
      for (let I = bounds[t - 1]; I < bounds[t]; I++) indptr[I + 1] = ends[I] + shift;
    }
    const joined = <T extends Int32Array | Float64Array>(parts: T, whole: T): T => {
      for (let t = 1; t < bounds.length; t++) {
        const [from, to] = [indptr[bounds[t - 1]], indptr[bounds[t]]];
        whole.set(parts.subarray(outputs[t - 1], outputs[t - 1] + to - from), from);
      }
      return whole;
    };
    return {
      shape: [count, count],
      indptr,
      indices: joined<Int32Array>(columns, workspace.blank(Int32Array, indptr[count])),
      data: joined<Float64Array>(values, workspace.blank(Float64Array, indptr[count])),
    };
  });
}
