import type { Kernel } from '../../runtime/kernel.js';
import { ROWS_PER_RUN, entriesOf, innerRows, recordSize, recordsFrom } from './dia-kernels.js';
import type { Stencil } from './dia.js';
import type { Workspace } from '../../runtime/workspace.js';

/**
 * Where the medium is piecewise constant, row after row has the same coefficients, and a product
 * need load them only once. Adds the `runs` of such rows to a stencil, if they are long enough in
 * most of it.
 */
export function withRuns(
  workspace: Workspace,
  stencil: Stencil,
  bounds: readonly number[],
): Stencil {
  const records = Math.ceil(stencil.size / ROWS_PER_RUN);
  const runs = workspace.uninitialised(Float64Array, records * recordSize(stencil));
  if (workspace.bind(runsKernel, stencil, bounds)(runs) > stencil.size / 2)
    return { ...stencil, runs };
  workspace.release(runs);
  return stencil;
}

/** Writes the records of a range, and returns its length: or 0 if there was no room for them all. */
const runsKernel: Kernel<Stencil, [runs: Float64Array]> = {
  // The twin of the product has no use for runs.
  plain: () => 0,
  simd(k, A, from, to, runs) {
    const [first, last] = innerRows(A, from, to);
    const [i, record] = [k.int(first), k.int(recordsFrom(A, from))];
    // The records may run only a little ahead of the rows, so a rough medium is soon given up.
    k.while(
      () => i.lt(last).and(record.lt(recordsFrom(A, i.add(to.sub(i).div(8))))),
      () => {
        const shared = entriesOf(A, i);
        shared.forEach((entries, d) => runs.set(record.add(2 * d + 2), entries));
        const goesOn = k.int(1);
        k.while(
          () => goesOn,
          () => {
            i.set(i.add(2));
            const changes = entriesOf(A, i).map((entries, d) => entries.sub(shared[d]).abs());
            goesOn.set(
              changes
                .reduce((a, b) => a.add(b))
                .total()
                .eq(0)
                .and(i.lt(last)),
            );
          },
        );
        runs.set(record, i.toReal());
        record.set(record.add(recordSize(A)));
      },
    );
    k.if(i.lt(last), () => runs.set(recordsFrom(A, from), 0));
    return i.lt(last).choose(0, to.sub(from));
  },
};
