import type { Csr, Pattern } from '../../core/types.js';
import type { RealArray } from '../../runtime/kernel.js';
import { fillStencilKernel } from './dia-fill.js';
import { holdCsr } from './csr-kernels.js';
import type { Scaling } from './scaling.js';
import type { Workspace } from '../../runtime/workspace.js';

/** A matrix with few diagonals: A[i, i + offsets[d]] is `values[starts[d] + i]`. */
export interface Stencil {
  readonly size: number;
  readonly values: RealArray;
  /** Ascending. */
  readonly offsets: readonly number[];
  readonly starts: readonly number[];
  /**
   * A record for each run of equal pairs of rows: its end, an unused number, and two entries per diagonal.
   * They hold for the ranges that they were found in. A range without runs begins with a 0.
   */
  readonly runs?: Float64Array;
}

const MAX_DIAGONALS = 33;

/**
 * The diagonals that a square pattern uses, if they are few and at least 60% full. With a `step`,
 * only every so many rows are looked at, and some may be missed.
 */
export function findDiagonals(
  { shape: [n, columns], indptr, indices }: Pattern,
  step = 1,
): number[] | undefined {
  if (n !== columns) return undefined;
  const limit = Math.min(MAX_DIAGONALS, indices.length / (0.6 * n));
  // The sentinel ends each search.
  const offsets = new Int32Array(MAX_DIAGONALS + 2).fill(n);
  let count = 0;
  for (let i = 0; i < n; i += step) {
    for (let p = indptr[i], end = indptr[i + 1], d = 0; p < end; p++, d++) {
      const offset = indices[p] - i;
      while (offsets[d] < offset) d++;
      if (offsets[d] === offset) continue;
      if (++count > limit) return undefined;
      offsets.copyWithin(d + 1, d, count)[d] = offset;
    }
  }
  return count > 0 ? [...offsets.subarray(0, count)] : undefined;
}

/** A prime, so that the rows looked at fall in all parts of a grid line. */
const SAMPLE_STEP = 251;

/** The diagonals that a sample of the rows shows, found once for a matrix that is shared. */
export function likelyDiagonals(workspace: Workspace, A: Csr): number[] | undefined {
  return workspace.derived(A, sampleDiagonals);
}

function sampleDiagonals(_: Workspace, A: Csr): number[] | undefined {
  return findDiagonals(A, A.shape[0] > 16 * SAMPLE_STEP ? SAMPLE_STEP : 1);
}

/** Which diagonals to store and how. With `mirrored`, those below are read from those above. */
export interface StencilPacking extends Scaling {
  readonly keep: (offset: number) => boolean;
  readonly mirrored: boolean;
  readonly single: boolean;
}

/** A by its diagonals; nothing if it has too many. */
export function packStencil(
  workspace: Workspace,
  A: Csr,
  packing: StencilPacking,
): Stencil | undefined {
  const { keep, mirrored, single, scales, scale } = packing;
  const size = A.shape[0];
  // An odd number of cache lines keeps the diagonals out of each other's cache sets.
  const stride = 16 * (Math.ceil(size / 16) | 1);
  for (const isFirstTry of [true, false]) {
    const found = isFirstTry ? likelyDiagonals(workspace, A) : findDiagonals(A);
    if (!found) break;
    const stored = found.filter((offset) => keep(offset) && !(mirrored && offset < 0));
    const startOf = (offset: number): number => stride * stored.indexOf(offset);
    const values = workspace.uninitialised<RealArray>(
      single ? Float32Array : Float64Array,
      stride * stored.length,
    );
    const misfits = workspace.withScope((scope) => {
      const data = {
        ...holdCsr(scope, A),
        offsets: found,
        starts: found.map(startOf),
        scales,
        scale,
      };
      return scope.bind(fillStencilKernel, data, scope.split(size, A.indices.length))(values);
    });
    if (misfits === 0) {
      const above = mirrored ? stored.filter((offset) => offset > 0).reverse() : [];
      const offsets = [...above.map((offset) => -offset), ...stored];
      const starts = [...above.map((offset) => startOf(offset) - offset), ...stored.map(startOf)];
      return { size, values, offsets, starts };
    }
    workspace.release(values);
  }
  return undefined;
}

/** The same storage, seen with only some of its diagonals. */
export function selectDiagonals(stencil: Stencil, keep: (offset: number) => boolean): Stencil {
  const { offsets, starts } = stencil;
  return {
    ...stencil,
    offsets: offsets.filter(keep),
    starts: starts.filter((_, d) => keep(offsets[d])),
  };
}
