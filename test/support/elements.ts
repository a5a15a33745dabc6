// Lagrange elements of any order on irregular triangles and tetrahedra.
import { createRandom } from '../../src/core/random.js';
import { MatrixBuilder } from '../../src/index.js';
import { inverse } from './reference.js';

const upTo = (count) => [...Array(count).keys()];
const dot = (u, v) => u.reduce((sum, value, a) => sum + value * v[a], 0);

/** All lists of `length` whole numbers below `base`. */
const tuples = (length, base) =>
  upTo(base ** length).map((t) => upTo(length).map((a) => Math.floor(t / base ** a) % base));

/** The four-point Gauss rule on [0, 1]. */
const GAUSS = [
  -0.8611363115940526, -0.3399810435848563, 0.3399810435848563, 0.8611363115940526,
].map((x, q) => ({
  x: (1 + x) / 2,
  weight: (q % 3 === 0 ? 0.3478548451374538 : 0.6521451548625461) / 2,
}));

/** That rule collapsed onto a simplex, in barycentric coordinates. */
function quadrature(dimension) {
  return tuples(dimension, GAUSS.length).map((picks) => {
    let [left, weight] = [1, 1];
    const lambda = picks.map((q) => {
      weight *= GAUSS[q].weight * left;
      const coordinate = GAUSS[q].x * left;
      left -= coordinate;
      return coordinate;
    });
    return { lambda: [left, ...lambda], weight };
  });
}

/** The shape function of the node with these barycentric indices, and its derivatives by each λ. */
function shape(indices, order, lambda) {
  const at = (l) =>
    indices.reduce(
      (value, count, c) => upTo(count).reduce((v, m) => (v * (order * l[c] - m)) / (m + 1), value),
      1,
    );
  const moved = (c, step) => at(lambda.map((l, k) => (k === c ? l + step : l)));
  return {
    value: at(lambda),
    slopes: lambda.map((_, c) => (moved(c, 1e-5) - moved(c, -1e-5)) / 2e-5),
  };
}

/** The integrals over the reference simplex that every element matrix is a combination of. */
function referenceIntegrals(nodes, order, dimension) {
  const points = quadrature(dimension);
  const shapes = nodes.map((node) => points.map(({ lambda }) => shape(node, order, lambda)));
  const corners = upTo(dimension + 1);
  return shapes.map((v) =>
    shapes.map((u) => {
      const integral = (f) =>
        points.reduce((sum, { weight }, q) => sum + weight * f(v[q], u[q]), 0);
      return {
        mass: integral((s, t) => s.value * t.value),
        convection: corners.map((d) => integral((s, t) => s.value * t.slopes[d])),
        stiffness: corners.flatMap((c) =>
          corners.map((d) => integral((s, t) => s.slopes[c] * t.slopes[d])),
        ),
      };
    }),
  );
}

/**
 * −∇·(K∇u) + w·∇u + σu on the unit square or cube, with u = 0 at x = 0. Each of `cells` cells per
 * axis is cut into simplices and has its corners moved at random. Unknowns are shuffled locally, so
 * the matrix is no stencil. `conduct(x, g)` gives K·g, and the wind is stabilised along itself.
 */
export function lagrange(dimension, order, cells, { conduct = (_, g) => g, wind, sigma = 0 } = {}) {
  const random = createRandom(7);
  const side = order * cells + 1;
  const size = side ** dimension;
  const number = upTo(size);
  for (let i = 0; i < size; i++) {
    const j = i - Math.floor(random() * ((i % 8) + 1));
    [number[i], number[j]] = [number[j], number[i]];
  }
  const indexOf = (place, base) => place.reduceRight((index, at) => index * base + at, 0);
  const points = tuples(dimension, cells + 1).map((place) =>
    place.map((at) => (at + (at % cells === 0 ? 0 : 0.35 * (random() - 0.5))) / cells),
  );
  const nodes = tuples(dimension + 1, order + 1).filter(
    (t) =>
      dot(
        t,
        t.map(() => 1),
      ) === order,
  );
  const integrals = referenceIntegrals(nodes, order, dimension);
  const paths = tuples(dimension, dimension).filter((path) => new Set(path).size === dimension);

  const builder = new MatrixBuilder(size);
  const addSimplex = (corners) => {
    const x = corners.map((corner) => points[indexOf(corner, cells + 1)]);
    const edges = upTo(dimension).map((a) => x.slice(1).map((point) => point[a] - x[0][a]));
    const rest = inverse(edges);
    const g = [upTo(dimension).map((a) => -rest.reduce((sum, row) => sum + row[a], 0)), ...rest];
    const volume = Math.abs(determinant(edges));
    const centre = upTo(dimension).map(
      (a) => x.reduce((sum, point) => sum + point[a], 0) / x.length,
    );
    const along = g.map((gradient) => (wind ? dot(wind(centre), gradient) : 0));
    const metric = g.flatMap((u, c) =>
      g.map((v, d) => dot(u, conduct(centre, v)) + (0.25 / cells) * along[c] * along[d]),
    );
    const unknowns = nodes.map((node) => {
      const place = upTo(dimension).map((a) =>
        dot(
          node,
          corners.map((corner) => corner[a]),
        ),
      );
      return place[0] === 0 && sigma === 0 ? -1 : number[indexOf(place, side)];
    });
    unknowns.forEach((i, r) =>
      unknowns.forEach((j, c) => {
        if (i < 0 || j < 0) return;
        const { mass, convection, stiffness } = integrals[r][c];
        builder.add(
          i,
          j,
          volume * (dot(metric, stiffness) + dot(along, convection) + sigma * mass),
        );
      }),
    );
  };
  for (const cell of tuples(dimension, cells)) {
    // In the plane either diagonal fits the neighbours.
    const flips = dimension === 2 && random() < 0.5;
    for (const path of paths) {
      const steps = upTo(dimension + 1).map((k) =>
        cell.map((_, a) => +path.slice(0, k).includes(a)),
      );
      addSimplex(
        steps.map((step) => cell.map((at, a) => at + (flips && a === 0 ? 1 - step[a] : step[a]))),
      );
    }
  }
  if (sigma === 0) for (let i = 0; i < size; i += side) builder.add(number[i], number[i], 1);
  return builder.build();
}

function determinant([u, v, w]) {
  if (!w) return u[0] * v[1] - u[1] * v[0];
  return dot(
    u,
    upTo(3).map((a) => v[(a + 1) % 3] * w[(a + 2) % 3] - v[(a + 2) % 3] * w[(a + 1) % 3]),
  );
}
