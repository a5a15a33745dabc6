import { describe, expect, it } from 'vitest';
import { elasticity } from '../../src/gallery/index.js';
import { adjacency } from '../../src/sparse/graph.js';
import { compress, expandOrder } from '../../src/sparse/orderings/compression.js';
import { eliminateByDegree, minimumDegree } from '../../src/sparse/orderings/minimum-degree.js';
import { nestedDissection } from '../../src/sparse/orderings/nested-dissection.js';
import { reverseCuthillMcKee } from '../../src/sparse/orderings/reverse-cuthill-mckee.js';
import { columnLengths, gridEdges, laplacian, randomEdges } from '../direct/support.js';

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
