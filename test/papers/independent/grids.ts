// Five-point matrices on nx × ny points, numbered with x fastest.
import { assemble } from './sparse.js';

const SIDES = { west: [-1, 0], east: [1, 0], south: [0, -1], north: [0, 1] };

/**
 * `link(i, j, k, l)` couples point (i, j) with its neighbour (k, l), and `edge(i, j, side)` with a
 * known value beyond that side. `own(i, j)` is a further term on the diagonal.
 */
export const fivePoint = (nx, ny, { link = () => 1, edge = () => 1, own = () => 0 } = {}) =>
  assemble(nx * ny, (add) => {
    for (let at = 0; at < nx * ny; at++) {
      const [i, j] = [at % nx, Math.floor(at / nx)];
      add(at, at, own(i, j));
      for (const [side, [di, dj]] of Object.entries(SIDES)) {
        const [k, l] = [i + di, j + dj];
        const isInside = k >= 0 && k < nx && l >= 0 && l < ny;
        const weight = isInside ? link(i, j, k, l) : edge(i, j, side);
        add(at, at, weight);
        if (isInside) add(at, k + nx * l, -weight);
      }
    }
  });

/** Square cells with the coefficient K(i, j) and harmonic means, closed except at the `open` sides. */
export const finiteVolumes = (nx, ny, K, open = [], own = undefined) =>
  fivePoint(nx, ny, {
    link: (i, j, k, l) => 2 / (1 / K(i, j) + 1 / K(k, l)),
    edge: (i, j, side) => (open.includes(side) ? 2 * K(i, j) : 0),
    own,
  });

/** Linear triangles on square cells with the coefficient K(i, j). The nodes of the top are known. */
export function triangles(width, height, K) {
  const cell = (i, j) => (i >= 0 && i < width && j >= 0 ? K(i, j) : 0);
  const upwards = (i, j) => (cell(i - 1, j) + cell(i, j)) / 2;
  const sideways = (i, j) => (cell(i, j - 1) + cell(i, j)) / 2;
  return fivePoint(width + 1, height, {
    link: (i, j, k, l) => (i === k ? upwards(i, Math.min(j, l)) : sideways(Math.min(i, k), j)),
    edge: (i, j, side) => (side === 'north' ? upwards(i, j) : 0),
  });
}

/** The number of the box of each point, with px × py boxes. */
export const boxLabels = (nx, ny, px, py) =>
  Array.from(
    { length: nx * ny },
    (_, at) => Math.floor(((at % nx) * px) / nx) + px * Math.floor((Math.floor(at / nx) * py) / ny),
  );
