import type { Csr } from '../../core/types.js';
import type { Workspace } from '../../runtime/workspace.js';
import { summariseRows } from '../../sparse/properties/row-summary.js';
import type { NearNullSpace } from '../../sparse/system.js';
import { positionOf } from '../../sparse/transform.js';

/** A diagonal entry this many times the rest of its row holds its unknown still. */
const HELD = 5;

/**
 * Zeroes the modes, in place, at the unknowns that a penalty or a row of the identity holds. A coarse
 * vector that moved one of them would be too stiff to be of any use to the rest of its aggregate.
 */
export function stopAtSupports(workspace: Workspace, A: Csr, { modes }: NearNullSpace): void {
  workspace.withScope((scope) => {
    const { diagonal, rest } = summariseRows(scope, A);
    for (let i = 0; i < rest.length; i++) {
      if (diagonal[i] >= HELD * rest[i]) for (const mode of modes) mode[i] = 0;
    }
  });
}

/** A row this many times as long as another of its node has taken over rows that were tied to it. */
const TIED = 2;

/**
 * The nodes that have lost some of their displacements but not all, as on a plane of symmetry, and
 * those that move other nodes along some of their axes.
 */
export function slidingNodes(workspace: Workspace, A: Csr, dimension: number): number[] {
  return workspace.withScope((scope) => {
    const { rest } = summariseRows(scope, A);
    const nodes: number[] = [];
    for (let first = 0; first < rest.length; first += dimension) {
      let [shortest, longest] = [Infinity, 0];
      for (let i = first; i < first + dimension; i++) {
        const length = rest[i] > 0 ? A.indptr[i + 1] - A.indptr[i] : 0;
        shortest = Math.min(shortest, length);
        longest = Math.max(longest, length);
      }
      if (longest > TIED * shortest) nodes.push(first / dimension);
    }
    return nodes;
  });
}

/** Sliding nodes form a thin layer beside known values, on which sweeps converge fast. */
const SWEEPS = 12;

/** Sets the modes at the sliding nodes, in place, to the values that leave them in equilibrium. */
export function extendToSlidingNodes(workspace: Workspace, A: Csr, nearNull: NearNullSpace): void {
  const { indptr, indices, data } = A;
  const { blockSize, modes } = nearNull;
  const rows = slidingNodes(workspace, A, blockSize).flatMap((node) =>
    Array.from({ length: blockSize }, (_, axis) => blockSize * node + axis),
  );
  const diagonal = rows.map((i) => data[positionOf(A, i, i)]);
  for (const mode of modes) {
    for (const i of rows) mode[i] = 0;
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      rows.forEach((i, k) => {
        let force = 0;
        for (let p = indptr[i]; p < indptr[i + 1]; p++) force += data[p] * mode[indices[p]];
        if (force !== 0) mode[i] -= force / diagonal[k];
      });
    }
  }
}
