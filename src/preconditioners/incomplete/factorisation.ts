import type { Csr } from '../../core/types.js';
import type { System } from '../../sparse/system.js';
import { adjacency } from '../../sparse/graph.js';
import type { Graph } from '../../sparse/graph.js';
import { eliminateByDegree, minimumDegree } from '../../sparse/orderings/minimum-degree.js';
import type { Elimination } from '../../sparse/orderings/minimum-degree.js';
import { dissectionStages } from '../../sparse/orderings/nested-dissection.js';
import { reverseCuthillMcKee } from '../../sparse/orderings/reverse-cuthill-mckee.js';
import { submatrix } from '../../sparse/transform.js';
import type { Inverse } from '../preconditioner.js';
import { inverseOf, reordered, withShift } from './inverse.js';
import { countNodes, nodePattern, withFill, withSymmetricPattern } from './patterns.js';
import type { AllSettings } from './settings.js';
import { thresholdCholesky, thresholdLu } from './threshold.js';
import type { PivotedFactors } from './threshold.js';
import { factorInPlace } from './zero-fill.js';
import { independentBounds } from '../../sparse/partition/independent-bounds.js';

/** Orders, factors and packs A. */
export function factorise<S>(system: System<S>, A: Csr, settings: AllSettings): Inverse {
  countNodes(A, settings.blockSize);
  const order = eliminationOrder(A, settings);
  if (!order) return factoriseInOrder(system, A, settings);
  return reordered(system, factoriseInOrder(system, submatrix(A, order), settings), order, order);
}

function factoriseInOrder<S>(system: System<S>, A: Csr, settings: AllSettings): Inverse {
  const { field } = system.arithmetic;
  const { definite, relaxation, dropping, level, blockSize } = settings;
  if (!dropping) {
    const fill = (pattern: Csr): Csr => withFill(field, pattern, level, blockSize);
    if (level === 0) return factorInPlace(system, A, settings, fill);
    return factorInPlace(
      system,
      fill(system.symmetric ? withSymmetricPattern(field, A) : A),
      settings,
    );
  }
  // ILUT drops by rows, which breaks symmetry.
  const symmetric = system.symmetric && definite;
  const eliminate = symmetric ? thresholdCholesky : thresholdLu;
  const [factors, shift] = withShift<PivotedFactors>(settings, (shift) =>
    eliminate(field, A, { definite, symmetric, relaxation, shift, ...dropping }),
  );
  const bounds = independentBounds(system.workspace, A);
  const inverse = { ...inverseOf(system, factors, { bounds, symmetric }), shift };
  const { columnOrder } = factors;
  return columnOrder ? reordered(system, inverse, undefined, columnOrder) : inverse;
}

const ORDERINGS = {
  rcm: reverseCuthillMcKee,
  'minimum-degree': minimumDegree,
  'nested-dissection': (graph: Graph) =>
    (eliminateByDegree(graph, {}, dissectionStages(graph)) as Elimination).order,
};

/** The unknowns in their new order, nodes kept together; nothing for the natural order. */
function eliminationOrder(A: Csr, { ordering, blockSize }: AllSettings): Int32Array | undefined {
  if (ordering === 'natural') return undefined;
  const nodes = ORDERINGS[ordering](adjacency(nodePattern(A, blockSize)));
  return new Int32Array(A.shape[0]).map(
    (_, k) => nodes[Math.floor(k / blockSize)] * blockSize + (k % blockSize),
  );
}
