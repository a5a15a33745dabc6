import { accumulate } from '../../core/accumulate.js';
import type { Kernel } from '../kernel.js';
import type { Workspace } from '../workspace.js';
import { LEFT_OUT } from './pairing.js';
import type { Groups } from './pairing.js';
import { bindParts } from './parts.js';
import type { Parts } from './parts.js';

type Roots = Pick<Groups, 'rootOf' | 'marks'>;

/**
 * Labels each unknown with the number of its group, in the order of the roots, and returns how many
 * there are. Overwrites the marks. Nothing is done or returned if one thread is enough.
 */
export function numberInPieces(
  workspace: Workspace,
  { rootOf, marks }: Roots,
  labels: Int32Array,
): number | undefined {
  const bounds = workspace.pieces(labels.length);
  if (bounds.length === 2) return undefined;
  const before = workspace.i32(bounds.length);
  bindParts(workspace, countKernel, { rootOf, marks }, bounds)(before);
  const count = accumulate(before);
  bindParts(workspace, labelKernel, { rootOf, marks }, bounds)(before, labels);
  return count;
}

/** Marks each root with its number within its part, or −1, and counts them in `counts[part + 1]`. */
const countKernel: Kernel<Roots & Parts, [counts: Int32Array]> = {
  plain({ rootOf, marks, bounds }, part, _, counts) {
    for (let i = bounds[part]; i < bounds[part + 1]; i++) {
      if (rootOf[i] === i) marks[i] = marks[i] === LEFT_OUT ? -1 : counts[part + 1]++;
    }
  },
  simd(k, { rootOf, marks, bounds }, part, _, counts) {
    const count = k.int(0);
    // Roots cannot be predicted, so every unknown gets a mark.
    k.for(bounds.get(part), bounds.get(part.add(1)), (i) => {
      const isKept = marks.get(i).ne(LEFT_OUT);
      marks.set(i, isKept.choose(count, -1));
      count.set(count.add(isKept.and(rootOf.get(i).eq(i))));
    });
    counts.set(part.add(1), count);
  },
};

/** Adds to the mark of each unknown's root the groups `before` its part, which may be an earlier one. */
const labelKernel: Kernel<Roots & Parts, [before: Int32Array, labels: Int32Array]> = {
  plain({ rootOf, marks, bounds }, part, _, before, labels) {
    for (let i = bounds[part]; i < bounds[part + 1]; i++) {
      let home = part;
      while (rootOf[i] < bounds[home]) home--;
      labels[i] = marks[rootOf[i]] < 0 ? -1 : marks[rootOf[i]] + before[home];
    }
  },
  simd(k, { rootOf, marks, bounds }, part, _, before, labels) {
    k.for(bounds.get(part), bounds.get(part.add(1)), (i) => {
      const [root, home] = [rootOf.get(i), k.int(part)];
      k.while(
        () => root.lt(bounds.get(home)),
        () => home.set(home.sub(1)),
      );
      const mark = marks.get(root);
      labels.set(i, mark.lt(0).choose(-1, mark.add(before.get(home))));
    });
  },
};
