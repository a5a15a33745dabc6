import type { Csr } from '../core/types.js';
import type { Int, Kernel } from '../runtime/kernel.js';
import { findBlocks } from '../sparse/formats/bsr.js';
import { eachEntry, holdCsr } from '../sparse/formats/csr-kernels.js';
import type { CsrArrays } from '../sparse/formats/csr-kernels.js';
import { rearrange } from './rearrange.js';
import type { Form, Reduction } from './reduction.js';

/** The vectors of a smaller system stay in the cache in any order. */
const LEAST_SIZE = 30_000;
/**
 * Cache lines of x that a product reads per row, above which the numbering is scattered. Grids and
 * meshes numbered by fronts read about one, and meshes as their generators number them three to ten.
 */
const SCATTERED = 2;
const SAMPLE = { runs: 4, rows: 256 };
const DOUBLES_PER_LINE = 8;

/**
 * Numbers a scattered mesh by fronts, in reverse, as Cuthill and McKee (1969) and George (1971) do.
 * Every kernel then finds its neighbours in the cache, and incomplete factors and aggregates are
 * better too. Sorting each front by degree, as they also do, costs more than it gains.
 */
export function renumberForLocality(form: Form): Reduction | undefined {
  const { workspace, A, properties, hints } = form;
  const n = A.shape[0];
  // Blocks read whole cache lines as it is, and those inside a saddle point must stay recognisable.
  const mayHaveNodes = hints.dimension !== undefined || properties.zeros > 0;
  if (n < LEAST_SIZE || mayHaveNodes) return undefined;
  const given = linesPerRow(A);
  if (given < SCATTERED || findBlocks(A, true)[0] > 1) return undefined;

  const order = workspace.withScope((scope) => {
    const [order, placeOf] = [0, 1].map(() => scope.uninitialised(Int32Array, n));
    scope.bind(searchKernel, holdCsr(scope, A), n)(order, placeOf.fill(-1));
    // No order helps a network in which every node is near every other.
    return linesPerRow(A, order, placeOf) < given / 2 ? order.slice() : undefined;
  });
  return order && rearrange('renumbering', form, { rows: order, columns: order });
}

/** The distinct cache lines of x that a few runs of rows read, per row. */
function linesPerRow(
  { shape, indptr, indices }: Csr,
  order?: Int32Array,
  placeOf?: Int32Array,
): number {
  const seenIn = new Uint8Array(Math.ceil(shape[0] / DOUBLES_PER_LINE));
  let lines = 0;
  for (let run = 1; run <= SAMPLE.runs; run++) {
    const first = Math.floor((run * shape[0]) / (SAMPLE.runs + 1));
    for (let row = first; row < first + SAMPLE.rows; row++) {
      const i = order ? order[row] : row;
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        const line = Math.floor((placeOf ? placeOf[indices[p]] : indices[p]) / DOUBLES_PER_LINE);
        if (seenIn[line] !== run) lines++;
        seenIn[line] = run;
      }
    }
  }
  return lines / (SAMPLE.runs * SAMPLE.rows);
}

/**
 * A breadth-first search. Its queue is `order`, which it fills from the end backwards. `placeOf`
 * starts at −1, and becomes the inverse of that order.
 */
const searchKernel: Kernel<CsrArrays, [order: Int32Array, placeOf: Int32Array]> = {
  plain({ indptr, indices }, _, n, order, placeOf) {
    let tail = n;
    const reach = (j: number): void => {
      if (placeOf[j] < 0) order[(placeOf[j] = --tail)] = j;
    };
    for (let head = n - 1, root = 0; head >= 0; head--) {
      while (tail > head) reach(root++);
      for (let p = indptr[order[head]]; p < indptr[order[head] + 1]; p++) reach(indices[p]);
    }
  },
  simd(k, A, _, n, order, placeOf) {
    const [tail, root] = [k.int(n), k.int(0)];
    const reach = (j: Int): void =>
      k.if(placeOf.get(j).lt(0), () => {
        tail.set(tail.sub(1));
        placeOf.set(j, tail);
        order.set(tail, j);
      });
    const startComponent = (): void => {
      reach(root);
      root.set(root.add(1));
    };
    k.down(0, n, (head) => {
      k.while(() => tail.gt(head), startComponent);
      eachEntry(k, A, order.get(head), (_, j) => reach(j));
    });
  },
};
