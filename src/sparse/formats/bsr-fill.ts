import { MAX_DIMENSION } from '../../core/limits.js';
import type { Int, Kernel, RealArray } from '../../runtime/kernel.js';
import type { IntLike } from '../../runtime/wasm/values.js';
import type { CsrArrays, Parts } from './csr-kernels.js';
import { emitScaled, scaled } from './scaling.js';
import type { Scaling } from './scaling.js';

/**
 * Which blocks are taken. A triangle is strict. 'twisted' is the upper one in the first of two
 * parts, and in the second the lower one with its couplings to the first.
 */
export type Region = 'all' | 'lower' | 'upper' | 'diagonal' | 'twisted';

interface RowsFill extends CsrArrays, Parts, Scaling {
  readonly block: readonly [height: number, width: number];
  readonly region: Region;
  /** A triangle leaves out the couplings between two parts. */
  readonly isPartitioned: boolean;
  /** Stores each block by rows, and the number of its block column in place of its first column. */
  readonly byRows?: boolean;
  /** Where A stores nothing, a block gets NaN in place of zero. */
  readonly marksGaps?: boolean;
  /** The first pass only counts the blocks of each block row, into `starts[I + 1]`. */
  readonly counts: boolean;
}

/** Merges sorted rows into rows of blocks. The parts count block rows. */
export const fillRowsKernel: Kernel<
  RowsFill,
  [starts: Int32Array, columns: Int32Array, values: RealArray]
> = {
  plain(A, part, _, starts, columns, values) {
    const { indptr, indices, bounds, region, counts } = A;
    const [height, width] = A.block;
    const area = height * width;
    const [from, to] = [bounds[part], bounds[part + 1]];
    const [least, most] = A.isPartitioned ? [from, to] : [0, MAX_DIMENSION];
    const cursors = new Int32Array(height);
    const open = (q: number, J: number): void => {
      columns[q] = A.byRows ? J : J * width;
      for (let e = 0; e < area; e++) values[q * area + e] = A.marksGaps ? NaN : 0;
    };
    for (let I = from; I < to; I++) {
      const turns = region === 'twisted' && part === 1;
      const [low, high] = turns ? [0, I] : limits(region, least, I, I + 1, most);
      let q = counts ? 0 : starts[I];
      for (let r = 0; r < height; r++) cursors[r] = indptr[I * height + r];
      for (;;) {
        let first = MAX_DIMENSION;
        for (let r = 0, i = I * height; r < height; r++, i++) {
          if (cursors[r] < indptr[i + 1]) first = Math.min(first, indices[cursors[r]]);
        }
        const J = (first / width) | 0;
        if (first === MAX_DIMENSION || J >= high) break;
        const writes = !counts && J >= low;
        if (writes) open(q, J);
        for (let r = 0, i = I * height; r < height; r++, i++) {
          for (let p = cursors[r]; p < indptr[i + 1]; cursors[r] = ++p) {
            const c = indices[p] - J * width;
            if (c < 0 || c >= width) break;
            if (!writes) continue;
            values[q * area + placeOf(A, r, c)] = scaled(A, A.data[p], i, indices[p]);
          }
        }
        if (J >= low) q++;
      }
      if (counts) starts[I + 1] = q;
      // Every row has room for a diagonal block, even if A stores none.
      else if (q < starts[I + 1]) open(q, I);
    }
  },
  simd(k, A, part, _, starts, columns, values) {
    const [height, width] = A.block;
    const area = height * width;
    const [from, to] = [A.bounds.get(part), A.bounds.get(part.add(1))];
    const [least, most] = A.isPartitioned ? [from, to] : [0, Math.floor(MAX_DIMENSION / width)];
    const gap = A.marksGaps ? NaN : 0;
    k.for(from, to, (I) => {
      const [low, high] = limits<IntLike>(A.region, least, I, I.add(1), most).map((J, end) => {
        if (A.region !== 'twisted') return k.int(J).mul(width);
        return part.choose(end ? I : 0, J).mul(width);
      });
      const rows = Array.from(Array(height), (_, r) => {
        const i = I.mul(height).add(r);
        return { i, p: k.int(A.indptr.get(i)), end: A.indptr.get(i.add(1)) };
      });
      const advance = ({ p, end }: (typeof rows)[0], limit: IntLike, visit?: () => void): void =>
        k.while(
          () => p.lt(end).and(A.indices.get(p).lt(limit)),
          () => {
            visit?.();
            p.set(p.add(1));
          },
        );
      if (A.region !== 'all') for (const row of rows) advance(row, low);

      const start = A.counts ? 0 : starts.get(I);
      const [q, first] = [k.int(start), k.int(0)];
      const findFirst = (): Int => {
        const heads = rows.map(({ p, end }) => p.lt(end).choose(A.indices.get(p), MAX_DIMENSION));
        first.set(heads.reduce((a, b) => a.min(b)));
        return first.lt(high);
      };
      const takeBlock = (): void => {
        const J = first.div(width);
        const [column, block] = [J.mul(width), values.from(q.mul(area))];
        if (!A.counts) columns.set(q, A.byRows ? J : column);
        rows.forEach((row, r) => {
          const { i, p, end } = row;
          const store = (at: IntLike, p: Int, j: Int): unknown =>
            A.counts || block.set(at, emitScaled(A, A.data.get(p), i, j));
          const takeAll = (): void => {
            for (let c = 0; c < width; c++) store(placeOf(A, r, c), p.add(c), column.add(c));
            p.set(p.add(width));
          };
          const takeSome = (): void => {
            for (let c = 0; !A.counts && c < width; c++) block.set(placeOf(A, r, c), gap);
            advance(row, column.add(width), () => {
              const j = A.indices.get(p);
              const across = j.sub(column).mul(placeOf(A, 0, 1));
              store(across.add(placeOf(A, r, 0)), p, j);
            });
          };
          if (area === 1) return takeAll();
          const last = p.add(width - 1);
          k.if(last.lt(end).and(A.indices.get(last).eq(column.add(width - 1))), takeAll, takeSome);
        });
        q.set(q.add(1));
      };
      k.while(findFirst, takeBlock);

      if (A.counts) starts.set(I.add(1), q);
      if (A.region !== 'diagonal') return;
      k.if(q.eq(start), () => {
        columns.set(q, A.byRows ? I : I.mul(width));
        for (let e = 0; e < area; e++) values.set(q.mul(area).add(e), gap);
      });
    });
  },
};

/** The block columns that block row I takes, where `next` is I + 1 and it may reach [from, to). */
function limits<T>(region: Region, from: T, I: T, next: T, to: T): (T | number)[] {
  if (region === 'all') return [from, to];
  return region === 'lower' ? [from, I] : region === 'diagonal' ? [I, next] : [next, to];
}

function placeOf(
  { block, byRows }: Pick<RowsFill, 'block' | 'byRows'>,
  r: number,
  c: number,
): number {
  return byRows ? r * block[1] + c : c * block[0] + r;
}
