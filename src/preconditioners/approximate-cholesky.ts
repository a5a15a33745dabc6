import { createRandom } from '../core/random.js';
import type { Kernel } from '../runtime/kernel.js';
import { entriesOf } from '../sparse/system.js';
import { eliminateRandomly } from './incomplete/random-elimination.js';
import type { Columns } from './incomplete/random-elimination.js';
import type { Preconditioner } from './preconditioner.js';

/** What eliminating costs per entry of the factor, and a sweep per column, as `Inverse.work`. */
const WORK = { elimination: 150, column: 2 };

/**
 * Approximate Cholesky, for graph Laplacians and other diagonally dominant symmetric M-matrices:
 * Gao, Kyng and Spielman (2023), Robust and practical solution of Laplacian equations by approximate
 * elimination. It needs about 20 iterations whatever the topology and the weights, and is exact on
 * trees, so it serves the networks that have no good aggregates. The random choices are seeded.
 */
export function approximateCholesky(): Preconditioner {
  return {
    name: 'approximate Cholesky',
    build(system) {
      const { workspace, vectors } = system;
      const A = entriesOf(system, 'Approximate Cholesky');
      const L = eliminateRandomly(workspace, A, createRandom(1));
      const entries = L.starts[vectors.size];
      const solve = workspace.bind(sweepsKernel, L, vectors.size);
      return {
        symmetric: true,
        work: 2 * (entries + WORK.column * vectors.size),
        setupWork: WORK.elimination * entries,
        apply(r, out) {
          vectors.copy(r, out);
          solve(out);
        },
      };
    },
  };
}

/** Overwrites y with (LDLᵀ)⁻¹y. */
const sweepsKernel: Kernel<Columns, [y: Float64Array]> = {
  plain({ order, starts, rows, values, inversePivots }, from, to, y) {
    for (let c = from; c < to; c++) {
      const known = y[order[c]];
      for (let p = starts[c]; p < starts[c + 1]; p++) y[rows[p]] += values[p] * known;
    }
    for (let c = to - 1; c >= from; c--) {
      let sum = y[order[c]] * inversePivots[c];
      for (let p = starts[c]; p < starts[c + 1]; p++) sum += values[p] * y[rows[p]];
      y[order[c]] = sum;
    }
  },
  simd(k, { order, starts, rows, values, inversePivots }, from, to, y) {
    k.for(from, to, (c) => {
      const known = y.get(order.get(c));
      k.for(starts.get(c), starts.get(c.add(1)), (p) =>
        y.add(rows.get(p), values.get(p).mul(known)),
      );
    });
    k.down(from, to, (c) => {
      const i = order.get(c);
      const sum = k.real(y.get(i).mul(inversePivots.get(c)));
      k.for(starts.get(c), starts.get(c.add(1)), (p) =>
        sum.set(sum.add(values.get(p).mul(y.get(rows.get(p))))),
      );
      y.set(i, sum);
    });
  },
};
