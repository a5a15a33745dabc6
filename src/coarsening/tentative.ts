import { accumulate } from '../core/accumulate.js';
import { tentativeKernel } from './tentative-kernel.js';
import { bindParts } from '../sparse/formats/csr-kernels.js';
import type { NearNullSpace } from '../sparse/system.js';
import { Workspace } from '../runtime/workspace.js';
import type { Transfer } from './coarsening.js';
import type { Labels } from './space.js';

/**
 * The real modes restricted to each subdomain and orthonormalised there: the tentative prolongator
 * of Vaněk, Mandel and Brezina (1996). `labels` has one entry per node. Every subdomain gets one
 * column per mode, zero if it depends on earlier ones, so that Z and E keep regular blocks. Z maps
 * the coarse modes to the given ones. Z lies in the workspace.
 */
export function tentativeProlongator(
  { labels, count }: Labels,
  { blockSize, modes }: NearNullSpace,
  workspace = Workspace.plain(),
): Transfer {
  if (modes.length === 0) return piecewiseConstants({ labels, count }, blockSize);
  const m = modes.length;
  const size = labels.length * blockSize;
  const indptr = workspace.i32(size + 1);
  const scope = workspace.scope();
  const starts = scope.i32(count + 1);
  countRows(labels, blockSize, m, starts, indptr);
  const members = scope.uninitialised(Int32Array, accumulate(starts));
  const largest = listMembers(labels, blockSize, starts, members);

  const indices = workspace.uninitialised(Int32Array, indptr[size]);
  const data = workspace.uninitialised(Float64Array, indices.length);
  const coarseSize = count * m;
  const coarse = scope.f64(m * coarseSize);
  const joined = scope.uninitialised(Float64Array, m * size);
  modes.forEach((mode, j) => joined.set(mode, j * size));
  const bounds = scope.split(count, m * indices.length);
  const scratch = scope.uninitialised(Float64Array, (bounds.length - 1) * m * largest);
  const fine = { starts, members, modes: joined, count: m, size, scratch, largest };
  bindParts(
    scope,
    tentativeKernel,
    { ...fine, indptr, indices, data, coarse, coarseSize },
    bounds,
  )();
  const coarseModes = modes.map((_, j) => coarse.slice(j * coarseSize, (j + 1) * coarseSize));
  scope.close();
  return {
    P: { shape: [size, coarseSize], indptr, indices, data },
    nearNull: { blockSize: m, modes: coarseModes },
  };
}

/** A column for each unknown of a node in each subdomain, which labels can describe. */
function piecewiseConstants(nodes: Labels, blockSize: number): Transfer {
  if (blockSize === 1) return { P: nodes };
  const labels = new Int32Array(blockSize * nodes.labels.length);
  for (let i = 0; i < labels.length; i++) {
    const label = nodes.labels[Math.floor(i / blockSize)];
    labels[i] = label < 0 ? label : blockSize * label + (i % blockSize);
  }
  return { P: { labels, count: blockSize * nodes.count }, nearNull: { blockSize, modes: [] } };
}

/** Counts the unknowns of each subdomain, and gives each of them a row of Z with `width` entries. */
function countRows(
  labels: Int32Array,
  blockSize: number,
  width: number,
  counts: Int32Array,
  indptr: Int32Array,
): void {
  for (let node = 0, i = 0, end = 0; node < labels.length; node++) {
    const active = labels[node] >= 0;
    if (active) counts[labels[node] + 1] += blockSize;
    for (let c = 0; c < blockSize; c++) indptr[++i] = end += active ? width : 0;
  }
}

/** Lists the unknowns of each subdomain from its start on. Returns the length of the longest list. */
function listMembers(
  labels: Int32Array,
  blockSize: number,
  starts: Int32Array,
  members: Int32Array,
): number {
  const next = starts.slice();
  let largest = 0;
  for (let node = 0; node < labels.length; node++) {
    const label = labels[node];
    if (label < 0) continue;
    for (let c = 0; c < blockSize; c++) members[next[label]++] = node * blockSize + c;
    largest = Math.max(largest, next[label] - starts[label]);
  }
  return largest;
}
