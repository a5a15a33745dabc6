// Sequences of systems. Each function returns { name, systems }, a list of { A, b } that is computed
// ahead, so that only the solves are timed. Systems with the same matrix share the object.
import { createSolver } from 'twolevel';
import * as gallery from 'twolevel/gallery';
import { randomVectors, scaled, spe10Layers } from './problems.js';

const STEPS = 20;

const steps = (next) => Array.from({ length: STEPS }, (_, step) => next(step));

/** Water that displaces oil in the top layers of SPE10. Undefined without the data. */
function waterflood(scale) {
  const reservoir = spe10Layers(Math.ceil(4 * scale));
  if (!reservoir) return undefined;
  const flood = gallery.waterflood({ ...reservoir, injection: 0.001 });
  let saturation = 0;
  const solver = createSolver(flood.system(saturation).A);
  const systems = steps(() => {
    const { A, b } = flood.system(saturation);
    solver.update(A);
    saturation = flood.advance(saturation, solver.solve(b).x);
    return { A, b };
  });
  return { name: 'Waterflood of SPE10', systems };
}

/** A bubble of contrast 1e3 that rises by a tenth of a cell per step. */
function risingBubble(scale) {
  const grid = scaled([30, 30, 30], scale);
  const flow = gallery.risingBubble({ grid });
  return { name: 'Rising bubble', systems: steps((step) => flow.system((0.2 * step) / grid[2])) };
}

/** The displacements of a body as it warms, so many steps long. */
export function warmingSolid(scale, count) {
  const { A, coordinates, heat, load } = gallery.thermoMechanics({
    grid: [24, 12, 6].map((cells) => Math.ceil(cells * scale)),
  });
  const solver = createSolver(heat.A, { tolerance: 1e-12 });
  let temperature = new Float64Array(heat.A.shape[0]);
  const systems = Array.from({ length: count }, () => {
    temperature = solver.solve(heat.rightHandSide(temperature), { x0: temperature }).x;
    return { A, b: load(temperature) };
  });
  return { name: 'Warming solid', systems, coordinates };
}

/** Implicit steps of the heat equation in a cube with a source that pulses. */
function heatConduction(scale) {
  const grid = scaled([34, 34, 34], scale);
  const [reaction, boundary] = [0.01, { xMin: { value: 0 } }];
  const source = (x, y, z) => Math.exp(-(x * x + y * y + z * z) / grid[0] ** 2);
  const { A, b: heating } = gallery.diffusion({ grid, reaction, source, boundary });
  const solver = createSolver(A, { tolerance: 1e-10 });
  let temperature = new Float64Array(heating.length);
  const systems = steps((step) => {
    const b = heating.map((f, i) => f * Math.sin(0.2 * step + 1) + reaction * temperature[i]);
    temperature = solver.solve(b).x;
    return { A, b };
  });
  return { name: 'Heat conduction', systems };
}

/** Loads that have nothing in common, on a cube with 27 bubbles. */
function unrelatedLoads(scale) {
  const grid = scaled([34, 34, 34], scale);
  const { coefficient } = gallery.bubblyFlow({ grid });
  const { A } = gallery.diffusion({ grid, coefficient, boundary: { zMax: { value: 0 } } });
  const systems = randomVectors(STEPS, A.shape[0]).map((b) => ({ A, b }));
  return { name: 'Unrelated loads', systems };
}

export const SEQUENCES = [waterflood, risingBubble, heatConduction, unrelatedLoads];
