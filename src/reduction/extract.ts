import { accumulate } from '../core/accumulate.js';
import type { Csr } from '../core/types.js';
import type { Int, Kernel, Real } from '../runtime/kernel.js';
import type { Workspace } from '../runtime/workspace.js';
import { eachEntry, holdCsr, inFetchedBatches } from '../sparse/formats/csr-kernels.js';
import type { CsrArrays } from '../sparse/formats/csr-kernels.js';
import { invertOrder, positionOf } from '../sparse/transform.js';

/** The matrix B with B[k,l] = rowScale[k] · A[rows[k], columns[l]] · columnScale[l]. */
export interface Selection {
  /** Where rows[k] is −1, row k of B holds only a diagonal entry of 1, as a placeholder. */
  readonly rows: Int32Array;
  /** Where columns[l] is −1, column l takes nothing from A. */
  readonly columns: Int32Array;
  readonly rowScale?: Float64Array;
  readonly columnScale?: Float64Array;
}

/**
 * Forms B in the workspace. Its transpose comes out with sorted rows whatever the order of the
 * columns, so B is never sorted: it is transposed twice, or once if it `isSymmetric`.
 */
export function extract(
  workspace: Workspace,
  A: Csr,
  selection: Selection,
  isSymmetric = false,
): Csr {
  if (isAscending(selection.columns)) return copySelected(workspace, A, selection, false);
  if (isSymmetric) return copySelected(workspace, A, selection, true);
  return workspace.withScope((scope) =>
    transposeIn(workspace, copySelected(scope, A, selection, true)),
  );
}

/** Aᵀ, in the workspace. */
export function transposeIn(workspace: Workspace, A: Csr): Csr {
  const [rows, columns] = A.shape.map(allUpTo);
  return copySelected(workspace, A, { rows, columns }, true);
}

export function allUpTo(size: number): Int32Array {
  const list = new Int32Array(size);
  for (let i = 0; i < size; i++) list[i] = i;
  return list;
}

export function releaseMatrix(workspace: Workspace, { indptr, indices, data }: Csr): void {
  workspace.release(indptr, indices, data);
}

/** Multiplies the diagonal of A by 1 + shift, in place. */
export function shiftDiagonal(A: Csr, shift: number): void {
  for (let i = 0; i < A.shape[0]; i++) {
    const p = positionOf(A, i, i);
    if (p >= 0) A.data[p] *= 1 + shift;
  }
}

function isAscending(columns: Int32Array): boolean {
  for (let l = 0, last = -1; l < columns.length; l++) {
    if (columns[l] < 0) continue;
    if (columns[l] < last) return false;
    last = columns[l];
  }
  return true;
}

function copySelected(
  workspace: Workspace,
  A: Csr,
  { rows, columns, rowScale, columnScale }: Selection,
  transposes: boolean,
): Csr {
  const shape = transposes
    ? ([columns.length, rows.length] as const)
    : ([rows.length, columns.length] as const);
  const indptr = workspace.i32(shape[0] + 1);
  return workspace.withScope((scope) => {
    const source = {
      ...holdCsr(scope, A),
      rows: scope.toHeap(rows),
      newColumn: scope.toHeap(invertOrder(columns, A.shape[1])),
      rowScale: rowScale && scope.toHeap(rowScale),
      columnScale: columnScale && scope.toHeap(columnScale),
      transposes,
    };
    const count = scope.bind(copyKernel, { ...source, counts: true }, rows.length);
    count(indptr.subarray(1), indptr, source.data);
    const indices = workspace.uninitialised(Int32Array, accumulate(indptr));
    const data = workspace.uninitialised(Float64Array, indices.length);
    const cursors = scope.i32(indptr.length);
    cursors.set(indptr);
    scope.bind(copyKernel, { ...source, counts: false }, rows.length)(cursors, indices, data);
    return { shape, indptr, indices, data };
  });
}

interface Source extends CsrArrays, Omit<Selection, 'columns'> {
  /** The column of B for each column of A, or −1. */
  readonly newColumn: Int32Array;
  readonly transposes: boolean;
  /** Only advance the cursors, to learn the lengths of the rows. */
  readonly counts: boolean;
}

/** Appends each entry of B to its row, or to its column if it `transposes`. */
const copyKernel: Kernel<Source, [cursors: Int32Array, indices: Int32Array, data: Float64Array]> = {
  plain(source, from, to, cursors, indices, data) {
    const { indptr, rows, newColumn, rowScale, columnScale, transposes, counts } = source;
    const append = (row: number, column: number, value: number): void => {
      const q = cursors[transposes ? column : row]++;
      if (counts) return;
      indices[q] = transposes ? row : column;
      data[q] = value;
    };
    for (let row = from; row < to; row++) {
      const i = rows[row];
      if (i < 0) {
        append(row, row, 1);
        continue;
      }
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        const column = newColumn[source.indices[p]];
        if (column < 0) continue;
        const scale = (rowScale ? rowScale[row] : 1) * (columnScale ? columnScale[column] : 1);
        append(row, column, scale * source.data[p]);
      }
    }
  },
  simd(k, source, from, to, cursors, indices, data) {
    const { rows, newColumn, rowScale, columnScale, transposes, counts } = source;
    const append = (row: Int, column: Int, value: () => Real): void => {
      const [line, index] = transposes ? [column, row] : [row, column];
      const q = cursors.get(line);
      cursors.set(line, q.add(1));
      if (counts) return;
      indices.set(q, index);
      data.set(q, value());
    };
    inFetchedBatches(k, source, rows, from, to, !counts, (row) => {
      const i = rows.get(row);
      const factor = rowScale ? rowScale.get(row) : k.real(1);
      const copyEntry = (p: Int, j: Int): void => {
        const column = newColumn.get(j);
        const scale = (): Real => (columnScale ? factor.mul(columnScale.get(column)) : factor);
        k.if(column.ge(0), () => append(row, column, () => scale().mul(source.data.get(p))));
      };
      k.if(
        i.lt(0),
        () => append(row, row, () => k.real(1)),
        () => eachEntry(k, source, i, copyEntry),
      );
    });
  },
};
