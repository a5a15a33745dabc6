import { MatrixBuilder } from '../../src/index.js';
import { exactSolution } from '../support/exact.js';
import { randomVector } from '../support/reference.js';

export const MEDIA = ['uniform', 'layers', 'inclusions', 'random'];
export const DIRICHLET = [
  'eliminated',
  'identity rows',
  'identity rows and columns',
  'penalty',
  'edge penalty',
  'multipliers',
];
export const LOADS = ['boundary values', 'wells', 'everywhere'];
export const SCALINGS = ['none', 'rows', 'columns', 'symmetric', 'both'];

/** The conductivity of each cell of an nx × ny grid: 1 or 1/contrast, or anything between. */
function conductivities({ medium, contrast, seed }, nx, ny) {
  const random = randomVector(nx * ny, seed, 0, 1);
  return random.map((value, cell) => {
    const [x, y] = [(cell % nx) / nx, Math.floor(cell / nx) / ny];
    if (medium === 'layers') return Math.floor(7 * y) % 2 ? 1 / contrast : 1;
    if (medium === 'inclusions')
      return Math.min((3 * x) % 1, (3 * y + 0.5) % 1) > 0.4 ? 1 : 1 / contrast;
    return medium === 'random' ? contrast ** -value : 1;
  });
}

/** The entries and the right-hand side of a diffusion problem that is held on its first grid line. */
function assemble(recipe, how) {
  const { nx, ny, unit, penalty, load, seed } = recipe;
  const n = nx * ny;
  const k = conductivities(recipe, nx, ny);
  const value = (i) => (load === 'boundary values' ? 293 + 10 * Math.sin(i) ** 2 : 0);
  const b = load === 'everywhere' ? randomVector(n, seed + 1, 0, unit) : new Float64Array(n);
  if (load === 'wells') [b[n - 2], b[nx * (ny >> 1)]] = [unit, -unit / 2];
  const entries = [];
  const clearsRows = ['eliminated', 'identity rows', 'identity rows and columns'].includes(how);
  const add = (i, j, a) => {
    if (i < nx && clearsRows) return;
    if (j < nx && clearsRows && how !== 'identity rows') b[i] -= a * value(j);
    else entries.push([i, j, a]);
  };
  for (let i = 0; i < n; i++) {
    for (const j of [i % nx < nx - 1 ? i + 1 : n, i + nx].filter((j) => j < n)) {
      const w = (2 * unit) / (1 / k[i] + 1 / k[j]);
      for (const [row, column] of [
        [i, j],
        [j, i],
      ]) {
        add(row, row, w);
        add(row, column, -w);
      }
    }
  }

  const p = penalty * unit;
  for (let i = 0; i < nx; i++) {
    if (clearsRows) {
      entries.push([i, i, 1]);
      b[i] = value(i);
    } else if (how === 'penalty') {
      entries.push([i, i, p]);
      b[i] += p * value(i);
    } else if (how === 'edge penalty' && i > 0) {
      for (const [row, column] of [
        [i, i - 1],
        [i - 1, i],
      ]) {
        entries.push([row, row, p / 3], [row, column, p / 6]);
        b[row] += (p / 3) * value(row) + (p / 6) * value(column);
      }
    } else if (how === 'multipliers') {
      entries.push([n + i, i, 1], [i, n + i, 1]);
    }
  }
  const values = how === 'multipliers' ? Array.from({ length: nx }, (_, i) => value(i)) : [];
  return { entries, b: Float64Array.from([...b, ...values]) };
}

function build(entries, size, factor = () => 1) {
  const builder = new MatrixBuilder(size);
  for (const [i, j, a] of entries) builder.add(i, j, a * factor(i, j));
  return builder.build();
}

/**
 * A diffusion problem in the form that a recipe describes, and its exact solution without any
 * multipliers. Scalings are by powers of two, so that they change the solution exactly.
 */
export function hardSystem(recipe) {
  const { nx, ny, dirichlet, scaling, spread, seed } = recipe;
  let { entries, b } = assemble(recipe, dirichlet);
  if (dirichlet === 'eliminated') {
    entries = entries.filter(([i]) => i >= nx).map(([i, j, a]) => [i - nx, j - nx, a]);
    b = b.slice(nx);
  }
  // Multipliers have no band, but they give the same solution as rows of the identity.
  const banded = dirichlet === 'multipliers' ? assemble(recipe, 'identity rows') : { entries, b };
  const exact = exactSolution(build(banded.entries, Math.min(b.length, nx * ny)), banded.b);

  const powers = (salt, isUsed) =>
    randomVector(b.length, seed + salt, -spread, spread).map((e) =>
      isUsed ? 2 ** Math.round(e) : 1,
    );
  const rows = powers(2, ['rows', 'symmetric', 'both'].includes(scaling));
  const columns = scaling === 'symmetric' ? rows : powers(3, ['columns', 'both'].includes(scaling));
  return {
    A: build(entries, b.length, (i, j) => rows[i] * columns[j]),
    b: b.map((value, i) => value * rows[i]),
    exact: exact.map((value, i) => value / columns[i]),
  };
}

/** The largest error, relative to the largest entry of the exact solution. */
export function errorOf(x, exact) {
  const largest = (v) => v.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest(exact.map((value, i) => x[i] - value)) / largest(exact);
}
