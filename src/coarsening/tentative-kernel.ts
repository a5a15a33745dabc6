import type { Int, Kernel, Reals } from '../runtime/kernel.js';
import type { Parts } from '../sparse/formats/csr-kernels.js';

/** A mode that keeps less than this share of its length in a subdomain depends on the others. */
const DEPENDENT = 1e-10;
/** Only cancellation down to this share costs enough orthogonality to need a second pass. */
const CANCELLED = 1e-3;

export interface LocalModes extends Parts {
  /** The unknowns of subdomain s are members[starts[s] … starts[s + 1]). */
  readonly starts: Int32Array;
  readonly members: Int32Array;
  /** `count` modes of `size` entries, one after the other. */
  readonly modes: Float64Array;
  readonly count: number;
  readonly size: number;
  /** For each part, room for all modes on the `largest` subdomain. */
  readonly scratch: Float64Array;
  readonly largest: number;
  /** Z, of which `indptr` is given. */
  readonly indptr: Int32Array;
  readonly indices: Int32Array;
  readonly data: Float64Array;
  /** The coarse modes, of `coarseSize` entries each. They start at zero. */
  readonly coarse: Float64Array;
  readonly coarseSize: number;
}

/** Gram-Schmidt on the modes of each subdomain: Q goes to Z, and R to the coarse modes. */
export const tentativeKernel: Kernel<LocalModes, []> = {
  plain(L, part) {
    const { starts, members, modes, count, scratch: Q, coarse } = L;
    const own = part * count * L.largest;
    for (let s = L.bounds[part]; s < L.bounds[part + 1]; s++) {
      const first = starts[s];
      const length = starts[s + 1] - first;
      for (let j = 0; j < count; j++) {
        const q = own + j * length;
        const R = j * L.coarseSize + s * count;
        for (let u = 0; u < length; u++) Q[q + u] = modes[j * L.size + members[first + u]];
        const given = Math.sqrt(dot(Q, q, q, length));
        let left = 0;
        for (let pass = 0; pass < 2 && left < CANCELLED * given; pass++) {
          for (let i = 0, earlier = own; i < j; i++, earlier += length) {
            const weight = dot(Q, earlier, q, length);
            coarse[R + i] += weight;
            for (let u = 0; u < length; u++) Q[q + u] -= weight * Q[earlier + u];
          }
          left = Math.sqrt(dot(Q, q, q, length));
        }
        const isIndependent = left > DEPENDENT * given;
        coarse[R + j] = isIndependent ? left : 0;
        const scale = isIndependent ? 1 / left : 0;
        for (let u = 0; u < length; u++) Q[q + u] *= scale;
      }
      for (let u = 0; u < length; u++) {
        for (let j = 0, p = L.indptr[members[first + u]]; j < count; j++, p++) {
          L.indices[p] = s * count + j;
          L.data[p] = Q[own + j * length + u];
        }
      }
    }
  },
  simd(k, L, part) {
    const { count } = L;
    const Q = L.scratch.from(part.mul(count).mul(L.largest));
    k.for(L.bounds.get(part), L.bounds.get(part.add(1)), (s) => {
      const first = L.starts.get(s);
      const [members, length] = [L.members.from(first), L.starts.get(s.add(1)).sub(first)];
      const column = (j: Int): Reals => Q.from(j.mul(length));
      const times = (x: Reals, y: Reals) => k.sum(0, length, (u) => x.get(u).mul(y.get(u)));
      k.for(0, count, (j) => {
        const [q, mode] = [column(j), L.modes.from(j.mul(L.size))];
        const R = L.coarse.from(j.mul(L.coarseSize).add(s.mul(count)));
        k.for(0, length, (u) => q.set(u, mode.get(members.get(u))));
        const [given, left] = [times(q, q).sqrt(), k.real(0)];
        const project = (): void => {
          k.for(0, j, (i) => {
            const earlier = column(i);
            const weight = times(earlier, q);
            R.add(i, weight);
            k.lanes(0, length, (u) => q.set(u, q.get(u).sub(weight.mul(earlier.get(u)))));
          });
          left.set(times(q, q).sqrt());
        };
        k.for(0, 2, () => k.if(left.lt(given.mul(CANCELLED)), project));
        const isIndependent = left.gt(given.mul(DEPENDENT));
        R.set(j, left.where(isIndependent));
        const scale = k.real(1).div(left).where(isIndependent);
        k.lanes(0, length, (u) => q.set(u, q.get(u).mul(scale)));
      });
      k.for(0, length, (u) => {
        const start = L.indptr.get(members.get(u));
        k.for(0, count, (j) => {
          L.indices.set(start.add(j), s.mul(count).add(j));
          L.data.set(start.add(j), column(j).get(u));
        });
      });
    });
  },
};

function dot(Q: Float64Array, x: number, y: number, length: number): number {
  let sum = 0;
  for (let u = 0; u < length; u++) sum += Q[x + u] * Q[y + u];
  return sum;
}
