import type { Csr, Pattern } from '../../core/types.js';
import { notFinite } from '../../core/validate.js';
import { ROUNDING, summariseRows } from './row-summary.js';
import type { RowSummary } from './row-summary.js';
import { DIRICHLET_RATIO } from './row-counts.js';
import type { RowCounts } from './row-counts.js';
import type { Workspace } from '../../runtime/workspace.js';
import { widthOf } from '../assemble.js';
import { positionOf } from '../transform.js';

/** What a pass over a square matrix finds out. */
export interface MatrixProperties extends Omit<
  RowCounts,
  'dirichletRows' | 'unbounded' | 'skewed'
> {
  /** The first entry A[i,j] that differs from the conjugate of A[j,i] by more than rounding. */
  readonly asymmetry: readonly [i: number, j: number] | undefined;
  /** Rows whose diagonal dwarfs the rest: penalties and rows of the identity. */
  readonly dirichletRows: readonly number[];
  /** Of the weight off the diagonal, the fraction with the sign of the diagonal: 0 for an M-matrix. */
  readonly positiveFraction: number;
}

export function inspect(workspace: Workspace, A: Csr): MatrixProperties {
  return workspace.withScope((scope) => {
    const isReal = widthOf(A) === 1;
    const summary = summariseRows(scope, isReal ? A : signedMagnitudes(A));
    const { dirichletRows, unbounded, skewed, ...figures } = summary.counts;
    if (unbounded > 0) rejectNonFinite(A);
    return {
      ...figures,
      positiveFraction: summary.positiveFraction,
      dirichletRows: findDirichletRows(summary.diagonal, summary.rest, dirichletRows),
      asymmetry: isReal && skewed === 0 ? undefined : findAsymmetry(A, summary),
    };
  });
}

function findDirichletRows(diagonal: Float64Array, rest: Float64Array, count: number): number[] {
  const rows: number[] = [];
  for (let i = 0; rows.length < count && i < rest.length; i++) {
    if (rest[i] < DIRICHLET_RATIO * Math.abs(diagonal[i])) rows.push(i);
  }
  return rows;
}

function findAsymmetry(A: Csr, { diagonal, rest }: RowSummary): MatrixProperties['asymmetry'] {
  const { indptr, indices, data } = A;
  const width = widthOf(A);
  const sizeOf = (i: number): number => Math.abs(diagonal[i]) + rest[i];
  for (let i = 0; i < diagonal.length; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) {
      const j = indices[p];
      const m = positionOf(A, j, i);
      let gap = Math.abs(data[width * p] - (m < 0 ? 0 : data[width * m]));
      if (width === 2) gap += Math.abs(data[2 * p + 1] + (m < 0 ? 0 : data[2 * m + 1]));
      if (gap > ROUNDING * Math.min(sizeOf(i), sizeOf(j))) return [i, j];
    }
  }
  return undefined;
}

/** A complex matrix as a real one: the size of each entry, with the sign of its real part. */
export function signedMagnitudes({ shape, indptr, indices, data: parts }: Csr): Csr {
  const data = new Float64Array(indices.length);
  for (let p = 0; p < data.length; p++) {
    data[p] = parts[2 * p] + (parts[2 * p] < 0 ? -1 : 1) * Math.abs(parts[2 * p + 1]);
  }
  return { shape, indptr, indices, data };
}

function rejectNonFinite(A: Csr): void {
  const at = A.data.findIndex((value) => !Number.isFinite(value));
  if (at < 0) return;
  const p = Math.floor(at / widthOf(A));
  const i = A.indptr.findIndex((start) => start > p) - 1;
  throw notFinite(`A[${i},${A.indices[p]}]`, A.data[at]);
}

export function isEmptyRow(A: Csr, i: number): boolean {
  const width = widthOf(A);
  let p = width * A.indptr[i];
  while (p < width * A.indptr[i + 1] && A.data[p] === 0) p++;
  return p === width * A.indptr[i + 1];
}

/** Whether any nonzero lies below the diagonal (side −1) or above it (side 1). */
export function hasTriangle(A: Csr, side: -1 | 1): boolean {
  const { indptr, indices, data } = A;
  const width = widthOf(A);
  for (let i = 0; i < A.shape[0]; i++) {
    for (let p = width * indptr[i]; p < width * indptr[i + 1]; p++) {
      if (side * (indices[p >> (width - 1)] - i) > 0 && data[p] !== 0) return true;
    }
  }
  return false;
}

export function samePattern(A: Pattern, B: Pattern): boolean {
  return A.shape[1] === B.shape[1] && same(A.indptr, B.indptr) && same(A.indices, B.indices);
}

function same(a: Int32Array, b: Int32Array): boolean {
  if (a === b || a.length !== b.length) return a === b;
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false;
  return true;
}
