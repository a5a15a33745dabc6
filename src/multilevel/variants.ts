import type { Operator } from '../core/types.js';

/** What the variants are made of. P, Pᵀ and Q are fused with their neighbours to share a solve. */
export interface Blocks {
  /** The numbers in a vector. */
  readonly length: number;
  readonly A: Operator;
  /** The first-level preconditioner, and its transpose. */
  readonly Minv: Operator;
  readonly MinvT: Operator;
  readonly P: Operator;
  readonly PT: Operator;
  readonly Q: Operator;
  /** The factor on Q: σ in AD, the shift γ in A-DEF2. It is 1 unless the user says otherwise. */
  readonly weight: number;
  /** 1 if the coarse solve is inexact, and 0 otherwise. */
  readonly inexact: 0 | 1;
  /** G + weight · Q. */
  plusQ(G: Operator, weight: number): Operator;
  /** PᵀG + weight · Q. */
  PTtimes(G: Operator, weight: number): Operator;
  /** G P + weight · Q. */
  timesP(G: Operator, weight: number): Operator;
  /** (G + H) / 2. */
  mean(G: Operator, H: Operator): Operator;
  /** G + H − H A G: first G, then H on the residual that it leaves. */
  inTurn(G: Operator, H: Operator): Operator;
}

/** The slots of Algorithm 1. An omitted operator is the identity. */
export interface Slots {
  /** Start from Qb + Pᵀx̄ instead of x̄. */
  readonly start?: boolean;
  readonly M1: Operator;
  readonly M2?: Operator;
  readonly M3?: Operator;
  /** Return Qb + Pᵀx instead of x. */
  readonly end?: boolean;
  /** M1 need not be symmetric and positive definite, even if M is. */
  readonly nonsymmetric?: boolean;
}

/** A row of the table, with what the automatic choice must know about it. */
export interface VariantDefinition {
  readonly row: (blocks: Blocks) => Slots;
  /** A term Q repairs what an inexact coarse solve leaves, so that solve may recurse. */
  readonly toleratesInexactCoarse: boolean;
  /** The preconditioner stays symmetric and definite on an indefinite A, as MINRES needs. */
  readonly suitsMinres: boolean;
  /** It applies no coarse correction, so Z need not be built. */
  readonly isOneLevel?: true;
  /** The row is the user's function. */
  readonly isUserCode?: true;
  /** A symmetric row with the same iterates from the special start, if the weight is 1. */
  readonly symmetricForm?: (blocks: Blocks) => Slots;
}

// PᵀQ = 0, so the inner Q counts only where the coarse solve is inexact: there it repairs it.
const balancing = ({ Minv, PTtimes, timesP, weight, inexact }: Blocks): Slots => ({
  M1: PTtimes(timesP(Minv, inexact), weight),
});

/**
 * Tang, Nabben, Vuik and Erlangga, "Comparison of two-level preconditioners derived from
 * deflation, domain decomposition and multigrid methods" (2009): Table 2, and equation 15 for MG.
 * ROM and SROM are from Tjan's thesis on deflation with reduced-order models.
 */
export const VARIANTS = {
  PREC: {
    row: ({ Minv }) => ({ M1: Minv }),
    toleratesInexactCoarse: false,
    suitsMinres: true,
    isOneLevel: true,
  },
  AD: {
    row: ({ Minv, plusQ, weight }) => ({ M1: plusQ(Minv, weight) }),
    toleratesInexactCoarse: true,
    suitsMinres: false,
  },
  DEF1: {
    row: ({ Minv, P }) => ({ M1: Minv, M3: P, end: true }),
    toleratesInexactCoarse: false,
    suitsMinres: true,
  },
  DEF2: {
    row: ({ Minv, PT }) => ({ start: true, M1: Minv, M2: PT }),
    toleratesInexactCoarse: false,
    suitsMinres: true,
  },
  'A-DEF1': {
    row: ({ Minv, timesP, weight }) => ({ M1: timesP(Minv, weight), nonsymmetric: true }),
    toleratesInexactCoarse: true,
    suitsMinres: false,
  },
  'A-DEF2': {
    row: ({ Minv, PTtimes, weight }) => ({ start: true, M1: PTtimes(Minv, weight) }),
    toleratesInexactCoarse: true,
    suitsMinres: true,
    // Tang et al., Theorem 3.4.
    symmetricForm: balancing,
  },
  BNN: {
    row: balancing,
    toleratesInexactCoarse: true,
    suitsMinres: true,
  },
  'R-BNN1': {
    row: ({ Minv, PTtimes, timesP }) => ({ start: true, M1: PTtimes(timesP(Minv, 0), 0) }),
    toleratesInexactCoarse: false,
    suitsMinres: true,
  },
  'R-BNN2': {
    row: ({ Minv, PTtimes }) => ({ start: true, M1: PTtimes(Minv, 0) }),
    toleratesInexactCoarse: false,
    suitsMinres: true,
  },
  ROM: {
    row: ({ Minv, PTtimes, weight }) => ({ M1: PTtimes(Minv, weight), nonsymmetric: true }),
    toleratesInexactCoarse: true,
    suitsMinres: false,
  },
  SROM: {
    row: ({ Minv, PTtimes, timesP, mean, weight }) => ({
      M1: mean(PTtimes(Minv, weight), timesP(Minv, weight)),
      nonsymmetric: true,
    }),
    toleratesInexactCoarse: false,
    suitsMinres: false,
  },
  MG: {
    row: ({ Minv, MinvT, PTtimes, inTurn, weight }) => ({
      M1: inTurn(PTtimes(Minv, weight), MinvT),
      nonsymmetric: true,
    }),
    toleratesInexactCoarse: true,
    suitsMinres: false,
  },
} satisfies Record<string, VariantDefinition>;

export type VariantName = keyof typeof VARIANTS;

/** A variant with its settings. */
export interface Variant {
  readonly name: VariantName;
  /** The factor on Q: σ in AD's M⁻¹ + σQ, the shift γ in A-DEF2's PᵀM⁻¹ + γQ. By default 1. */
  readonly weight?: number;
  /** Whether to start from Qb + Pᵀx₀. By default, as published for the variant. */
  readonly specialStart?: boolean;
}

/** A definition together with the user's settings: what the two levels are combined by. */
export type ConfiguredVariant = VariantDefinition & Variant;

export function configureVariant(variant: Variant): ConfiguredVariant {
  return { ...VARIANTS[variant.name], ...variant };
}
