import type { Operator } from '../../core/types.js';
import type { Kernel, RealArray } from '../../runtime/kernel.js';
import type { Workspace } from '../../runtime/workspace.js';
import type { Coo } from '../formats/coo.js';
import { bindParts } from '../formats/csr-kernels.js';
import type { Parts } from '../formats/csr-kernels.js';

/** M⁻¹ for M = (I + L) D (I + U). L and U may be the same triangle, each the other's transpose. */
export function cooSweeps(
  workspace: Workspace,
  [L, U]: readonly Coo[],
  inversePivots: Float64Array,
  bounds: readonly number[],
): Operator {
  const data = {
    ...{ lowerStarts: L.partStarts, lowerColumns: L.earlier, lowerRows: L.later, lower: L.values },
    ...{ upperStarts: U.partStarts, upperRows: U.earlier, upperColumns: U.later, upper: U.values },
    inversePivots,
  };
  return { apply: bindParts(workspace, cooSweepsKernel, data, bounds) };
}

type Indices = Record<`${'lower' | 'upper'}${'Starts' | 'Rows' | 'Columns'}`, Int32Array>;

/** y may be b. */
const cooSweepsKernel: Kernel<
  Parts & Indices & { lower: RealArray; upper: RealArray; inversePivots: Float64Array },
  [b: Float64Array, y: Float64Array]
> = {
  plain(M, part, _, b, y) {
    const { bounds, lower, lowerRows, lowerColumns, upper, upperRows, upperColumns } = M;
    for (let i = bounds[part]; i < bounds[part + 1]; i++) y[i] = b[i];
    for (let p = M.lowerStarts[part], end = M.lowerStarts[part + 1]; p < end; p++) {
      y[lowerRows[p]] -= lower[p] * y[lowerColumns[p]];
    }
    for (let i = bounds[part]; i < bounds[part + 1]; i++) y[i] *= M.inversePivots[i];
    for (let p = M.upperStarts[part + 1] - 1, start = M.upperStarts[part]; p >= start; p--) {
      y[upperRows[p]] -= upper[p] * y[upperColumns[p]];
    }
  },
  simd(k, M, part, _, b, y) {
    const [from, to] = [M.bounds.get(part), M.bounds.get(part.add(1))];
    const sweep = (half: 'lower' | 'upper', direction: 'for' | 'down'): void => {
      const starts = M[`${half}Starts`];
      k[direction](starts.get(part), starts.get(part.add(1)), (p) => {
        const target = y.from(M[`${half}Rows`].get(p));
        target.set(0, target.get(0).sub(M[half].get(p).mul(y.get(M[`${half}Columns`].get(p)))));
      });
    };
    k.lanes(from, to, (i) => y.set(i, b.get(i)));
    sweep('lower', 'for');
    k.lanes(from, to, (i) => y.set(i, y.get(i).mul(M.inversePivots.get(i))));
    sweep('upper', 'down');
  },
};
