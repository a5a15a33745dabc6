import { accumulate } from '../../core/accumulate.js';
import { once } from '../../core/once.js';
import type { Csr } from '../../core/types.js';
import { transposedBlocksKernel } from '../../sparse/products/block-layout.js';
import type { Matrix } from '../../sparse/formats/matrix.js';
import { bsrMatrix } from '../../sparse/formats/bsr-kernels.js';
import { findBlocks, packBsr } from '../../sparse/formats/bsr.js';
import type { System } from '../../sparse/system.js';
import type { Workspace } from '../../runtime/workspace.js';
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

/**
 * The products of a real A with a Z of small dense blocks, which stay blocks throughout. ZᵀA has a
 * third of the entries of A in 3D elasticity, so it is kept for the iteration.
 */
export function blockGalerkin<S>(
  system: System<S>,
  entries: Csr,
  basis: Csr,
  hasBlocks: boolean,
): Galerkin {
  const { workspace } = system;
  const block = hasBlocks && workspace.heap ? findBlocks(basis, false) : ([1, 1] as const);
  const withA = (work: (A: Blocks) => Blocks): Blocks =>
    workspace.withScope((scope) => {
      const { rows } = system.A;
      const fits = rows?.block[0] === block[0] && rows.padding[1] === 1;
      return work(fits ? asBlocks(scope, rows) : toBlocks(scope, entries, [block[0], block[0]]));
    });
  const packed = (T: Blocks): Matrix => {
    const isScalar = T.block[0] * T.block[1] === 1;
    const rows = isScalar ? packBsr(workspace, T, T.block, { padded: true }) : asRows(workspace, T);
    return bsrMatrix(workspace, rows);
  };

  const Z = toBlocks(workspace, basis, block);
  const ZT = transposeBlocks(workspace, Z);
  const ZA = withA((A) => multiplyBlocks(workspace, ZT, A, false));
  const E = workspace.withScope((scope) =>
    toScalars(workspace, multiplyBlocks(scope, ZA, Z, true)),
  );
  const AZ = once(() => packed(withA((A) => multiplyBlocks(workspace, A, Z, false))));
  const up = packed(Z);
  return {
    E,
    Z: {
      restrict: packed(ZT).apply,
      prolong: (sign, coarse, x) => up.applyAdd(sign, coarse, x, x),
      work: Z.data.length,
    },
    AY: { restrict: packed(ZA).apply, work: ZA.data.length },
    setupWork: SETUP_WORK * (entries.data.length + ZA.data.length),
    AZ: { prolong: (sign, coarse, x) => AZ().applyAdd(sign, coarse, x, x) },
  };
}

function transposeBlocks(workspace: Workspace, A: Blocks): Blocks {
  const [height, width] = A.block;
  const indptr = workspace.i32(A.shape[1] + 1);
  countColumns(A.indices, indptr);
  const indices = workspace.uninitialised(Int32Array, accumulate(indptr));
  const data = workspace.uninitialised(Float64Array, A.data.length);
  const sources = workspace.uninitialised(Int32Array, indices.length);
  listByColumn(A, indptr.slice(), indices, sources);
  const bounds = workspace.split(sources.length, data.length);
  workspace.bind(transposedBlocksKernel, { block: A.block }, bounds)(A.data, sources, data);
  workspace.release(sources);
  return { shape: [A.shape[1], A.shape[0]], block: [width, height], indptr, indices, data };
}

function countColumns(columns: Int32Array, counts: Int32Array): void {
  for (let p = 0; p < columns.length; p++) counts[columns[p] + 1]++;
}

/** Lists the row and the position of each block, from `next` of its column on. */
function listByColumn(
  { indptr, indices }: Blocks,
  next: Int32Array,
  rows: Int32Array,
  positions: Int32Array,
): void {
  for (let I = 0; I + 1 < indptr.length; I++) {
    for (let p = indptr[I]; p < indptr[I + 1]; p++) {
      const q = next[indices[p]]++;
      rows[q] = I;
      positions[q] = p;
    }
  }
}
