import { accumulate } from '../../core/accumulate.js';
import type { Csr, Pattern } from '../../core/types.js';
import type { RealArray } from '../../runtime/kernel.js';
import { fillRowsKernel } from './bsr-fill.js';
import type { Region } from './bsr-fill.js';
import { bindParts, holdCsr } from './csr-kernels.js';
import { UNSCALED } from './scaling.js';
import type { Scaling } from './scaling.js';
import type { Workspace } from '../../runtime/workspace.js';

export type BlockShape = readonly [height: number, width: number];

/** Compressed rows of small dense blocks, each stored by columns. With 1×1 blocks this is CSR. */
export interface Bsr {
  readonly block: BlockShape;
  /** The number of columns. */
  readonly width: number;
  readonly indptr: Int32Array;
  /** The first column of each block. */
  readonly columns: Int32Array;
  readonly values: RealArray;
}

const BLOCK_SIZES = [1, 2, 3, 4, 6];
/** Rows looked at to judge a block shape: groups of 12, which every block size divides. */
const SAMPLE_GROUPS = 16;

/** The block shape that stores a sample of the rows in the fewest bytes. */
export function findBlocks({ shape, indptr, indices }: Pattern, square: boolean): BlockShape {
  const seenIn = new Int32Array(shape[1]);
  const bytesWith = (height: number, width: number): number =>
    sampleBlocks(indptr, indices, height, width, seenIn) * (8 * height * width + 4);
  let best: BlockShape = [1, 1];
  let least = Infinity;
  for (const height of BLOCK_SIZES) {
    for (const width of square ? [height] : BLOCK_SIZES) {
      if (shape[0] % height !== 0 || shape[1] % width !== 0) continue;
      const bytes = bytesWith(height, width);
      if (bytes < least) [best, least] = [[height, width], bytes];
    }
  }
  return best;
}

/** Counts the blocks in the sample. `seenIn` serves all shapes: each has stamps of its own. */
function sampleBlocks(
  indptr: Int32Array,
  indices: Int32Array,
  height: number,
  width: number,
  seenIn: Int32Array,
): number {
  const groups = Math.floor((indptr.length - 1) / 12);
  const samples = Math.min(SAMPLE_GROUPS, Math.ceil(groups / 32));
  let stamp = (8 * height + width) << 8;
  let blocks = 0;
  for (let s = 0; s < samples; s++) {
    const first = 12 * Math.floor(((s + 0.5) * groups) / samples);
    for (let i = first; i < first + 12; i += height, stamp++) {
      for (let p = indptr[i]; p < indptr[i + height]; p++) {
        const column = (indices[p] / width) | 0;
        if (seenIn[column] !== stamp) blocks++;
        seenIn[column] = stamp;
      }
    }
  }
  return blocks;
}

/**
 * A triangle of A, or the blocks on its diagonal, scaled. Couplings across a bound
 * are left out.
 */
export interface Selection extends Scaling {
  readonly region: Region;
  readonly bounds: readonly number[];
  readonly byRows?: boolean;
  readonly marksGaps?: boolean;
}

interface RowPacking {
  readonly single?: boolean;
  readonly selection?: Selection;
}

export function packBsr(
  workspace: Workspace,
  A: Csr,
  block: BlockShape,
  { single = false, selection }: RowPacking = {},
): Bsr {
  const [height, width] = block;
  const isScalar = height * width === 1;
  if (isScalar && !selection && !single) {
    // A scope of its own keeps the arrays, even if this workspace has made them and releases them.
    const { indptr, indices, data } = holdCsr(workspace.scope(), A);
    return { block, width: A.shape[1], indptr, columns: indices, values: data };
  }
  const blockRows = A.shape[0] / height;
  const { bounds: parts, ...taken } = selection ?? { ...UNSCALED, region: 'all', bounds: [] };
  const isPartitioned = parts.length > 2;
  const bounds = isPartitioned ? parts : workspace.split(blockRows, A.indices.length);
  const indptr = workspace.uninitialised(Int32Array, blockRows + 1);
  indptr[0] = 0;
  return workspace.withScope((scope) => {
    const data = { ...holdCsr(scope, A), ...taken, block, isPartitioned };
    const fill = (counts: boolean, columns: Int32Array, values: RealArray): number =>
      bindParts(scope, fillRowsKernel, { ...data, counts }, bounds)(indptr, columns, values);
    if (taken.region === 'diagonal') indptr.fill(1, 1);
    else fill(true, indptr, data.data);
    accumulate(indptr);

    const columns = workspace.uninitialised(Int32Array, indptr[blockRows]);
    const Values = single ? Float32Array : Float64Array;
    const values = workspace.uninitialised<RealArray>(Values, columns.length * height * width);
    fill(false, columns, values);
    return { block, width: A.shape[1], indptr, columns, values };
  });
}
