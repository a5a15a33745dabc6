import { accumulate } from '../../core/accumulate.js';
import { TwoLevelError } from '../../core/errors.js';
import type { Csr } from '../../core/types.js';
import { checkLength } from '../../core/validate.js';
import { adjacency, partition, withOverlap } from '../../sparse/graph.js';
import type { Graph } from '../../sparse/graph.js';

/** Blocks numbered from 0: which owns each unknown, and what each solves for, overlap included. */
export interface Blocks {
  readonly owner: Int32Array;
  readonly unknowns: readonly Int32Array[];
}

export function findBlocks(
  A: Csr,
  blocks: number | Float64Array,
  overlap: number | readonly Float64Array[],
): Blocks {
  const n = A.shape[0];
  let graph: Graph | undefined;
  if (typeof blocks !== 'number') checkLength('blocks', blocks, n, 'one label per unknown');
  const owner =
    typeof blocks === 'number'
      ? partition((graph = adjacency(A)), Math.max(1, Math.min(blocks, n)))
      : ranksOf(blocks);
  const owned = groupBy(owner);
  if (typeof overlap !== 'number') return { owner, unknowns: withSets(owned, overlap, n) };
  if (overlap === 0) return { owner, unknowns: owned };
  return { owner, unknowns: withOverlap(graph ?? adjacency(A), owned, overlap) };
}

/**
 * Groups the blocks into stages, so that solving stage after stage, all blocks of a stage at once,
 * gives what solving block after block does: each block follows the earlier ones that it touches.
 */
export function stagesOf(A: Csr, unknowns: readonly Int32Array[]): Int32Array[] {
  const { indptr, indices } = adjacency(A);
  const freeFrom = new Int32Array(A.shape[0]);
  const stages = Int32Array.from(unknowns, (block) => {
    const stage = block.reduce((latest, i) => Math.max(latest, freeFrom[i]), 0);
    for (const i of block) {
      freeFrom[i] = stage + 1;
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        freeFrom[indices[p]] = Math.max(freeFrom[indices[p]], stage + 1);
      }
    }
    return stage;
  });
  return groupBy(stages);
}

/** Numbers the distinct labels in ascending order. */
function ranksOf(labels: Float64Array): Int32Array {
  const distinct = Float64Array.from(new Set(labels)).sort();
  const rank = new Map(Array.from(distinct, (label, k) => [label, k]));
  return new Int32Array(labels.length).map((_, i) => rank.get(labels[i]) ?? 0);
}

/** For each label from 0 up, the positions that hold it. */
function groupBy(labels: Int32Array): Int32Array[] {
  const count = labels.reduce((most, label) => Math.max(most, label + 1), 0);
  const next = new Int32Array(count + 1);
  for (const label of labels) next[label + 1]++;
  const members = new Int32Array(accumulate(next));
  const groups = Array.from({ length: count }, (_, g) => members.subarray(next[g], next[g + 1]));
  labels.forEach((label, i) => (members[next[label]++] = i));
  return groups;
}

function withSets(owned: Int32Array[], sets: readonly Float64Array[], n: number): Int32Array[] {
  checkLength('overlap', sets, owned.length, 'one list of unknowns per block');
  return owned.map((own, b) => {
    const at = sets[b].findIndex((i) => i < 0 || i >= n);
    if (at < 0) return Int32Array.from(new Set([...own, ...sets[b]])).sort();
    throw new TwoLevelError(
      'index-out-of-range',
      `overlap[${b}][${at}] is ${sets[b][at]}. Unknowns are numbered from 0 to ${n - 1}.`,
    );
  });
}
