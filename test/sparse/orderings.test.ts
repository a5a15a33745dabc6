import { describe, expect, it } from 'vitest';
import { elasticity } from '../../src/gallery/index.js';
import { adjacency } from '../../src/sparse/graph.js';
import { compress, expandOrder } from '../../src/sparse/orderings/compression.js';
import { LEFT, RIGHT, SEPARATOR, cutBand } from '../../src/sparse/orderings/minimum-cut.js';
import { eliminateByDegree, minimumDegree } from '../../src/sparse/orderings/minimum-degree.js';
import { dissect, nestedDissection } from '../../src/sparse/orderings/nested-dissection.js';
import { reverseCuthillMcKee } from '../../src/sparse/orderings/reverse-cuthill-mckee.js';
import { columnLengths, gridEdges, laplacian, randomEdges, shuffled } from '../direct/support.js';
import { randomVector } from '../support/reference.js';

const graphOf = (n, edges) => adjacency(laplacian(n, edges));
const natural = (n) => Array.from(Array(n).keys());
const fill = (graph, order) => columnLengths(graph, order).reduce((a, b) => a + b, 0);
const star = (n) => natural(n - 1).map((i) => [0, i + 1]);

describe.each([minimumDegree, nestedDissection, reverseCuthillMcKee])('%o', (ordering) => {
  it('lists every vertex once, whatever the graph', () => {
    const complete = natural(320).flatMap((i) => natural(i).map((j) => [i, j]));
    const cases = [
      [0, []],
      [1, []],
      [500, []],
      [2000, star(2000)],
      [320, complete],
      [3000, randomEdges(3000, 2500, 1)],
    ];
    for (const [n, edges] of cases) {
      expect(Array.from(ordering(graphOf(n, edges)).sort())).toEqual(natural(n));
    }
  });
});

describe('minimum degree', () => {
  it('makes no fill in a tree, or in a star whose centre is a dense row', () => {
    const tree = natural(999).map((i) => [i + 1, Math.floor(i / 3)]);
    for (const graph of [graphOf(1000, tree), graphOf(1000, star(1000))]) {
      expect(fill(graph, minimumDegree(graph))).toBe(1000 + 999);
    }
  });

  it('counts the entries and flops of its factor exactly', () => {
    for (const graph of [
      graphOf(600, randomEdges(600, 1500, 2)),
      graphOf(729, gridEdges(9, 9, 9)),
      adjacency(elasticity({ grid: [5, 4, 3] }).A),
    ]) {
      const compressed = compress(graph);
      const { order: vertices, entries, flops } = eliminateByDegree(compressed);
      const order = expandOrder(compressed, vertices);
      expect(entries).toBe(fill(graph, order));
      expect(flops).toBe(columnLengths(graph, order).reduce((sum, c) => sum + c * c, 0));
    }
  });

  it('stays below half the fill of a band on a square grid', () => {
    const graph = graphOf(2500, gridEdges(50, 50));
    expect(fill(graph, minimumDegree(graph))).toBeLessThan((2500 * 50) / 2);
  });
});

it('nested dissection makes less fill than minimum degree on a cube', () => {
  const graph = graphOf(4096, gridEdges(16, 16, 16));
  expect(fill(graph, nestedDissection(graph))).toBeLessThan(
    0.85 * fill(graph, minimumDegree(graph)),
  );
});

it('reverse Cuthill-McKee recovers the bandwidth of a shuffled strip', () => {
  const edges = gridEdges(100, 6).map((edge) => edge.map((v) => (v * 77) % 600));
  const order = reverseCuthillMcKee(graphOf(600, edges));
  const distances = edges.map(([i, j]) => Math.abs(order.indexOf(i) - order.indexOf(j)));
  expect(Math.max(...distances)).toBeLessThanOrEqual(7);
});

it('compression merges the unknowns of each node, wherever they stand, and no others', () => {
  const place = shuffled(3 * 100);
  const nodeEdges = [...gridEdges(10, 10), ...natural(100).map((v) => [v, v])];
  const edges = nodeEdges.flatMap(([v, u]) =>
    natural(9).map((c) => [place[3 * v + (c % 3)], place[3 * u + Math.floor(c / 3)]]),
  );
  const { size, weights, indices, members } = compress(graphOf(300, edges));
  expect([size, indices.length]).toEqual([100, 2 * gridEdges(10, 10).length]);
  expect(new Set(weights)).toEqual(new Set([3]));
  const nodeOf = (k) => Math.floor(place.indexOf(members[k]) / 3);
  expect(natural(300).every((k) => nodeOf(k) === nodeOf(k - (k % 3)))).toBe(true);
});

it('a large graph is renumbered, and still ordered whole', () => {
  const place = shuffled(51_000);
  const edges = gridEdges(51_000).map((edge) => edge.map((v) => place[v]));
  const graph = compress(graphOf(51_001, edges));
  const { order, entries } = eliminateByDegree(graph);
  expect(entries).toBe(51_001 + edges.length);
  expect(
    expandOrder(graph, order)
      .sort()
      .every((v, k) => v === k),
  ).toBe(true);
});

it('the minimum cut of a band is the lightest of all its separators', () => {
  for (let seed = 1; seed <= 40; seed++) {
    // Vertices 0 and 11 are the two sides, and the others form the band.
    const edges = randomEdges(12, 26, seed).filter(([i, j]) => Math.abs(i - j) < 8);
    const weights = Int32Array.from(randomVector(12, seed, 1, 6));
    const band = natural(11).slice(1);
    const weightOf = (isCut) => band.reduce((sum, v) => sum + (isCut(v) ? weights[v] : 0), 0);
    const separates = (isCut) => {
      const reached = new Set([0]);
      for (const v of reached) {
        for (const u of edges.filter((edge) => edge.includes(v)).flat())
          if (!isCut(u)) reached.add(u);
      }
      return !reached.has(11);
    };
    const subsets = natural(2 ** 10).map((bits) => (v) => ((2 * bits) >> v) & 1);

    const side = Uint8Array.of(LEFT, ...band.map(() => SEPARATOR), RIGHT);
    cutBand({ ...graphOf(12, edges), weights }, band, Int32Array.of(0, ...band, 0), side);
    expect(edges.some(([i, j]) => side[i] !== side[j] && side[i] + side[j] === LEFT + RIGHT)).toBe(
      false,
    );
    expect(weightOf((v) => side[v] === SEPARATOR)).toBe(
      Math.min(...subsets.filter(separates).map(weightOf)),
    );
  }
});

it('nested dissection finds the neck between two bodies', () => {
  const cube = gridEdges(7, 7, 7);
  const neck = natural(3).flatMap((k) =>
    natural(5).flatMap((t) => [
      [686 + k, 7 * k + t],
      [686 + k, 400 + 7 * k + t],
    ]),
  );
  const graph = graphOf(689, [...cube, ...cube.map(([i, j]) => [343 + i, 343 + j]), ...neck]);
  expect([...dissect(compress(graph)).at(-1)].sort()).toEqual([686, 687, 688]);
});
