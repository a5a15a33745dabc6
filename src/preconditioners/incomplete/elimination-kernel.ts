import type { Emitted, Emitter, Int, Ints, Kernel, Real, Reals } from '../../runtime/kernel.js';
import { piecesOf, sumOf, upTo } from '../../runtime/wasm/unrolling.js';

/**
 * The upper triangles of A and Aᵀ, laid out as the sweeps read them. They become D⁻¹U and D⁻¹Lᵀ of
 * M = (D + L) D⁻¹ (D + U). For a symmetric A they are one and the same.
 */
export interface Pair {
  readonly blockSize: readonly [number];
  readonly symmetric: boolean;
  /** A pivot must keep the sign of its diagonal entry. */
  readonly definite: boolean;
  readonly upperIndptr: Int32Array;
  readonly upperNodes: Int32Array;
  readonly upperValues: Float64Array;
  readonly upperDiagonalBlocks: Float64Array;
  readonly lowerIndptr: Int32Array;
  readonly lowerNodes: Int32Array;
  readonly lowerValues: Float64Array;
  readonly lowerDiagonalBlocks: Float64Array;
  /** The diagonal of A on the way in, and D⁻¹ on the way out. */
  readonly pivots: Float64Array;
  /** Where the current row holds each block column, plus one: a list for each direction. Zero at first. */
  readonly slots: Int32Array;
  /** Takes the place of `slots` for single entries: the current row, with its zeros. Zero at first. */
  readonly denseRow: Float64Array;
  /** Set by a twisted schedule for the thread that comes from below. */
  readonly upwards?: boolean;
}

/**
 * IC(0) or ILU(0) of the block rows in the range, right-looking. NaN marks a place outside the
 * pattern: it swallows fill, and is cleared when its row is reached.
 *
 * It stops at a pivot whose ratio to its diagonal entry is no more than `sound`. It then returns 1
 * for a breakdown, or NaN if that ratio is not finite or smaller in size than `doubtful`.
 */
export const eliminationKernel: Kernel<Pair, [sound: number, doubtful: number]> = {
  // Its twin is `factorOnPattern`, which the caller then turns to.
  plain: () => NaN,

  simd(k, A, from, to, sound, doubtful) {
    const [blockSize] = A.blockSize;
    const pairs = pairsOf(A);
    const outcome = k.real(0);
    const slots = A.slots.from(A.upwards ? 1 : 0);
    const eliminate = (I: Int): void => {
      const diagonalAt = I.mul(blockSize * blockSize);
      const pivots = A.pivots.from(I.mul(blockSize));
      const inverses: Real[] = [];
      const reduce = (Y: Reals, X: Reals, at: Int, r: number, c: number): Real => {
        const value = k.real(X.get(at.add(r * blockSize + c)));
        if (blockSize === 1) return value;
        inverses.slice(0, r).forEach((inverse, m) => {
          const factor = Y.get(diagonalAt.add(m * blockSize + r)).mul(inverse);
          value.set(value.sub(factor.mul(X.get(at.add(m * blockSize + c)))));
        });
        k.if(value.ne(value), () => value.set(0));
        X.set(at.add(r * blockSize + c), value);
        return value;
      };
      for (const r of upTo(blockSize)) {
        const [[pivot]] = pairs.map(([X, Y]) =>
          upTo(blockSize - r).map((c) =>
            reduce(Y.diagonalBlocks, X.diagonalBlocks, diagonalAt, r, r + c),
          ),
        );
        const ratio = pivot.div(pivots.get(r));
        const size = ratio.abs();
        const finite = size.lt(Infinity);
        const failed = (A.definite ? ratio : size).gt(sound).and(finite).eq(0);
        k.if(failed.and(outcome.eq(0)), () =>
          k.if(
            size.gt(doubtful).and(finite),
            () => outcome.set(1),
            () => outcome.set(NaN),
          ),
        );
        pivots.set(r, (inverses[r] = k.real(1).div(pivot)));
      }
      for (const [X, Y] of blockSize > 1 ? pairs : []) {
        eachBlock(k, X, I, (p) => {
          const at = p.mul(blockSize * blockSize);
          for (const e of upTo(blockSize * blockSize)) {
            reduce(Y.diagonalBlocks, X.values, at, Math.floor(e / blockSize), e % blockSize);
          }
        });
      }
      for (const [X, Y] of pairs) {
        if (blockSize > 1) updateLaterRows(k, X, Y, I, inverses, slots);
        else updateLaterEntries(k, X, Y, I, inverses[0], A.denseRow);
      }
      for (const [X] of pairs) {
        if (blockSize > 1) scaleRows(X.diagonalBlocks, diagonalAt, inverses);
        eachBlock(k, X, I, (p) => scaleRows(X.values, p.mul(blockSize * blockSize), inverses));
      }
    };
    k.for(from, to, (I) => k.if(outcome.eq(0), () => eliminate(I)));
    return outcome;
  },
};

