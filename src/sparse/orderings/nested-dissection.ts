import { samplePlace } from '../../core/random.js';
import { naturalOrder } from '../graph.js';
import type { Graph } from '../graph.js';
import { compress, expandOrder } from './compression.js';
import type { WeightedGraph } from './compression.js';
import { contract } from './contraction.js';
import type { ContractedGraph } from './contraction.js';
import { eliminateByDegree } from './minimum-degree.js';
import type { Elimination } from './minimum-degree.js';
import { Bisection } from './bisection.js';

/** Pieces of up to this many vertices, or this fraction of all, are left to minimum degree. */
const SMALL_PIECE = { vertices: 120, fraction: 1 / 64 };
/** A piece is contracted until it has no more vertices than this. */
const COARSEST = 80;
/** Contraction ends where it keeps more than this fraction of the vertices, as it does in a star. */
const LEAST_CONTRACTION = 0.85;
/**
 * A piece is split several times, and the results are compared on the finest level that has no more
 * than `fraction` of its vertices. A trial takes about as long as it saves if the separator above
 * the piece has a cube of `flops`.
 */
const TRIALS = { least: 2, most: 8, flops: 1e7, fraction: 1 / 30 };
/** Level sets are tried in a piece if they came this close to the best cut of the piece around it. */
const LEVEL_SET_MARGIN = 1.05;

/** One of a sequence of ever coarser graphs, with the part of it that is being split. */
interface Level {
  readonly piece: Bisection;
  /** The vertex of the next level that each vertex belongs to. */
  readonly labels: Int32Array;
}

/** A fill-reducing order by nested dissection: order[k] is eliminated k-th. */
export function nestedDissection(graph: Graph): Int32Array {
  const compressed = compress(graph);
  const { order } = eliminateByDegree(compressed, {}, dissect(compressed)) as Elimination;
  return expandOrder(compressed, order);
}

/**
 * Multilevel nested dissection (George 1973; Karypis and Kumar 1998). Returns the stages in which
 * to eliminate the vertices: each separator comes after the two pieces that it divides. The graph is
 * contracted only once, and each piece uses those coarse vertices that hold some of it.
 */
export function dissect(graph: WeightedGraph): Int32Array[] {
  const levels = buildLevels(graph);
  const { piece } = levels[0];
  const small = Math.max(SMALL_PIECE.vertices, SMALL_PIECE.fraction * graph.size);
  const stages: Int32Array[] = [];
  const split = (vertices: Int32Array, trials: number, triesLevelSets: boolean): void => {
    if (vertices.length <= small) return void stages.push(vertices);
    piece.include(vertices, graph.weights);
    bisect(levels, Math.min(Math.max(trials, TRIALS.least), TRIALS.most));
    triesLevelSets &&= tryLevelSets(piece);
    piece.straighten();
    const parts = piece.cost < Infinity && piece.parts();
    const nextTrials = piece.separatorWeight ** 3 / TRIALS.flops;
    piece.clear();
    if (!parts) return void stages.push(vertices);
    split(parts.left, nextTrials, triesLevelSets);
    split(parts.right, nextTrials, triesLevelSets);
    stages.push(parts.separator);
  };
  split(naturalOrder(graph.size), TRIALS.most, true);
  return stages;
}

function buildLevels(graph: ContractedGraph): Level[] {
  const piece = new Bisection(graph);
  const { coarse, labels } = contract(graph);
  const isLast = graph.size <= COARSEST || coarse.size > LEAST_CONTRACTION * graph.size;
  return [{ piece, labels }, ...(isLast ? [] : buildLevels(coarse))];
}

/** Splits the finest level's piece on a coarse level, and refines the separator on the way back. */
function bisect(levels: readonly Level[], trials: number): void {
  const pieces = levels.map(({ piece }) => piece);
  let coarsest = 0;
  for (; coarsest + 1 < levels.length && pieces[coarsest].count > COARSEST; coarsest++) {
    pieces[coarsest + 1].cover(pieces[coarsest], levels[coarsest].labels);
  }
  const uncoarsen = (from: number, to: number): void => {
    for (let l = from - 1; l >= to; l--) {
      pieces[l].project(pieces[l + 1], levels[l].labels);
      pieces[l].refine();
    }
  };
  let middle = coarsest;
  while (middle > 0 && pieces[middle - 1].count < TRIALS.fraction * pieces[0].count) middle--;
  const results: { cost: number; states: Uint8Array }[] = [];
  for (let trial = 0; trial < trials; trial++) {
    const piece = pieces[coarsest];
    piece.grow(piece.vertices[samplePlace(trial, piece.count)]);
    piece.refine();
    uncoarsen(coarsest, middle);
    results.push({ cost: pieces[middle].cost, states: pieces[middle].save() });
  }
  pieces[middle].restore(results.reduce((a, b) => (b.cost < a.cost ? b : a)).states);
  uncoarsen(middle, 0);
  for (let l = 1; l <= coarsest; l++) pieces[l].clear();
}

/**
 * Replaces the separator by a refined level of a breadth-first search, if that is better. On a
 * regular grid it is a diagonal plane, which contraction hides. Says whether it was competitive.
 */
function tryLevelSets(piece: Bisection): boolean {
  const [cost, states] = [piece.cost, piece.save()];
  piece.grow(piece.grow(piece.vertices[0]));
  piece.refine();
  const isCompetitive = piece.cost < LEVEL_SET_MARGIN * cost;
  if (piece.cost > cost) piece.restore(states);
  return isCompetitive;
}
