import type { Field } from '../../core/field.js';
import type { Csr, Pattern } from '../../core/types.js';
import { naturalOrder, transposePattern } from '../../sparse/graph.js';
import { widthOf } from '../../sparse/assemble.js';
import { adjoint, positionOf, submatrix } from '../../sparse/transform.js';
import type { Factorisation } from '../factorisation.js';

/**
 * An order of the rows and the columns in which A is lower triangular but for one diagonal block,
 * the core. Only that needs factoring. The other unknowns follow by substitution, without fill.
 */
export interface Singletons {
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  /** The core takes the places [coreStart, coreEnd), with its rows and its columns ascending. */
  readonly coreStart: number;
  readonly coreEnd: number;
}

/** Substitution is slower per unknown than the sweeps of a factor, so it needs this fraction of them. */
const LEAST_SINGLETONS = 0.2;

/** Peels off rows that have a single entry left, and then columns. Returns nothing if they are few. */
export function findSingletons(A: Csr): Singletons | undefined {
  const n = A.shape[0];
  const byRow = nonzeroPattern(A);
  const byColumn = transposePattern(byRow);
  const [isRowTaken, isColumnTaken] = [new Uint8Array(n), new Uint8Array(n)];
  const leading = peel(byRow, byColumn, isRowTaken, isColumnTaken);
  const trailing = peel(byColumn, byRow, isColumnTaken, isRowTaken);
  if (leading.lines.length + trailing.lines.length < LEAST_SINGLETONS * n) return undefined;
  const arrange = (first: Int32Array, isTaken: Uint8Array, last: Int32Array): Int32Array => {
    const order = new Int32Array(n);
    order.set(first);
    order.set(
      naturalOrder(n).filter((i) => !isTaken[i]),
      first.length,
    );
    order.set(last.reverse(), n - last.length);
    return order;
  };
  return {
    rows: arrange(leading.lines, isRowTaken, trailing.partners),
    columns: arrange(leading.partners, isColumnTaken, trailing.lines),
    coreStart: leading.lines.length,
    coreEnd: n - trailing.lines.length,
  };
}

export function coreOf(A: Csr, { rows, columns, coreStart, coreEnd }: Singletons): Csr {
  return submatrix(A, rows.subarray(coreStart, coreEnd), columns.subarray(coreStart, coreEnd));
}

/** Whether the singletons of an earlier matrix are those of A: its zeros may lie elsewhere. */
export function haveSameSingletons(A: Csr, known: Singletons): boolean {
  const found = findSingletons(A);
  const isSame = (a: Int32Array, b: Int32Array): boolean => a.every((value, k) => value === b[k]);
  return (
    found?.coreStart === known.coreStart &&
    found.coreEnd === known.coreEnd &&
    isSame(found.rows, known.rows) &&
    isSame(found.columns, known.columns)
  );
}

/** Solves with A, given the factors of its core. */
export function aroundCore<S>(
  A: Csr,
  field: Field<S>,
  singletons: Singletons,
  core: Factorisation,
): Factorisation {
  const { rows, columns, coreStart } = singletons;
  const T = submatrix(A, rows, columns);
  const forward = substitution(T, field, singletons, core.apply, 1);
  let backward: Factorisation['apply'] | undefined;
  const turned = { ...singletons, rows: columns, columns: rows };
  return {
    apply: forward,
    applyAdjoint(b, x) {
      (backward ??= substitution(adjoint(T), field, turned, core.applyAdjoint, -1))(b, x);
    },
    dropped: core.dropped.map((j) => columns[coreStart + j]),
    droppedRows: core.droppedRows.map((i) => rows[coreStart + i]),
    release: core.release,
  };
}

/** Solves with the reordered matrix T, from the top (1) if it is lower triangular, or the bottom (−1). */
function substitution<S>(
  T: Csr,
  field: Field<S>,
  { rows, columns, coreStart, coreEnd }: Singletons,
  solveCore: Factorisation['apply'],
  direction: 1 | -1,
): Factorisation['apply'] {
  const n = rows.length;
  const { indptr, indices, data } = T;
  const y = new Float64Array(field.width * n);
  const coreRhs = new Float64Array(field.width * (coreEnd - coreStart));
  const inCore = y.subarray(field.width * coreStart, field.width * coreEnd);
  const pivots = naturalOrder(n).map((k) => positionOf(T, k, k));
  return (b, x) => {
    // The unknowns that are yet to be found are zero in y, so whole rows can be summed.
    const remainder = (k: number): S =>
      field.sub(field.get(b, rows[k]), field.gather(data, indices, indptr[k], indptr[k + 1], y));
    y.fill(0);
    for (let step = 0; step < n; step++) {
      const k = direction > 0 ? step : n - 1 - step;
      if (k < coreStart || k >= coreEnd) {
        field.set(y, k, field.div(remainder(k), field.get(data, pivots[k])));
        continue;
      }
      for (let c = coreStart; c < coreEnd; c++) field.set(coreRhs, c - coreStart, remainder(c));
      solveCore(coreRhs, inCore);
      step += coreEnd - coreStart - 1;
    }
    for (let k = 0; k < n; k++) field.set(x, columns[k], field.get(y, k));
  };
}

/** A stored zero is no pivot, and does not keep a matrix from being triangular. */
function nonzeroPattern(A: Csr): Pattern {
  const { data } = A;
  const width = widthOf(A);
  const indptr = new Int32Array(A.indptr.length);
  const indices = new Int32Array(A.indices.length);
  for (let i = 0, count = 0; i < A.shape[0]; i++) {
    for (let p = A.indptr[i]; p < A.indptr[i + 1]; p++) {
      if (data[width * p] !== 0 || data[width * (p + 1) - 1] !== 0) indices[count++] = A.indices[p];
    }
    indptr[i + 1] = count;
  }
  return { shape: A.shape, indptr, indices: indices.subarray(0, indptr[A.shape[0]]) };
}

/** Takes each line (row or column) with one entry left, together with its partner across that entry. */
function peel(
  own: Pattern,
  across: Pattern,
  isTaken: Uint8Array,
  isPartnerTaken: Uint8Array,
): Record<'lines' | 'partners', Int32Array> {
  const n = isTaken.length;
  const [left, queue, lines, partners] = [0, 1, 2, 3].map(() => new Int32Array(n));
  let queued = 0;
  for (let i = 0; i < n; i++) {
    if (isTaken[i]) continue;
    for (let p = own.indptr[i]; p < own.indptr[i + 1]; p++)
      left[i] += 1 - isPartnerTaken[own.indices[p]];
    if (left[i] === 1) queue[queued++] = i;
  }
  let count = 0;
  for (let k = 0; k < queued; k++) {
    const i = queue[k];
    if (left[i] !== 1) continue;
    let p = own.indptr[i];
    while (isPartnerTaken[own.indices[p]]) p++;
    const j = own.indices[p];
    isTaken[(lines[count] = i)] = isPartnerTaken[(partners[count++] = j)] = 1;
    for (let q = across.indptr[j]; q < across.indptr[j + 1]; q++) {
      if (--left[across.indices[q]] === 1) queue[queued++] = across.indices[q];
    }
  }
  return { lines: lines.subarray(0, count), partners: partners.subarray(0, count) };
}
