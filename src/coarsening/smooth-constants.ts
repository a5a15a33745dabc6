import type { Csr } from '../core/types.js';
import type { Kernel } from '../runtime/kernel.js';
import type { Workspace } from '../runtime/workspace.js';
import { eachEntry, holdCsr } from '../sparse/formats/csr-kernels.js';
import type { CsrArrays } from '../sparse/formats/csr-kernels.js';
import type { Labels } from './space.js';
import { strengthScales } from './strength.js';

/**
 * P = (I − ωD⁻¹F)·T for a piecewise-constant T. The filtered matrix F keeps the couplings of each
 * row that are negative and above θ times its largest, and adds the others to its diagonal D. That
 * keeps P sparse, and P·1 = 1 where the rows of A sum to zero. P lies in the workspace, and its
 * rows are not sorted.
 */
export function smoothConstants(
  workspace: Workspace,
  A: Csr,
  { labels, count }: Labels,
  theta: number,
  omega: number,
): Csr {
  const [n] = A.shape;
  const indptr = workspace.i32(n + 1);
  return workspace.withScope((scope) => {
    // This is room for the worst case. Only the part that is filled is ever touched.
    const room = A.indices.length + n + 1;
    const data = {
      ...holdCsr(scope, A),
      ...{ scales: strengthScales(scope, A), labels: scope.toHeap(labels), starts: indptr },
      ...{ seenIn: scope.i32(count + 1), sums: scope.f64(count + 1) },
      columns: scope.uninitialised(Int32Array, room),
      weights: scope.uninitialised(Float64Array, room),
    };
    scope.bind(smoothingKernel, data, n)(theta, omega);
    const indices = workspace.uninitialised(Int32Array, indptr[n]);
    const values = workspace.uninitialised(Float64Array, indptr[n]);
    indices.set(data.columns.subarray(0, indptr[n]));
    values.set(data.weights.subarray(0, indptr[n]));
    return { shape: [n, count], indptr, indices, data: values };
  });
}

/** A hub that touches more aggregates than this is not smoothed: it would link them all. */
const LONGEST_ROW = 24;

interface Smoothing extends CsrArrays {
  readonly scales: Float64Array;
  readonly labels: Int32Array;
  /** Scratch by label + 1, at first zero. Place 0 takes all that does not count. */
  readonly seenIn: Int32Array;
  readonly sums: Float64Array;
  /** The arrays of P. */
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  readonly weights: Float64Array;
}

/** Where lumping leaves D below the sum of the strong couplings, it is raised to that sum. */
const smoothingKernel: Kernel<Smoothing, [theta: number, omega: number]> = {
  plain(A, from, to, theta, omega) {
    const { indptr, indices, data, scales, labels, seenIn, sums, starts, columns, weights } = A;
    for (let i = from, end = starts[from]; i < to; starts[++i] = end) {
      const own = labels[i];
      if (own < 0) continue;
      const start = end;
      let [all, strong] = [0, 0];
      seenIn[0] = seenIn[own + 1] = i + 1;
      columns[end++] = own;
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        const coupling = data[p] * scales[i] * Math.abs(scales[i]);
        all += coupling;
        if (!(coupling > theta)) continue;
        const label = labels[indices[p]];
        strong += coupling;
        if (seenIn[label + 1] !== i + 1) columns[end++] = label;
        seenIn[label + 1] = i + 1;
        sums[label + 1] += coupling;
      }
      const diagonal = end - start > LONGEST_ROW ? 0 : Math.max(strong - all, strong);
      for (let q = start; q < end; q++) {
        weights[q] = diagonal > 0 ? (omega / diagonal) * sums[columns[q] + 1] : 0;
        sums[columns[q] + 1] = 0;
      }
      weights[start] += diagonal > 0 ? 1 - omega : 1;
      if (!(diagonal > 0)) end = start + 1;
    }
  },
  simd(k, A, from, to, theta, omega) {
    const { labels, seenIn, sums, starts, columns, weights } = A;
    const end = k.int(starts.get(from));
    k.for(from, to, (i) => {
      const own = labels.get(i);
      k.if(own.ge(0), () => {
        const [start, stamp, scale] = [k.int(end), k.int(i.add(1)), A.scales.get(i)];
        const [all, strong] = [k.real(0), k.real(0)];
        seenIn.set(0, stamp);
        seenIn.set(own.add(1), stamp);
        columns.set(end, own);
        end.set(end.add(1));
        // Neither strength nor whether a label is new can be predicted, so nothing branches on them.
        eachEntry(k, A, i, (p, j) => {
          const coupling = A.data.get(p).mul(scale).mul(scale.abs());
          const isStrong = coupling.gt(theta);
          const place = labels.get(j).add(1).mul(isStrong);
          all.set(all.add(coupling));
          strong.set(strong.add(coupling.where(isStrong)));
          columns.set(end, place.sub(1));
          end.set(end.add(seenIn.get(place).ne(stamp)));
          seenIn.set(place, stamp);
          sums.add(place, coupling);
        });
        const diagonal = strong.sub(all).max(strong).where(end.sub(start).le(LONGEST_ROW));
        const factor = omega.div(diagonal).where(diagonal.gt(0));
        k.for(start, end, (q) => {
          const place = columns.get(q).add(1);
          weights.set(q, factor.mul(sums.get(place)));
          sums.set(place, 0);
        });
        weights.add(start, k.real(1).sub(omega.where(diagonal.gt(0))));
        end.set(diagonal.gt(0).choose(end, start.add(1)));
      });
      starts.set(i.add(1), end);
    });
  },
};
