import type { Operator } from '../../core/types.js';
import { checkInteger, checkOptions } from '../../core/validate.js';
import { expand } from '../../dense/gram-schmidt.js';
import { singularPairs } from '../../dense/svd.js';
import { addMultiple } from '../../dense/vectors.js';
import { Workspace } from '../../runtime/workspace.js';
import { orthonormalBasis } from '../../dense/orthonormal-basis.js';
import type { Inverse } from '../../preconditioners/preconditioner.js';
import { productWork } from '../../sparse/system.js';
import type { System } from '../../sparse/system.js';
import { blockWork } from './recycler.js';
import type { Recycler, Solved } from './recycler.js';

/** Deflates approximate eigenvectors of M⁻¹A, which every solve improves. */
export interface RitzRecycling {
  name: 'ritz';
  /** How many vectors are deflated. Default 8. */
  count?: number;
  /** At most this many iterates of a solve are searched for them. Default: 16 more than `count`. */
  samples?: number;
}

export interface RitzRecycler extends Required<Recycler> {
  /** The most vectors that a harvest would search after a solve of so many iterations. */
  candidates(iterations: number): number;
}

/** A harvest has paid if it lowers the Ritz values to this fraction, in the geometric mean. */
const PAID = 0.97;
/** After each harvest that did not pay, twice as many solves go without one, up to this many. */
const LONGEST_REST = 32;
/** Solves have slowed down if they take this many times the iterations of the last harvest. */
const SLOWER = 1.2;
/** Directions with less than this fraction of the largest energy are in the null space of A. */
const NO_ENERGY = 1e-14;
/** The work of the small eigenproblems of a harvest, over the cube of their order. */
const SMALL_PROBLEM_WORK = 60;

/**
 * The errors of a slow solve are rich in the eigenvectors that slow it. Iterates sampled evenly over
 * a solve give such errors for any Krylov method, and a harmonic Ritz projection merges them with
 * what earlier solves gave.
 */
export function ritzRecycler(options: RitzRecycling): RitzRecycler {
  checkOptions('recycle', options, ['name', 'count', 'samples']);
  const count = checkInteger('count', options.count ?? 8, 1);
  const samples = checkInteger('samples', options.samples ?? count + 16, 2);
  let columns: Float64Array[] = [];
  let iterates: Float64Array[] = [];
  let stride = 1;
  // Solves that still go without a harvest, and the length of the next such rest.
  let [rest, nextRest] = [0, 1];
  // The mean logarithm of the Ritz values at the last harvest, and the iterations of that solve.
  let [level, pace] = [Infinity, 0];

  const harvest = <S>(solved: Solved<S>, steps: Float64Array[]): void => {
    steps.forEach((step, k) => addMultiple(-1, steps[k + 1] ?? solved.x, step));
    const lowest = harmonicRitz(solved, [...columns, ...steps], count);
    const reached = lowest.values.reduce((sum, value) => sum + Math.log(value), 0) / count;
    // The values rise when A has changed, which is as good a reason to go on as their falling.
    const hasPaid = !(Math.abs(reached - level) < -Math.log(PAID));
    [rest, nextRest] = hasPaid ? [0, 1] : [nextRest, Math.min(2 * nextRest, LONGEST_REST)];
    [columns, level, pace] = [lowest.vectors, reached, solved.iterations];
  };

  return {
    get columns() {
      return columns;
    },
    candidates: (iterations) => columns.length + Math.min(samples, iterations),
    observe(iteration, iterate) {
      if (iteration === 1) [iterates, stride] = [[], 1];
      if (rest > 0 || (iteration - 1) % stride !== 0) return;
      if (iterates.push(iterate()) <= samples) return;
      // The length of the solve is not known ahead, so the samples are thinned as it goes on.
      iterates = iterates.filter((_, k) => k % 2 === 0);
      stride *= 2;
    },
    learn(solved) {
      const steps = iterates;
      iterates = [];
      if (rest === 0 && solved.iterations > 1) return harvest(solved, steps);
      // A rest ends early if solves slow down, as they do when A has changed.
      rest = solved.iterations > SLOWER * pace + 2 ? 0 : Math.max(0, rest - 1);
    },
  };
}

/** The work of a harvest among so many vectors, in the units of `Inverse.work`. */
export function harvestWork<S>(system: System<S>, M: Inverse, candidates: number): number {
  const images = candidates * (productWork(system) + (M.work ?? 2 * productWork(system)));
  const small = SMALL_PROBLEM_WORK * system.vectors.field.width ** 2 * candidates ** 3;
  return images + blockWork(system, candidates * (4 * candidates + 24)) + small;
}

/**
 * The lowest solutions of Gc = θFc, with F = UᴴAU and G = (AU)ᴴM⁻¹AU, as vectors Uc. Singular pairs
 * stand in for eigenpairs: the same thing where A is definite, and still defined where it is not.
 */
function harmonicRitz<S>(
  { system, M }: Solved<S>,
  candidates: readonly Float64Array[],
  count: number,
): { values: number[]; vectors: Float64Array[] } {
  const { arithmetic, vectors, A } = system;
  const { width } = vectors.field;
  const U = orthonormalBasis(vectors, candidates);
  const AU = U.map((u) => imageUnder(A, u, vectors.create()));
  const small = arithmetic.vectors(Workspace.plain(), U.length);
  const spare = vectors.create();
  const products = (space: typeof small, left: Float64Array[], x: Float64Array): Float64Array => {
    const column = new Float64Array(width * left.length);
    space.dots(left, left.length, x, column);
    return column;
  };
  const F = AU.map((image) => products(vectors, U, image));
  const G = AU.map((image) => products(vectors, AU, imageUnder(M, image, spare)));

  // TᴴFT = I turns the pair of matrices into the one matrix TᴴGT.
  const energies = singularPairs(arithmetic, F, U.length, NO_ENERGY);
  const T = energies.vectors.map((v, j) => v.map((entry) => entry / Math.sqrt(energies.values[j])));
  const reduced = T.map((t) => products(small, T, expand(small, G, t, small.create())));
  const { values, vectors: C } = singularPairs(arithmetic, reduced, T.length, 0);
  const lowest = C.slice(-count).map((c) => expand(small, T, c, small.create()));
  return {
    values: values.slice(-count),
    vectors: lowest.map((weights) => expand(vectors, U, weights, spare).slice()),
  };
}

function imageUnder(operator: Operator, x: Float64Array, out: Float64Array): Float64Array {
  operator.apply(x, out);
  return out;
}
