import { TwoLevelError } from '../core/errors.js';
import { once } from '../core/once.js';
import type { Csr, Operator } from '../core/types.js';
import { createSystem, productWork } from '../sparse/system.js';
import type { NearNullSpace, System } from '../sparse/system.js';
import { uninitialisedVector } from '../sparse/vector-space.js';
import { galerkin, transfers } from './galerkin/galerkin.js';
import { coarseNoise } from './galerkin/rounding.js';
import type { AnyColumns, Galerkin, TransferOperator } from './transfer.js';

/** A system, the coarse system E = YᴴAZ below it, and the operators between the two. */
export interface Level<S> extends Omit<Galerkin, 'E'> {
  readonly fine: System<S>;
  readonly coarse: System<S>;
}

/** The columns that span a coarse level. Z and Y are both dense, or both sparse. */
export interface CoarseSpace {
  readonly Z: AnyColumns;
  /** The left space, if it is not Z. */
  readonly Y?: AnyColumns;
  /** The coarse matrix, if it is not YᴴAZ. */
  readonly E?: Csr;
  /** The near-null space of the coarse unknowns. */
  readonly nearNull?: NearNullSpace;
  /** The columns that Z was computed from, if they bound its rounding error better than Z does. */
  readonly noiseOf?: AnyColumns;
}

export function createLevel<S>(fine: System<S>, space: CoarseSpace): Level<S> {
  const { Z, Y = Z, nearNull } = space;
  const noise = space.E ? undefined : noiseOfE(fine, space);
  const { E, ...operators } = space.E
    ? { E: space.E, ...transfers(fine, Y, Z) }
    : galerkin(fine, Y, Z, nearNull !== undefined);
  const symmetric = fine.symmetric && Y === Z;
  const coarse = createSystem(fine.arithmetic, fine.workspace, E, symmetric, { nearNull, noise });
  return { ...operators, fine, coarse };
}

function noiseOfE<S>(fine: System<S>, { Z, Y = Z, noiseOf = Z }: CoarseSpace): Float64Array {
  const noise = coarseNoise(fine, noiseOf);
  if (Y === Z) return noise;
  const left = coarseNoise(fine, Y);
  if (left.length !== noise.length) {
    throw new TwoLevelError(
      'size-mismatch',
      `leftDeflation has ${left.length} vectors. Pass ${noise.length}, as many as deflation has.`,
    );
  }
  return noise.map((right, j) => Math.sqrt(left[j]) * Math.sqrt(right));
}

/** Q = Z E⁻¹ Yᴴ, P = I − AQ and Pᵀ = I − QA. Each method works in place, with one coarse solve. */
export interface CoarseCorrection {
  /** The cost of one `correct`, in the units of `Inverse.work`. */
  readonly work?: number;
  /** y += weight · Q r. */
  addQ(weight: number, r: Float64Array, y: Float64Array): void;
  /** y = Pᵀy + weight · Q r. With weight 0, r is not read. */
  correct(weight: number, r: Float64Array, y: Float64Array): void;
  /** r = P r, and first y += weight · Q r unless the weight is 0. */
  project(weight: number, r: Float64Array, y: Float64Array): void;
}

/** The coarse correction of a level, with `Einv` as an exact or approximate inverse of E. */
export function coarseCorrection<S>(
  { fine, coarse, Z, Y = Z, AZ, AY }: Level<S>,
  Einv: Operator & { readonly work?: number },
): CoarseCorrection {
  const { field } = fine.vectors;
  const image = once(() => uninitialisedVector(fine.vectors));
  const [given, other, solved] = [0, 1, 2].map(() => coarse.vectors.create());

  const solveCoarse = (T: TransferOperator, x: Float64Array): void => {
    T.restrict(x, given);
    Einv.apply(given, solved);
  };
  const addSolved = (weight: number, y: Float64Array): void => {
    if (weight !== 1) coarse.vectors.scale(field.fromReal(weight), solved, other);
    Z.prolong(1, weight === 1 ? solved : other, y);
  };

  return {
    work: (AY?.work ?? productWork(fine)) + Y.work + Z.work + (Einv.work ?? productWork(coarse)),
    addQ(weight, r, y) {
      solveCoarse(Y, r);
      addSolved(weight, y);
    },
    correct(weight, r, y) {
      // The coarse right-hand side is Yᴴ(Ay − weight · r), and its solution is subtracted.
      if (!AY && weight === 1) {
        fine.A.applyAdd(-1, y, r, image());
        solveCoarse(Y, image());
        return Z.prolong(1, solved, y);
      }
      if (!AY) fine.A.apply(y, image());
      (AY ?? Y).restrict(AY ? y : image(), given);
      if (weight !== 0) {
        Y.restrict(r, other);
        coarse.vectors.axpy(field.fromReal(-weight), other, given);
      }
      Einv.apply(given, solved);
      Z.prolong(-1, solved, y);
    },
    project(weight, r, y) {
      solveCoarse(Y, r);
      if (weight !== 0) addSolved(weight, y);
      if (AZ) return AZ.prolong(-1, solved, r);
      Z.prolong(1, solved, image().fill(0));
      fine.A.applyAdd(-1, image(), r, r);
    },
  };
}
