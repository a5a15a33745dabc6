// The figures that steer the automatic choice. Iterations are the typical ones of cost-model.ts.

/** Below this ratio of off-diagonal weight to diagonal, one level converges in a few steps. */
export const STRONGLY_DOMINANT = 0.9;
/** Up to this ratio, a matrix with few positive couplings is like a Laplacian. */
export const LAPLACIAN_RATIO = 1.5;
/** Up to this ratio factors without fill may do, as on mass matrices. Shells and beams lie far above. */
export const MILD_RATIO = 10;
/** Up to this ratio, which leaves room for values rounded in a file, it is that of a weighted graph. */
export const DIAGONALLY_DOMINANT = 1.001;
/** If this fraction of the rows sums to almost zero, one level is not even tried. */
export const CONSERVING_ROWS = 0.5;
/** If this fraction of the nodes of a network lies in tight clusters, one level is not tried either. */
export const CLUSTERED_ROWS = 0.04;
/**
 * Rows this short come from elements of low order on a surface. Those have so many positive couplings,
 * or such large ones, only where they are very flat in the metric of the problem. Aggregates are slow
 * there.
 */
export const ANISOTROPY = { degree: 10, positiveFraction: 0.1, ratio: 2 };
/**
 * The threshold factorisations to try on convection, and their cost in typical iterations. One
 * multiply-add per entry of A takes about as long as such an iteration, so that also limits their work.
 * Short rows are hardly cheaper than others, so the cost is at least `workPerRow`.
 */
export const THRESHOLD_LU = [
  { dropTolerance: 0.02, iterations: 80, workPerRow: 6000 },
  { dropTolerance: 0.003, iterations: 150, workPerRow: 11_000 },
];
/** Up to this fraction of positive couplings, constants still describe the smooth error. */
export const FEW_POSITIVE_COUPLINGS = { symmetric: 0.25, nonsymmetric: 0.15 };

/** The iterations to expect of a plan before it has run. */
export const EXPECTED_ITERATIONS = {
  /** One level on a matrix that suits it, or plain aggregates on a stencil, where steps are cheap. */
  suited: 12,
  /** Smoothed aggregates on a scalar mesh, half of it for the set-up. */
  mesh: 20,
  /** Any other definite matrix. */
  unsuited: 60,
  /** Approximate Cholesky, half of it for the set-up. */
  network: 70,
  /** Classical interpolation where aggregates have been slow, half of it for the set-up. */
  classical: 200,
  /** An incomplete factorisation without symmetry, or a diagonal for an indefinite matrix. */
  general: 150,
  /** A plan that is taken only when all else has failed or nearly stands still. */
  lastResort: 20_000,
};

/** When a factorisation is offered. Its work is modelled in direct/work.ts. */
export const FACTORING = {
  /** The set-up of any iteration has a fixed cost of about this much, which no plan counts. */
  free: 1e6,
  /** As first choice it must cost at most this part of iterating, which needs far less memory. */
  firstChoice: 0.7,
  /** The flops are first estimated, and only roughly. An analysis begins if this fraction would pay. */
  optimism: 0.6,
  /** An analysis gives up at this many times the work that is affordable. */
  overshoot: 4,
  /** None is begun unasked that costs more iterations or has more entries than these. */
  mostIterations: 100_000,
  mostEntries: 3e8,
};
/** The largest E to factor where the coarse solve must be exact. */
export const EXACT_COARSE_SIZE = 8000;

/** Saddle points and bordered matrices. */
export const BLOCKS = {
  /** What a block preconditioner needs where its blocks suit the hierarchy, and where they do not. */
  iterations: 50,
  iterationsIfSlow: 300,
  /** What a one-level method needs on such a matrix. */
  iterationsWithout: 1000,
  /** Within these bounds, GMRES restarts before its vectors take two thirds of the memory of A. */
  restart: [10, 30],
  /** A block that converges slowly, such as a solid without its rotations, needs a longer memory. */
  longRestart: 150,
};

/** Elastic bodies that come without coordinates. */
export const SOLIDS = {
  /** Where this share of a row is mass or foundation, rotations are not slow enough to matter. */
  grounded: 1e-3,
  /** Beyond this many iterations, the positions that were found may be poor. */
  slowIterations: 100,
  /** What a plan costs in all, with positions that are recovered, and with ones that are corrected. */
  iterations: { recovered: 50, corrected: 110 },
};

/** When a running solve asks whether another plan would be cheaper. */
export const SWITCHING = {
  /** The first steps gain fast on any matrix, so fewer than these predict nothing. */
  firstStep: 8,
  /** It asks again when the steps have grown by this factor. */
  growth: 1.4,
  /** A prediction reaches no further than this many times the steps so far. */
  horizon: 12,
  /** CG speeds up as it goes, so a switch must promise to cost at most this part of going on. */
  saving: 0.7,
  /** Who names a part wants to see it iterate, so it is left only if this many steps do not suffice. */
  namedSteps: 150,
};

/** What a factorisation may cost, in products with A, to settle a doubt about x. */
export const WORTH_OF_CERTAINTY = {
  /** Enough for a surface mesh with millions of vertices, but not for a large volume. */
  decay: 4000,
  /** An error that may be hidden is less likely than one that is seen, and so worth less. */
  hiddenError: 500,
  /** A few hundredths of a second are always affordable, whatever the size of A. */
  least: 5e7,
};

/** How a kept solver weighs its past. */
export const REUSE = {
  /** It expects this many solves to come for each one so far, as in the ski-rental problem. */
  solvesPerSolve: 2,
  /** After this many solves with the same values, it pays to prepare A for fast residuals. */
  manySolves: 3,
  /**
   * It tries a plan that it left again once it has done as much work as that plan wasted. Each time
   * that the plan is left again, it waits this many times as long, up to the limit.
   */
  patienceGrowth: 3,
  mostPatience: 20,
  /** Keeping the coarse space at an update saves about this part of the set-up. */
  keptSetup: 0.3,
  /** While it factors, each update lowers its figure for an iterative solve, until it measures again. */
  trustPerUpdate: 0.97,
  /** What an ordering may cost, in the work from one update to the next: per update so far, and at most. */
  orderingPerUpdate: 0.25,
  mostForOrdering: 2,
};

/** What recycling may cost under the automatic choice. */
export const RECYCLING = {
  /**
   * It may spend this fraction of the work of the solves before it has saved anything. Eigenvectors
   * get less, since their work comes in bursts that also pay for fresh memory.
   */
  allowance: { solutions: 0.1, eigenvectors: 0.05 },
  /** It may also spend this fraction of its savings, which are only estimated. */
  reinvested: 0.5,
  /** The weight of the latest solve in a running mean. */
  weightOfLatest: 0.25,
};

/** The iterations to expect of a wave problem. */
export const WAVES = {
  /** The set-up, and the iterations that even long waves need. */
  overhead: 20,
  /** Waves that cannot leave the domain take this many times as many. */
  trapped: 10,
  /** Algebraic coarsening, which knows nothing of the wavelength, costs this many times as much. */
  withoutGrid: 3,
  /** The flops of factoring a coarse grid, per fine unknown, that take as long as one iteration. */
  flopsPerIteration: 1000,
};
