import type { Csr } from '../core/types.js';
import { findBlocks } from './rows.js';
import type { SubstitutionData } from './substitution.js';
import type { Workspace } from './workspace.js';

/** Bounds that no entry of A crosses, as close as possible to an even split among the threads. */
export function independentBounds(workspace: Workspace, A: Csr): number[] | undefined {
  const { shape, indptr, indices } = A;
  const n = shape[0];
  const even = workspace.split(n, indices.length / Math.max(1, n));
  if (even.length === 2) return undefined;
  // The running sum of this counts the rows that reach across the cut before row i.
  const crossings = new Int32Array(n + 1);
  for (let i = 0; i < n; i++) {
    if (indptr[i] === indptr[i + 1]) continue;
    crossings[Math.min(i, indices[indptr[i]]) + 1]++;
    crossings[Math.max(i, indices[indptr[i + 1] - 1]) + 1]--;
  }
  const [side] = findBlocks(A, true);
  const bounds = even.map(() => 0);
  for (let i = 0, open = 0; i <= n; i++) {
    open += crossings[i];
    if (open > 0 || i % side !== 0) continue;
    even.forEach((ideal, t) => {
      if (Math.abs(i - ideal) < Math.abs(bounds[t] - ideal)) bounds[t] = i;
    });
  }
  const distinct = [...new Set(bounds)];
  return distinct.length > 2 ? distinct : undefined;
}

/** The same for the panels of a triangular factor, whose sizes add up to `start`. */
export function independentPanels(
  workspace: Workspace,
  { index, from, to }: Omit<SubstitutionData, 'start'>,
  start: Int32Array,
): number[] {
  const panels = from.length;
  const even = workspace.split(start[panels]).slice(1, -1);
  const cuts = even.map((ideal) => nearestCut(index, from, to, start, ideal));
  return [...new Set([0, ...cuts]), panels];
}

function nearestCut(
  index: Int32Array,
  from: Int32Array,
  to: Int32Array,
  start: Int32Array,
  ideal: number,
): number {
  let cut = 0;
  for (let p = 0, reach = -1; p < from.length; p++) {
    if (reach < 4 * p && Math.abs(start[p] - ideal) < Math.abs(start[cut] - ideal)) cut = p;
    for (let q = from[p]; q < to[p]; q++) reach = Math.max(reach, index[q]);
  }
  return cut;
}
