import { createRandom } from '../../src/core/random.js';
import { CsrMatrix } from '../../src/index.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { inTurn } from './executors.js';

/** The three ways in which a set-up kernel can run. */
export const WORKSPACES = {
  plain: Workspace.plain(),
  simd: Workspace.simd(2 ** 27),
  'three parts': Workspace.simd(2 ** 27, inTurn(3)),
};

/** The Laplacian of a random graph, made nonsymmetric by `skew`. */
export function randomLaplacian(n, links, seed, skew = 0) {
  const random = createRandom(seed);
  const [row, col, data] = [[], [], []];
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < links; k++) {
      const [j, weight] = [Math.floor(n * random()), random()];
      row.push(i, j, i, j, i);
      col.push(i, j, j, i, i);
      data.push(weight + skew, weight, -weight - skew, -weight, 0.01);
    }
  }
  return CsrMatrix.fromTriplets({ shape: [n, n], row, col, data });
}
