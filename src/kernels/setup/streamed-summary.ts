import type { Csr } from '../../core/types.js';
import type { Kernel } from '../kernel.js';
import { addUpKernel } from '../partial-sums.js';
import type { Team } from '../team.js';
import type { Fetch, Workspace } from '../workspace.js';
import { bindParts } from './parts.js';
import type { CsrArrays, Parts } from './parts.js';
import { rowSummaryKernel, summarise, summaryBounds } from './row-summary.js';
import type { Scan } from './row-summary.js';

/**
 * The bounds of the stages, as shares of the rows. Copying is about twice as fast as summarising, so
 * with each stage twice the last, the caller and one worker keep pace.
 */
const STAGES = [0, 1 / 15, 3 / 15, 7 / 15, 1];
/** Below this, the first stages would be too short to share. */
const LEAST_ENTRIES = 500_000;

/**
 * Only the caller can copy a user's matrix to shared memory. So it copies in stages, and meanwhile
 * the workers summarise the rows that have arrived. A small or complex A is left alone, and so is
 * one for which the heap has no room.
 */
export const copyAndSummarise: Fetch = (home, A, copies, results) => {
  const { length } = A.indices;
  if (home.threads === 1 || length < LEAST_ENTRIES || A.data.length !== length) return;
  const [indices, data] = [home.blank(Int32Array, length), home.blank(Float64Array, length)];
  if (data.buffer !== home.heap?.buffer) return home.release(indices);
  const held = { indptr: home.hold(A.indptr), indices, data };
  const scan: Scan = (scope, _, diagonal, rest) => scanInStages(scope, A, held, diagonal, rest);
  results.set(summarise, summarise(home, A, scan));
  copies.set(A.indptr, held.indptr).set(A.indices, indices).set(A.data, data);
};

function scanInStages(
  workspace: Workspace,
  A: Csr,
  held: CsrArrays,
  diagonal: Float64Array,
  rest: Float64Array,
): ReturnType<Scan> {
  const team = workspace.team as Team;
  const n = A.shape[0];
  const starts = STAGES.map((share) => Math.floor(share * n));
  const copy = (stage: number): void => {
    const [from, to] = [A.indptr[starts[stage]], A.indptr[starts[stage + 1] ?? n]];
    held.indices.set(A.indices.subarray(from, to), from);
    held.data.set(A.data.subarray(from, to), from);
  };
  const cuts = summaryBounds(workspace, A);
  const [parts, stride] = [cuts.length - 1, n + 8];
  const skews = workspace.blank(Float64Array, parts * stride);
  team.meanwhile(
    () => workspace.fill(skews, 0),
    () => copy(0),
  );
  let wrongSigns = 0;
  for (let stage = 0; stage + 1 < starts.length; stage++) {
    const [first, rows] = [starts[stage], starts[stage + 1] - starts[stage]];
    const bounds = cuts.map((cut) => first + Math.floor((cut / n) * rows));
    const scan = bindParts(workspace, stageKernel, { ...held, stride }, bounds);
    team.meanwhile(
      () => (wrongSigns += scan(diagonal, rest, skews)),
      () => copy(stage + 1),
    );
  }
  const others = { all: skews.subarray(stride), stride, count: parts - 1 };
  workspace.bind(addUpKernel, others, workspace.pieces(n))(skews);
  return [wrongSigns, skews.subarray(0, n)];
}

/** Summarises the rows of a part, which adds to a `skew` of its own in all stages. */
const stageKernel: Kernel<
  CsrArrays & Parts & { readonly stride: number },
  [diagonal: Float64Array, rest: Float64Array, skews: Float64Array]
> = {
  plain(A, part, _, diagonal, rest, skews) {
    const skew = skews.subarray(part * A.stride);
    return rowSummaryKernel.plain(A, A.bounds[part], A.bounds[part + 1], diagonal, rest, skew);
  },
  simd(k, A, part, _, diagonal, rest, skews) {
    const [from, to] = [A.bounds.get(part), A.bounds.get(part.add(1))];
    return rowSummaryKernel.simd(k, A, from, to, diagonal, rest, skews.from(part.mul(A.stride)));
  },
};
