import type { Csr } from '../../core/types.js';
import type { Int, Kernel, Real } from '../../runtime/kernel.js';
import type { Workspace } from '../../runtime/workspace.js';
import { eachEntry, holdCsr } from '../formats/csr-kernels.js';
import type { CsrArrays } from '../formats/csr-kernels.js';
import { countRows } from './row-counts.js';
import type { RowCounts } from './row-counts.js';

/** Each row of a real matrix in a few numbers. They may be shared, and are not to be written to. */
export interface RowSummary {
  readonly diagonal: Float64Array;
  /** The sum of the magnitudes of the other entries. */
  readonly rest: Float64Array;
  /** If no row is skewed, mirrored entries agree to rounding. They may also do so otherwise. */
  readonly counts: RowCounts;
  /** The fraction of `rest` that has the sign of the diagonal, averaged over the rows. */
  readonly positiveFraction: number;
}

/** Assembly in a different order leaves mirrored entries this far apart, relative to their rows. */
export const ROUNDING = 64 * Number.EPSILON;

// Freivalds' test: mirrored entries that differ show in `skew` = (A − Aᵀ)u, in both of their rows.
// The factors uᵢ are scattered between one and two times this.
const LEAST_FACTOR = 2 ** 30;
/** 2³² over the golden ratio. */
const SCATTER = 0x9e3779b1;

/** A hash that is far from linear, or differences of neighbouring factors would cancel. */
function factorOf(i: number): number {
  const once = Math.imul(i, SCATTER);
  return (Math.imul(once ^ (once >>> 15), SCATTER) >>> 2) | LEAST_FACTOR;
}

function emitFactor(i: Int): Real {
  const once = i.mul(SCATTER);
  return once.xor(once.shiftRight(15)).mul(SCATTER).shiftRight(2).or(LEAST_FACTOR).toReal();
}

export const rowSummaryKernel: Kernel<
  CsrArrays,
  [diagonal: Float64Array, rest: Float64Array, skew: Float64Array]
> = {
  sums: 2,
  plain({ indptr, indices, data }, from, to, diagonal, rest, skew) {
    let positiveFraction = 0;
    for (let i = from; i < to; i++) {
      let own = 0;
      let signed = 0;
      let weight = 0;
      for (let p = indptr[i], end = indptr[i + 1]; p < end; p++) {
        const j = indices[p];
        const value = data[p];
        if (j === i) {
          own = value;
          continue;
        }
        signed += value;
        weight += Math.abs(value);
        skew[i] += value * factorOf(j);
        skew[j] -= value * factorOf(i);
      }
      diagonal[i] = own;
      rest[i] = weight;
      if (weight > 0) positiveFraction += (weight + (own < 0 ? -signed : signed)) / weight;
    }
    return positiveFraction / 2;
  },
  simd(k, A, from, to, diagonal, rest, skew) {
    const positiveFraction = k.real(0);
    k.for(from, to, (i) => {
      const [own, signed, weight, product] = [0, 0, 0, 0].map((zero) => k.real(zero));
      const factor = emitFactor(i).neg();
      eachEntry(k, A, i, (p, j) => {
        const value = A.data.get(p);
        const addToRest = (): void => {
          signed.set(signed.add(value));
          weight.set(weight.add(value.abs()));
          product.set(product.add(value.mul(emitFactor(j))));
          skew.add(j, value.mul(factor));
        };
        k.if(j.eq(i), () => own.set(value), addToRest);
      });
      diagonal.set(i, own);
      rest.set(i, weight);
      skew.add(i, product);
      const fraction = weight.add(own.lt(0).chooseReal(signed.neg(), signed)).div(weight);
      k.if(weight.gt(0), () => positiveFraction.set(positiveFraction.add(fraction)));
    });
    return positiveFraction.div(2);
  },
};

/** One pass over A, or none if the workspace is `sharing` A and has its summary already. */
export function summariseRows(workspace: Workspace, A: Csr): RowSummary {
  return workspace.derived(A, summarise);
}

function summarise(workspace: Workspace, A: Csr): RowSummary {
  const n = A.shape[0];
  const [diagonal, rest] = [0, 1].map(() => workspace.uninitialised(Float64Array, n));
  return workspace.withScope((scope) => {
    const skew = scope.uninitialised(Float64Array, n);
    // Each range adds to a `skew` of its own.
    const bounds = scope.split(n, A.indices.length, n);
    const total = scope.bind(rowSummaryKernel, holdCsr(scope, A), bounds)(diagonal, rest, skew);
    const counts = countRows(scope, diagonal, rest, skew, ROUNDING * LEAST_FACTOR);
    return { diagonal, rest, counts, positiveFraction: total / Math.max(1, n) };
  });
}
