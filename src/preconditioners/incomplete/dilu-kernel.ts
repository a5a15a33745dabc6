import type { Kernel, Real } from '../../runtime/kernel.js';
import { eachEntry } from '../../sparse/formats/csr-kernels.js';
import type { Parts } from '../../sparse/formats/csr-kernels.js';
import { emitMirror, mirrorOf } from './mirror.js';
import type { Mirrored } from './mirror.js';

export interface DiluData extends Mirrored, Parts {
  /** If so, the cursors are not used. */
  readonly symmetric: boolean;
  /**
   * For a smoother: fill is weighed by its magnitude, and no pivot breaks down. In a diagonally
   * dominant matrix each pivot is at least the weight of its row above the diagonal, which keeps the
   * sweeps stable. In any other matrix it is raised to that. Likewise the fill of a row counts for no
   * more than its diagonal entry, as it does by itself unless a neighbour's row is far from dominant.
   */
  readonly safeguarded: boolean;
  /** For each row, a size below which its diagonal entry counts as zero, if it is safeguarded. */
  readonly noise: Float64Array | undefined;
  /** Receives the sum of each row above the diagonal. */
  readonly upperSums: Float64Array;
  /** Receives the inverses of the pivots. */
  readonly inverses: Float64Array;
}

type DiluOperands = [
  /** The rows before this one are done already. */
  first: number,
  /** The fraction ω of the dropped fill that is taken from the pivot. It may be negative. */
  relaxation: number,
  shift: number,
  /** The fraction of the couplings to other parts that is added to the pivot. */
  compensation: number,
  /** The smallest sound ratio of a pivot to its diagonal entry. */
  sound: number,
];

/**
 * The pivots of DILU: dᵢ = (1 + shift)·aᵢᵢ − Σ (aᵢⱼ/dⱼ)(aⱼᵢ + ω·Σₖ aⱼₖ), over the j < i and the other
 * k > j of the same part. A safeguarded pivot that is not sound is replaced by its diagonal entry.
 * Any other is left in `inverses` as it is, and the kernel stops and returns the number of the next row.
 */
export const diluKernel: Kernel<DiluData, DiluOperands> = {
  plain(A, part, _, first, relaxation, shift, compensation, sound) {
    const { indptr, indices, data, bounds, safeguarded, upperSums, inverses } = A;
    const weight = safeguarded ? Math.abs : Number;
    for (let i = Math.max(first, bounds[part]); i < bounds[part + 1]; i++) {
      let diagonal = 0;
      let update = 0;
      let fill = 0;
      let outside = 0;
      let upper = 0;
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        const j = indices[p];
        if (j < bounds[part] || j >= bounds[part + 1]) outside += Math.abs(data[p]);
        else if (j === i) diagonal = data[p];
        else if (j > i) upper += weight(data[p]);
        else {
          const mirror = A.symmetric ? data[p] : mirrorOf(A, i, j);
          fill += weight(data[p]) * inverses[j] * (upperSums[j] - weight(mirror));
          update += data[p] * inverses[j] * mirror;
        }
      }
      upperSums[i] = upper;
      const size = Math.abs(diagonal);
      if (safeguarded) fill = Math.max(-size, Math.min(size, fill));
      const pivot = (1 + shift) * diagonal - update - relaxation * fill;
      const ratio = pivot / diagonal + (compensation * outside) / size;
      if (safeguarded) {
        const raised = Math.max(ratio, Math.min(1, upper / size));
        inverses[i] = size > (A.noise?.[i] ?? 0) ? 1 / diagonal / (raised > sound ? raised : 1) : 0;
        continue;
      }
      const isSound = ratio > sound && ratio < Infinity;
      inverses[i] = isSound ? 1 / pivot : pivot;
      if (!isSound) return i + 1;
    }
    return 0;
  },
  simd(k, A, part, _, first, relaxation, shift, compensation, sound) {
    const { inverses, upperSums } = A;
    const weight = (value: Real): Real => (A.safeguarded ? value.abs() : value);
    const [from, to] = [A.bounds.get(part), A.bounds.get(part.add(1))];
    const [i, stop] = [k.int(from.max(first.toInt())), k.int(0)];
    const factorRow = (): void => {
      const [diagonal, update, fill, outside, upper] = [0, 0, 0, 0, 0].map((zero) => k.real(zero));
      eachEntry(k, A, i, (p, j) => {
        const value = A.data.get(p);
        k.if(j.lt(from).or(j.ge(to)), () => outside.set(outside.add(value.abs())));
        k.if(j.eq(i), () => diagonal.set(value));
        k.if([j.gt(i), j.lt(to)], () => upper.set(upper.add(weight(value))));
        k.if([j.lt(i), j.ge(from)], () => {
          const [mirror, inverse] = [A.symmetric ? value : emitMirror(k, A, i, j), inverses.get(j)];
          // The inverse comes first, since a product of two entries could overflow.
          const others = upperSums.get(j).sub(weight(mirror));
          fill.set(fill.add(weight(value).mul(inverse).mul(others)));
          update.set(update.add(value.mul(inverse).mul(mirror)));
        });
      });
      upperSums.set(i, upper);
      // Only one of the two divisions has to wait for the row before.
      const inverse = k.real(1).div(diagonal);
      const size = diagonal.abs();
      if (A.safeguarded) fill.set(fill.min(size).max(size.neg()));
      const pivot = shift.add(1).mul(diagonal).sub(update).sub(fill.mul(relaxation));
      const ratio = pivot.mul(inverse).add(outside.mul(inverse.abs()).mul(compensation));
      if (A.safeguarded) {
        const floor = upper.mul(inverse.abs());
        const raised = ratio.max(floor.lt(1).chooseReal(floor, 1));
        const pivoted = raised.gt(sound).chooseReal(inverse.div(raised), inverse);
        const isNonzero = size.gt(A.noise?.get(i) ?? 0);
        inverses.set(i, isNonzero.chooseReal(pivoted, 0));
      } else {
        const isSound = ratio.gt(sound).and(ratio.lt(Infinity));
        inverses.set(i, isSound.chooseReal(k.real(1).div(pivot), pivot));
        k.if(isSound.eq(0), () => stop.set(i.add(1)));
      }
      i.set(i.add(1));
    };
    k.while(() => i.lt(to).and(stop.eq(0)), factorRow);
    return stop;
  },
};
