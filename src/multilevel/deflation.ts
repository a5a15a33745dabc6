import { TwoLevelError } from '../core/errors.js';
import { once } from '../core/once.js';
import { createSystem, entriesOf } from '../sparse/system.js';
import type { Galerkin, NearNullSpace, System, TransferOperator } from '../sparse/system.js';
import { uninitialisedVector } from '../sparse/vector-space.js';
import type { Preconditioner } from '../preconditioners/preconditioner.js';
import type { Basis } from '../coarsening/space.js';
import { adjoint } from '../sparse/transform.js';
import { galerkin } from './galerkin/galerkin.js';
import { coarseNoise } from './galerkin/rounding.js';
import { countOf } from './transfer.js';
import type { Columns } from './transfer.js';

/**
 * The second level: E = YᴴAZ, Q = Z E⁻¹ Yᴴ, P = I − AQ and Pᵀ = I − QA. Y is Z unless the user
 * gives a left space. Each method works in place, with one coarse solve.
 */
export interface Deflation {
  readonly columns: number;
  /** The columns that are left once zero and dependent ones are dropped. */
  readonly rank: number;
  /** The name of the coarse solver. */
  readonly solver: string;
  /** The numbers of unknowns from E downwards. */
  readonly levels: readonly number[];
  /** The coarse solve is not one fixed linear map. */
  readonly flexible: boolean;
  /** The cost of one `correct`, and of the set-up, in the units of `Inverse.work`. */
  readonly work?: number;
  readonly setupWork?: number;
  /** y += weight · Q r. */
  addQ(weight: number, r: Float64Array, y: Float64Array): void;
  /** y = Pᵀy + weight · Q r. With weight 0, r is not read. */
  correct(weight: number, r: Float64Array, y: Float64Array): void;
  /** r = P r, and first y += weight · Q r unless the weight is 0. */
  project(weight: number, r: Float64Array, y: Float64Array): void;
}

/** What deflation needs of one way to store columns. */
export interface ColumnKind<T> {
  galerkin<S>(system: System<S>, Y: T, Z: T, nearNull?: NearNullSpace): Galerkin;
  /** The error that rounding may leave in each diagonal entry of ZᴴAZ. */
  noise<S>(system: System<S>, Z: T): Float64Array;
}

export const SPARSE: ColumnKind<Columns> = { galerkin, noise: coarseNoise };

export interface DeflationParts<T> {
  readonly Z: T;
  readonly Y?: T;
  readonly coarse: Preconditioner;
  readonly nearNull?: NearNullSpace;
  /** The columns that Z was computed from, if they bound its rounding error better than Z does. */
  readonly noiseOf?: T;
}

const NO_COLUMNS: Columns = { labels: new Int32Array(0), count: 0 };

/** The second level for the sparse columns of the bases; nothing if Z has none. */
export function deflateSparse<S>(
  system: System<S>,
  { sparse: Z = NO_COLUMNS, coarse: nearNull }: Basis,
  left: Basis | undefined,
  coarse: Preconditioner,
): Deflation | undefined {
  if (countOf(Z) === 0) return undefined;
  const parts = left ? { Y: left.sparse ?? NO_COLUMNS } : { nearNull };
  return buildDeflation(system, SPARSE, { ...parts, Z, coarse });
}

export function buildDeflation<S, T>(
  system: System<S>,
  kind: ColumnKind<T>,
  parts: DeflationParts<T>,
): Deflation {
  const { arithmetic, workspace, vectors } = system;
  const { field } = vectors;
  const { Y = parts.Z } = parts;
  const noise = kind.noise(system, parts.noiseOf ?? parts.Z);
  const k = noise.length;
  if (Y !== parts.Z) {
    const leftNoise = kind.noise(system, Y);
    if (leftNoise.length !== k) {
      throw new TwoLevelError(
        'size-mismatch',
        `leftDeflation has ${leftNoise.length} vectors. Pass ${k}, as many as deflation has.`,
      );
    }
    leftNoise.forEach((left, j) => (noise[j] = Math.sqrt(left) * Math.sqrt(noise[j])));
  }
  const symmetric = system.symmetric && Y === parts.Z;
  const { E, Z, Y: left = Z, AZ, AY } = kind.galerkin(system, Y, parts.Z, parts.nearNull);
  const below = createSystem(arithmetic, workspace, E, symmetric, {
    nearNull: parts.nearNull,
    noise,
  });
  const Einv = workspace.sharing(E, () => parts.coarse.build(below));

  const fine = once(() => uninitialisedVector(vectors));
  const [given, other, solved] = [0, 1, 2].map(() => below.vectors.create());

  const solveCoarse = (T: TransferOperator, x: Float64Array): void => {
    T.restrict(x, given);
    Einv.apply(given, solved);
  };
  const addSolved = (weight: number, y: Float64Array): void => {
    if (weight !== 1) below.vectors.scale(field.fromReal(weight), solved, other);
    Z.prolong(1, weight === 1 ? solved : other, y);
  };

  return {
    columns: k,
    rank: Einv.rank ?? k,
    solver: Einv.chosen ?? parts.coarse.name,
    levels: [k, ...(Einv.levels ?? [])],
    flexible: Einv.flexible ?? false,
    addQ(weight, r, y) {
      solveCoarse(left, r);
      addSolved(weight, y);
    },
    correct(weight, r, y) {
      // The coarse right-hand side is Yᴴ(Ay − weight · r), and its solution is subtracted.
      if (!AY && weight === 1) {
        system.A.applyAdd(-1, y, r, fine());
        solveCoarse(left, fine());
        return Z.prolong(1, solved, y);
      }
      if (!AY) system.A.apply(y, fine());
      (AY ?? left).restrict(AY ? y : fine(), given);
      if (weight !== 0) {
        left.restrict(r, other);
        below.vectors.axpy(field.fromReal(-weight), other, given);
      }
      Einv.apply(given, solved);
      Z.prolong(-1, solved, y);
    },
    project(weight, r, y) {
      solveCoarse(left, r);
      if (weight !== 0) addSolved(weight, y);
      if (AZ) return AZ.prolong(-1, solved, r);
      Z.prolong(1, solved, fine().fill(0));
      system.A.applyAdd(-1, fine(), r, r);
    },
  };
}

export function adjointSystem<S>(system: System<S>): System<S> {
  if (system.symmetric) return system;
  const entries = adjoint(entriesOf(system, "The transpose that 'qmr' uses"));
  return createSystem(system.arithmetic, system.workspace, entries, false);
}
