import { once } from '../../core/once.js';
import type { Csr } from '../../core/types.js';
import { transposeBlocks } from '../../sparse/products/transpose.js';
import type { Matrix } from '../../sparse/formats/matrix.js';
import { bsrMatrix } from '../../sparse/formats/bsr-kernels.js';
import { findBlocks } from '../../sparse/formats/bsr.js';
import type { System } from '../../sparse/system.js';
import {
  asBlocks,
  asRows,
  multiplyBlocks,
  toBlocks,
  toScalars,
} from '../../sparse/products/block-products.js';
import type { Blocks } from '../../sparse/products/block-products.js';
import type { Galerkin } from '../transfer.js';

/** What the set-up costs per entry of ZᵀA and of A, in the units of `Inverse.work`. */
const SETUP_WORK = 25;
/** ZᵀA is worth its memory if it has at most this fraction of the entries of A. */
const KEPT_FRACTION = 0.6;

/**
 * The products of a real A with a sparse Z. If Z has small dense blocks, they stay blocks throughout.
 * ZᵀA is formed on the way to E. In 3D elasticity it has a third of the entries of A, and then saves
 * a product with A in every iteration.
 */
export function blockGalerkin<S>(
  system: System<S>,
  entries: Csr,
  basis: Csr,
  hasBlocks: boolean,
): Galerkin {
  const { workspace } = system;
  const block = hasBlocks && workspace.heap ? findBlocks(basis, false) : ([1, 1] as const);
  const isScalar = block[0] * block[1] === 1;
  const withA = (work: (A: Blocks) => Blocks): Blocks =>
    workspace.withScope((scope) => {
      const rows = block[0] > 1 ? system.A.rows : undefined;
      const fits = rows?.block[0] === block[0];
      return work(fits ? asBlocks(scope, rows) : toBlocks(scope, entries, [block[0], block[0]]));
    });
  const packed = (T: Blocks): Matrix => bsrMatrix(workspace, asRows(workspace, T));

  const Z = toBlocks(workspace, basis, block);
  const ZT = transposeBlocks(workspace, Z);
  const ZA = withA((A) => multiplyBlocks(workspace, ZT, A, false));
  const E = isScalar
    ? multiplyBlocks(workspace, ZA, Z, true)
    : workspace.withScope((scope) => toScalars(workspace, multiplyBlocks(scope, ZA, Z, true)));
  const keepsZA = ZA.data.length < KEPT_FRACTION * entries.data.length;
  if (!keepsZA) workspace.release(ZA.indptr, ZA.indices, ZA.data);
  const AZ = once(() => packed(withA((A) => multiplyBlocks(workspace, A, Z, false))));
  const up = packed(Z);
  return {
    E: { shape: E.shape, indptr: E.indptr, indices: E.indices, data: E.data },
    Z: {
      restrict: packed(ZT).apply,
      prolong: (sign, coarse, x) => up.applyAdd(sign, coarse, x, x),
      work: Z.data.length,
    },
    ...(keepsZA && {
      AY: { restrict: packed(ZA).apply, work: ZA.data.length },
      AZ: { prolong: (sign, coarse, x) => AZ().applyAdd(sign, coarse, x, x) },
    }),
    setupWork: SETUP_WORK * (entries.data.length + ZA.data.length),
  };
}
