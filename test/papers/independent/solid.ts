// The heated iron box that stands in for Maquelin's: 24 × 12 × 6 trilinear cubes of side 0.01 m.
import { NO_DEFLATION, deflation, piecewise } from './deflation.js';
import { relativeTo, twoLevelCg } from './krylov.js';
import { incomplete, jacobi } from './preconditioners.js';
import { addTo, assemble, forEachEntry, dot, multiply, norm, plus, vector } from './sparse.js';

const [CELLS, H] = [[24, 12, 6], 0.01];
const NODES = 25 * 13 * 7;
const [YOUNG, POISSON, EXPANSION] = [211e9, 0.29, 1e-6];
const [CONDUCTIVITY, HEAT_PER_VOLUME, COOLING, TIME_STEP] = [80.4, 7874 * 450, 500, 2];
const LAMBDA = (YOUNG * POISSON) / ((1 + POISSON) * (1 - 2 * POISSON));
const MU = YOUNG / (2 * (1 + POISSON));
const [AXES, CORNERS] = [
  [0, 1, 2],
  [0, 1, 2, 3, 4, 5, 6, 7],
];

const nodeAt = ([i, j, k]) => i + 25 * (j + 13 * k);
export const placeOf = (node) => [node % 25, Math.floor(node / 25) % 13, Math.floor(node / 325)];
const bit = (corner, axis) => (corner >> axis) & 1;

const ELEMENTS = Array.from({ length: NODES }, (_, node) => placeOf(node))
  .filter((place) => place.every((index, axis) => index < CELLS[axis]))
  .map((place) => CORNERS.map((a) => nodeAt(place.map((index, axis) => index + bit(a, axis)))));

/** ∂ₚ of the shape function of corner a, at Gauss point g. */
const slope = (a, p, g) =>
  AXES.reduce((product, axis) => {
    const value = 0.5 + (bit(a, axis) === bit(g, axis) ? 0.5 : -0.5) / Math.sqrt(3);
    return product * (axis === p ? (2 * bit(a, axis) - 1) / H : value);
  }, 1);
const integral = (f) => CORNERS.reduce((sum, g) => sum + (f(g) * H ** 3) / 8, 0);
const mixed = (a, p, b, q) => integral((g) => slope(a, p, g) * slope(b, q, g));
const laplace = (a, b) => AXES.reduce((sum, p) => sum + mixed(a, p, b, p), 0);

/** Adds the same matrix `entry(a, p, b, q)` for every element, with `width` unknowns per node. */
function addElements(add, width, entry) {
  for (let s = 0; s < 8 * width; s++) {
    for (let t = 0; t < 8 * width; t++) {
      const [a, p, b, q] = [Math.floor(s / width), s % width, Math.floor(t / width), t % width];
      const value = entry(a, p, b, q);
      for (const nodes of ELEMENTS) add(width * nodes[a] + p, width * nodes[b] + q, value);
    }
  }
}

/** The length, area or volume that a node takes of these axes. */
const lumped = (node, axes) =>
  axes.reduce((size, axis) => size * (placeOf(node)[axis] % CELLS[axis] === 0 ? H / 2 : H), 1);

/** `held` lists the fixed unknowns as [i, j, k, axis], and `isHeated(i, j)` the nodes of the top. */
function heatedSolid(held, isHeated) {
  const fixed = new Set(held.map((place) => 3 * nodeAt(place) + place[3]));
  const A = assemble(3 * NODES, (add) =>
    addElements(
      (i, j, value) => add(i, j, i !== j && (fixed.has(i) || fixed.has(j)) ? 0 : value),
      3,
      (a, p, b, q) =>
        LAMBDA * mixed(a, p, b, q) + MU * (mixed(a, q, b, p) + (p === q ? laplace(a, b) : 0)),
    ),
  );
  const conduction = assemble(NODES, (add) => {
    addElements(add, 1, (a, _, b) => CONDUCTIVITY * laplace(a, b));
    for (let node = 0; node < 325; node++) add(node, node, COOLING * lumped(node, [0, 1]));
  });
  const inflow = vector(NODES, (node) => {
    const [i, j, k] = placeOf(node);
    return k === 6 && isHeated(i, j) ? 1000 * lumped(node, [0, 1]) : 0;
  });
  const solve = (K, b) => twoLevelCg(K, b, { M: incomplete(K), stop: relativeTo(b, 1e-13) }).x;

  const push = CORNERS.map((a) => AXES.map((p) => integral((g) => slope(a, p, g))));
  const loadOf = (temperature) => {
    const load = new Float64Array(3 * NODES);
    for (const nodes of ELEMENTS) {
      const mean = nodes.reduce((sum, node) => sum + temperature[node] / 8, 0);
      const stress = (3 * LAMBDA + 2 * MU) * EXPANSION * mean;
      nodes.forEach((node, a) => AXES.forEach((p) => (load[3 * node + p] += stress * push[a][p])));
    }
    return load.map((value, i) => (fixed.has(i) ? 0 : value));
  };

  /** The loads of the first implicit Euler steps from a temperature of zero. */
  function transientLoads(count) {
    const inertia = vector(NODES, (node) => (HEAT_PER_VOLUME * lumped(node, AXES)) / TIME_STEP);
    const stepping = assemble(NODES, (add) => {
      forEachEntry(conduction, add);
      inertia.forEach((value, node) => add(node, node, value));
    });
    let temperature = new Float64Array(NODES);
    return Array.from({ length: count }, () => {
      const stored = inertia.map((value, node) => value * temperature[node]);
      return loadOf((temperature = solve(stepping, addTo(stored, 1, inflow))));
    });
  }

  /** The columns of these shapes on the groups that `labelOf(node)` makes, zero where fixed. */
  const modes = (labelOf, shapes) =>
    piecewise(
      vector(3 * NODES, (i) => (fixed.has(i) ? -1 : Math.floor(labelOf(Math.floor(i / 3))))),
      shapes,
    );
  return { A, b: loadOf(solve(conduction, inflow)), transientLoads, modes };
}

