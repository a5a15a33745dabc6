import type { Kernel } from '../../runtime/kernel.js';
import type { CsrArrays } from '../../sparse/formats/csr-kernels.js';

/** Boxes of one shape on a grid. A cell is given by its distance from the first, the root. */
export interface Boxes {
  readonly roots: Int32Array;
  /** The couplings inside a box: their two cells, and the least fraction of either diagonal entry. */
  readonly tails: Int32Array;
  readonly heads: Int32Array;
  readonly fractions: Float64Array;
  readonly couplingCount: number;
}

/** Sets `rootOf` in each box whose couplings are all strong enough. Returns the number of those boxes. */
export const evenBoxesKernel: Kernel<
  CsrArrays & Boxes,
  [diagonal: Float64Array, rootOf: Int32Array]
> = {
  plain({ indptr, indices, data, roots, tails, heads, fractions }, from, to, diagonal, rootOf) {
    let count = 0;
    for (const root of roots.subarray(from, to)) {
      const isEven = fractions.every((fraction, l) => {
        const i = root + tails[l];
        const j = root + heads[l];
        let p = indptr[i + 1] - 1;
        while (p > indptr[i] && indices[p] > j) p--;
        const least = fraction * Math.max(diagonal[i], diagonal[j]);
        return indices[p] === j && -data[p] > least && diagonal[i] > 0;
      });
      if (!isEven) continue;
      rootOf[root] = root;
      for (const head of heads) rootOf[root + head] = root;
      count++;
    }
    return count;
  },
  simd(k, A, from, to, diagonal, rootOf) {
    const count = k.int(0);
    k.for(from, to, (box) => {
      const [root, l, isEven] = [A.roots.get(box), k.int(0), k.int(1)];
      k.while(
        () => isEven.and(l.lt(A.couplingCount)),
        () => {
          const [i, j] = [root.add(A.tails.get(l)), root.add(A.heads.get(l))];
          const p = k.int(A.indptr.get(i.add(1)).sub(1));
          k.while(
            () => p.gt(A.indptr.get(i)).and(A.indices.get(p).gt(j)),
            () => p.set(p.sub(1)),
          );
          const least = A.fractions.get(l).mul(diagonal.get(i).max(diagonal.get(j)));
          const isStrong = A.data.get(p).neg().gt(least).and(diagonal.get(i).gt(0));
          isEven.set(A.indices.get(p).eq(j).and(isStrong));
          l.set(l.add(1));
        },
      );
      k.if(isEven, () => {
        rootOf.set(root, root);
        k.for(0, A.couplingCount, (l) => rootOf.set(root.add(A.heads.get(l)), root));
        count.set(count.add(1));
      });
    });
    return count;
  },
};
