import type { Csr } from '../core/types.js';
import type { Workspace } from '../runtime/workspace.js';
import { widthOf } from '../sparse/assemble.js';
import { labelRap } from '../sparse/products/label-rap.js';
import { signedMagnitudes } from '../sparse/properties/properties.js';
import { symmetrised } from '../sparse/symmetrise.js';
import { entriesOf } from '../sparse/system.js';
import type { NearNullSpace, System } from '../sparse/system.js';

/**
 * The real symmetric matrix whose couplings decide which nodes of a level belong together. For real
 * scalars whose smooth error is constant, that is A. Elsewhere signs say nothing, so it is a graph Laplacian in which the weight of
 * a coupling is the sum of the magnitudes in its block.
 */
export function nodeGraph<S>(
  workspace: Workspace,
  level: System<S>,
  { blockSize, modes }: NearNullSpace,
): Csr {
  const A = entriesOf(level, 'Aggregation');
  // An upwind row sees only its upstream neighbour, which usually has a partner already.
  if (blockSize === 1 && modes.length === 0 && widthOf(A) === 1)
    return level.symmetric ? A : symmetrised(A);
  const nodeOf = workspace.uninitialised(Int32Array, A.shape[0]);
  numberNodes(nodeOf, blockSize);
  const real = widthOf(A) === 1 ? A : signedMagnitudes(A);
  const graph = labelRap(workspace, real, nodeOf, A.shape[0] / blockSize, true);
  balanceRows(graph);
  return graph;
}

function numberNodes(nodeOf: Int32Array, blockSize: number): void {
  for (let i = 0; i < nodeOf.length; i++) nodeOf[i] = i / blockSize;
}

/** Sets each diagonal entry so that its row sums to zero. */
function balanceRows({ shape, indptr, indices, data }: Csr): void {
  for (let i = 0; i < shape[0]; i++) {
    let sum = 0;
    let diagonal = -1;
    for (let p = indptr[i], end = indptr[i + 1]; p < end; p++) {
      if (indices[p] === i) diagonal = p;
      else sum -= data[p];
    }
    if (diagonal >= 0) data[diagonal] = sum;
  }
}