/** A corner of the top is heated, or all of it. Six unknowns at the centre are held. */
const CENTRE = AXES.map((axis) => [12, 6, 3, axis]);
export const heatedCorner = () =>
  heatedSolid([...CENTRE, [13, 6, 3, 1], [13, 6, 3, 2], [12, 7, 3, 2]], (i, j) => i <= 8 && j <= 4);
export const heatedTop = () =>
  heatedSolid([...CENTRE, [13, 6, 3, 1], [12, 6, 4, 0], [12, 6, 4, 1]], () => true);

export const TRANSLATIONS = AXES.map((axis) => (i) => Number(i % 3 === axis));
const ROTATIONS = AXES.map((p) => (i) => {
  const [q, place] = [(p + 1) % 3, placeOf(Math.floor(i / 3))];
  return i % 3 === p ? -place[q] : i % 3 === q ? place[p] : 0;
});
export const RIGID_MODES = [...TRANSLATIONS, ...ROTATIONS];

/** CG steps with two-level smoothed aggregation on 3 × 3 × 3 nodes, and a Jacobi V(1,1) cycle. */
export function aggregationSteps({ A, b, modes }, shapes, omega) {
  const smooth = jacobi(A, omega);
  const aggregateOf = (node) => nodeAt(placeOf(node).map((index) => Math.floor((index + 1) / 3)));
  const columns = modes(aggregateOf, shapes).map((z) => plus(z, -1, smooth(multiply(A, z))));
  const { Q } = deflation(A, columns);
  const M = (r) =>
    [Q, smooth].reduce((x, next) => addTo(x, 1, next(plus(r, -1, multiply(A, x)))), smooth(r));
  return twoLevelCg(A, b, { M, stop: relativeTo(b, 1e-8) }).steps;
}

/** A run of A-DEF2 to 1e-8 with these columns, of which there may be none. */
export function deflatedRun({ A }, b, M, columns, options = {}) {
  const operators = columns.length > 0 ? deflation(A, columns) : NO_DEFLATION;
  return twoLevelCg(A, b, {
    variant: 'A-DEF2',
    M,
    operators,
    stop: relativeTo(b, 1e-8),
    ...options,
  });
}

/** An orthonormal basis of the span of these vectors, by Gram-Schmidt with a second pass. */
function basisOf(vectors) {
  const basis = [];
  for (const given of vectors) {
    const v = given.slice();
    for (const q of [...basis, ...basis]) addTo(v, -dot(q, v), q);
    const length = norm(v);
    if (length > 1e-12 * norm(given)) basis.push(v.map((value) => value / length));
  }
  return basis;
}

/**
 * The iterations of `count` time steps with IC(0) and warm starts. With a `window`, Z also spans that
 * many of the last solutions, and is renewed after 10 steps or after a step of over 9 iterations.
 */
export function transientSteps(solid, count, fixedColumns, window = Infinity) {
  const [M, solutions] = [incomplete(solid.A), []];
  let [columns, total, last, age] = [fixedColumns, 0, 0, 0];
  for (const b of solid.transientLoads(count)) {
    if (solutions.length >= window && (last > 9 || age >= 10)) {
      [columns, age] = [basisOf([...fixedColumns, ...solutions.slice(-window)]), 0];
    }
    const { x, steps } = deflatedRun(solid, b, M, columns, { x0: solutions.at(-1) });
    solutions.push(x);
    [total, last, age] = [total + steps, steps, age + 1];
  }
  return total;
}
