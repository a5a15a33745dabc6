// The ways in which codes hand over a system, as functions from one { A, b } to another.
import { createRandom } from '../../src/core/random.js';
import { MatrixBuilder } from '../../src/index.js';

export function forEachEntry({ shape, indptr, indices, data }, visit) {
  for (let i = 0; i < shape[0]; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) visit(i, indices[p], data[p]);
  }
}

/** A matrix of this size from the entries that `fill` adds. */
export function matrix(size, fill) {
  const builder = new MatrixBuilder(size);
  fill((i, j, value) => builder.add(i, j, value));
  return builder.build();
}

export function diagonalOf(A) {
  const diagonal = new Float64Array(A.shape[0]);
  forEachEntry(A, (i, j, a) => i === j && (diagonal[i] = a));
  return diagonal;
}

/** Factors spread at random over so many decades. */
export function randomFactors(size, decades, seed = 1) {
  const random = createRandom(seed);
  return Float64Array.from({ length: size }, () => 10 ** (decades * (random() - 0.5)));
}

export function randomOrder(size, seed = 1) {
  const random = createRandom(seed);
  const keys = Array.from({ length: size }, random);
  return [...keys.keys()].sort((i, j) => keys[i] - keys[j]);
}

export function scaled({ A, b }, rows, columns?) {
  const factor = (i, j) => (rows?.[i] ?? 1) * (columns?.[j] ?? 1);
  return {
    A: matrix(b.length, (add) => forEachEntry(A, (i, j, a) => add(i, j, factor(i, j) * a))),
    b: b.map((value, i) => value * (rows?.[i] ?? 1)),
  };
}

export function withUnitDiagonal(system) {
  const factors = diagonalOf(system.A).map((a) => a ** -0.5);
  return scaled(system, factors, factors);
}

/** Equation i moves to rows[i], and unknown j to columns[j]. */
export function permuted({ A, b }, rows, columns?) {
  const moved = new Float64Array(b.length);
  b.forEach((value, i) => (moved[rows[i]] = value));
  return {
    A: matrix(b.length, (add) => forEachEntry(A, (i, j, a) => add(rows[i], columns?.[j] ?? j, a))),
    b: moved,
  };
}

// Four ways to prescribe the value `valueOf(i)` for each unknown i in `fixed`.

const valueOf = (i) => 0.01 * Math.cos(i);

export function withIdentityRows({ A, b }, fixed, diagonal = 1) {
  const isFixed = new Set(fixed);
  return {
    A: matrix(b.length, (add) => {
      forEachEntry(A, (i, j, a) => isFixed.has(i) || add(i, j, a));
      for (const i of fixed) add(i, i, diagonal);
    }),
    b: b.map((value, i) => (isFixed.has(i) ? diagonal * valueOf(i) : value)),
  };
}

export function withPenalties({ A, b }, fixed, penalty) {
  const isFixed = new Set(fixed);
  return {
    A: matrix(b.length, (add) => {
      forEachEntry(A, add);
      for (const i of fixed) add(i, i, penalty);
    }),
    b: b.map((value, i) => value + (isFixed.has(i) ? penalty * valueOf(i) : 0)),
  };
}

export function withMultipliers(system, fixed, coefficient = 1) {
  const rows = fixed.map((i) => [[i, coefficient]]);
  return bordered(
    system,
    rows,
    fixed.map((i) => coefficient * valueOf(i)),
  );
}

export function withRemoved({ A, b }, fixed, value = valueOf) {
  const isFixed = new Set(fixed);
  let count = 0;
  const place = Array.from(b, (_, i) => (isFixed.has(i) ? -1 : count++));
  const rest = b.slice();
  forEachEntry(A, (i, j, a) => isFixed.has(j) && (rest[i] -= a * value(j)));
  return {
    A: matrix(count, (add) =>
      forEachEntry(A, (i, j, a) => place[i] < 0 || place[j] < 0 || add(place[i], place[j], a)),
    ),
    b: rest.filter((_, i) => place[i] >= 0),
  };
}

/** [A Cᵀ; C 0], where each row of C is a list of [unknown, coefficient]. */
export function bordered({ A, b }, rows, values = rows.map(() => 0)) {
  return {
    A: matrix(b.length + rows.length, (add) => {
      forEachEntry(A, add);
      rows.forEach((row, m) => {
        for (const [i, coefficient] of row) {
          add(b.length + m, i, coefficient);
          add(i, b.length + m, coefficient);
        }
      });
    }),
    b: Float64Array.from([...b, ...values]),
  };
}

/** The same with two multipliers for each constraint, as Code_Aster writes it. */
export function doublyBordered(system, rows, values = rows.map(() => 0)) {
  const { A, b } = bordered(system, [...rows, ...rows], [...values, ...values]);
  const fill = (add) => {
    forEachEntry(A, add);
    rows.forEach((_, m) => {
      const pair = [system.b.length + m, system.b.length + rows.length + m];
      for (const i of pair) for (const j of pair) add(i, j, i === j ? -0.7 : 0.7);
    });
  };
  return { A: matrix(b.length, fill), b };
}

/** The row of the constraint x[i] − factor · x[j]. */
export const tie = (i, j, factor = 1) => [
  [i, 1],
  [j, -factor],
];
