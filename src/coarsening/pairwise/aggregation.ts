import { entriesOf } from '../../sparse/system.js';
import type { NearNullSpace, System } from '../../sparse/system.js';
import { symmetrised } from '../../sparse/symmetrise.js';
import { nodeGraph } from '../node-graph.js';
import { pairRepeatedly } from './pairing.js';
import type { Basis, Labels, Space } from '../space.js';

/** Nodes per aggregate, for each near-null vector per unknown of a node. */
const USUAL_SIZE = 16;

/** Aggregates with a constant for each unknown of a node: what the solver uses by itself. */
export function constantAggregates(blockSize = 1, size?: number): Space {
  return {
    name: 'aggregates',
    isCoarsenable: true,
    build: (system) => aggregate(system, system.nearNull ?? { blockSize, modes: [] }, size),
  };
}

/** Groups the nodes, and gives each group its share of the near-null space. */
export function aggregate<S>(system: System<S>, nearNull: NearNullSpace, size?: number): Basis {
  const { workspace, symmetric, vectors } = system;
  const { blockSize, modes, localise } = nearNull;
  const A = entriesOf(system, 'aggregates()');
  const isScalar = blockSize === 1 && vectors.field.width === 1;
  const usual = localise ? (USUAL_SIZE * modes.length) / blockSize : USUAL_SIZE;
  const passes = Math.max(1, Math.round(Math.log2(size ?? usual)));
  const nodes = workspace.withScope((scope) => {
    // An upwind row sees only its upstream neighbour, which usually has a partner already.
    const graph = !isScalar ? nodeGraph(scope, A, blockSize) : symmetric ? A : symmetrised(A);
    return scope.sharing(graph, () => pairRepeatedly(workspace, graph, passes));
  });
  return localise ? localise(nodes, nearNull, workspace) : constantsOn(nodes, blockSize);
}

function constantsOn(nodes: Labels, blockSize: number): Basis {
  if (blockSize === 1) return { sparse: nodes };
  const labels = new Int32Array(blockSize * nodes.labels.length).map((_, i) => {
    const label = nodes.labels[Math.floor(i / blockSize)];
    return label < 0 ? label : blockSize * label + (i % blockSize);
  });
  const count = blockSize * nodes.count;
  const modes = Array.from({ length: blockSize }, (_, c) =>
    new Float64Array(count).map((_, i) => Number(i % blockSize === c)),
  );
  return { sparse: { labels, count }, coarse: { blockSize, modes } };
}
