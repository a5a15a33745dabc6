// The figures that steer the default and are needed below the planner. The planner's own are in
// solver/plan/thresholds.ts.

/** Up to this fraction of off-diagonal weight with the diagonal's sign, DILU is as good as IC(0). */
export const NEARLY_M_MATRIX = 0.05;

/** Finite volumes and graphs have no positive couplings. Tetrahedra of any quality have more than this. */
export const NO_POSITIVE_COUPLINGS = 0.01;

/** The `expansion` of meshes is about 0.05 on a surface, and 0.15 to 0.25 in a volume. */
export const SURFACE_EXPANSION = 0.1;
/** That of networks with hubs is above 0.55. */
export const NETWORK_EXPANSION = 0.4;

/** Above this `skewness` convection matters, and smoothing would spoil the upwinding of coarse levels. */
export const MILD_SKEWNESS = 0.1;

/**
 * The θ above which a coupling is strong. Rough media need a quarter. The couplings in a longer row
 * differ more by geometry alone, so θ falls with the mean length of the rows, down to a least value.
 */
export const STRENGTH = { most: 0.25, timesRowLength: 2.5, least: 0.1 };

/**
 * A level gets two Krylov steps if it has at most this fraction of the entries of the level above.
 * The cost of a cycle then still falls from level to level.
 */
export const KRYLOV_FRACTION = 0.45;

/** If a level keeps more than this fraction of the unknowns above it, coarsening has stalled. */
export const STALLED_COARSENING = 0.8;

/**
 * What E may have, and its factorisation may cost, per entry of the finest matrix. Recursion loses
 * more accuracy without symmetry, so there a larger E is worth factoring.
 */
export const AFFORDABLE_COARSE = {
  entries: 0.005,
  nonsymmetricEntries: 0.03,
  flops: 300,
  factorEntries: 0.5,
};
/** A graph whose nodes have fewer neighbours than this on average is mostly trees and chains. */
export const TREE_LIKE_DEGREE = 2.8;
