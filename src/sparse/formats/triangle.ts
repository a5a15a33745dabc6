import type { Csr } from '../../core/types.js';
import type { Emitter, Int, Real, RealArray, Reals } from '../../runtime/kernel.js';
import { piecesOf, sumOf, upTo } from '../../runtime/wasm/unrolling.js';
import type { Workspace } from '../../runtime/workspace.js';
import { findBlocks, packBsr } from './bsr.js';
import type { Selection } from './bsr.js';

/** A strict triangle in square blocks, each stored by rows. Kernels count their ranges in block rows. */
export interface Triangle {
  /** A list, so that kernels compile it in. */
  readonly blockSize: readonly [number];
  readonly indptr: Int32Array;
  /** The block column of each block. */
  readonly nodes: Int32Array;
  readonly values: RealArray;
  /** The whole blocks on the diagonal. */
  readonly diagonalBlocks: Float64Array;
}

/** Larger blocks do not fit the registers. */
export const LARGEST_BLOCK = 4;

/** The size of the blocks that a square A consists of, halved if they are too large. */
export function findBlockSize(A: Csr): number {
  const [blockSize] = findBlocks(A, true);
  return blockSize > LARGEST_BLOCK ? blockSize / 2 : blockSize;
}

export function packTriangle(
  workspace: Workspace,
  A: Csr,
  blockSize: number,
  selection: Selection,
  single = false,
): Triangle {
  const pack = (region: Selection['region'], single: boolean) =>
    packBsr(workspace, A, [blockSize, blockSize], {
      single,
      selection: { ...selection, region, byRows: true },
    });
  return workspace.sharing(A, () => {
    const { indptr, columns, values } = pack(selection.region, single);
    const diagonal = pack('diagonal', false);
    workspace.release(diagonal.indptr, diagonal.columns);
    const diagonalBlocks = diagonal.values as Float64Array;
    return { blockSize: [blockSize], indptr, nodes: columns, values, diagonalBlocks };
  });
}

/** How an entry and an unknown make a term of a sum. */
type Term = (entry: Real, x: Real) => Real;
const product: Term = (entry, x) => entry.mul(x);

/** Emits sums over a block row: `add` adds a block times x[j…], and `totals` gives one per row. */
export function blockRowSums(
  k: Emitter,
  blockSize: number,
  term = product,
): { add(values: Reals, at: Int, x: Reals, j: Int): void; totals(): Real[] } {
  const pieces = piecesOf(blockSize);
  const sums = upTo(blockSize).map(() => pieces.map(([, lanes]) => k.real(0, lanes)));
  return {
    add(values, at, x, j) {
      pieces.forEach(([c, lanes], h) => {
        const known = x.get(j.add(c), lanes);
        sums.forEach((row, r) =>
          row[h].set(row[h].add(term(values.get(at.add(r * blockSize + c), lanes), known))),
        );
      });
    },
    totals: () => sums.map((row) => sumOf(row.map((sum) => sum.total()))),
  };
}

/** Returns a function that emits y[j…] += sign·(a block)ᵀ·factors. */
export function blockScatter(
  k: Emitter,
  factors: readonly Real[],
  sign: 1 | -1,
  term = product,
): (values: Reals, at: Int, y: Reals, j: Int) => void {
  const blockSize = factors.length;
  const paired = factors.map((factor) => k.real(factor, 2));
  return (values, at, y, j) => {
    for (const [c, lanes] of piecesOf(blockSize)) {
      const terms = paired.map((factor, r) =>
        term(
          values.get(at.add(r * blockSize + c), lanes),
          lanes < factor.lanes ? factor.lane(0) : factor,
        ),
      );
      const [old, sum] = [y.get(j.add(c), lanes), sumOf(terms)];
      y.set(j.add(c), sign > 0 ? old.add(sum) : old.sub(sum));
    }
  };
}