interface Half {
  readonly indptr: Ints;
  readonly nodes: Ints;
  readonly values: Reals;
  readonly diagonalBlocks: Reals;
}

/** Each triangle that is stored, with the one that its multipliers come from. */
function pairsOf(A: Emitted<Pair>): Half[][] {
  const [U, L] = (['upper', 'lower'] as const).map((half) => ({
    indptr: A[`${half}Indptr`],
    nodes: A[`${half}Nodes`],
    values: A[`${half}Values`],
    diagonalBlocks: A[`${half}DiagonalBlocks`],
  }));
  return A.symmetric
    ? [[U, U]]
    : [
        [U, L],
        [L, U],
      ];
}

/** X[J, K] −= Y[I, J]ᵀ D⁻¹ X[I, K], wherever X has such a block. */
function updateLaterRows(
  k: Emitter,
  X: Half,
  Y: Half,
  I: Int,
  inverses: readonly Real[],
  slots: Ints,
): void {
  const blockSize = inverses.length;
  eachBlock(k, X, I, (q) => slots.set(X.nodes.get(q).mul(2), q.add(1)));
  eachBlock(k, Y, I, (p) => {
    const block = p.mul(blockSize * blockSize);
    const factors = inverses.map((inverse, r) =>
      upTo(blockSize).map((a) =>
        k.real(Y.values.get(block.add(r * blockSize + a)).mul(inverse), 2),
      ),
    );
    const update = (target: Reals, t: Int, K: Int): void => {
      const slot = slots.get(K.mul(2));
      k.if(slot, () => {
        const source = X.values.from(slot.sub(1).mul(blockSize * blockSize));
        const at = t.mul(blockSize * blockSize);
        for (const [b, lanes] of piecesOf(blockSize)) {
          const column = upTo(blockSize).map((r) => source.get(r * blockSize + b, lanes));
          for (const a of upTo(blockSize)) {
            const terms = column.map((entry, r) =>
              entry.mul(lanes < factors[r][a].lanes ? factors[r][a].lane(0) : factors[r][a]),
            );
            const place = at.add(a * blockSize + b);
            target.set(place, target.get(place, lanes).sub(sumOf(terms)));
          }
        }
      });
    };
    const J = Y.nodes.get(p);
    update(X.diagonalBlocks, J, J);
    eachBlock(k, X, J, (t) => update(X.values, t, X.nodes.get(t)));
  });
  eachBlock(k, X, I, (q) => slots.set(X.nodes.get(q).mul(2), 0));
}

/** The same for single entries. Subtracting a zero costs less than a branch that is hard to predict. */
function updateLaterEntries(k: Emitter, X: Half, Y: Half, i: Int, inverse: Real, row: Reals): void {
  eachBlock(k, X, i, (q) => row.set(X.nodes.get(q), X.values.get(q)));
  eachBlock(k, Y, i, (p) => {
    const [j, factor] = [Y.nodes.get(p), Y.values.get(p).mul(inverse).neg()];
    X.diagonalBlocks.add(j, row.get(j).mul(factor));
    eachBlock(k, X, j, (t) => X.values.add(t, row.get(X.nodes.get(t)).mul(factor)));
  });
  eachBlock(k, X, i, (q) => row.set(X.nodes.get(q), 0));
}

function scaleRows(values: Reals, at: Int, factors: readonly Real[]): void {
  factors.forEach((factor, r) => {
    for (const [c, lanes] of piecesOf(factors.length)) {
      const place = at.add(r * factors.length + c);
      values.set(place, values.get(place, lanes).mul(factor));
    }
  });
}

function eachBlock(k: Emitter, { indptr }: Half, I: Int, visit: (p: Int) => void): void {
  k.for(indptr.get(I), indptr.get(I.add(1)), visit);
}
