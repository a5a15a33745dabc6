import type { Csr, Operator } from '../../core/types.js';
import { gatherKernel, scatterKernel } from '../../sparse/gather-scatter.js';
import type { System } from '../../sparse/system.js';
import { naturalOrder } from '../../sparse/graph.js';
import { submatrix } from '../../sparse/transform.js';
import type { Inverse } from '../preconditioner.js';

/** Blocks that are solved at once: x[write] += inverse · (r − Ax)[read]. −1 stands for no unknown. */
export interface Stage {
  readonly read: Int32Array;
  readonly write: Int32Array;
  readonly inverse: Operator & Pick<Inverse, 'adjoint'>;
}

export function adjointStage({ read, write, inverse }: Stage): Stage {
  return { read: write, write: read, inverse: inverse.adjoint?.() ?? inverse };
}

/** The map from r to the x that the stages leave, starting from x = 0. */
export function runStages<S>(system: System<S>, A: Csr, stages: readonly Stage[]): Operator {
  const { arithmetic, workspace } = system;
  const width = [arithmetic.field.width] as const;
  const n = A.shape[0];
  const longest = stages.reduce((most, { read }) => Math.max(most, read.length), 0);
  const buffers = [0, 1].map(() => workspace.f64(width[0] * longest));
  const steps = stages.map(({ read, write, inverse }, s) => {
    const [residual, correction] = buffers.map((all) => all.subarray(0, width[0] * read.length));
    const range = workspace.split(read.length);
    const gather = workspace.bind(gatherKernel, { index: workspace.toHeap(read), width }, range);
    const scatter = workspace.bind(
      scatterKernel,
      { index: workspace.toHeap(write), width },
      hasRepeats(write, n) ? write.length : range,
    );
    const rows = s > 0 && arithmetic.matrix(workspace, submatrix(A, read, naturalOrder(n)));
    return (r: Float64Array, x: Float64Array): void => {
      gather(r, residual);
      if (rows) rows.applyAdd(-1, x, residual, residual);
      inverse.apply(residual, correction);
      scatter(correction, x);
    };
  });
  return {
    apply(r, out) {
      out.fill(0);
      for (let s = 0; s < steps.length; s++) steps[s](r, out);
    },
  };
}

export function joined(lists: readonly Int32Array[]): Int32Array {
  const all = new Int32Array(lists.reduce((sum, list) => sum + list.length, 0));
  let at = 0;
  for (const list of lists) {
    all.set(list, at);
    at += list.length;
  }
  return all;
}

function hasRepeats(index: Int32Array, size: number): boolean {
  const seen = new Uint8Array(size);
  return index.some((i) => i >= 0 && seen[i]++ > 0);
}
