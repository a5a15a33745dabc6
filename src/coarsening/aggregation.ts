import type { Csr } from '../core/types.js';
import type { Workspace } from '../runtime/workspace.js';
import type { NearNullSpace, System } from '../sparse/system.js';
import type { Transfer } from './coarsening.js';
import { inFieldOf } from './input.js';
import { SCALARS } from './near-null.js';
import { nodeGraph } from './node-graph.js';
import { pairRepeatedly } from './pairwise/pairing.js';
import type { Columns, Labels } from './space.js';
import { tentativeProlongator } from './tentative.js';

/** Groups the nodes of a graph. The labels may lie in the workspace. */
export type Aggregate = (workspace: Workspace, graph: Csr, nearNull: NearNullSpace) => Labels;

/** Improves the real tentative prolongator T of a level. */
export type Smooth = <S>(level: System<S>, T: Columns, nearNull: NearNullSpace) => Columns;

/**
 * The steps of every aggregation method: group the nodes, restrict the near-null space to each
 * group, and optionally smooth the result.
 */
export function coarsenByAggregation<S>(
  level: System<S>,
  aggregate: Aggregate,
  smooth?: Smooth,
): Transfer {
  const { workspace, nearNull: fine = SCALARS } = level;
  const nodes = workspace.withScope((scope) => {
    const graph = nodeGraph(scope, level, fine);
    return scope.sharing(graph, () => aggregate(workspace, graph, fine));
  });
  const { P: T, nearNull } = tentativeProlongator(nodes, fine, workspace);
  return { P: inFieldOf(level, smooth ? smooth(level, T, fine) : T), nearNull };
}

/** Nodes per aggregate, for each near-null vector per unknown of a node. */
const USUAL_SIZE = 16;

/** Aggregates of up to `size` nodes by repeated pairing. */
export function pairwise(size?: number): Aggregate {
  return (workspace, graph, { blockSize, modes }) => {
    const usual = modes.length > 0 ? (USUAL_SIZE * modes.length) / blockSize : USUAL_SIZE;
    return pairRepeatedly(workspace, graph, Math.max(1, Math.round(Math.log2(size ?? usual))));
  };
}
