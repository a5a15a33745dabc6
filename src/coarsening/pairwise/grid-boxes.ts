import { samplePlace } from '../../core/random.js';
import type { Csr } from '../../core/types.js';
import { evenBoxesKernel } from './grid-boxes-kernel.js';
import { CLEARLY_BETTER } from './pairing-kernel.js';
import { holdCsr } from '../../sparse/formats/csr-kernels.js';
import { likelyDiagonals } from '../../sparse/formats/dia.js';
import type { Workspace } from '../../runtime/workspace.js';
import { positionOf } from '../../sparse/transform.js';

/** Relative to the diagonal, each coupling in a box must be this much of what is usual on its axis. */
const EVEN = 0.6;
const SAMPLE_ROWS = 31;

/**
 * If A is a five- or seven-point stencil on a mostly even medium, makes a group of each aligned box
 * of 2^passes cells that has no weak coupling inside. Pairing would find these boxes too, at many times
 * the cost, and only until an obstacle pushed it out of step.
 *
 * Sets `rootOf` for their cells and returns their number. If that is 0, `rootOf` means nothing.
 */
export function groupEvenBoxes(
  workspace: Workspace,
  A: Csr,
  passes: number,
  diagonal: Float64Array,
  rootOf: Int32Array,
): number {
  const n = diagonal.length;
  const offsets = likelyDiagonals(workspace, A)?.filter((o) => o > 0);
  const [first, line, plane = n, ...others] = offsets ?? [];
  if (first !== 1 || others.length > 0 || plane % line !== 0 || n % plane !== 0) return 0;
  const axes = [1, line, plane].map((stride, a) => ({
    stride,
    count: [line, plane, n][a] / stride,
    fraction: usualFraction(A, diagonal, stride),
    side: 1,
  }));
  // A box grows as a group would in pairing.
  const quality = ({ fraction, side, count }: (typeof axes)[0]): number =>
    2 * side <= count ? fraction / side : 0;
  for (let pass = 0; pass < passes; pass++) {
    const best = axes.reduce((a, b) => (quality(b) > CLEARLY_BETTER * quality(a) ? b : a));
    if (!(quality(best) > 0)) return 0;
    best.side *= 2;
  }

  let [cells, roots]: Int32Array[] = [Int32Array.of(0), Int32Array.of(0)];
  for (const { stride, count, side } of axes) {
    cells = repeated(cells, side, stride);
    roots = repeated(roots, Math.floor(count / side), side * stride);
  }
  const couplings = [...cells].flatMap((cell) =>
    axes
      .filter(({ stride, count, side }) => Math.floor(cell / stride) % count < side - 1)
      .map(({ stride, fraction }) => [cell, cell + stride, EVEN * fraction]),
  );
  const boxes = {
    ...holdCsr(workspace, A),
    roots: workspace.toHeap(roots),
    tails: workspace.toHeap(Int32Array.from(couplings, (coupling) => coupling[0])),
    heads: workspace.toHeap(Int32Array.from(couplings, (coupling) => coupling[1])),
    fractions: workspace.toHeap(Float64Array.from(couplings, (coupling) => coupling[2])),
    couplingCount: couplings.length,
  };
  const range = workspace.split(roots.length, roots.length * couplings.length);
  const boxed = cells.length * workspace.bind(evenBoxesKernel, boxes, range)(diagonal, rootOf);
  // In a rough medium, the couplings alone should decide.
  return boxed > n / 2 ? boxed : 0;
}

/** The median of −A[i, i + stride]/A[i, i] over a sample of the rows. */
function usualFraction(A: Csr, diagonal: Float64Array, stride: number): number {
  const fractions = new Float64Array(SAMPLE_ROWS);
  // Webpack's production minifier miscompiles this loop if it is written with `map`.
  for (let s = 0; s < SAMPLE_ROWS; s++) {
    const i = samplePlace(s, diagonal.length);
    fractions[s] = -A.data[positionOf(A, i, i + stride)] / diagonal[i] || 0;
  }
  return fractions.sort()[SAMPLE_ROWS >> 1];
}

/** The places, then all of them a step further on, and so on. */
function repeated(places: Int32Array, times: number, step: number): Int32Array {
  const all = new Int32Array(places.length * times);
  all.set(places);
  for (let p = places.length; p < all.length; p++) all[p] = all[p - places.length] + step;
  return all;
}
