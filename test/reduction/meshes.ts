// Finite elements on a box of distorted triangles or tetrahedra, whose nodes are numbered at random.
import { createRandom } from '../../src/core/random.js';
import { inverse, randomVector } from '../support/reference.js';
import { matrix, randomOrder, withRemoved } from './forms.js';

const ranges = [];
const range = (count) => (ranges[count] ??= [...Array(count).keys()]);
const dot = (x, y) => x.reduce((sum, value, i) => sum + value * y[i], 0);

function permutations(list) {
  if (list.length === 0) return [[]];
  return list.flatMap((x) => permutations(list.filter((y) => y !== x)).map((rest) => [x, ...rest]));
}

/** A box with so many cubes along each axis, and a height of 1. */
export function simplices(cubes, seed = 1) {
  const random = createRandom(seed);
  const dimension = cubes.length;
  const h = 1 / cubes.at(-1);
  const strides = range(dimension + 1).map((a) =>
    cubes.slice(0, a).reduce((n, m) => n * (m + 1), 1),
  );
  const numberOf = randomOrder(strides[dimension], seed);
  const [points, cells] = [[], []];
  for (const node of range(strides[dimension])) {
    const at = cubes.map((m, a) => Math.floor(node / strides[a]) % (m + 1));
    const jitter = (a) => (at[a] % cubes[a] === 0 ? 0 : 0.35 * (random() - 0.5));
    points[numberOf[node]] = at.map((i, a) => h * (i + jitter(a)));
    if (at.some((i, a) => i === cubes[a])) continue;
    // Each path along the edges of a cube to its far corner spans a simplex. Mirroring every other
    // cube gives the nodes unequal numbers of neighbours.
    const steps = at.map((i, a) => (i % 2 === 0 ? strides[a] : -strides[a]));
    const start = steps.reduce((corner, step) => corner + Math.max(0, -step), node);
    for (const axes of permutations(range(dimension))) {
      const path = axes.reduce((nodes, a) => [...nodes, nodes.at(-1) + steps[a]], [start]);
      cells.push(path.map((corner) => numberOf[corner]));
    }
  }
  return { dimension, points, cells, sides: cubes.map((m) => m * h) };
}

/** The gradients of a cell's barycentric coordinates, its volume and its centre. */
function geometry({ dimension, points }, cell) {
  const corners = cell.map((node) => points[node]);
  const coefficients = inverse(corners.map((x) => [1, ...x]));
  const gradients = corners.map((_, k) => range(dimension).map((a) => coefficients[a + 1][k]));
  const [u, v, w = [0, 0, 1]] = corners
    .slice(1)
    .map((x) => [0, 1, 2].map((a) => (x[a] ?? 0) - (corners[0][a] ?? 0)));
  const cross = [0, 1, 2].map(
    (a) => u[(a + 1) % 3] * v[(a + 2) % 3] - u[(a + 2) % 3] * v[(a + 1) % 3],
  );
  const volume = Math.abs(dot(cross, w)) / (dimension === 2 ? 2 : 6);
  const at = (weights) =>
    range(dimension).map((a) =>
      dot(
        weights,
        corners.map((x) => x[a]),
      ),
    );
  return { corners, gradients, volume, at, centre: at(cell.map(() => 1 / cell.length)) };
}

/** Points of equal weight, in barycentric coordinates, that integrate quadratics exactly. */
function quadrature(dimension) {
  const near = dimension === 2 ? 1 / 6 : (5 - Math.sqrt(5)) / 20;
  return range(dimension + 1).map((q) =>
    range(dimension + 1).map((k) => (k === q ? 1 - dimension * near : near)),
  );
}

/** Gives each set of nodes, such as an edge or a face, the next free number when it is first met. */
function numbering() {
  const numbers = new Map();
  const sets = [];
  const numberOf = (nodes) => {
    const key = [...nodes].sort().join();
    if (!numbers.has(key)) numbers.set(key, sets.push(nodes) - 1);
    return numbers.get(key);
  };
  return { numberOf, sets };
}

/** A coefficient that varies over three decades. */
export const rough = ([x, y, z = 0]) =>
  10 ** (1.5 * Math.sin(7 * x + 3 * z) * Math.cos(9 * y - 2 * x));

/** The nodes on the side where coordinate `axis` is zero. */
export const nodesAt = ({ points }, axis) =>
  range(points.length).filter((node) => points[node][axis] === 0);

/** −∇·(k∇u) on linear elements, with no boundary condition. */
export function diffusion(mesh, k: (x) => number = () => 1) {
  const A = matrix(mesh.points.length, (add) => {
    for (const cell of mesh.cells) {
      const { gradients: g, volume, centre } = geometry(mesh, cell);
      cell.forEach((i, p) =>
        cell.forEach((j, q) => add(i, j, k(centre) * volume * dot(g[p], g[q]))),
      );
    }
  });
  return { A, b: randomVector(A.shape[0], 4, 0, 1) };
}

