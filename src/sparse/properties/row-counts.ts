import type { Kernel } from '../../runtime/kernel.js';
import type { Workspace } from '../../runtime/workspace.js';

/** How many rows are of each kind, and how large they are. */
export interface RowCounts {
  /** Diagonal entries that are positive, negative, and zero in a row that is not. */
  readonly positives: number;
  readonly negatives: number;
  readonly zeros: number;
  /** Rows whose diagonal dwarfs the rest. */
  readonly dirichletRows: number;
  /** Rows whose weight is no finite number. */
  readonly unbounded: number;
  /** Rows whose `skew` is more than its allowed fraction of the rest. */
  readonly skewed: number;
  /** The largest ratio of a row's weight off the diagonal to its diagonal entry. */
  readonly offDiagonalRatio: number;
  /** The smallest weight off the diagonal of any row that has some, and the largest. */
  readonly couplings: readonly [weakest: number, strongest: number];
  /** The largest sum of the magnitudes in a row, ‖A‖∞. */
  readonly largestRow: number;
}

/** The rest of a Dirichlet row is less than this fraction of its diagonal entry. */
export const DIRICHLET_RATIO = 1e-6;

type RowWeights = [diagonal: Float64Array, rest: Float64Array, skew: Float64Array, allowed: number];

export function countRows(workspace: Workspace, ...weights: RowWeights): RowCounts {
  const figures = workspace.f64(10);
  figures[7] = Infinity;
  workspace.bind(countKernel, { figures }, weights[0].length)(...weights);
  const [positives, negatives, zeros, dirichletRows, unbounded, skewed, offDiagonalRatio] = figures;
  const [weakest, strongest, largestRow] = figures.subarray(7);
  const couplings = [Math.min(weakest, strongest), strongest] as const;
  return {
    positives,
    negatives,
    zeros,
    dirichletRows,
    unbounded,
    skewed,
    offDiagonalRatio,
    couplings,
    largestRow,
  };
}

/** Writes the fields of a {@link RowCounts} to `figures`, in their order. */
const countKernel: Kernel<{ readonly figures: Float64Array }, RowWeights> = {
  plain({ figures }, from, to, diagonal, rest, skew, allowed) {
    for (let i = from; i < to; i++) {
      const size = Math.abs(diagonal[i]);
      if (diagonal[i] > 0) figures[0]++;
      if (diagonal[i] < 0) figures[1]++;
      if (size === 0 && rest[i] > 0) figures[2]++;
      if (rest[i] < DIRICHLET_RATIO * size) figures[3]++;
      if (!(size + rest[i] < Infinity)) figures[4]++;
      if (!(Math.abs(skew[i]) <= allowed * rest[i])) figures[5]++;
      if (rest[i] > figures[6] * size) figures[6] = rest[i] / size;
      if (rest[i] < figures[7] && rest[i] > 0) figures[7] = rest[i];
      if (rest[i] > figures[8]) figures[8] = rest[i];
      if (rest[i] + size > figures[9]) figures[9] = rest[i] + size;
    }
  },
  simd(k, { figures }, from, to, diagonal, rests, skew, allowed) {
    const counts = [0, 0, 0, 0, 0, 0].map((zero) => k.int(zero));
    const extremes = [0, Infinity, 0, 0].map((start) => k.real(start));
    const [offDiagonalRatio, weakest, strongest, largestRow] = extremes;
    k.for(from, to, (i) => {
      const [own, rest] = [diagonal.get(i), rests.get(i)];
      const size = own.abs();
      const kinds = [
        own.gt(0),
        own.lt(0),
        size.eq(0).and(rest.gt(0)),
        rest.lt(size.mul(DIRICHLET_RATIO)),
        size.add(rest).lt(Infinity).eq(0),
        skew.get(i).abs().le(allowed.mul(rest)).eq(0),
      ];
      counts.forEach((count, f) => count.set(count.add(kinds[f])));
      k.if(rest.gt(offDiagonalRatio.mul(size)), () => offDiagonalRatio.set(rest.div(size)));
      k.if([rest.lt(weakest), rest.gt(0)], () => weakest.set(rest));
      strongest.set(strongest.max(rest));
      largestRow.set(largestRow.max(rest.add(size)));
    });
    [...counts.map((count) => count.toReal()), ...extremes].forEach((figure, f) =>
      figures.set(f, figure),
    );
  },
};
