import type { Kernel } from '../kernel.js';

/** The rows with each label, as linked lists that rise and end in −1. */
export interface Members {
  readonly first: Int32Array;
  readonly next: Int32Array;
}

/** Builds the lists, for which `first` must start at −1, and adds up the entries of each. */
export const membersKernel: Kernel<
  Members & { readonly labels: Int32Array; readonly indptr: Int32Array },
  [lengths: Int32Array]
> = {
  plain({ labels, indptr, first, next }, from, to, lengths) {
    for (let i = to - 1; i >= from; i--) {
      const label = labels[i];
      if (label < 0) continue;
      next[i] = first[label];
      first[label] = i;
      lengths[label] += indptr[i + 1] - indptr[i];
    }
  },
  simd(k, { labels, indptr, first, next }, from, to, lengths) {
    k.down(from, to, (i) => {
      const label = labels.get(i);
      k.if(label.ge(0), () => {
        next.set(i, first.get(label));
        first.set(label, i);
        lengths.set(label, lengths.get(label).add(indptr.get(i.add(1)).sub(indptr.get(i))));
      });
    });
  },
};