/** A free body under its weight, on linear elements, with λ = 1.5 and μ = 1. */
export function elasticity(mesh) {
  const d = mesh.dimension;
  const A = matrix(d * mesh.points.length, (add) => {
    for (const cell of mesh.cells) {
      const { gradients: g, volume } = geometry(mesh, cell);
      for (const r of range(d * cell.length)) {
        for (const c of range(d * cell.length)) {
          const [p, q, a, b] = [Math.floor(r / d), Math.floor(c / d), r % d, c % d];
          const value =
            1.5 * g[p][a] * g[q][b] + g[p][b] * g[q][a] + (a === b ? dot(g[p], g[q]) : 0);
          add(d * cell[p] + a, d * cell[q] + b, volume * value);
        }
      }
    }
  });
  return { A, b: new Float64Array(A.shape[0]).map((_, i) => -Number(i % d === d - 1)) };
}

/**
 * Stokes flow through a channel, with the pressures last: on Taylor-Hood elements, or on linear
 * ones with the term of Brezzi and Pitkäranta. `drag` adds σu, and `isClosed` shuts the outlet.
 */
export function stokes(
  mesh,
  { viscosity = 1, drag = 0, isStabilised = false, isClosed = false } = {},
) {
  const { dimension: d, points, cells, sides } = mesh;
  const pairs = range(d + 1)
    .flatMap((p) => range(p + 1).map((q) => [p, q]))
    .filter(([p, q]) => p === q || !isStabilised);
  const { numberOf, sets } = numbering();
  const nodes = cells.map((cell) => pairs.map(([p, q]) => numberOf([cell[p], cell[q]])));
  const velocities = d * sets.length;
  const b = new Float64Array(velocities + points.length);
  const A = matrix(b.length, (add) =>
    cells.forEach((cell, c) => {
      const { gradients: g, volume, centre } = geometry(mesh, cell);
      const share = volume / pairs.length;
      const rule = quadrature(d);
      const slopes = pairs.map(([p, q]) =>
        rule.map((L) =>
          g[p].map((_, a) => {
            if (isStabilised) return g[p][a];
            return p === q ? (4 * L[p] - 1) * g[p][a] : 4 * (L[p] * g[q][a] + L[q] * g[p][a]);
          }),
        ),
      );
      const integral = (f) => (volume / rule.length) * rule.reduce((sum, L, s) => sum + f(s, L), 0);
      nodes[c].forEach((i, m) => {
        b[d * i] += share * Math.sin(3 * centre[1]);
        nodes[c].forEach((j, n) => {
          const value =
            viscosity * integral((s) => dot(slopes[m][s], slopes[n][s])) +
            (m === n ? drag * share : 0);
          for (const a of range(d)) add(d * i + a, d * j + a, value);
        });
        cell.forEach((node, k) => {
          for (const a of range(d)) {
            const value = -integral((s, L) => slopes[m][s][a] * L[k]);
            add(velocities + node, d * i + a, value);
            add(d * i + a, velocities + node, value);
          }
        });
      });
      if (!isStabilised) return;
      const weight = (-0.1 * volume ** (1 + 2 / d)) / viscosity;
      cell.forEach((i, p) =>
        cell.forEach((j, q) => add(velocities + i, velocities + j, weight * dot(g[p], g[q]))),
      );
    }),
  );
  const isOnWall = (ends) =>
    sides.some((side, a) =>
      (a === 0 && !isClosed ? [0] : [0, side]).some((wall) =>
        ends.every((node) => points[node][a] === wall),
      ),
    );
  const walls = range(velocities).filter((i) => isOnWall(sets[Math.floor(i / d)]));
  return { ...withRemoved({ A, b }, walls, () => 0), pressures: points.length };
}

/** Mixed Darcy flow on the lowest Raviart-Thomas elements, with the pressures last. */
export function darcy(mesh, k: (x) => number = () => 1) {
  const { dimension: d, cells } = mesh;
  const { numberOf, sets } = numbering();
  const faces = cells.map((cell) =>
    cell.map((opposite) => numberOf(cell.filter((node) => node !== opposite))),
  );
  const owner = [];
  const A = matrix(sets.length + cells.length, (add) =>
    cells.forEach((cell, c) => {
      const { corners, volume, centre, at } = geometry(mesh, cell);
      const signs = faces[c].map((face) => ((owner[face] ??= c) === c ? 1 : -1));
      const rule = quadrature(d).map(at);
      const flux = (p, x) =>
        x.map((value, a) => (signs[p] * (value - corners[p][a])) / (d * volume));
      faces[c].forEach((i, p) => {
        add(i, sets.length + c, signs[p]);
        add(sets.length + c, i, signs[p]);
        faces[c].forEach((j, q) => {
          const sum = rule.reduce((total, x) => total + dot(flux(p, x), flux(q, x)), 0);
          add(i, j, (sum * volume) / rule.length / k(centre));
        });
      });
    }),
  );
  return { A, b: randomVector(A.shape[0], 4, 0, 1).fill(0, 0, sets.length) };
}
