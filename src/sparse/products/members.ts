import type { Kernel } from '../../runtime/kernel.js';
import type { Parts } from '../formats/csr-kernels.js';

/** The rows with each label, as linked lists that rise and end in −1. */
export interface Members extends Parts {
  readonly labels: Int32Array;
  /** The number of rows. */
  readonly size: number;
  readonly first: Int32Array;
  readonly next: Int32Array;
}

/** Each part builds the lists of its own labels, and counts the entries in their rows. */
export const membersKernel: Kernel<
  Members & { readonly indptr: Int32Array },
  [entries: Int32Array]
> = {
  plain({ bounds, labels, size, indptr, first, next }, part, _, entries) {
    first.fill(-1, bounds[part], bounds[part + 1]);
    entries[part] = 0;
    for (let i = size - 1; i >= 0; i--) {
      const label = labels[i];
      if (label < bounds[part] || label >= bounds[part + 1]) continue;
      next[i] = first[label];
      first[label] = i;
      entries[part] += indptr[i + 1] - indptr[i];
    }
  },
  simd(k, { bounds, labels, size, indptr, first, next }, part, _, entries) {
    const [from, to, count] = [bounds.get(part), bounds.get(part.add(1)), k.int(0)];
    k.for(from, to, (label) => first.set(label, -1));
    k.down(0, size, (i) => {
      const label = labels.get(i);
      k.if([label.ge(from), label.lt(to)], () => {
        next.set(i, first.get(label));
        first.set(label, i);
        count.set(count.add(indptr.get(i.add(1)).sub(indptr.get(i))));
      });
    });
    entries.set(part, count);
  },
};
