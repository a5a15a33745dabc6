import type { Kernel } from '../../runtime/kernel.js';
import type { Workspace } from '../../runtime/workspace.js';
import { bindParts } from '../formats/csr-kernels.js';
import type { Parts } from '../formats/csr-kernels.js';

/** How many rows are of each kind. */
export interface RowCounts {
  /** Diagonal entries that are positive, negative, and zero in a row that is not. */
  readonly positives: number;
  readonly negatives: number;
  readonly zeros: number;
  /** Rows whose diagonal dwarfs the rest. */
  readonly pinned: number;
  /** Rows whose weight is no finite number. */
  readonly unbounded: number;
  /** Rows whose `skew` is more than its allowed fraction of the rest. */
  readonly skewed: number;
  /** The largest ratio of a row's weight off the diagonal to its diagonal entry. */
  readonly offDiagonalRatio: number;
}

/** The rest of a pinned row is less than this fraction of its diagonal entry. */
export const PINNED = 1e-6;

type RowWeights = [diagonal: Float64Array, rest: Float64Array, skew: Float64Array, allowed: number];

export function tallyRows(workspace: Workspace, ...weights: RowWeights): RowCounts {
  const bounds = workspace.split(weights[0].length);
  const parts = bounds.length - 1;
  const figures = workspace.uninitialised(Float64Array, 7 * parts);
  bindParts(workspace, tallyKernel, { figures, parts }, bounds)(...weights);
  const ofParts = (f: number): Float64Array => figures.subarray(f * parts, (f + 1) * parts);
  const [positives, negatives, zeros, pinned, unbounded, skewed] = [0, 1, 2, 3, 4, 5].map((f) =>
    ofParts(f).reduce((sum, count) => sum + count),
  );
  const offDiagonalRatio = Math.max(...ofParts(6));
  return { positives, negatives, zeros, pinned, unbounded, skewed, offDiagonalRatio };
}

/** Writes figure f of a {@link RowCounts} to `figures[f * parts + part]`. */
const tallyKernel: Kernel<
  Parts & { readonly figures: Float64Array; readonly parts: number },
  RowWeights
> = {
  plain({ bounds, figures, parts }, part, _, diagonal, rest, skew, allowed) {
    const own = [0, 0, 0, 0, 0, 0, 0];
    for (let i = bounds[part]; i < bounds[part + 1]; i++) {
      const size = Math.abs(diagonal[i]);
      if (diagonal[i] > 0) own[0]++;
      if (diagonal[i] < 0) own[1]++;
      if (size === 0 && rest[i] > 0) own[2]++;
      if (rest[i] < PINNED * size) own[3]++;
      if (!(size + rest[i] < Infinity)) own[4]++;
      if (!(Math.abs(skew[i]) <= allowed * rest[i])) own[5]++;
      if (rest[i] > own[6] * size) own[6] = rest[i] / size;
    }
    own.forEach((figure, f) => (figures[f * parts + part] = figure));
  },
  simd(k, { bounds, figures, parts }, part, _, diagonal, rests, skew, allowed) {
    const counts = [0, 0, 0, 0, 0, 0].map((zero) => k.int(zero));
    const offDiagonalRatio = k.real(0);
    k.for(bounds.get(part), bounds.get(part.add(1)), (i) => {
      const [own, rest] = [diagonal.get(i), rests.get(i)];
      const size = own.abs();
      const kinds = [
        own.gt(0),
        own.lt(0),
        size.eq(0).and(rest.gt(0)),
        rest.lt(size.mul(PINNED)),
        size.add(rest).lt(Infinity).eq(0),
        skew.get(i).abs().le(allowed.mul(rest)).eq(0),
      ];
      counts.forEach((count, f) => count.set(count.add(kinds[f])));
      k.if(rest.gt(offDiagonalRatio.mul(size)), () => offDiagonalRatio.set(rest.div(size)));
    });
    [...counts.map((count) => count.toReal()), offDiagonalRatio].forEach((figure, f) =>
      figures.set(parts.mul(f).add(part), figure),
    );
  },
};
