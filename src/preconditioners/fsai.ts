import { REAL } from '../core/field.js';
import type { Field } from '../core/field.js';
import type { Csr, Operator, Pattern } from '../core/types.js';
import { checkInteger, checkNumber, checkOptions } from '../core/validate.js';
import { entriesOf } from '../sparse/system.js';
import { addScaled } from '../sparse/products/products.js';
import { adjoint, diagonalOf, filterEntries, transpose } from '../sparse/transform.js';
import { RowList } from './incomplete/row-list.js';
import { WorkingRow } from './incomplete/working-row.js';
import { DENSE_WORK } from './preconditioner.js';
import type { Preconditioner } from './preconditioner.js';
import { DenseLu } from '../dense/lu.js';

export interface FsaiOptions {
  /** The factors take their pattern from A to the power `level` + 1. Default 0. */
  level?: number;
  /** Entries with |aᵢⱼ| up to this fraction of √|aᵢᵢaⱼⱼ| do not count for the pattern. Default 0. */
  dropTolerance?: number;
  /** The most entries per row beside the diagonal, up to 500. The strongest stay. Default 40. */
  maxFill?: number;
}

/**
 * The factorised sparse approximate inverse of Kolotilina and Yeremin (1993). It cannot break down
 * on a definite A, and it is applied by two products, which spread over threads without loss.
 *
 * @example
 * solve(A, b, { preconditioner: fsai({ level: 1, dropTolerance: 0.05 }) });
 */
export function fsai(options: FsaiOptions = {}): Preconditioner {
  checkOptions('fsai', options, ['level', 'dropTolerance', 'maxFill']);
  const { level = 0, dropTolerance = 0, maxFill = 40 } = options;
  checkInteger('level', level);
  checkNumber('dropTolerance', dropTolerance, { min: 0 });
  checkInteger('maxFill', maxFill, 0, 500);
  return {
    name: 'fsai',
    build(system) {
      const { arithmetic, workspace, symmetric } = system;
      const { field } = arithmetic;
      const A = entriesOf(system, 'FSAI');
      const pattern = lowerPattern(strengths(field, A, dropTolerance), level, maxFill);
      // M⁻¹ = Hᴴ D⁻¹ G for unit triangles that make G·A·Hᴴ ≈ D. No square root is needed.
      const scaledH = lastColumns(field, A, pattern, maxFill);
      const G = unitDiagonal(
        field,
        symmetric ? scaledH : lastColumns(field, adjoint(A), pattern, maxFill),
      );
      const between = system.vectors.create();
      const product = (first: Csr, second: Csr): Operator => {
        const [right, left] = [first, adjoint(second)].map((T) => arithmetic.matrix(workspace, T));
        return {
          apply(r, out) {
            right.apply(r, between);
            left.apply(between, out);
          },
        };
      };
      const rowLength = G.indices.length / Math.max(1, A.shape[0]);
      return {
        ...product(G, scaledH),
        symmetric,
        work: 2 * G.data.length,
        setupWork: DENSE_WORK * G.data.length * rowLength ** 2,
        adjoint: () => product(scaledH, G),
      };
    },
  };
}

/** |aᵢⱼ|/√|aᵢᵢaⱼⱼ|, at most 1, for the entries of A that exceed the tolerance. */
function strengths<S>(field: Field<S>, A: Csr, tolerance: number): Csr {
  const diagonal = diagonalOf(A);
  const scales = Float64Array.from({ length: A.shape[0] }, (_, i) =>
    Math.sqrt(field.abs(field.get(diagonal, i))),
  );
  const data = new Float64Array(A.indices.length);
  for (let i = 0; i < A.shape[0]; i++) {
    for (let p = A.indptr[i]; p < A.indptr[i + 1]; p++) {
      data[p] = Math.min(1, field.abs(field.get(A.data, p)) / scales[i] / scales[A.indices[p]]);
    }
  }
  const { shape, indptr, indices } = A;
  const strong = filterEntries(
    { shape, indptr, indices, data },
    (i, j, p) => i !== j && data[p] > tolerance,
  );
  return addScaled(strong, 1, transpose(strong), REAL);
}

/** Rows longer than this are not walked through: a dense row would couple everything to everything. */
const HUB = 1000;

/** For each i, the strongest j < i in row i of (I + S)^(level + 1), and then i itself. */
function lowerPattern(S: Csr, level: number, maxFill: number): Pattern {
  const n = S.shape[0];
  const rows = new RowList(n, 1, S.indices.length + n);
  const row = new WorkingRow(REAL, n);
  for (let i = 0; i < n; i++) {
    row.add(1, S, S.indptr[i], S.indptr[i + 1]);
    for (let step = 0, walked = 0; step < level && walked < row.length; step++) {
      for (const reached = row.length; walked < reached; walked++) {
        const k = row.columns[walked];
        const [from, to] = [S.indptr[k], S.indptr[k + 1]];
        if (to - from <= HUB) row.add(Math.min(1, row.get(k)) / 2, S, from, to);
      }
    }
    const earlier = row.moveToFront(0, row.length, (j) => j < i);
    row.appendTo(rows, 0, row.keepLargest(0, earlier, -1, maxFill));
    row.clear();
    rows.reserve(1);
    rows.indices[rows.count++] = i;
    rows.indptr[i + 1] = rows.count;
  }
  return rows.finish();
}

/** Row i is the adjoint of the last column of A[J, J]⁻¹, J being row i of the pattern. */
function lastColumns<S>(field: Field<S>, A: Csr, pattern: Pattern, maxFill: number): Csr {
  const { shape, indptr, indices } = pattern;
  const data = new Float64Array(field.width * indices.length);
  const block = new DenseLu(field, maxFill + 1);
  const column = new Float64Array(field.width * (maxFill + 1));
  for (let i = 0; i < shape[0]; i++) {
    const [start, end] = [indptr[i], indptr[i + 1]];
    block.factorSubmatrix(A, indices, start, end);
    block.inverseColumn(end - start - 1, column);
    for (let p = start; p < end; p++) field.set(data, p, field.conj(field.get(column, p - start)));
  }
  return { shape, indptr, indices, data };
}

function unitDiagonal<S>(field: Field<S>, T: Csr): Csr {
  const data = new Float64Array(T.data.length);
  for (let i = 0; i < T.shape[0]; i++) {
    const last = T.indptr[i + 1] - 1;
    const diagonal = field.get(T.data, last);
    field.set(data, last, field.one);
    if (field.abs(diagonal) === 0) continue;
    for (let p = T.indptr[i]; p < last; p++) {
      field.set(data, p, field.div(field.get(T.data, p), diagonal));
    }
  }
  return { ...T, data };
}
