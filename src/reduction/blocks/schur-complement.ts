import { REAL } from '../../core/field.js';
import type { Csr } from '../../core/types.js';
import type { Inverse } from '../../preconditioners/preconditioner.js';
import type { Kernel } from '../../runtime/kernel.js';
import type { Workspace } from '../../runtime/workspace.js';
import { holdCsr } from '../../sparse/formats/csr-kernels.js';
import { multiplyAll } from '../../sparse/products/block-products.js';
import { addScaled } from '../../sparse/products/products.js';
import { diagonalOf } from '../../sparse/transform.js';
import { extract } from '../extract.js';
import { blockInverse } from './block-inverse.js';
import type { Partition } from './partition.js';

/** A saddle point A = [K G; B C], and what is known of K. */
export interface SaddleBlocks {
  readonly A: Csr;
  readonly partition: Partition;
  readonly G: Csr;
  /** D, the diagonal of K. */
  readonly diagonal: Float64Array;
  /** K⁻¹·1, if K is a stiffness matrix. */
  readonly response: Float64Array | undefined;
}

/**
 * For Stokes flow, S is the pressure mass matrix over the viscosity. Its inverse is about this fraction
 * of the inverse of diag(BD⁻¹G). Half or twice the value costs a tenth more iterations.
 */
const LOCAL_WEIGHT = 0.25;
/** The work of a sparse product for each entry of the result. */
const PRODUCT_WORK = 30;

/**
 * An approximate inverse of S = C − BK⁻¹G, in the form of Cahouet and Chabard (1988) but from the
 * entries alone: a diagonal term for pressures that vary quickly, plus a multilevel cycle on the
 * Darcy operator C − BWG for those that vary slowly.
 *
 * W = diag(K⁻¹·1) is the local permeability: the flow that a uniform pressure gradient drives. So
 * the second term covers walls, obstacles and the mass term of a time step alike. If K is a mass
 * matrix, W is D⁻¹ and the first term vanishes.
 */
export function schurInverse(workspace: Workspace, blocks: SaddleBlocks, shift?: number): Inverse {
  const { darcy, local } = approximations(workspace, blocks);
  const weights = blocks.response && workspace.toHeap(localWeights(local, diagonalOf(darcy)));
  const cycle = blockInverse(workspace, { ...darcy, ...holdCsr(workspace, darcy) }, { shift });
  const setupWork = (cycle.setupWork ?? 0) + PRODUCT_WORK * darcy.data.length;
  if (!weights) return { ...cycle, setupWork };
  const addLocal = workspace.bind(addProductKernel, { weights }, weights.length);
  return {
    ...cycle,
    setupWork,
    apply(g, p) {
      cycle.apply(g, p);
      addLocal(g, p);
    },
  };
}

/** The Darcy operator C − BWG, and the diagonal of C − BD⁻¹G. */
function approximations(
  workspace: Workspace,
  blocks: SaddleBlocks,
): { darcy: Csr; local: Float64Array } {
  const { A, partition, G, diagonal, response } = blocks;
  const { first, second } = partition;
  return workspace.withScope((scope) => {
    const B = extract(scope, A, { rows: second, columns: first });
    const C = extract(scope, A, { rows: second, columns: second });
    const ratios = scaleByPermeability(B, diagonal, response);
    const product = multiplyAll(scope, [B, G]);
    const local = diagonalOf(C);
    diagonalOf(product).forEach((value, j) => (local[j] += ratios[j] * value));
    return { darcy: C.indices.length > 0 ? addScaled(product, 1, C, REAL) : product, local };
  });
}

/** B ← −BW. Returns the ratios of the diagonals of BD⁻¹Bᵀ and BWBᵀ, which serve for G in place of Bᵀ too. */
function scaleByPermeability(
  { shape, indptr, indices, data }: Csr,
  D: Float64Array,
  response?: Float64Array,
): Float64Array {
  const ratios = new Float64Array(shape[0]);
  for (let j = 0; j < shape[0]; j++) {
    let [withD, withW] = [0, 0];
    for (let p = indptr[j]; p < indptr[j + 1]; p++) {
      const i = indices[p];
      // A load moves an unknown at least as far as it would if all others were held.
      const gain = response ? Math.max(1, response[i] * D[i]) : 1;
      const term = (data[p] * data[p]) / D[i];
      withD += term;
      withW += gain * term;
      data[p] *= -gain / D[i];
    }
    ratios[j] = withW === 0 ? 1 : withD / withW;
  }
  return ratios;
}

/** The diagonal term, less what the Darcy operator supplies of it already. */
function localWeights(local: Float64Array, darcy: Float64Array): Float64Array {
  return local.map((value, j) =>
    value !== 0 && darcy[j] !== 0 ? LOCAL_WEIGHT * (1 / value - 1 / darcy[j]) : 0,
  );
}

/** out += weights ∘ x. */
const addProductKernel: Kernel<
  { readonly weights: Float64Array },
  [x: Float64Array, out: Float64Array]
> = {
  plain({ weights }, from, to, x, out) {
    for (let i = from; i < to; i++) out[i] += weights[i] * x[i];
  },
  simd(k, { weights }, from, to, x, out) {
    k.lanes(from, to, (i) => out.add(i, weights.get(i).mul(x.get(i))));
  },
};
