import { once } from '../core/once.js';
import type { Operator } from '../core/types.js';
import { asMatrix } from '../sparse/system.js';
import type { System } from '../sparse/system.js';
import type { Problem } from '../krylov/method.js';
import { noAdjoint } from '../preconditioners/preconditioner.js';
import type { Inverse } from '../preconditioners/preconditioner.js';
import { inTurn } from './cycles.js';
import type { Deflation } from './deflation.js';
import type { Blocks, ConfiguredVariant, Slots } from './variants.js';

/** Both levels, built against one matrix. */
export interface Levels<S> {
  readonly system: System<S>;
  readonly M: Inverse;
  readonly deflation: Deflation | undefined;
}

/** A variant, ready for any Krylov method. */
export interface TwoLevel<S> {
  readonly problem: Problem<S>;
  /** Makes x the variant's start vector, and r the residual that its recurrence starts from. */
  start(b: Float64Array, x: Float64Array, r: Float64Array): void;
  /** Turns an iterate into a solution. */
  end(b: Float64Array, x: Float64Array): void;
}

export interface TwoLevelSettings<S> {
  readonly variant: ConfiguredVariant;
  /** Whether the method is to become flexible if M1 is not symmetric, as a safeguard for CG. */
  readonly safeguards: boolean;
  /** The same levels for Aᴴ. */
  readonly adjoint?: () => Levels<S>;
}

export function twoLevel<S>(levels: Levels<S>, settings: TwoLevelSettings<S>): TwoLevel<S> {
  const { system, M, deflation } = levels;
  const { variant, safeguards } = settings;
  const slots = fillSlots(levels, variant, false);
  const special = variant.specialStart ?? slots.start ?? false;
  // Variants with a special start are symmetric only on the residuals that it leaves.
  const isNonsymmetric = !M.symmetric || (slots.nonsymmetric ?? (slots.start === true && !special));
  const varies = (M.flexible ?? false) || (deflation?.flexible ?? false);
  return {
    problem: {
      vectors: system.vectors,
      ...operatorsOf(system, slots, false),
      parts: slots.M2 && { M1: slots.M1, M2: slots.M2 },
      flexible: varies || (safeguards && isNonsymmetric),
      nonsymmetricM: !safeguards || isNonsymmetric || (deflation?.flexible ?? false),
      unguarded: !safeguards,
      isExact: safeguards && !deflation && !variant.isUserCode && M.isExact,
      adjoint() {
        const dual = (settings.adjoint ?? noAdjoint)();
        return operatorsOf(dual.system, fillSlots(dual, variant, true), true);
      },
    },
    start(b, x, r) {
      if (special) deflation?.correct(1, b, x);
      system.A.applyAdd(-1, x, b, r);
      if (slots.M3) deflation?.project(0, r, r);
    },
    end(b, x) {
      if (slots.end) deflation?.correct(1, b, x);
    },
  };
}

/** M⁻ᴴ. */
export function adjointOf(M: Inverse): Operator {
  return M.symmetric ? M : (M.adjoint ?? noAdjoint)();
}

/** M3·A and M2·M1. On the levels of Aᴴ, `dual` gives their adjoints. */
function operatorsOf<S>(
  { A, vectors }: System<S>,
  { M1, M2, M3 }: Slots,
  dual: boolean,
): Pick<Problem<S>, 'A' | 'M'> {
  const times = (G: Operator, H: Operator): Operator => {
    const between = once(() => vectors.create());
    return {
      apply(x, out) {
        (dual ? G : H).apply(x, between());
        (dual ? H : G).apply(between(), out);
      },
    };
  };
  return { A: M3 ? asMatrix(times(M3, A), vectors) : A, M: M2 ? times(M2, M1) : M1 };
}

/** Q = 0 and P = I. */
const NO_DEFLATION: Pick<Deflation, 'addQ' | 'correct' | 'project' | 'flexible'> = {
  addQ: () => undefined,
  correct: () => undefined,
  project: () => undefined,
  flexible: false,
};

/** The adjoint of a product is the product of the adjoints in reverse: `dual` mirrors each block. */
function fillSlots<S>(
  { system, M, deflation: given }: Levels<S>,
  variant: ConfiguredVariant,
  dual: boolean,
): Slots {
  // Without Z, every built-in variant is M alone. The user's row may do more than that.
  if (!given && !variant.isUserCode) return { M1: M };
  if (dual && variant.isUserCode) noAdjoint();
  const deflation = given ?? NO_DEFLATION;
  const { vectors } = system;
  const { field } = vectors;
  const operator = (
    apply: (r: Float64Array, y: Float64Array, spare: () => Float64Array) => void,
  ): Operator => {
    const spare = once(() => vectors.create());
    return { apply: (r, y) => apply(r, y, spare) };
  };
  const I = { apply: vectors.copy };

  const PTtimes: Blocks['PTtimes'] = (G, weight) =>
    operator((r, y) => {
      G.apply(r, y);
      deflation.correct(weight, r, y);
    });
  const timesP: Blocks['timesP'] = (G, weight) => {
    const coarse = once(() => vectors.create());
    return operator((r, y, projected) => {
      vectors.copy(r, projected());
      deflation.project(weight, projected(), weight === 0 ? y : coarse().fill(0));
      G.apply(projected(), y);
      if (weight !== 0) vectors.axpy(field.one, coarse(), y);
    });
  };
  const P = operator((r, y) => {
    vectors.copy(r, y);
    deflation.project(0, y, y);
  });
  const PT = PTtimes(I, 0);
  // Only a symmetric A gains from a symmetric cycle.
  const MinvT = once(() => (system.symmetric && M.adjoint ? adjointOf(M) : M));

  return variant.row({
    length: field.width * vectors.size,
    A: system.A,
    Minv: M,
    Q: { apply: (r, y) => deflation.addQ(1, r, y.fill(0)) },
    MinvT: { apply: (r, y) => MinvT().apply(r, y) },
    weight: variant.weight ?? 1,
    inexact: deflation.flexible ? 1 : 0,
    ...(dual
      ? { P: PT, PT: P, PTtimes: timesP, timesP: PTtimes, inTurn: (G, H) => inTurn(system, H, G) }
      : { P, PT, PTtimes, timesP, inTurn: (G, H) => inTurn(system, G, H) }),
    plusQ: (G, weight) =>
      operator((r, y) => {
        G.apply(r, y);
        deflation.addQ(weight, r, y);
      }),
    mean: (G, H) =>
      operator((r, y, other) => {
        G.apply(r, y);
        H.apply(r, other());
        vectors.combine(field.fromReal(0.5), other(), field.fromReal(0.5), y, y);
      }),
  });
}
