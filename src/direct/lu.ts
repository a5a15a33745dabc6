import { createRandom } from '../core/random.js';
import type { Csr, Operator } from '../core/types.js';
import type { Arithmetic } from '../sparse/arithmetic.js';
import { BACKWARD, FORWARD } from '../sparse/triangular/substitution.js';
import type { Workspace } from '../runtime/workspace.js';
import { widthOf } from '../sparse/assemble.js';
import { naturalOrder } from '../sparse/graph.js';
import type { FactorLimits } from '../sparse/orderings/minimum-degree.js';
import { MAX_FACTOR_SIZE, planFronts, tooLarge, withinMemory } from './analysis.js';
import type { FrontalPlan } from './analysis.js';
import { equilibrate } from './equilibrate.js';
import { frontalLu } from './frontal-lu.js';
import type { Ldu, Side } from './lu-store.js';

/** How to factor any matrix of one pattern, and what L and U cost if no pivot is delayed. */
export type LuPlan = FrontalPlan;

export interface LuOptions {
  readonly plan?: LuPlan;
  /** The rounding error in each row, for a matrix whose entries came out of cancellation. */
  readonly negligible?: Float64Array;
}

/** Solves with A, or where A is singular, with the rows and columns that were kept. */
export interface LuFactor extends Operator {
  readonly rank: number;
  /** The unknowns that found no pivot, ascending. Every solution is zero there. */
  readonly dropped: Int32Array;
  /** Solves with Aᴴ. */
  applyAdjoint(x: Float64Array, out: Float64Array): void;
  /** Gives the factor's arrays back to the workspace. */
  release(): void;
}

/** The rounding error in an entry of the equilibrated matrix, and what elimination makes of it. */
const ROUNDING = 4 * Number.EPSILON;
const GROWTH = 4;
/** A column that is nowhere larger than this is noise. */
const NOISE = 16 * ROUNDING;
/** A pivot below this may be noise too, gathered from many rows. */
const SUSPECT = 1e-4;
const PROBES = 4;
/** Factorisations of a singular matrix: dropping one pivot changes those after it. */
const MAX_ROUNDS = 5;

/** Plans the factorisation of a square matrix. With `limits`, gives up early past them. */
export function analyseLu(A: Csr): LuPlan;
export function analyseLu(A: Csr, limits?: FactorLimits): LuPlan | undefined;
export function analyseLu(A: Csr, limits?: FactorLimits): LuPlan | undefined {
  const width = widthOf(A);
  // Two factors, and four real products to a complex one.
  const work = 2 * width * width;
  const maxEntries = Math.min(limits?.maxEntries ?? Infinity, MAX_FACTOR_SIZE / width) / 2;
  const maxFlops = (limits?.maxFlops ?? Infinity) / work;
  const plan = withinMemory(A, () => planFronts(A, { maxEntries, maxFlops }, work));
  if (!plan && !limits) throw tooLarge(A);
  return plan && { fronts: plan.fronts, entries: 2 * plan.entries, flops: work * plan.flops };
}

/** Factors a real or complex square matrix, with pivoting. */
export function factorLu<S>(
  A: Csr,
  { field, substitution }: Arithmetic<S>,
  workspace: Workspace,
  { plan = analyseLu(A), negligible }: LuOptions = {},
): LuFactor {
  const n = A.shape[0];
  const { width } = field;
  // Scaled as if each diagonal entry were large enough to have the caller's noise.
  const { scaled, rowScale, columnScale } = equilibrate(
    A,
    negligible?.map((size) => size / ROUNDING),
  );
  const noise = new Float64Array(n).fill(NOISE);
  const scope = workspace.scope();
  const factor = (): Ldu =>
    withinMemory(
      A,
      () => frontalLu(scaled, field, plan.fronts, noise, scope).finish(substitution),
      scope,
    );
  let factors = factor();
  for (let round = 1; round < MAX_ROUNDS && raiseNoise(factors, width, noise); round++) {
    scope.close();
    factors = factor();
  }
  const { lower, upper, y } = factors;

  const solver =
    (first: Side, inward: Float64Array, second: Side, outward: Float64Array, sign: number) =>
    (b: Float64Array, x: Float64Array): void => {
      y.fill(0);
      for (let i = 0; i < n; i++) {
        y[first.slotOf[i]] = inward[i] * b[width * i];
        if (width === 2) y[first.slotOf[i] + 1] = sign * inward[i] * b[2 * i + 1];
      }
      first.sweep(FORWARD);
      second.sweep(BACKWARD);
      for (let i = 0; i < n; i++) {
        x[width * i] = outward[i] * y[second.slotOf[i]];
        if (width === 2) x[2 * i + 1] = sign * outward[i] * y[second.slotOf[i] + 1];
      }
    };
  const dropped = withoutPivot(upper, y);
  return {
    apply: solver(lower, rowScale, upper, columnScale, 1),
    applyAdjoint: solver(upper, columnScale, lower, rowScale, -1),
    rank: n - dropped.length,
    dropped,
    release: () => scope.close(),
  };
}

/**
 * Pivot k is uᵀAv for u = L⁻ᵀeₖ and v = U⁻¹eₖ, so an error of ε in A moves it by up to ε‖u‖‖v‖.
 * Estimates those norms from random vectors, raises the `noise` of each column whose pivot is no
 * larger, and says whether there was one.
 */
function raiseNoise(
  { lower, upper, inverses, y }: Ldu,
  width: number,
  noise: Float64Array,
): boolean {
  const sizeAt = (array: Float64Array, slot: number): number =>
    Math.abs(array[slot]) + (width === 2 ? Math.abs(array[slot + 1]) : 0);
  const suspects = naturalOrder(noise.length).filter(
    (j) => sizeAt(inverses, upper.slotOf[j]) > 1 / SUSPECT,
  );
  if (suspects.length === 0) return false;
  const random = createRandom(1);
  const [u, v] = [lower, upper].map(({ slotOf, sweep }) => {
    const squares = new Float64Array(suspects.length);
    for (let probe = 0; probe < PROBES; probe++) {
      y.fill(0);
      for (const slot of slotOf) y[slot] = Math.sqrt(12 / PROBES) * (random() - 0.5);
      sweep(FORWARD);
      suspects.forEach((j, s) => (squares[s] += sizeAt(y, upper.slotOf[j]) ** 2));
    }
    return squares;
  });
  let level = 0;
  const raised = suspects.filter((j, s) => {
    const pivot = 1 / sizeAt(inverses, upper.slotOf[j]);
    const isNoise = pivot <= GROWTH * ROUNDING * Math.sqrt(u[s] * v[s]);
    // Other entries of the column may exceed the pivot by as much as the threshold allows.
    if (isNoise) level = Math.max(level, (noise[j] = 100 * pivot));
    return isNoise;
  });
  // What was dropped after such a pivot must still be dropped without it.
  for (const j of withoutPivot(upper, y)) noise[j] = Math.max(noise[j], level);
  return raised.length > 0;
}

function withoutPivot({ slotOf }: Side, y: Float64Array): Int32Array {
  return naturalOrder(slotOf.length).filter((j) => slotOf[j] >= y.length - 4);
}
