import type { Csr, Operator } from '../../core/types.js';
import { eliminationKernel } from './elimination-kernel.js';
import type { Schedule } from './twisted.js';
import { backwardKernel, forwardKernel } from './sweep-kernel.js';
import type { UnitTriangle } from './sweep-kernel.js';
import type { Packing } from '../../sparse/formats/matrix.js';
import { triangleSweep } from '../../sparse/formats/bsr-kernels.js';
import { findBlocks, packBsr } from '../../sparse/formats/bsr.js';
import type { Selection } from '../../sparse/formats/bsr.js';
import type { Sweep } from '../../sparse/triangular/overlap-sweep.js';
import type { Region } from '../../sparse/formats/bsr-fill.js';
import { UNSCALED } from '../../sparse/formats/scaling.js';
import { scaleKernel } from '../../sparse/vector-space.js';
import type { Workspace } from '../../runtime/workspace.js';
import { isEmptyRow } from '../../sparse/properties/properties.js';
import { transpose } from '../../sparse/transform.js';
import type { Inverse } from '../preconditioner.js';
import { eliminationSteps, withShift, workOf } from './inverse.js';
import type { Shifts } from './inverse.js';
import { ROUNDING, soundRatio } from './pivots.js';
import type { PivotRule } from './pivots.js';
import { twistedSchedule } from './twisted.js';

/** Larger blocks do not fit the registers. */
export const LARGEST_BLOCK = 4;

/** The size of the blocks that A consists of, halved if they are too large. */
export function findBlockSize(A: Csr): number {
  const [blockSize] = findBlocks(A, true);
  return blockSize > LARGEST_BLOCK ? blockSize / 2 : blockSize;
}

/** With fewer entries per row of a triangle, a sweep spends most of its time on mispredicted branches. */
const SHORT_ROW = 7;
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
  { symmetric = false, single = false, twisted, bounds: rowBounds = [0, A.shape[0]] }: Packing,
): Inverse | undefined {
  if (longestRow(A.indptr) > LONGEST_ROW) return undefined;
  const n = A.shape[0];
  const { definite } = rule;
  const blockSize = rule.blockSize > 1 ? rule.blockSize : findBlockSize(A);
  const bounds = (twisted ?? rowBounds).map((row) => Math.floor(row / blockSize));
  const layout = {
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
      const T = upperTriangle(workspace, half, blockSize, layout);
      shiftDiagonal(T.diagonalBlocks, blockSize, shift, pivots, isEmpty);
      return T;
    });
    const schedule: Schedule = twisted
      ? twistedSchedule(bounds, [U, L])
      : (home, kernel, data) => home.bind(kernel, data, bounds);
    const outcome = workspace.withScope((scope) => {
      const data = {
        ...{
          blockSize: U.blockSize,
          symmetric,
          definite,
          pivots,
          slots: scope.i32((2 * n) / blockSize),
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

  const finished = (T: Triangle): UnitTriangle => {
    if (!single) return T;
    const values = workspace.uninitialised(Float32Array, T.values.length);
    workspace.bind(scaleKernel, {}, workspace.split(values.length))(1, T.values, values);
    workspace.release(T.values);
    return { ...T, values };
  };
  const upper = finished(U);
  const lower = symmetric ? upper : finished(L);
  const sweeps = (first: UnitTriangle, second: UnitTriangle): Operator =>
    bindSweeps(workspace, first, second, pivots, bounds, schedule);
  const eliminating = (KERNEL_WORK * attempts * halves.length * eliminationSteps(A)) / blockSize;
  return {
    ...sweeps(lower, upper),
    ...workOf(A, eliminating),
    symmetric,
    shift,
    adjoint: () => sweeps(upper, lower),
  };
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

/** Solves with the transpose of the first triangle, and then with the pivots and the second. */
function bindSweeps(
  workspace: Workspace,
  first: UnitTriangle,
  second: UnitTriangle,
  inversePivots: Float64Array,
  bounds: readonly number[],
  schedule: Schedule,
): Operator {
  const n = inversePivots.length;
  const sweep = (T: UnitTriangle, region: Region): Sweep => {
    const { blockSize, indptr, nodes: indices, values: data } = T;
    const lower = region === 'lower';
    // Padding can double the speed on short rows. A second packing pays only for the factors that
    // the user names, which are in double precision and serve many iterations.
    if (blockSize[0] > 1 || data.length >= SHORT_ROW * n || data instanceof Float32Array) {
      if (!lower) return schedule(workspace, backwardKernel, { ...T, inversePivots }, true);
      const copy = workspace.bind(scaleKernel, {}, workspace.split(n));
      const forward = schedule(workspace, forwardKernel, T);
      return (b, y) => copy(1, b, y) + forward(y);
    }
    const U = { shape: [n, n] as const, indptr, indices, data };
    const factors = { entries: lower ? transpose(U) : U, inversePivots };
    return triangleSweep(workspace, factors, [1, 1], { ...UNSCALED, region, bounds });
  };
  const [forward, backward] = [sweep(first, 'lower'), sweep(second, 'upper')];
  return {
    apply(r, out) {
      forward(r, out);
      backward(out, out);
    },
  };
}

type Triangle = UnitTriangle & { readonly values: Float64Array };

/** With `marksGaps`, a place in a block where A stores nothing holds NaN, which keeps fill out. */
function upperTriangle(
  workspace: Workspace,
  A: Csr,
  blockSize: number,
  layout: Pick<Selection, 'region' | 'bounds' | 'marksGaps'>,
): Triangle {
  const [{ indptr, columns, values }, diagonalBlocks] = workspace.sharing(A, () =>
    [layout.region, 'diagonal' as const].map((region) => {
      const selection = { ...UNSCALED, ...layout, region, byRows: true };
      return packBsr(workspace, A, [blockSize, blockSize], { selection });
    }),
  );
  return {
    blockSize: [blockSize],
    indptr,
    nodes: columns,
    values,
    diagonalBlocks: diagonalBlocks.values,
  } as Triangle;
}
