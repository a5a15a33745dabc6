import { once } from '../core/once.js';
import type { Csr } from '../core/types.js';
import { REAL_ARITHMETIC } from '../sparse/arithmetic.js';
import { createSystem } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import type { Workspace } from '../runtime/workspace.js';
import { bicgstab } from '../krylov/bicgstab.js';
import { cg } from '../krylov/cg.js';
import { ic } from '../preconditioners/ic.js';
import { ilu } from '../preconditioners/ilu.js';
import { adjacency, breadthFirst, naturalOrder } from '../sparse/graph.js';
import { submatrix } from '../sparse/transform.js';

/** A vector that is zero outside `unknowns`, which ascend. */
export interface SparseVector {
  readonly unknowns: Int32Array;
  readonly values: Float64Array;
}

/** Layers of unknowns in the first patch around a region. */
const FIRST_DEPTH = 4;
/**
 * Once a patch holds this fraction of the unlabelled unknowns, it is cheaper to use one shared
 * factorisation of all of them.
 */
const LARGE_PATCH = 0.1;

/**
 * An error in the poorly conducting part has little energy, so no patch needs a smaller residual
 * than this.
 */
const TIGHTEST = 1e-6;
const MAX_STEPS = 500;

/**
 * Continues a vector that is 1 on one region, and 0 on the others, into the unknowns ℓ that have no
 * label: A_ℓℓ v_ℓ = −A_ℓh v_h. It is solved on a patch around the region, whose depth doubles until
 * v changes by at most `accuracy`, so that many small regions do not each cost a solve with all ℓ.
 */
export function harmonicExtension(
  A: Csr,
  symmetric: boolean,
  workspace: Workspace,
  labels: Int32Array,
  accuracy: number,
): (region: readonly number[]) => SparseVector {
  const graph = adjacency(A);
  const queue = new Int32Array(graph.size);
  const level = labels.map((label) => (label < 0 ? -1 : 0));
  const scratch = new Int32Array(graph.size).fill(-1);
  const tolerance = Math.max(TIGHTEST, accuracy / 10);

  const solverOn = (unknowns: Int32Array, scope: Workspace): ((label: number) => SparseVector) => {
    const entries = submatrix(A, unknowns, unknowns, scratch);
    const solve = patchSolver(createSystem(REAL_ARITHMETIC, scope, entries, symmetric), tolerance);
    return (label) => ({ unknowns, values: solve(inflow(A, unknowns, labels, label)) });
  };
  const unlabelled = naturalOrder(graph.size).filter((i) => labels[i] < 0);
  const onAll = once(() => solverOn(unlabelled, workspace));

  return (region) => {
    const label = labels[region[0]];
    let patch: SparseVector = { unknowns: new Int32Array(0), values: new Float64Array(0) };
    queue.set(region);
    for (let depth = FIRST_DEPTH; ; depth *= 2) {
      const reached = breadthFirst(graph, queue, region.length, level, depth);
      const unknowns = queue.slice(region.length, reached).sort();
      for (const i of unknowns) level[i] = -1;
      if (unknowns.length === patch.unknowns.length) return patch;
      if (unknowns.length > LARGE_PATCH * unlabelled.length) return onAll()(label);
      const smaller = patch;
      patch = workspace.withScope((scope) => solverOn(unknowns, scope)(label));
      if (largestChange(smaller, patch) <= accuracy) return patch;
    }
  };
}

/** −A_ℓh v_h on these unknowns, for v = 1 on one region. */
function inflow(
  { indptr, indices, data }: Csr,
  unknowns: Int32Array,
  labels: Int32Array,
  label: number,
): Float64Array {
  const b = new Float64Array(unknowns.length);
  for (let k = 0; k < b.length; k++) {
    for (let p = indptr[unknowns[k]]; p < indptr[unknowns[k] + 1]; p++) {
      if (labels[indices[p]] === label) b[k] -= data[p];
    }
  }
  return b;
}

function largestChange(inner: SparseVector, outer: SparseVector): number {
  let next = 0;
  return outer.values.reduce((largest, value, k) => {
    const before = inner.unknowns[next] === outer.unknowns[k] ? inner.values[next++] : 0;
    return Math.max(largest, Math.abs(value - before));
  }, 0);
}

function patchSolver(system: System<number>, tolerance: number): (b: Float64Array) => Float64Array {
  const { vectors, A, symmetric } = system;
  const M = (symmetric ? ic() : ilu()).build(system);
  const method = symmetric ? cg() : bicgstab();
  const iteration = method.create({ vectors, A, M, flexible: false, adjoint: () => ({ A, M }) });
  const [x, r] = [vectors.create(), vectors.create()];
  return (b) => {
    r.set(b);
    const length = vectors.norm(r);
    if (length === 0) return b;
    iteration.start(x.fill(0), r);
    for (let step = 0; step < MAX_STEPS; step++) {
      if (iteration.step() || iteration.residualNorm <= tolerance * length) break;
    }
    const solution = new Float64Array(b.length);
    iteration.solution(solution);
    return solution;
  };
}
