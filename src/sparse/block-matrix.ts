import { TwoLevelError } from '../core/errors.js';
import type { Field } from '../core/field.js';
import { MAX_ENTRIES } from '../core/limits.js';
import type { Csr } from '../core/types.js';
import { checkLength, invalid } from '../core/validate.js';
import { readOperand } from './algebra.js';
import { checkShape } from './input.js';

/** Rows of blocks, where `null` stands for a block of zeros. */
export type BlockRows<Matrix> = readonly (readonly (Matrix | null | undefined)[])[];

type Grid = (Csr | undefined)[][];

/** The matrix that consists of the caller's blocks. */
export function joinBlocks<S>(field: Field<S>, blocks: BlockRows<unknown>): Csr {
  const grid = readGrid(field, blocks);
  const [rowStarts, columnStarts] = [0, 1].map((axis) => startsAlong(grid, axis));
  const shape = checkShape([rowStarts[grid.length], columnStarts[grid[0].length]]);
  const entries = grid.flat().reduce((sum, block) => sum + (block?.indices.length ?? 0), 0);
  if (entries > MAX_ENTRIES) {
    throw new TwoLevelError(
      'too-large',
      `The blocks hold ${entries} entries, but the limit is ${MAX_ENTRIES}. Solve a smaller system.`,
    );
  }
  const { width } = field;
  const indptr = new Int32Array(shape[0] + 1);
  const indices = new Int32Array(entries);
  const data = new Float64Array(width * entries);
  for (let I = 0, count = 0; I < grid.length; I++) {
    for (let i = 0; i < rowStarts[I + 1] - rowStarts[I]; i++) {
      for (let J = 0; J < grid[I].length; J++) {
        const block = grid[I][J];
        if (!block) continue;
        for (let p = block.indptr[i]; p < block.indptr[i + 1]; p++) {
          for (let c = 0; c < width; c++) data[width * count + c] = block.data[width * p + c];
          indices[count++] = columnStarts[J] + block.indices[p];
        }
      }
      indptr[rowStarts[I] + i + 1] = count;
    }
  }
  return { shape, indptr, indices, data };
}

function readGrid<S>(field: Field<S>, blocks: BlockRows<unknown>): Grid {
  if (!Array.isArray(blocks) || blocks.length === 0 || !blocks.every(Array.isArray)) {
    throw invalid('blocks', blocks, 'an array of rows of matrices, such as [[K, Bt], [B, null]]');
  }
  return Array.from(blocks, (row, I) => {
    checkLength(`blocks[${I}]`, row, blocks[0].length, 'as blocks[0] has, with null for zeros');
    return Array.from(row, (block: unknown, J) =>
      block === null || block === undefined
        ? undefined
        : readOperand(field, `blocks[${I}][${J}]`, block),
    );
  });
}

/** Where each row (axis 0) or column (axis 1) of blocks starts, followed by the total. */
function startsAlong(grid: Grid, axis: number): number[] {
  const noun = axis === 0 ? 'row' : 'column';
  const placed = grid.flatMap((row, I) =>
    row.flatMap((block, J) => (block ? [{ at: [I, J], size: block.shape[axis] }] : [])),
  );
  const name = ({ at }: { at: number[] }): string => `blocks[${at.join('][')}]`;
  const starts = [0];
  for (let k = 0; k < (axis === 0 ? grid : grid[0]).length; k++) {
    const [first, ...others] = placed.filter(({ at }) => at[axis] === k);
    if (!first) {
      throw new TwoLevelError(
        'size-mismatch',
        `Every block in ${noun} ${k} of blocks is null, so its size is unknown. Pass a matrix of zeros for one of them.`,
      );
    }
    const misfit = others.find(({ size }) => size !== first.size);
    if (misfit) {
      throw new TwoLevelError(
        'size-mismatch',
        `${name(misfit)} has ${misfit.size} ${noun}s, but ${name(first)} has ${first.size}. Pass blocks with equally many ${noun}s, or transpose one.`,
      );
    }
    starts.push(starts[k] + first.size);
  }
  return starts;
}
