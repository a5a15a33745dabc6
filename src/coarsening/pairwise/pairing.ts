import type { Csr } from '../../core/types.js';
import { LEFT_OUT, pairingKernel, singletonsKernel } from './pairing-kernel.js';
import type { Groups } from './pairing-kernel.js';
import { holdCsr } from '../../sparse/formats/csr-kernels.js';
import { summariseRows } from '../../sparse/properties/row-summary.js';
import type { Workspace } from '../../runtime/workspace.js';
import { groupEvenBoxes } from './grid-boxes.js';
import type { Labels } from '../space.js';
import { sharePairing } from './partitioned.js';

/** The least quotient of a pair. Two halves of a 4×2×2 box on a uniform grid have a quotient of 1/6. */
const LEAST_QUALITY = 0.12;
/** A pass that forms fewer pairs than this per group is repeated with a lower threshold. */
const FEW_PAIRS = 0.2;
const LOWEST_QUALITY = 0.005;

/**
 * Aggregates of up to 2^passes unknowns, by pairing unknowns, then pairs, and so on, after Napov
 * and Notay, "An algebraic multigrid method with guaranteed convergence rate" (2012).
 *
 * Joining parts of weights dᵢ and dⱼ (sums of diagonal entries) across a coupling aᵢⱼ hides from Z an
 * error whose Rayleigh quotient is −aᵢⱼ(1/dᵢ + 1/dⱼ). Each part takes the partner with the largest
 * one, and none below a threshold, so no aggregate spans a jump in the coefficients. The labels lie in
 * the workspace.
 */
export function pairRepeatedly(workspace: Workspace, A: Csr, passes: number): Labels {
  const labels = workspace.uninitialised(Int32Array, A.shape[0]);
  return workspace.withScope((scope) => {
    const [groups, active, boxed] = firstGroups(scope, A, passes);
    const whole = { ...holdCsr(scope, A), ...groups };
    const [pairing, bounds, restore] = sharePairing(scope, A, whole, boxed);
    const pair = scope.bind(pairingKernel, pairing, bounds);
    let left = active;
    for (let pass = 1, done = 0, least = LEAST_QUALITY; done < passes && active > boxed; pass++) {
      const pairs = pair(pass, least) + (boxed >> pass);
      // Wide stencils and large groups have low quotients throughout. The threshold then gives way.
      if (pairs < FEW_PAIRS * left && least > LOWEST_QUALITY) least /= 2;
      else done++;
      left -= pairs;
    }
    const count = numberGroups(pairing.rootOf, pairing.marks, labels);
    restore?.(labels);
    return { labels, count };
  });
}

/** Also counts the unknowns that are to join a group, and those of them that are in a box. */
function firstGroups(
  workspace: Workspace,
  A: Csr,
  passes: number,
): [groups: Groups, active: number, boxed: number] {
  const { diagonal, rest } = summariseRows(workspace, A);
  const n = diagonal.length;
  const [rootOf, next, marks] = [0, 1, 2].map(() => workspace.uninitialised(Int32Array, n));
  const [weights, couplings] = [0, 1].map(() => workspace.uninitialised(Float64Array, n));
  const boxed = groupEvenBoxes(workspace, A, passes, diagonal, rootOf.fill(-1));
  if (boxed === 0) rootOf.fill(-1);
  const candidates = workspace.uninitialised(Int32Array, A.indices.length);
  const groups = { rootOf, next, marks, weights, couplings, candidates };
  const singles = workspace.bind(singletonsKernel, groups, workspace.split(n))(diagonal, rest);
  return [groups, boxed + singles, boxed];
}

/** Labels each unknown with the number of its group, and returns how many there are. */
function numberGroups(rootOf: Int32Array, marks: Int32Array, labels: Int32Array): number {
  let count = 0;
  for (let i = 0; i < labels.length; i++) {
    if (rootOf[i] !== i) labels[i] = labels[rootOf[i]];
    else labels[i] = marks[i] === LEFT_OUT ? -1 : count++;
  }
  return count;
}
