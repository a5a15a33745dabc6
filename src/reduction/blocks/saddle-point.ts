import type { Csr } from '../../core/types.js';
import type { Inverse, Preconditioner } from '../../preconditioners/preconditioner.js';
import type { Workspace } from '../../runtime/workspace.js';
import { entriesOf } from '../../sparse/system.js';
import { diagonalOf } from '../../sparse/transform.js';
import { extract, releaseMatrix } from '../extract.js';
import { blockInverse, packCopy, restrictModes } from './block-inverse.js';
import type { BlockSettings } from './block-inverse.js';
import { onBlocks, saddlePartition } from './partition.js';
import { schurInverse } from './schur-complement.js';

/**
 * The block triangular preconditioner [K G; 0 S] for a real saddle point [K G; B C], with one
 * multilevel cycle for K and an approximation of the Schur complement S = C − BK⁻¹G. With exact
 * blocks, GMRES would end after two steps (Murphy, Golub and Wathen 2000).
 */
export function saddlePoint(): Preconditioner {
  return {
    name: 'block triangular',
    build: (system) =>
      saddleInverse(system.workspace, entriesOf(system, 'A block preconditioner'), {
        nearNull: system.nearNull,
      }),
  };
}

/** Copying a block out of A, in products with A. */
const EXTRACTION_WORK = 4;

export function saddleInverse(
  workspace: Workspace,
  A: Csr,
  { nearNull, shift }: BlockSettings,
): Inverse {
  const partition = saddlePartition(workspace, A);
  const { first, second } = partition;
  const K = extract(workspace, A, { rows: first, columns: first });
  const diagonal = diagonalOf(K);
  const Kinv = blockInverse(workspace, K, { nearNull: restrictModes(nearNull, first), shift });
  const G = extract(workspace, A, { rows: first, columns: second });
  const Sinv = schurInverse(
    workspace,
    { A, partition, G, diagonal, response: Kinv.responseToLoad },
    shift,
  );
  const gradient = packCopy(workspace, G);
  releaseMatrix(workspace, G);
  return {
    ...onBlocks(workspace, partition, ([f, g], [u, p]) => {
      Sinv.apply(g, p);
      gradient.applyAdd(-1, p, f, f);
      Kinv.apply(f, u);
    }),
    symmetric: false,
    flexible: Kinv.flexible || Sinv.flexible,
    levels: Kinv.levels ?? Sinv.levels,
    work: (Kinv.work ?? 0) + (Sinv.work ?? 0) + G.data.length + 2 * A.shape[0],
    setupWork: (Kinv.setupWork ?? 0) + (Sinv.setupWork ?? 0) + EXTRACTION_WORK * A.data.length,
  };
}
