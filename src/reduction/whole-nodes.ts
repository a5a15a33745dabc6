import { rearrange } from './rearrange.js';
import { findNodes } from './node-detection.js';
import type { Form, MeshHints, Reduction } from './reduction.js';

/**
 * Numbers the unknowns of a solid node by node, with a placeholder for each displacement that was
 * removed from its node, as on a roller or a plane of symmetry. Blocks then stay aligned.
 */
export function restoreNodes(form: Form): Reduction | undefined {
  const { A, properties, hints } = form;
  const size = A.shape[0];
  if (properties.positives < size) return undefined;
  const order = fromHints(hints, size) ?? findNodes(A, properties);
  if (!order || order.every((i, k) => i === k)) return undefined;
  return rearrange('whole nodes', form, { rows: order, columns: order });
}

/** The unknown of each displacement, or −1, for the nodes that keep any. */
function fromHints(
  { dimension = 0, nodes = 0, constrained }: MeshHints,
  size: number,
): Int32Array | undefined {
  const removed = new Set(Array.from(constrained ?? []));
  if (removed.size === 0 || dimension * nodes - removed.size !== size) return undefined;
  const order = new Int32Array(dimension * nodes);
  let length = 0;
  for (let node = 0, next = 0; node < nodes; node++) {
    const first = next;
    for (let axis = 0; axis < dimension; axis++) {
      order[length + axis] = removed.has(dimension * node + axis) ? -1 : next++;
    }
    if (next > first) length += dimension;
  }
  return order.slice(0, length);
}
