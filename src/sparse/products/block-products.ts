import { accumulate } from '../../core/accumulate.js';
import type { Csr } from '../../core/types.js';
import { scalarRowsKernel, scaledColumnsKernel } from './block-layout.js';
import { packBsr } from '../formats/bsr.js';
import type { BlockShape, Bsr } from '../formats/bsr.js';
import { countProduct, fillProduct } from './block-product-kernels.js';
import { Workspace } from '../../runtime/workspace.js';
import { checkProductSize } from './products.js';

/** A real matrix of dense blocks, each stored by columns. `shape` and `indices` count blocks. */
export interface Blocks extends Csr {
  readonly block: BlockShape;
}

/** Kernels unroll a whole block, so larger ones are treated as scalars. */
const LARGEST_BLOCK = 8;
/** A kernel is optimised only between calls, so the rows are taken in this many rounds. */
const ROUNDS = 16;

/**
 * The product of real matrices, on the kernels and threads of the workspace. Factor f consists of
 * blocks of `sides[f]` × `sides[f + 1]`. The result lies outside the workspace.
 */
export function multiplyAll(
  workspace: Workspace,
  factors: readonly Csr[],
  sides: readonly number[] = [],
): Csr {
  const side = (f: number): number => (sides[f] <= LARGEST_BLOCK ? sides[f] : 1);
  const last = factors.length - 1;
  let home = workspace.scope();
  let product = toBlocks(home, factors[last], [side(last), side(last + 1)]);
  for (let f = last - 1; f >= 0; f--) {
    const next = workspace.scope();
    const left = toBlocks(home, factors[f], [side(f), side(f + 1)]);
    product = multiplyBlocks(next, left, product, f === 0);
    home.close();
    home = next;
  }
  const result = toScalars(Workspace.plain(), product);
  home.close();
  return result;
}

export function multiplyBlocks(
  workspace: Workspace,
  A: Blocks,
  B: Blocks,
  sorted: boolean,
): Blocks {
  const shape = [A.shape[0], B.shape[1]] as const;
  const block = [A.block[0], B.block[1]] as const;
  const area = block[0] * block[1];
  const scratch = workspace.scope();
  const threads = scratch.split(A.indices.length, A.indices.length * area).map((_, t) => t);
  const parts = threads.length - 1;
  // The margin keeps the threads out of each other's cache lines.
  const stride = shape[1] + 16;
  const indptr = workspace.i32(shape[0] + 1);
  const seenIn = scratch.i32(parts * stride);
  const pattern = {
    ...{ rowsOfA: A.indptr, columnsOfA: A.indices, rowsOfB: B.indptr, columnsOfB: B.indices },
    ...{ rowsOfC: indptr, stride, seenIn },
  };
  const bounds = scratch.i32(parts + 1);
  const runAll = (run: (bounds: Int32Array) => void): void => {
    seenIn.fill(-1);
    for (let round = 0; round < ROUNDS; round++) {
      for (const t of threads) bounds[t] = (shape[0] * (round * parts + t)) / (ROUNDS * parts);
      run(bounds);
    }
  };

  runAll(scratch.bind(countProduct, pattern, threads));
  const count = accumulate(indptr);
  checkProductSize(count * area);
  const [indices, data] = [
    workspace.uninitialised(Int32Array, count),
    workspace.uninitialised(Float64Array, count * area),
  ];
  const values = {
    ...pattern,
    ...{ block: A.block, width: [block[1]] as const, sorted },
    ...{ valuesOfA: A.data, valuesOfB: B.data, columnsOfC: indices, valuesOfC: data },
    ...{ list: scratch.i32(parts * stride), sums: scratch.f64(parts * stride * area) },
  };
  runAll(scratch.bind(fillProduct, values, threads));
  scratch.close();
  return { shape, block, indptr, indices, data };
}

export function toBlocks(workspace: Workspace, A: Csr, block: BlockShape): Blocks {
  return asBlocks(workspace, packBsr(workspace, A, block));
}

/** The same values, with columns that count blocks. */
export function asBlocks(workspace: Workspace, rows: Bsr): Blocks {
  const { block, indptr, columns, values, width } = rows;
  const indices = scaledColumns(workspace, columns, 1 / block[1]);
  const shape = [indptr.length - 1, width / block[1]] as const;
  return { shape, block, indptr, indices, data: values as Float64Array };
}

export function asRows(workspace: Workspace, { shape, block, indptr, indices, data }: Blocks): Bsr {
  const columns = scaledColumns(workspace, indices, block[1]);
  return { block, width: shape[1] * block[1], indptr, columns, values: data };
}

function scaledColumns(workspace: Workspace, columns: Int32Array, factor: number): Int32Array {
  if (factor === 1) return columns;
  const scaled = workspace.uninitialised(Int32Array, columns.length);
  workspace.bind(scaledColumnsKernel, {}, workspace.split(scaled.length))(factor, columns, scaled);
  return scaled;
}

export function toScalars(workspace: Workspace, A: Blocks): Csr {
  const { indptr: starts, indices: columns, data: values } = A;
  const [height, width] = A.block;
  const shape = [A.shape[0] * height, A.shape[1] * width] as const;
  if (height * width === 1) {
    const [indptr, indices] = [starts, columns].map((ints) =>
      workspace.uninitialised(Int32Array, ints.length),
    );
    const data = workspace.uninitialised(Float64Array, values.length);
    indptr.set(starts);
    indices.set(columns);
    data.set(values);
    return { shape, indptr, indices, data };
  }
  const indptr = workspace.i32(shape[0] + 1);
  const indices = workspace.uninitialised(Int32Array, values.length);
  const data = workspace.uninitialised(Float64Array, values.length);
  const blocks = { indptr: starts, indices: columns, data: values, block: A.block };
  const bounds = workspace.split(A.shape[0], values.length);
  workspace.bind(scalarRowsKernel, blocks, bounds)(indptr, indices, data);
  return { shape, indptr, indices, data };
}
