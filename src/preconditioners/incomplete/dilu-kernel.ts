import type { Kernel } from '../../runtime/kernel.js';
import { emitMirror, mirrorOf } from './mirror.js';
import type { Mirrored } from './mirror.js';
import { eachEntry } from '../../sparse/formats/csr-kernels.js';
import type { Parts } from '../../sparse/formats/csr-kernels.js';

interface Pivoted extends Mirrored, Parts {
  /** If so, the cursors are not used. */
  readonly symmetric: boolean;
  /** For each row, a size below which its diagonal entry is zero. */
  readonly noise: Float64Array | undefined;
  /** Receives the weight of each row above the diagonal. */
  readonly above: Float64Array;
}

// A smoother must not overshoot. So shares of what M leaves out, the fill and the links to other
// parts, are added to the pivots: the opposite of what modified factorisations do.
const FILL_SHARE = 0.3;
/** A pivot below this share of its diagonal entry is replaced by that entry. */
const LEAST_PIVOT = 1e-10;

/**
 * The inverses of dᵢ = aᵢᵢ − Σ aᵢⱼaⱼᵢ/dⱼ + those shares, summed over the j < i of the same part.
 *
 * In a diagonally dominant matrix, dᵢ is at least the weight of row i above the diagonal, which is
 * what keeps the sweeps stable. Elsewhere it is raised to that.
 */
export const pivotsKernel: Kernel<Pivoted, [cutShare: number, inverses: Float64Array]> = {
  plain(A, part, _, cutShare, inverses) {
    const { indptr, indices, data, bounds, above } = A;
    for (let i = bounds[part]; i < bounds[part + 1]; i++) {
      let diagonal = 0;
      let taken = 0;
      let cut = 0;
      above[i] = 0;
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        const j = indices[p];
        const size = Math.abs(data[p]);
        if (j < bounds[part] || j >= bounds[part + 1]) cut += size;
        else if (j === i) diagonal = data[p];
        else if (j > i) above[i] += size;
        else {
          const mirror = A.symmetric ? data[p] : mirrorOf(A, i, j);
          const fill = size * inverses[j] * (above[j] - Math.abs(mirror));
          taken += data[p] * inverses[j] * mirror - FILL_SHARE * fill;
        }
      }
      const size = Math.abs(diagonal);
      const left = 1 - taken / diagonal + (cutShare * cut) / size;
      const share = Math.max(left, Math.min(1, above[i] / size));
      inverses[i] =
        size > (A.noise?.[i] ?? 0) ? 1 / diagonal / (share > LEAST_PIVOT ? share : 1) : 0;
    }
  },
  simd(k, A, part, _, cutShare, inverses) {
    const [from, to] = [A.bounds.get(part), A.bounds.get(part.add(1))];
    k.for(from, to, (i) => {
      const [diagonal, taken, cut, above] = [0, 0, 0, 0].map((zero) => k.real(zero));
      eachEntry(k, A, i, (p, j) => {
        const value = A.data.get(p);
        const size = value.abs();
        k.if(j.lt(from).or(j.ge(to)), () => cut.set(cut.add(size)));
        k.if(j.eq(i), () => diagonal.set(value));
        k.if([j.gt(i), j.lt(to)], () => above.set(above.add(size)));
        k.if([j.lt(i), j.ge(from)], () => {
          const [mirror, inverse] = [A.symmetric ? value : emitMirror(k, A, i, j), inverses.get(j)];
          const fill = size.mul(inverse).mul(A.above.get(j).sub(mirror.abs()));
          taken.set(taken.add(value.mul(inverse).mul(mirror).sub(fill.mul(FILL_SHARE))));
        });
      });
      A.above.set(i, above);
      // Only one division waits for the row before.
      const inverse = k.real(1).div(diagonal);
      const left = cut.mul(inverse.abs()).mul(cutShare).add(1).sub(taken.mul(inverse));
      const floor = above.mul(inverse.abs());
      const share = left.max(floor.lt(1).chooseReal(floor, 1));
      const pivoted = share.gt(LEAST_PIVOT).chooseReal(inverse.div(share), inverse);
      inverses.set(
        i,
        diagonal
          .abs()
          .gt(A.noise?.get(i) ?? 0)
          .chooseReal(pivoted, 0),
      );
    });
  },
};
