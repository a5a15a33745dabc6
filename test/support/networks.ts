// Weighted graphs and their Laplacians.
import { createRandom } from '../../src/core/random.js';
import { MatrixBuilder } from '../../src/index.js';

/**
 * The Laplacian of a graph whose node i > 0 is joined to each of `neighbours(i, random)`, by weights
 * that span so many decades. Node 0 is tied to the ground by a weight of `ground`.
 */
export function network(n, neighbours, { decades = 0, ground = 1 } = {}) {
  const random = createRandom(11);
  const builder = new MatrixBuilder(n);
  builder.add(0, 0, ground);
  for (let i = 1; i < n; i++) {
    for (const j of neighbours(i, random)) {
      const weight = 10 ** (decades * (random() - 0.5));
      for (const p of [i, j]) for (const q of [i, j]) builder.add(p, q, p === q ? weight : -weight);
    }
  }
  return builder.build();
}

/** Each node joins `count` earlier ones, and prefers the earliest. */
export const hubs = (count) => (i, random) =>
  Array.from({ length: count }, () => Math.floor(i * random() ** 2));

/** A random tree, in which a fraction of the nodes has a second, random edge. */
export const tree =
  (fraction = 0) =>
  (i, random) =>
    Array.from({ length: random() < fraction ? 2 : 1 }, () => Math.floor(i * random()));

/** A chain of hubs with 99 leaves each. */
export const stars = (i) => [i % 100 === 0 ? i - 100 : i - (i % 100)];

/** Random points in a box of 4 × 1 × 1, each joined to its six nearest among those to its left. */
export function pointCloud(n) {
  const random = createRandom(13);
  const points = Array.from({ length: n }, (_, i) => [(4 * i) / n, random(), random()]);
  return network(n, (i) => {
    const near = Array.from({ length: Math.min(i, 300) }, (_, k) => i - 1 - k);
    const distance = near.map((j) => Math.hypot(...points[j].map((x, a) => x - points[i][a])));
    return near.sort((j, k) => distance[i - 1 - j] - distance[i - 1 - k]).slice(0, 6);
  });
}

/**
 * I − αPᵀ for a surfer who follows one of `links` random links from each page. With a `bias` above 1,
 * most links go to a few pages.
 */
export function pageRank(n, links, damping, bias = 1) {
  const random = createRandom(17);
  const builder = new MatrixBuilder(n);
  for (let page = 0; page < n; page++) {
    builder.add(page, page, 1);
    for (let k = 0; k < links; k++)
      builder.add(Math.floor(n * random() ** bias), page, -damping / links);
  }
  return builder.build();
}
