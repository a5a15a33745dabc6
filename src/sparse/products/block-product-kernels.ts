import { sortRange } from '../../core/sort.js';
import type { Emitted, Emitter, Int, Kernel } from '../../runtime/kernel.js';
import type { BlockShape } from '../formats/bsr.js';
import { emitSort } from '../../runtime/wasm/sort.js';
import { piecesOf, times, upTo } from '../../runtime/wasm/unrolling.js';

/**
 * C = A·B for matrices of blocks, row by row (Gustavson 1978). Blocks are stored by columns, and
 * `columns` count blocks. The range counts threads: each has a share of the rows and of the scratch.
 */
export interface Multiplication {
  readonly rowsOfA: Int32Array;
  readonly columnsOfA: Int32Array;
  readonly rowsOfB: Int32Array;
  readonly columnsOfB: Int32Array;
  readonly rowsOfC: Int32Array;
  /** The scratch entries of one thread: more than B has block columns. */
  readonly stride: number;
  /** The last row in which each column came up. It starts at −1. */
  readonly seenIn: Int32Array;
}

export interface Values extends Multiplication {
  /** The blocks of A, and the width of those of B. */
  readonly block: BlockShape;
  readonly width: readonly [number];
  readonly sorted: boolean;
  readonly valuesOfA: Float64Array;
  readonly valuesOfB: Float64Array;
  readonly columnsOfC: Int32Array;
  readonly valuesOfC: Float64Array;
  /** Scratch for one row: its columns, and a block of zeros for every column. */
  readonly list: Int32Array;
  readonly sums: Float64Array;
}

/** Thread t takes the rows from `bounds[t]` to `bounds[t + 1]`. */
type Share = [bounds: Int32Array];

// Whether a column is new to a row cannot be predicted, so neither kernel branches on it.

/** Writes the length of row i of C to `rowsOfC[i + 1]`. */
export const countProduct: Kernel<Multiplication, Share> = {
  plain({ rowsOfA, columnsOfA, rowsOfB, columnsOfB, rowsOfC, seenIn }, from, to, bounds) {
    for (let i = bounds[from]; i < bounds[to]; i++) {
      let count = 0;
      for (let p = rowsOfA[i]; p < rowsOfA[i + 1]; p++) {
        for (let q = rowsOfB[columnsOfA[p]], end = rowsOfB[columnsOfA[p] + 1]; q < end; q++) {
          count += +(seenIn[columnsOfB[q]] !== i);
          seenIn[columnsOfB[q]] = i;
        }
      }
      rowsOfC[i + 1] = count;
    }
  },
  simd(k, data, from, to, bounds) {
    const seenIn = data.seenIn.from(from.mul(data.stride));
    k.for(bounds.get(from), bounds.get(to), (i) => {
      const count = k.int(0);
      forEachPair(k, data, i, () => (_, j) => {
        count.set(count.add(seenIn.get(j).ne(i)));
        seenIn.set(j, i);
      });
      data.rowsOfC.set(i.add(1), count);
    });
  },
};

/** Writes the columns and values of C. */
export const fillProduct: Kernel<Values, Share> = {
  plain(data, from, to, bounds) {
    const { rowsOfA, columnsOfA, valuesOfA, rowsOfB, columnsOfB, valuesOfB } = data;
    const { rowsOfC, columnsOfC, valuesOfC, seenIn, list, sums, block } = data;
    const area = block[0] * data.width[0];
    const isScalar = area * block[1] === 1;
    for (let i = bounds[from]; i < bounds[to]; i++) {
      let count = 0;
      for (let p = rowsOfA[i]; p < rowsOfA[i + 1]; p++) {
        const a = valuesOfA[p];
        for (let q = rowsOfB[columnsOfA[p]], end = rowsOfB[columnsOfA[p] + 1]; q < end; q++) {
          const j = columnsOfB[q];
          list[count] = j;
          count += +(seenIn[j] !== i);
          seenIn[j] = i;
          if (isScalar) sums[j] += a * valuesOfB[q];
          else addBlockProduct(data, p, q, j);
        }
      }
      if (data.sorted) sortRange(list, 0, count);
      for (let c = 0, at = rowsOfC[i]; c < count; c++, at++) {
        const j = (columnsOfC[at] = list[c]);
        for (let e = 0; e < area; e++) {
          valuesOfC[at * area + e] = sums[j * area + e];
          sums[j * area + e] = 0;
        }
      }
    }
  },
  simd(k, data, from, to, bounds) {
    const [[height, inner], [width]] = [data.block, data.width];
    const area = height * width;
    const first = from.mul(data.stride);
    const [seenIn, list] = [data.seenIn.from(first), data.list.from(first)];
    const sums = data.sums.from(first.mul(area));

    k.for(bounds.get(from), bounds.get(to), (i) => {
      const count = k.int(0);
      forEachPair(k, data, i, (p) => {
        const A = times(p, height * inner);
        const columns = upTo(inner).map((l) =>
          piecesOf(height).map(([r, lanes]) => data.valuesOfA.get(A.add(l * height + r), lanes)),
        );
        return (q, j) => {
          list.set(count, j);
          count.set(count.add(seenIn.get(j).ne(i)));
          seenIn.set(j, i);
          const [B, C] = [times(q, inner * width), times(j, area)];
          for (const c of upTo(width)) {
            const factors = upTo(inner).map((l) => {
              const at = B.add(c * inner + l);
              return height > 1 ? data.valuesOfB.splat(at) : data.valuesOfB.get(at);
            });
            piecesOf(height).forEach(([r, lanes], s) => {
              const terms = factors.map((b, l) =>
                columns[l][s].mul(lanes < b.lanes ? b.lane(0) : b),
              );
              sums.add(
                C.add(c * height + r),
                terms.reduce((sum, term) => sum.add(term)),
              );
            });
          }
        };
      });
      if (data.sorted) emitSort(k, list, k.int(0), count);
      const start = data.rowsOfC.get(i);
      k.for(0, count, (c) => {
        const [j, at] = [list.get(c), start.add(c)];
        data.columnsOfC.set(at, j);
        const [source, target] = [times(j, area), times(at, area)];
        for (const [e, lanes] of piecesOf(area)) {
          data.valuesOfC.set(target.add(e), sums.get(source.add(e), lanes));
          sums.set(source.add(e), k.real(0, lanes));
        }
      });
    });
  },
};

/** Adds block p of A times block q of B to the sums of column j. */
function addBlockProduct(data: Values, p: number, q: number, j: number): void {
  const { valuesOfA, valuesOfB, sums, block } = data;
  const height = block[0];
  const inner = block[1];
  const width = data.width[0];
  for (let c = 0; c < width; c++) {
    const to = (j * width + c) * height;
    for (let l = 0; l < inner; l++) {
      const b = valuesOfB[(q * width + c) * inner + l];
      const from = (p * inner + l) * height;
      for (let r = 0; r < height; r++) sums[to + r] += valuesOfA[from + r] * b;
    }
  }
}

/** For each block p in row i of A, and each block q in column j of B that it multiplies. */
function forEachPair(
  k: Emitter,
  { rowsOfA, columnsOfA, rowsOfB, columnsOfB }: Emitted<Multiplication>,
  i: Int,
  visit: (p: Int) => (q: Int, j: Int) => void,
): void {
  k.for(rowsOfA.get(i), rowsOfA.get(i.add(1)), (p) => {
    const withB = visit(p);
    const row = columnsOfA.get(p);
    k.for(rowsOfB.get(row), rowsOfB.get(row.add(1)), (q) => withB(q, columnsOfB.get(q)));
  });
}
