// Elastic bodies of several materials, on the distorted meshes of the tests of reductions.
import { inverse } from '../support/reference.js';
import { matrix } from '../reduction/forms.js';

/** Young's modulus and Poisson's ratio at a point. */
export type Material = (centre: number[]) => [number, number];

/** A free body on linear elements, with a load along the last axis. */
export function elasticBody({ dimension: d, points, cells }, material: Material = () => [1, 0.3]) {
  const axes = [...Array(d).keys()];
  const A = matrix(d * points.length, (add) => {
    for (const cell of cells) {
      const corners = cell.map((node) => points[node]);
      const coefficients = inverse(corners.map((x) => [1, ...x]));
      const g = corners.map((_, k) => axes.map((a) => coefficients[a + 1][k]));
      const [u, v, w = [0, 0, 1]] = g.slice(1).map(([x, y, z = 0]) => [x, y, z]);
      const cross = (a) => u[(a + 1) % 3] * v[(a + 2) % 3] - u[(a + 2) % 3] * v[(a + 1) % 3];
      const volume =
        1 / Math.abs(cross(0) * w[0] + cross(1) * w[1] + cross(2) * w[2]) / (d * (d - 1));
      const [E, nu] = material(axes.map((a) => corners.reduce((s, x) => s + x[a], 0) / (d + 1)));
      const lambda = (volume * E * nu) / (1 + nu) / (1 - 2 * nu);
      const mu = (volume * E) / 2 / (1 + nu);
      cell.forEach((i, p) =>
        cell.forEach((j, q) => {
          const shear = mu * axes.reduce((sum, a) => sum + g[p][a] * g[q][a], 0);
          for (const a of axes) {
            for (const b of axes) {
              const value = lambda * g[p][a] * g[q][b] + mu * g[p][b] * g[q][a];
              add(d * i + a, d * j + b, a === b ? value + shear : value);
            }
          }
        }),
      );
    }
  });
  return { A, b: new Float64Array(A.shape[0]).map((_, i) => -Number(i % d === d - 1)) };
}

/** The displacements along the given axes of the nodes on the side where `side` is zero. */
export function displacementsAt({ dimension, points }, side, axes = [0, 1, 2]) {
  return points.flatMap((x, node) =>
    x[side] === 0 ? axes.filter((a) => a < dimension).map((a) => dimension * node + a) : [],
  );
}
