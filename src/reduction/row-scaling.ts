import type { Csr } from '../core/types.js';
import type { Emitted, Emitter, Int, Kernel, Real } from '../runtime/kernel.js';
import type { Workspace } from '../runtime/workspace.js';
import { eachEntry, holdCsr } from '../sparse/formats/csr-kernels.js';
import type { CsrArrays } from '../sparse/formats/csr-kernels.js';
import { summariseRows } from '../sparse/properties/row-summary.js';
import { allUpTo } from './extract.js';
import { rearrange } from './rearrange.js';
import type { Form, Reduction } from './reduction.js';

/** An entry below this fraction of its row may be rounding error, and says nothing about scales. */
const NEGLIGIBLE = 1e-13;
/** Two ways to a row's factor may differ by this much, which lets values printed to six digits pass. */
const CONSISTENT = 1e-3;
/** Mirrored entries this close are parted only by the rounding errors that the factors collect. */
const SAME = 1e-10;
/**
 * The largest ratio of two factors. Convection along a gradient can be symmetrised too, by factors
 * that grow exponentially, and the rows with the smallest ones would be lost in the others.
 */
const WIDEST_RANGE = 1e24;

/**
 * Finds the row factors d that make A symmetric, as after dividing each equation by a cell volume
 * or by its diagonal entry. If the columns were scaled by C, the result is CAC.
 */
export function symmetriseByRows(form: Form): Reduction | undefined {
  const { workspace, A, properties } = form;
  if (!properties.asymmetry) return undefined;
  const rowScale = symmetrisingFactors(workspace, A);
  if (!rowScale) return undefined;
  const all = allUpTo(rowScale.length);
  const selection = { rows: all, columns: all, rowScale };
  return rearrange('row scaling', form, selection, (scaled) => averageMirrored(workspace, scaled));
}

function symmetrisingFactors(workspace: Workspace, A: Csr): Float64Array | undefined {
  const size = A.shape[0];
  return workspace.withScope((scope) => {
    const { diagonal, rest } = summariseRows(scope, A);
    const data = { ...holdCsr(scope, A), diagonal, rest, queue: scope.i32(size) };
    const factors = scope.f64(size);
    const conflicts = scope.bind(factorsKernel, data, size)(factors, scope.i32(size));
    return conflicts === 0 && rangeOf(factors) <= WIDEST_RANGE ? factors.slice() : undefined;
  });
}

function rangeOf(factors: Float64Array): number {
  let [least, most] = [Infinity, 0];
  for (let i = 0; i < factors.length; i++) {
    least = Math.min(least, Math.abs(factors[i]));
    most = Math.max(most, Math.abs(factors[i]));
  }
  return most / least;
}

interface Search extends CsrArrays {
  readonly diagonal: Float64Array;
  readonly rest: Float64Array;
  readonly queue: Int32Array;
}

/**
 * A breadth-first search that sets dᵢ = dⱼ aⱼᵢ / aᵢⱼ from the strongest neighbour j that has its
 * factor, and checks it against another such neighbour. It returns 1 at the first conflict, which
 * for a truly nonsymmetric matrix comes within a few rows.
 */
