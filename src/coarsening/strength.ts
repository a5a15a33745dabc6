import type { Csr } from '../core/types.js';
import type { Kernel } from '../runtime/kernel.js';
import type { Workspace } from '../runtime/workspace.js';
import { eachEntry, holdCsr } from '../sparse/formats/csr-kernels.js';
import type { CsrArrays } from '../sparse/formats/csr-kernels.js';
import { entriesOf } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import { diagonalOf } from '../sparse/transform.js';

/** The entries by which a level is coarsened: those of A, or their real parts. */
export function realEntries<S>(level: System<S>): Csr {
  const A = entriesOf(level, 'multigrid');
  if (level.vectors.field.width === 1) return A;
  const { shape, indptr, indices } = A;
  return { shape, indptr, indices, data: A.data.filter((_, p) => p % 2 === 0) };
}

/** 1/√|aᵢᵢ|, and 0 for an empty diagonal. */
export function inverseRoots(A: Csr): Float64Array {
  const scale = diagonalOf(A);
  for (let i = 0; i < scale.length; i++) scale[i] &&= 1 / Math.sqrt(Math.abs(scale[i]));
  return scale;
}

/**
 * For each row, sᵢ = ∓1/√mᵢ, where mᵢ is the size of its largest coupling against the sign of the
 * diagonal. Then aᵢⱼ·sᵢ·|sᵢ| measures a coupling against the largest of its row, and aᵢⱼ·sᵢ·|sⱼ|
 * against those of both its rows. Couplings with the sign of the diagonal come out negative: they
 * arise in high-order and badly shaped elements, and do not make the error smooth along them.
 * sᵢ is 0 for a row that needs no coarse level. The result may be shared, and is not to be changed.
 */
export function strengthScales(workspace: Workspace, A: Csr): Float64Array {
  return workspace.derived(A, findScales);
}

function findScales(workspace: Workspace, A: Csr): Float64Array {
  const scales = workspace.uninitialised(Float64Array, A.shape[0]);
  workspace.withScope((scope) => {
    const rows = scope.split(scales.length, A.indices.length);
    scope.bind(scalesKernel, holdCsr(scope, A), rows)(scales);
  });
  return scales;
}

const scalesKernel: Kernel<CsrArrays, [scales: Float64Array]> = {
  plain({ indptr, indices, data }, from, to, scales) {
    for (let i = from; i < to; i++) {
      let [diagonal, highest, lowest, weight] = [0, 0, 0, 0];
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        if (indices[p] === i) diagonal = data[p];
        highest = Math.max(highest, data[p]);
        lowest = Math.max(lowest, -data[p]);
        weight += Math.abs(data[p]);
      }
      const [sign, largest] = diagonal > 0 ? [-1, lowest] : [1, highest];
      const size = Math.abs(diagonal);
      const counts = largest > 0 && size > 0 && size < DOMINANT * (weight - size);
      scales[i] = counts ? sign / Math.sqrt(largest) : 0;
    }
  },
  simd(k, A, from, to, scales) {
    k.for(from, to, (i) => {
      const [own, extremes, weight] = [k.int(-1), k.real(0, 2), k.real(0)];
      const signs = k.pair(1, -1);
      eachEntry(k, A, i, (p, j) => {
        own.set(j.eq(i).choose(p, own));
        extremes.set(extremes.max(A.data.splat(p).mul(signs)));
        weight.set(weight.add(A.data.get(p).abs()));
      });
      const diagonal = A.data.get(own.max(0)).where(own.ge(0));
      const [size, isPositive] = [diagonal.abs(), diagonal.gt(0)];
      const largest = isPositive.chooseReal(extremes.lane(1), extremes.lane(0));
      const counts = largest
        .gt(0)
        .and(size.gt(0))
        .and(size.lt(weight.sub(size).mul(DOMINANT)));
      scales.set(i, isPositive.chooseReal(-1, 1).div(largest.sqrt()).where(counts));
    });
  },
};

/** Flags the entries with −aᵢⱼ ≥ θ·maxₖ(−aᵢₖ) > 0. Signs are those of a positive diagonal. */
export function classicalStrength(A: Csr, theta: number): Uint8Array {
  const { shape, indptr, indices, data } = A;
  const diagonal = diagonalOf(A);
  const strong = new Uint8Array(indices.length);
  for (let i = 0; i < shape[0]; i++) {
    if (isDominant(A, i)) continue;
    const sign = -Math.sign(diagonal[i]);
    let strongest = 0;
    for (let p = indptr[i]; p < indptr[i + 1]; p++) strongest = Math.max(strongest, sign * data[p]);
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      if (sign * data[p] > 0 && sign * data[p] >= theta * strongest) strong[p] = 1;
    }
  }
  return strong;
}

/** A diagonal entry this many times the rest of its row leaves no error that smoothing misses. */
const DOMINANT = 5;

/** Whether row i needs no coarse level. An empty row needs none. */
export function isDominant({ indptr, indices, data }: Csr, i: number): boolean {
  let excess = 0;
  for (let p = indptr[i], end = indptr[i + 1]; p < end; p++) {
    excess += (indices[p] === i ? 1 : -DOMINANT) * Math.abs(data[p]);
  }
  return excess >= 0;
}
