import type { Csr } from '../core/types.js';
import type { Emitted, Emitter, Int, Kernel, Real, Reals } from '../runtime/kernel.js';
import type { Workspace } from '../runtime/workspace.js';
import { eachEntry, holdCsr } from '../sparse/formats/csr-kernels.js';
import type { CsrArrays } from '../sparse/formats/csr-kernels.js';
import { summariseRows } from '../sparse/properties/row-summary.js';

const SMOOTHING = {
  /** Pairs of sweeps, one forwards and one backwards. */
  pairs: 5,
  /** Edge elements, shells and plates have slow errors of both signs, and no scaling helps them. */
  mostSignChanges: 0.02,
  /** Above this value of vᵀAv / vᵀDv, A is well conditioned and needs no coarse space. */
  mostEnergy: 0.1,
  /** Below this value, A is indefinite by more than the rounding of its input. */
  leastEnergy: -1e-3,
  /** The least entry of v, as a fraction of its start. */
  floor: 1e-3,
};

/** Gauss-Seidel sweeps on Av = 0. Nothing is returned unless they leave a positive v of low energy. */
export function smoothVector(workspace: Workspace, A: Csr): Float64Array | undefined {
  const size = A.shape[0];
  return workspace.withScope((scope) => {
    const { diagonal } = summariseRows(scope, A);
    const [forwards, backwards] = [false, true].map((isBackward) =>
      scope.bind(sweepKernel, { ...holdCsr(scope, A), diagonal, isBackward }, size),
    );
    // This start is the same under every scaling of A.
    const v = scope.f64(size);
    for (let i = 0; i < size; i++) v[i] = 1 / Math.sqrt(diagonal[i]);
    for (let pair = 0; pair < SMOOTHING.pairs; pair++) {
      forwards(v);
      if (backwards(v) > SMOOTHING.mostSignChanges * size) return undefined;
    }
    const positive = new Float64Array(size);
    for (let i = 0; i < size; i++) {
      positive[i] = Math.max(Math.abs(v[i]), SMOOTHING.floor / Math.sqrt(diagonal[i]));
    }
    const energy = rayleighQuotient(A, diagonal, positive);
    return energy > SMOOTHING.leastEnergy && energy < SMOOTHING.mostEnergy ? positive : undefined;
  });
}

/** vᵀAv / vᵀDv. */
function rayleighQuotient(
  { indptr, indices, data }: Csr,
  D: Float64Array,
  v: Float64Array,
): number {
  let [energy, mass] = [0, 0];
  for (let i = 0; i < v.length; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) energy += v[i] * data[p] * v[indices[p]];
    mass += v[i] * D[i] * v[i];
  }
  return energy / mass;
}

/** Row sums may be negative by this fraction of the diagonal, and so many sweeps try to see to that. */
const DOMINANCE = { slack: 3e-4, sweeps: 12 };

/**
 * Raises the entries of v until VAV is diagonally dominant, for an M-matrix A. It is then the
 * Laplacian of a weighted graph, for which there are better methods than for other networks.
 */
export function makeDominant(workspace: Workspace, A: Csr, v: Float64Array): void {
  workspace.withScope((scope) => {
    const { diagonal } = summariseRows(scope, A);
    const raise = scope.bind(raiseKernel, { ...holdCsr(scope, A), diagonal }, v.length);
    const held = scope.toHeap(v);
    for (let sweep = 0; sweep < DOMINANCE.sweeps; sweep++) if (raise(held) === 0) break;
    v.set(held);
  });
}

interface Rows extends CsrArrays {
  readonly diagonal: Float64Array;
}

/** (Av)ᵢ / aᵢᵢ. */
function defect({ indptr, indices, data, diagonal }: Rows, v: Float64Array, i: number): number {
  let sum = 0;
  for (let p = indptr[i]; p < indptr[i + 1]; p++) sum += data[p] * v[indices[p]];
  return sum / diagonal[i];
}

function emitDefect(k: Emitter, A: Emitted<Rows>, v: Reals, i: Int): Real {
  const sum = k.real(0);
  eachEntry(k, A, i, (p, j) => sum.set(sum.add(A.data.get(p).mul(v.get(j)))));
  return sum.div(A.diagonal.get(i));
}

/** A sweep on Av = 0 that only raises entries. Returns the number that were too low beyond the slack. */
const raiseKernel: Kernel<Rows, [v: Float64Array]> = {
  plain(A, from, to, v) {
    let raised = 0;
    for (let i = from; i < to; i++) {
      const lack = Math.max(0, -defect(A, v, i));
      if (lack > DOMINANCE.slack * v[i]) raised++;
      v[i] += lack;
    }
    return raised;
  },
  simd(k, A, from, to, v) {
    const raised = k.int(0);
    k.for(from, to, (i) => {
      const lack = emitDefect(k, A, v, i).neg().max(0);
      raised.set(raised.add(lack.gt(v.get(i).mul(DOMINANCE.slack))));
      v.add(i, lack);
    });
    return raised;
  },
};

/** One sweep on Av = 0. Returns the number of negative entries. */
const sweepKernel: Kernel<Rows & { readonly isBackward: boolean }, [v: Float64Array]> = {
  plain(A, from, to, v) {
    let negatives = 0;
    for (let step = from; step < to; step++) {
      const i = A.isBackward ? from + to - 1 - step : step;
      v[i] -= defect(A, v, i);
      if (v[i] < 0) negatives++;
    }
    return negatives;
  },
  simd(k, A, from, to, v) {
    const negatives = k.int(0);
    k[A.isBackward ? 'down' : 'for'](from, to, (i) => {
      const value = v.get(i).sub(emitDefect(k, A, v, i));
      v.set(i, value);
      negatives.set(negatives.add(value.lt(0)));
    });
    return negatives;
  },
};