const factorsKernel: Kernel<Search, [factors: Float64Array, isQueued: Int32Array]> = {
  plain({ indptr, indices, data, diagonal, rest, queue }, from, to, factors, isQueued) {
    const scaledMirror = (i: number, p: number): number => {
      const j = indices[p];
      const q = lowerBound(indices, indptr[j], indptr[j + 1], i);
      return q < indptr[j + 1] && indices[q] === i ? factors[j] * data[q] : 0;
    };
    for (let root = from, head = 0, tail = 0; root < to; root++) {
      if (!isQueued[root]) isQueued[(queue[tail++] = root)] = 1;
      while (head < tail) {
        const i = queue[head++];
        let [strongest, other, strength] = [-1, -1, 0];
        for (let p = indptr[i]; p < indptr[i + 1]; p++) {
          const j = indices[p];
          const size = Math.abs(data[p]);
          if (!isQueued[j] && size > NEGLIGIBLE * rest[i]) isQueued[(queue[tail++] = j)] = 1;
          if (factors[j] === 0 || size === 0) continue;
          other = size > strength ? strongest : p;
          if (size > strength) [strongest, strength] = [p, size];
        }
        const first = diagonal[i] < 0 ? -1 : 1;
        const factor = strongest < 0 ? first : scaledMirror(i, strongest) / data[strongest];
        const gap = other < 0 ? 0 : Math.abs(factor * data[other] - scaledMirror(i, other));
        if (factor === 0 || !(gap <= CONSISTENT * Math.abs(factor) * strength)) return 1;
        factors[i] = factor;
      }
    }
    return 0;
  },
  simd(k, search, from, to, factors, isQueued) {
    const { indices, data, diagonal, rest, queue } = search;
    const [head, tail, conflicts] = [k.int(0), k.int(0), k.int(0)];
    const enqueue = (i: Int): void => {
      queue.set(tail, i);
      isQueued.set(i, 1);
      tail.set(tail.add(1));
    };
    const scaledMirror = (i: Int, p: Int): Real => {
      const j = indices.get(p);
      return factors.get(j).mul(emitEntry(k, search, j, i));
    };
    const visit = (): void => {
      const i = queue.get(head);
      head.set(head.add(1));
      const [strongest, other, strength] = [k.int(-1), k.int(-1), k.real(0)];
      const least = rest.get(i).mul(NEGLIGIBLE);
      eachEntry(k, search, i, (p, j) => {
        const size = data.get(p).abs();
        k.if([isQueued.get(j).eq(0), size.gt(least)], () => enqueue(j));
        k.if([factors.get(j).ne(0), size.gt(0)], () => {
          const isStronger = size.gt(strength);
          other.set(isStronger.choose(strongest, p));
          strongest.set(isStronger.choose(p, strongest));
          strength.set(strength.max(size));
        });
      });
      const [factor, gap] = [k.real(diagonal.get(i).lt(0).chooseReal(-1, 1)), k.real(0)];
      k.if(strongest.ge(0), () => factor.set(scaledMirror(i, strongest).div(data.get(strongest))));
      k.if(other.ge(0), () => gap.set(factor.mul(data.get(other)).sub(scaledMirror(i, other))));
      const agrees = gap.abs().le(factor.abs().mul(strength).mul(CONSISTENT));
      conflicts.set(factor.eq(0).or(agrees.eq(0)));
      factors.set(i, factor);
    };
    k.for(from, to, (root) => {
      k.if(isQueued.get(root).eq(0), () => enqueue(root));
      k.while(() => head.lt(tail).and(conflicts.eq(0)), visit);
    });
    return conflicts;
  },
};

/** The first position in [low, high) whose index is at least j. */
function lowerBound(indices: Int32Array, low: number, high: number, j: number): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (indices[middle] < j) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A[i,j], by a binary search. */
function emitEntry(k: Emitter, A: Emitted<CsrArrays>, i: Int, j: Int): Real {
  const end = A.indptr.get(i.add(1));
  const [low, high, value] = [k.int(A.indptr.get(i)), k.int(end), k.real(0)];
  k.while(
    () => low.lt(high),
    () => {
      const middle = low.add(high).shiftRight(1);
      const isBefore = A.indices.get(middle).lt(j);
      low.set(isBefore.choose(middle.add(1), low));
      high.set(isBefore.choose(high, middle));
    },
  );
  k.if([low.lt(end), A.indices.get(low).eq(j)], () => value.set(A.data.get(low)));
  return value;
}

/** Makes mirrored entries equal where they are nearly so. A must lie in the workspace. */
function averageMirrored(workspace: Workspace, { shape, indptr, indices, data }: Csr): void {
  workspace.withScope((scope) => {
    const cursors = scope.i32(indptr.length);
    cursors.set(indptr);
    scope.bind(averageKernel, { indptr, indices, data }, shape[0])(cursors);
  });
}

/** The rows i come in order, so a cursor in each row j finds A[j,i] without a search. */
const averageKernel: Kernel<CsrArrays, [cursors: Int32Array]> = {
  plain({ indptr, indices, data }, from, to, cursors) {
    for (let i = from; i < to; i++) {
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        const j = indices[p];
        if (j <= i) continue;
        let q = cursors[j];
        while (q < indptr[j + 1] - 1 && indices[q] < i) q++;
        cursors[j] = q;
        if (indices[q] !== i || Math.abs(data[p] - data[q]) > SAME * Math.abs(data[p])) continue;
        data[p] = data[q] = (data[p] + data[q]) * 0.5;
      }
    }
  },
  simd(k, A, from, to, cursors) {
    const { indptr, indices, data } = A;
    const average = (i: Int, p: Int, j: Int): void => {
      const [q, last] = [k.int(cursors.get(j)), indptr.get(j.add(1)).sub(1)];
      k.while(
        () => q.lt(last).and(indices.get(q).lt(i)),
        () => q.set(q.add(1)),
      );
      cursors.set(j, q);
      const [upper, lower] = [data.get(p), data.get(q)];
      k.if([indices.get(q).eq(i), upper.sub(lower).abs().le(upper.abs().mul(SAME))], () => {
        const mean = upper.add(lower).mul(0.5);
        data.set(p, mean);
        data.set(q, mean);
      });
    };
    k.for(from, to, (i) => eachEntry(k, A, i, (p, j) => k.if(j.gt(i), () => average(i, p, j))));
  },
};
