import type { Csr } from '../../core/types.js';
import type { Arithmetic } from '../../sparse/arithmetic.js';
import { createSystem } from '../../sparse/system.js';
import type { System } from '../../sparse/system.js';
import { filterEntries } from '../../sparse/transform.js';
import { RowList } from '../incomplete/row-list.js';
import { independentBounds } from '../../sparse/partition/independent-bounds.js';

/** The system without the entries that couple different blocks. */
export function unlinked<S>(system: System<S>, A: Csr, owner: Int32Array): System<S> {
  const { arithmetic, workspace, symmetric, nearNull, noise } = system;
  const entries = filterEntries(A, (i, j) => owner[i] === owner[j]);
  return createSystem(arithmetic, workspace, entries, symmetric, { nearNull, noise });
}

/**
 * The matrices A[block, block] side by side in one block-diagonal system. Any preconditioner of
 * that system treats each block by itself, and one kernel call serves them all.
 */
export function sideBySide<S>(system: System<S>, A: Csr, blocks: readonly Int32Array[]): System<S> {
  const { field } = system.arithmetic;
  const size = blocks.reduce((sum, block) => sum + block.length, 0);
  const rows = new RowList(size, field.width, Math.ceil((A.indices.length * size) / A.shape[0]));
  const placeOf = new Int32Array(A.shape[0]).fill(-1);
  let first = 0;
  for (const block of blocks) {
    for (let k = 0; k < block.length; k++) placeOf[block[k]] = first + k;
    for (let k = 0; k < block.length; k++) {
      const [start, end] = [A.indptr[block[k]], A.indptr[block[k] + 1]];
      rows.reserve(end - start);
      for (let p = start; p < end; p++) {
        if (placeOf[A.indices[p]] < first) continue;
        rows.indices[rows.count] = placeOf[A.indices[p]];
        field.set(rows.data, rows.count++, field.get(A.data, p));
      }
      rows.indptr[first + k + 1] = rows.count;
    }
    first += block.length;
  }
  const arithmetic = withParallelSweeps(system.arithmetic);
  return createSystem(arithmetic, system.workspace, rows.finish(), system.symmetric);
}

/** Lets threads divide the sweeps of whatever factors are built, where that changes no result. */
function withParallelSweeps<S>(arithmetic: Arithmetic<S>): Arithmetic<S> {
  return {
    ...arithmetic,
    factors(workspace, factors, packing) {
      const bounds = packing?.bounds ?? independentBounds(workspace, factors.entries);
      return arithmetic.factors(workspace, factors, { ...packing, bounds });
    },
  };
}
