import { checkNumber, checkOptions, toVector } from '../core/validate.js';
import type { Bubble } from './bubbly-flow.js';
import { discretise } from './finite-volume.js';
import type { RegionProblem } from './layered-media.js';
import { SIDES, createMesh, forEachCell, readList } from './mesh.js';
import type { Mesh } from './mesh.js';

/** A bubble that is a ball at time 0. Its radius defaults to 0.15. */
export interface MovingBubble extends Bubble {
  /** Its speed up the last axis. Default 0.5. */
  speed?: number;
}

export interface RisingBubbleOptions {
  /** The number of cells along each axis of the unit square or cube. */
  grid: readonly number[];
  /** Default: one in the middle, at the height 0.25. */
  bubbles?: readonly MovingBubble[];
  /** The density of the surrounding fluid over that of the bubbles. Default 1e3. */
  contrast?: number;
}

export interface RisingBubbleProblem {
  readonly grid: readonly number[];
  /** The pressure equation at this time. Every system has the same pattern. */
  system(time: number): RegionProblem;
}

/** The density changes over this many cells, as it does in a level-set code. */
const INTERFACE_WIDTH = 3;

/**
 * The pressure equations −∇·(ρ⁻¹∇p) = −∇·u of bubbles that rise and flatten, with unit spacing. The
 * motion is prescribed: u is a unit fall under gravity, plus the speed of each bubble inside it.
 * The walls are closed, so A is singular, with the constants as its null space, and b is consistent.
 */
export function risingBubble(options: RisingBubbleOptions): RisingBubbleProblem {
  checkOptions('risingBubble', options, ['grid', 'bubbles', 'contrast']);
  const mesh = createMesh(options.grid, 1, [2, 3]);
  const up = mesh.grid.length - 1;
  const contrast = checkNumber('contrast', options.contrast ?? 1e3, { above: 0 });
  const bubbles = readList<MovingBubble, Required<MovingBubble>>(
    'bubbles',
    options.bubbles ?? [{ centre: mesh.grid.map((_, axis) => (axis === up ? 0.25 : 0.5)) }],
    ['centre', 'radius', 'speed'],
    ({ centre, radius, speed }, place) => ({
      centre: toVector(`${place}.centre`, centre, up + 1, 'one per axis'),
      radius: checkNumber(`${place}.radius`, radius ?? 0.15, { above: 0 }),
      speed: checkNumber(`${place}.speed`, speed ?? 0.5),
    }),
  );

  function system(time: number): RegionProblem {
    checkNumber('time', time, { min: 0 });
    const labels = new Int32Array(mesh.size);
    const [gas, velocity] = [new Float64Array(mesh.size), new Float64Array(mesh.size)];
    bubbles.forEach((bubble, i) =>
      volumeFractions(mesh, bubble, time).forEach((fraction, cell) => {
        if (fraction <= gas[cell]) return;
        gas[cell] = fraction;
        velocity[cell] = fraction * bubble.speed;
        if (fraction > 0.5) labels[cell] = i + 1;
      }),
    );
    const inflow = new Float64Array(mesh.size);
    for (let below = 0, above = mesh.strides[up]; above < mesh.size; below++, above++) {
      const flux = (velocity[below] + velocity[above]) / 2;
      inflow[below] -= flux;
      inflow[above] += flux;
    }
    const coefficient = gas.map((fraction) => 1 / (1 - fraction + fraction / contrast));
    const problem = discretise(mesh, {
      coefficient: mesh.grid.map(() => coefficient),
      inflow,
      boundary: { [SIDES[2 * up]]: { flux: 1 }, [SIDES[2 * up + 1]]: { flux: -1 } },
    });
    return { ...problem, labels, coefficient };
  }
  return { grid: mesh.grid, system };
}

/** The share of each cell that the bubble fills. It keeps its volume as it flattens. */
function volumeFractions(mesh: Mesh, bubble: Required<MovingBubble>, time: number): Float64Array {
  const up = mesh.grid.length - 1;
  const travel = bubble.speed * time;
  const height = 1 / (1 + Math.abs(travel));
  const [x, y, z] = mesh.centres.map((along, axis) =>
    along.map((position) => {
      if (axis > up) return 0;
      const offset = position / along.length - bubble.centre[axis];
      return (axis === up ? (offset - travel) / height : offset * height ** (1 / up)) ** 2;
    }),
  );
  const width = INTERFACE_WIDTH / Math.min(...mesh.grid);
  const fractions = new Float64Array(mesh.size);
  forEachCell(mesh, (cell, i, j, k) => {
    const depth = bubble.radius - Math.sqrt(x[i] + y[j] + z[k]);
    fractions[cell] = Math.min(1, Math.max(0, 0.5 + depth / width));
  });
  return fractions;
}
