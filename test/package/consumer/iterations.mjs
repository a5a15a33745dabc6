// Prints what a range of solves did, so that a minified bundle can be compared with the plain run.
import { boxes, multigrid, solve } from 'twolevel';
import * as gallery from 'twolevel/gallery';

const cube = gallery.poisson({ grid: [24, 24, 24] });
const bubbles = gallery.bubblyFlow({ grid: [160, 160] });
const solid = gallery.elasticity({ grid: [12, 12, 12] });
const flow = gallery.convectionDiffusion({ grid: [24, 24, 24], velocity: 'recirculating' });

const CASES = {
  cube: [cube],
  'cube, plain loops': [cube, { kernels: 'plain' }],
  'cube, multigrid': [cube, { preconditioner: multigrid() }],
  bubbles: [bubbles],
  'bubbles, boxes': [bubbles, { deflation: boxes({ grid: bubbles.grid, blocks: 10 }) }],
  'bubbles, direct': [bubbles, { preconditioner: 'direct' }],
  solid: [solid],
  flow: [flow],
};

for (const [name, [{ A }, options]] of Object.entries(CASES)) {
  const b = Float64Array.from({ length: A.shape[0] }, (_, i) => Math.sin(i * i));
  const { reason, iterations, residual, setup } = solve(A, A.multiply(b), options);
  console.log(`${name}: ${reason}, ${iterations} iterations, ${residual}, levels ${setup.levels}`);
}
