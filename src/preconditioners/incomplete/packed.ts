import type { Csr, Operator } from '../../core/types.js';
import type { Workspace } from '../../runtime/workspace.js';
import { packCoo } from '../../sparse/formats/coo.js';
import type { Packing } from '../../sparse/formats/matrix.js';
import { UNSCALED } from '../../sparse/formats/scaling.js';
import { findBlockSize, packTriangle } from '../../sparse/formats/triangle.js';
import type { Triangle } from '../../sparse/formats/triangle.js';
import { isEmptyRow } from '../../sparse/properties/properties.js';
import { transpose } from '../../sparse/transform.js';
import { cooSweeps } from '../../sparse/triangular/coo-sweeps.js';
import { blockSweeps } from '../../sparse/triangular/sweeps.js';
import { naturalSchedule, twistedSchedule } from '../../sparse/triangular/twisted.js';
import type { Schedule } from '../../sparse/triangular/twisted.js';
import { scaleKernel } from '../../sparse/vector-space.js';
import type { Inverse } from '../preconditioner.js';
import { eliminationKernel } from './elimination-kernel.js';
import { eliminationSteps, withShift, workOf } from './inverse.js';
import type { Shifts } from './inverse.js';
import { ROUNDING, soundRatio } from './pivots.js';
import type { PivotRule } from './pivots.js';

/** The kernel walks a row once for each of its neighbours, which is too slow for a longer row. */
const LONGEST_ROW = 2000;
/** The work of one step of the kernel, whose branches are hard to predict. Blocks amortise them. */
const KERNEL_WORK = 3;

/**
 * The factorisation of a real A on its own pattern, or on that of its nodes, by emitted kernels in
 * the layout that the sweeps read. Nothing is returned where a pivot or a row needs special care.
 */
export function factorPacked(
  parent: Workspace,
  A: Csr,
  rule: PivotRule & Shifts & { readonly blockSize: number },
  { symmetric = false, single = false, bounds: rowBounds = [0, A.shape[0]], ...packing }: Packing,
): Inverse | undefined {
  if (longestRow(A.indptr) > LONGEST_ROW) return undefined;
  const n = A.shape[0];
  const { definite } = rule;
  const blockSize = rule.blockSize > 1 ? rule.blockSize : findBlockSize(A);
  // Serial sweeps over single entries are as fast as two threads would be over rows.
  const twisted = blockSize > 1 ? packing.twisted : undefined;
  const bounds = (twisted ?? rowBounds).map((row) => Math.floor(row / blockSize));
  // A place in a block where A stores nothing is marked, to keep fill out, unless nodes are kept whole.
  const selection = {
    ...UNSCALED,
    region: twisted ? 'twisted' : 'upper',
    bounds,
    marksGaps: rule.blockSize === 1,
  } as const;
  // An empty row is factored as a row of the identity, and then left out of M⁻¹.
  const empty = new Set<number>();
  const isEmpty = (i: number): boolean => symmetric && isEmptyRow(A, i) && !!empty.add(i);
  const halves = symmetric ? [A] : [A, transpose(A)];

  let attempts = 0;
  const [factors, shift] = withShift(rule, (shift) => {
    const workspace = parent.scope();
    const pivots = workspace.uninitialised(Float64Array, n);
    const [U, L = U] = halves.map((half) => {
      const T = packTriangle(workspace, half, blockSize, selection);
      shiftDiagonal(T.diagonalBlocks, blockSize, shift, pivots, isEmpty);
      return T as Triangle & { values: Float64Array };
    });
    const schedule = twisted ? twistedSchedule(bounds, [U, L]) : naturalSchedule(bounds);
    const outcome = workspace.withScope((scope) => {
      const data = {
        ...{
          blockSize: U.blockSize,
          symmetric,
          definite,
          pivots,
          slots: scope.i32(blockSize > 1 ? (2 * n) / blockSize : 0),
          denseRow: scope.f64(blockSize > 1 ? 0 : n),
        },
        ...{ upperIndptr: U.indptr, upperNodes: U.nodes },
        ...{ upperValues: U.values, upperDiagonalBlocks: U.diagonalBlocks },
        ...{ lowerIndptr: L.indptr, lowerNodes: L.nodes },
        ...{ lowerValues: L.values, lowerDiagonalBlocks: L.diagonalBlocks },
      };
      return schedule(scope, eliminationKernel, data)(soundRatio({ definite, shift }), ROUNDING);
    });
    attempts++;
    if (outcome === 0) return { workspace, U, L, pivots, schedule };
    workspace.close();
    const brokeDown = outcome > 0;
    return brokeDown ? undefined : 'doubtful';
  });
  if (factors === 'doubtful') return undefined;
  const { workspace, U, L, pivots, schedule } = factors;
  for (const i of empty) pivots[i] = 0;

  const sweeps =
    blockSize === 1
      ? scalarSweeps(workspace, symmetric ? [U] : [L, U], pivots, bounds, single)
      : sweepsInPlace(workspace, symmetric ? [U] : [L, U], pivots, schedule, single);
  const eliminating = (KERNEL_WORK * attempts * halves.length * eliminationSteps(A)) / blockSize;
  return { ...sweeps, ...workOf(A, eliminating), symmetric, shift };
}

