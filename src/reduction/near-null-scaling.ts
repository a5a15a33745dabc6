import type { Csr } from '../core/types.js';
import { cg } from '../krylov/cg.js';
import { automaticCycle } from '../multilevel/automatic.js';
import { noAdjoint } from '../preconditioners/preconditioner.js';
import type { Kernel } from '../runtime/kernel.js';
import type { Workspace } from '../runtime/workspace.js';
import { REAL_ARITHMETIC } from '../sparse/arithmetic.js';
import { eachEntry, holdCsr } from '../sparse/formats/csr-kernels.js';
import type { CsrArrays } from '../sparse/formats/csr-kernels.js';
import { summariseRows } from '../sparse/properties/row-summary.js';
import { createSystem } from '../sparse/system.js';
import { allUpTo, extract, shiftDiagonal } from './extract.js';
import { hasNodes } from './node-detection.js';
import { scaleBothSides } from './rearrange.js';
import type { Form, Reduction } from './reduction.js';
import { fractionOf, sampleRowSums } from './sample.js';

/** A row sum beyond this fraction of the diagonal entry is no rounding of the input. */
const NONZERO_SUM = 1e-3;
/**
 * The fraction of rows with a negative sum that shows a scaling. Finite elements have some such rows
 * by nature, beside a boundary whose positive couplings were removed. An M-matrix has none.
 */
const NEGATIVE_SUMS = { mMatrix: 0.005, other: 0.2 };
/** Up to this `positiveFraction`, A is taken for an M-matrix. */
const M_MATRIX = 1e-3;

/**
 * Scales a definite A from both sides by its near-null vector v, so that the constant takes the
 * place of v, as aggregates and incomplete factors assume. This undoes an equilibration.
 */
export function scaleByNearNullVector(form: Form): Reduction | undefined {
  const { workspace, A, properties, weights } = form;
  const { asymmetry, positives, offDiagonalRatio } = properties;
  if (asymmetry || positives < A.shape[0] || offDiagonalRatio <= 1 + NONZERO_SUM) return undefined;
  if (fits(form)) return undefined;
  // If only the columns were scaled, the row scaling has found their factors already.
  const known = weights && fits(form, (i) => weights[i]);
  const v = known ? weights : smoothVector(workspace, A);
  if (!v) return undefined;
  // The lowest mode of a solid bends it, and so has displacements of both signs.
  const mayImprove = !known && !hasNodes(A);
  for (let round = 0; mayImprove && round < INVERSE_ITERATION.rounds; round++) {
    if (workspace.withScope((scope) => improve(scope, A, v)) < INVERSE_ITERATION.settled) break;
  }
  return scaleBothSides('near-null scaling', form, v);
}

/** Whether v, by default the constant, is as close to a null vector as A is likely to have. */
function fits({ A, properties }: Form, v?: (i: number) => number): boolean {
  const isMMatrix = properties.positiveFraction < M_MATRIX;
  const negative = fractionOf(sampleRowSums(A, v), (sum) => sum < -NONZERO_SUM);
  return negative < (isMMatrix ? NEGATIVE_SUMS.mMatrix : NEGATIVE_SUMS.other);
}

const SMOOTHING = {
  /** Pairs of sweeps, one forwards and one backwards. */
  pairs: 5,
  /** Edge elements, shells and plates have slow errors of both signs, and no scaling helps them. */
  mostSignChanges: 0.02,
  /** Above this value of vᵀAv / vᵀDv, A is well conditioned and needs no coarse space. */
  mostEnergy: 0.1,
  /** The least entry of v, as a fraction of its start. */
  floor: 1e-3,
};

/** Gauss-Seidel sweeps on Av = 0. Nothing is returned unless they leave a positive v of low energy. */
function smoothVector(workspace: Workspace, A: Csr): Float64Array | undefined {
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
    return energy > -NONZERO_SUM && energy < SMOOTHING.mostEnergy ? positive : undefined;
  });
}

/** vᵀAv / vᵀDv. It is negative only if A is indefinite. */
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

/** One sweep on Av = 0. Returns the number of negative entries. */
const sweepKernel: Kernel<
  CsrArrays & { readonly diagonal: Float64Array; readonly isBackward: boolean },
  [v: Float64Array]
> = {
  plain({ indptr, indices, data, diagonal, isBackward }, from, to, v) {
    let negatives = 0;
    for (let step = from; step < to; step++) {
      const i = isBackward ? from + to - 1 - step : step;
      let sum = 0;
      for (let p = indptr[i]; p < indptr[i + 1]; p++) sum += data[p] * v[indices[p]];
      v[i] -= sum / diagonal[i];
      if (v[i] < 0) negatives++;
    }
    return negatives;
  },
  simd(k, A, from, to, v) {
    const negatives = k.int(0);
    k[A.isBackward ? 'down' : 'for'](from, to, (i) => {
      const sum = k.real(0);
      eachEntry(k, A, i, (p, j) => sum.set(sum.add(A.data.get(p).mul(v.get(j)))));
      const value = v.get(i).sub(sum.div(A.diagonal.get(i)));
      v.set(i, value);
      negatives.set(negatives.add(value.lt(0)));
    });
    return negatives;
  },
};

const INVERSE_ITERATION = {
  rounds: 3,
  steps: 8,
  /** It keeps a singular A solvable, and is too small to bend v inside a stiff inclusion. */
  shift: 1e-7,
  /** A round that leaves less than this relative residual makes another cost more than it saves. */
  settled: 30,
};

/**
 * One inexact step of inverse iteration: v ← v ∘ w, where (VAV)w = diag(VAV). Each round builds its
 * hierarchy on the v of the round before. Returns the relative residual that the round has left.
 */
function improve(scope: Workspace, A: Csr, v: Float64Array): number {
  const all = allUpTo(v.length);
  const B = extract(scope, A, { rows: all, columns: all, rowScale: v, columnScale: v });
  shiftDiagonal(B, INVERSE_ITERATION.shift);
  const system = createSystem(REAL_ARITHMETIC, scope, B, true);
  const { vectors } = system;
  const [start, r, w] = [0, 1, 2].map(() => vectors.create());
  const M = scope.sharing(B, () => {
    r.set(summariseRows(scope, B).diagonal);
    return automaticCycle().build(system);
  });
  const traits = { flexible: true, nonsymmetricM: true, adjoint: noAdjoint };
  const iteration = cg().create({ vectors, A: system.A, M, ...traits });
  iteration.start(start, r);
  const initial = iteration.residualNorm;
  for (let step = 0; step < INVERSE_ITERATION.steps; step++) if (iteration.step()) break;
  iteration.solution(w);
  // For an M-matrix the exact w is at least 1. The comparison also keeps v where w is not a number.
  for (let i = 0; i < v.length; i++) if (Math.abs(w[i]) > 1) v[i] *= Math.abs(w[i]);
  return iteration.residualNorm / initial;
}
