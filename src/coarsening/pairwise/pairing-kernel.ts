import type { Int, Kernel } from '../../runtime/kernel.js';
import { eachEntry } from '../../sparse/formats/csr-kernels.js';
import type { CsrArrays } from '../../sparse/formats/csr-kernels.js';
import { readAhead, touch } from '../../runtime/read-ahead.js';

/** Groups of unknowns. A group is known by its root, its first member, which indexes its data. */
export interface Groups {
  readonly rootOf: Int32Array;
  /** The members of a group form a ring. */
  readonly next: Int32Array;
  /** The sum d of the members' diagonal entries. */
  readonly weights: Float64Array;
  /**
   * −pass once the group has sought a partner or been chosen as one in that pass. Otherwise it is
   * I + 1, if `couplings` holds the coupling of the group to the group I.
   */
  readonly marks: Int32Array;
  readonly couplings: Float64Array;
  /** Scratch space with a place for each entry of A. */
  readonly candidates: Int32Array;
}

/** The marks of a group that is to grow no further, and of an unknown that joins no group. */
const FINISHED = -1000;
export const LEFT_OUT = -1001;
/** A coupling must be this much better than an earlier one to win, which keeps a grid's groups regular. */
export const CLEARLY_BETTER = 1.3;
/** A row whose diagonal is this many times the rest needs no coarse correction. */
const DOMINANT = 5;

/**
 * Makes a group of each unknown whose root is −1, and marks those that have one as finished. Returns
 * how many of the new groups are to grow.
 */
export const singletonsKernel: Kernel<Groups, [diagonal: Float64Array, rest: Float64Array]> = {
  plain({ rootOf, next, weights, marks }, from, to, diagonal, rest) {
    let count = 0;
    for (let i = from; i < to; i++) {
      marks[i] = FINISHED;
      if (rootOf[i] >= 0) continue;
      const grows = diagonal[i] !== 0 && Math.abs(diagonal[i]) < DOMINANT * rest[i];
      rootOf[i] = next[i] = i;
      weights[i] = diagonal[i];
      marks[i] = grows ? 0 : LEFT_OUT;
      if (grows) count++;
    }
    return count;
  },
  simd(k, { rootOf, next, weights, marks }, from, to, diagonal, rest) {
    const count = k.int(0);
    k.for(from, to, (i) => {
      marks.set(i, FINISHED);
      k.if(rootOf.get(i).lt(0), () => {
        const own = diagonal.get(i);
        const grows = own.ne(0).and(own.abs().lt(rest.get(i).mul(DOMINANT)));
        rootOf.set(i, i);
        next.set(i, i);
        weights.set(i, own);
        marks.set(i, grows.choose(0, LEFT_OUT));
        count.set(count.add(grows));
      });
    });
    return count;
  },
};

/**
 * One pass of pairing within [from, to): each group in turn joins the free neighbour for which
 * −aᵢⱼ(1/dᵢ + 1/dⱼ) is largest, if that exceeds `least`. Couplings are summed as they are met, so no
 * matrix of the groups is ever formed. Passes count from 1. Returns the number of pairs.
 */
export const pairingKernel: Kernel<CsrArrays & Groups, [pass: number, least: number]> = {
  plain(G, from, to, pass, least) {
    const { indptr, indices, data, rootOf, next, weights, marks, couplings } = G;
    let pairs = 0;
    for (let I = from; I < to; I++) {
      if (rootOf[I] !== I || marks[I] <= -pass) continue;
      marks[I] = -pass;
      let partner = I;
      let best = least;
      let i = I;
      do {
        for (let p = indptr[i]; p < indptr[i + 1]; p++) {
          const j = indices[p];
          if (j <= I || j >= to || marks[rootOf[j]] <= -pass) continue;
          const J = rootOf[j];
          couplings[J] = (marks[J] === I + 1 ? couplings[J] : 0) - data[p];
          marks[J] = I + 1;
          const quality = couplings[J] * (1 / weights[I] + 1 / weights[J]);
          if (!(quality > best || J === partner)) continue;
          partner = J;
          best = CLEARLY_BETTER * quality;
        }
        i = next[i];
      } while (i !== I);
      if (partner === I) continue;

      pairs++;
      marks[partner] = -pass;
      weights[I] += weights[partner];
      for (i = partner; rootOf[i] !== I; i = next[i]) rootOf[i] = I;
      [next[I], next[partner]] = [next[partner], next[I]];
    }
    return pairs;
  },
  simd(k, G, from, to, pass, least) {
    const { rootOf, next, weights, marks, couplings } = G;
    const candidates = G.candidates.from(G.indptr.get(from));
    const [taken, pairs] = [pass.neg().toInt(), k.int(0)];
    const approach = readAhead(k, from, to, (first, end) => {
      touch(k, [rootOf, next, marks, weights, couplings], first, end);
      touch(k, [G.indices, G.data], G.indptr.get(first), G.indptr.get(end));
    });
    const eachMember = (root: Int, visit: (i: Int) => void): void => {
      const [i, goesOn] = [k.int(root), k.int(1)];
      k.while(
        () => goesOn,
        () => {
          visit(i);
          i.set(next.get(i));
          goesOn.set(i.ne(root));
        },
      );
    };
    // Which neighbours are free cannot be predicted, so they are listed without a branch.
    const findPartner = (I: Int): Int => {
      const count = k.int(0);
      eachMember(I, (i) => {
        approach(G.indices.get(G.indptr.get(i.add(1)).sub(1)));
        eachEntry(k, G, i, (p, j) => {
          candidates.set(count, p);
          count.set(
            count.add(
              j
                .gt(I)
                .and(j.lt(to))
                .and(marks.get(rootOf.get(j)).gt(taken)),
            ),
          );
        });
      });
      const one = k.real(1);
      const [partner, best, own] = [k.int(I), k.real(least), one.div(weights.get(I))];
      k.for(0, count, (c) => {
        const p = candidates.get(c);
        const J = rootOf.get(G.indices.get(p));
        const coupling = couplings
          .get(J)
          .where(marks.get(J).eq(I.add(1)))
          .sub(G.data.get(p));
        couplings.set(J, coupling);
        marks.set(J, I.add(1));
        const quality = coupling.mul(own.add(one.div(weights.get(J))));
        k.if(quality.gt(best).or(J.eq(partner)), () => {
          partner.set(J);
          best.set(quality.mul(CLEARLY_BETTER));
        });
      });
      return partner;
    };
    const join = (I: Int, J: Int): void => {
      pairs.set(pairs.add(1));
      marks.set(J, taken);
      weights.add(I, weights.get(J));
      eachMember(J, (i) => rootOf.set(i, I));
      const [afterI, afterJ] = [next.get(I), next.get(J)];
      next.set(I, afterJ);
      next.set(J, afterI);
    };
    k.for(from, to, (I) =>
      k.if([rootOf.get(I).eq(I), marks.get(I).gt(taken)], () => {
        marks.set(I, taken);
        const partner = findPartner(I);
        k.if(partner.ne(I), () => join(I, partner));
      }),
    );
    return pairs;
  },
};