type Sweeps = Pick<Inverse, 'apply' | 'adjoint'>;

/** The triangles are those of Lᵀ and U, or one that stands for both. */
function scalarSweeps(
  workspace: Workspace,
  triangles: readonly Triangle[],
  pivots: Float64Array,
  bounds: readonly number[],
  single: boolean,
): Sweeps {
  const shape = [pivots.length, pivots.length] as const;
  const [L, U = L] = triangles.map(({ indptr, nodes: indices, values, diagonalBlocks }) => {
    const T = { shape, indptr, indices, data: values as Float64Array };
    workspace.release(diagonalBlocks);
    const coo = packCoo(workspace, T, { ...UNSCALED, region: 'upper', bounds, single });
    workspace.release(indptr, indices, values);
    return coo;
  });
  const adjoint = (): Operator => cooSweeps(workspace, [U, L], pivots, bounds);
  return { ...cooSweeps(workspace, [L, U], pivots, bounds), adjoint };
}

function sweepsInPlace(
  workspace: Workspace,
  triangles: readonly Triangle[],
  pivots: Float64Array,
  schedule: Schedule,
  single: boolean,
): Sweeps {
  const [L, U = L] = triangles.map((T) => {
    if (!single) return T;
    const values = workspace.uninitialised(Float32Array, T.values.length);
    workspace.bind(scaleKernel, {}, workspace.split(values.length))(
      1,
      T.values as Float64Array,
      values,
    );
    workspace.release(T.values);
    return { ...T, values };
  });
  const adjoint = (): Operator => blockSweeps(workspace, [U, L], pivots, schedule);
  return { ...blockSweeps(workspace, [L, U], pivots, schedule), adjoint };
}

function longestRow(indptr: Int32Array): number {
  let longest = 0;
  for (let i = 1; i < indptr.length; i++) longest = Math.max(longest, indptr[i] - indptr[i - 1]);
  return longest;
}

/** Multiplies the diagonal of the diagonal blocks by 1 + shift, and leaves what it was in `diagonal`. */
function shiftDiagonal(
  diagonalBlocks: Float64Array,
  blockSize: number,
  shift: number,
  diagonal: Float64Array,
  isEmpty: (row: number) => boolean,
): void {
  for (let i = 0; i < diagonal.length; i++) {
    const at = i * blockSize + (i % blockSize);
    diagonal[i] = diagonalBlocks[at] || Number(isEmpty(i));
    diagonalBlocks[at] = diagonal[i] * (1 + shift);
  }
}
