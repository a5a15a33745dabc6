import type { Csr } from '../core/types.js';
import type { Int, Kernel } from '../runtime/kernel.js';
import { eachEntry, holdCsr } from '../sparse/formats/csr-kernels.js';
import type { CsrArrays } from '../sparse/formats/csr-kernels.js';
import type { Aggregate } from './aggregation.js';
import { strengthScales } from './strength.js';

const FREE = -2;
const LEFT_OUT = -1;

/**
 * The aggregates of Vaněk, Mandel and Brezina (1996): roots with all of their strong neighbours,
 * to which the remaining nodes are then attached. A coupling is strong if −aᵢⱼ exceeds θ times the
 * geometric mean of the largest negative couplings of i and of j, so no root gathers nodes across a
 * jump in the coefficients. Rows that need no coarse level get the label −1.
 */
export function standard(theta: number): Aggregate {
  return (workspace, graph: Csr) => {
    const [n] = graph.shape;
    const labels = workspace.uninitialised(Int32Array, n);
    return workspace.withScope((scope) => {
      const data = { ...holdCsr(scope, graph), scales: strengthScales(scope, graph), labels };
      const gather = scope.bind(rootsKernel, data, n);
      const attach = scope.bind(attachKernel, data, scope.split(n, graph.indices.length));
      const earlier = scope.uninitialised(Int32Array, n);
      labels.fill(FREE);
      let count = gather(theta, 0, 0);
      // Joining only the members of an earlier round keeps aggregates from growing tails.
      for (let round = 0, free = n; round < 2 && free > 0; round++) {
        earlier.set(labels);
        free = attach(theta, earlier);
        if (round === 1 && free > 0) count = gather(theta, count, 1);
      }
      return { labels, count };
    });
  };
}

interface Aggregating extends CsrArrays {
  readonly scales: Float64Array;
  readonly labels: Int32Array;
}

/**
 * Makes a root of each free node that has strong neighbours, none of them in an aggregate yet. If
 * `takesAll`, every free node will do. Numbers the aggregates from `first`, and returns their count.
 */
const rootsKernel: Kernel<Aggregating, [theta: number, first: number, takesAll: number]> = {
  plain({ indptr, indices, data, scales, labels }, from, to, theta, count, takesAll) {
    for (let i = from; i < to; i++) {
      if (scales[i] === 0) labels[i] = LEFT_OUT;
      if (labels[i] !== FREE) continue;
      const isStrong = (p: number): boolean =>
        data[p] * scales[i] * Math.abs(scales[indices[p]]) > theta;
      let [strong, taken] = [0, 0];
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        if (!isStrong(p)) continue;
        strong++;
        if (labels[indices[p]] >= 0) taken++;
      }
      if (!takesAll && (strong === 0 || taken > 0)) continue;
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        if (isStrong(p) && labels[indices[p]] === FREE) labels[indices[p]] = count;
      }
      labels[i] = count++;
    }
    return count;
  },
  simd(k, A, from, to, theta, first, takesAll) {
    const { scales, labels } = A;
    const count = k.int(first.toInt());
    k.for(from, to, (i) => {
      const scale = scales.get(i);
      const isStrong = (p: Int, j: Int): Int =>
        A.data.get(p).mul(scale).mul(scales.get(j).abs()).gt(theta);
      k.if(scale.eq(0), () => labels.set(i, LEFT_OUT));
      k.if(labels.get(i).eq(FREE), () => {
        const [strong, taken] = [k.int(0), k.int(0)];
        eachEntry(k, A, i, (p, j) => {
          const counts = isStrong(p, j);
          strong.set(strong.or(counts));
          taken.set(taken.or(counts.and(labels.get(j).ge(0))));
        });
        k.if(strong.gt(taken).or(takesAll.ne(0)), () => {
          eachEntry(k, A, i, (p, j) => {
            const label = labels.get(j);
            labels.set(j, isStrong(p, j).and(label.eq(FREE)).choose(count, label));
          });
          labels.set(i, count);
          count.set(count.add(1));
        });
      });
    });
    return count;
  },
};

/**
 * Each free node joins the aggregate of its strongest neighbour among the `earlier` labels, unless
 * that coupling is below θ times its largest. Returns how many nodes stay free.
 */
const attachKernel: Kernel<Aggregating, [theta: number, earlier: Int32Array]> = {
  plain({ indptr, indices, data, scales, labels }, from, to, theta, earlier) {
    let free = 0;
    for (let i = from; i < to; i++) {
      if (labels[i] !== FREE) continue;
      let best = theta / Math.abs(scales[i]);
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        if (earlier[indices[p]] < 0 || !(data[p] * scales[i] > best)) continue;
        best = data[p] * scales[i];
        labels[i] = earlier[indices[p]];
      }
      if (labels[i] === FREE) free++;
    }
    return free;
  },
  simd(k, A, from, to, theta, earlier) {
    const free = k.int(0);
    k.for(from, to, (i) =>
      k.if(A.labels.get(i).eq(FREE), () => {
        const scale = A.scales.get(i);
        const [best, label] = [k.real(theta.div(scale.abs())), k.int(FREE)];
        eachEntry(k, A, i, (p, j) => {
          const coupling = A.data.get(p).mul(scale).where(earlier.get(j).ge(0));
          label.set(coupling.gt(best).choose(earlier.get(j), label));
          best.set(best.max(coupling));
        });
        A.labels.set(i, label);
        free.set(free.add(label.eq(FREE)));
      }),
    );
    return free;
  },
};
