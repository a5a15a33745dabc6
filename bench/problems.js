// The benchmark's systems. Each function returns { name, A, b }, and where they apply `stencil`,
// `singular` (the constants are a null space), `coordinates` and `fastest` (the native
// configurations that are known to win at full size). `scale` multiplies every axis.
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { CsrMatrix } from 'twolevel';
import * as gallery from 'twolevel/gallery';
import { readMatrix } from 'twolevel/io';

/** The public test data, which is not part of the repository. */
export const DATA =
  process.env.TWOLEVEL_DATA ?? fileURLToPath(new URL('../../shared/data', import.meta.url));

/** A seeded stream uniform on [−1, 1): the minimal standard generator of Park and Miller. */
function createRandom(seed) {
  let state = seed;
  return () => (state = (state * 48271) % 2147483647) / 2 ** 30 - 1;
}

function randomVector(n) {
  return new Float64Array(n).map(createRandom(20090101));
}

export function randomVectors(count, n) {
  const random = createRandom(20090101);
  return Array.from({ length: count }, () => new Float64Array(n).map(random));
}

function withRandomB(name, A, extras = {}) {
  const b = randomVector(A.shape[0]);
  if (extras.singular) {
    const mean = b.reduce((sum, value) => sum + value) / b.length;
    for (let i = 0; i < b.length; i++) b[i] -= mean;
  }
  return { name, A, b, ...extras };
}

const FASTEST = ['BoomerAMG, HMIS, aggressive, one sweep', 'PCDEFLATION, our Z, BoomerAMG on E'];

export const scaled = (grid, scale) => grid.map((count) => Math.round(count * scale));

/** 27 bubbles of contrast 1e3 in a closed box of 100³ cells. */
export function bubbles(scale = 1) {
  const { A } = gallery.bubblyFlow({ grid: scaled([100, 100, 100], scale) });
  return withRandomB('3D bubbles', A, { singular: true, stencil: true, fastest: FASTEST });
}

/** Five layers of contrast 1e6 on 100³ cells, with the pressure given at the top and the bottom. */
export function layers(scale = 1) {
  const { A } = gallery.layeredMedia({ grid: scaled([100, 100, 100], scale) });
  return withRandomB('3D layers', A, { stencil: true, fastest: FASTEST });
}

/** The five-point Laplacian on 1000² points. */
export function poisson(scale = 1) {
  const { A } = gallery.poisson({ grid: scaled([1000, 1000], scale) });
  const fastest = [...FASTEST, 'BoomerAMG, defaults'];
  return withRandomB('2D Poisson', A, { stencil: true, fastest });
}

/** The top layers of model 2 of SPE10, as options for the gallery. Undefined without the data. */
export function spe10Layers(count) {
  if (!existsSync(join(DATA, 'spe10'))) return undefined;
  const grid = [60, 220, count];
  const [x, z] = ['kx', 'kz'].map((name) => {
    const bytes = gunzipSync(readFileSync(join(DATA, `spe10/model2_${name}.f32.gz`)));
    return new Float32Array(new Uint8Array(bytes).buffer, 0, grid[0] * grid[1] * grid[2]);
  });
  return { grid, spacing: [6.096, 3.048, 0.6096], permeability: { x, z } };
}

/** Model 2 of SPE10, closed, with five wells through all layers. Undefined without the data. */
export function spe10(scale = 1) {
  const reservoir = spe10Layers(Math.ceil(85 * scale ** 3));
  if (!reservoir) return undefined;
  const { A } = gallery.reservoirFlow(reservoir);
  return withRandomB('SPE10', A, { stencil: true, fastest: FASTEST });
}

/** A cube of 40³ hexahedra, clamped on one side, with 27 balls that are 1000 times as stiff. */
export function elasticity(scale = 1) {
  const grid = scaled([40, 40, 40], scale);
  const offCentre = (t) => ((3 * t) % 1) - 0.5;
  const { A, coordinates } = gallery.elasticity({
    grid,
    spacing: 1 / grid[0],
    materials: [1, 1e3].map((youngsModulus) => ({ youngsModulus, poissonRatio: 0.3 })),
    materialOf: (x, y, z) => Number(Math.hypot(offCentre(x), offCentre(y), offCentre(z)) < 0.3),
  });
  const fastest = ['GAMG, unsmoothed', 'PCDEFLATION, our Z, CHOLMOD'];
  return withRandomB('3D elasticity', A, { coordinates, fastest });
}

/**
 * Diffusion on 80³ cells with eight bubbles of contrast 1e3 and one open side, renumbered at random
 * within runs of 512 unknowns: the locality of a mesh, and no diagonals.
 */
export function shuffled(scale = 1) {
  const grid = scaled([80, 80, 80], scale);
  const { coefficient } = gallery.bubblyFlow({ grid, bubbles: 2 });
  const { A } = gallery.diffusion({ grid, coefficient, boundary: { zMax: { value: 0 } } });
  return withRandomB('3D shuffled', shuffleLocally(A, 512), { fastest: FASTEST });
}

export function shuffleLocally({ shape, indptr, indices, data }, run) {
  const random = createRandom(1988);
  const position = Int32Array.from({ length: shape[0] }, (_, i) => i);
  for (let i = 0; i < shape[0]; i++) {
    const j = i - Math.floor(((random() + 1) / 2) * ((i % run) + 1));
    [position[i], position[j]] = [position[j], position[i]];
  }
  const row = new Int32Array(indices.length);
  position.forEach((to, i) => row.fill(to, indptr[i], indptr[i + 1]));
  return CsrMatrix.fromTriplets({ shape, row, col: indices.map((j) => position[j]), data });
}

/** The six large problems, by the names that select them on the command line. */
export const LARGE = { bubbles, layers, poisson, spe10, elasticity, shuffled };

/** Sixteen layers of 250² cells, ten times as wide as thick, with random conductivities up to 1e3. */
export function flatCells(scale = 1) {
  const grid = [...scaled([250, 250], scale), 16];
  const coefficient = randomVector(grid[0] * grid[1] * grid[2]).map((u) => 1e3 ** ((u + 1) / 2));
  const boundary = { xMax: { value: 0 } };
  const { A } = gallery.diffusion({ grid, spacing: [10, 10, 1], coefficient, boundary });
  return withRandomB('Flat cells', A);
}

/** Upwind convection-diffusion in a vortex on 100³ cells, with diffusivity 0.01. */
export function convection(scale = 1) {
  const grid = scaled([100, 100, 100], scale);
  const { A } = gallery.convectionDiffusion({ grid, velocity: 'recirculating' });
  return withRandomB('3D convection-diffusion', A);
}

/** The names of the public positive definite matrices. */
export function listSpd() {
  const folder = join(DATA, 'spd');
  const files = existsSync(folder) ? readdirSync(folder).sort() : [];
  return files.filter((file) => file.endsWith('.mtx.gz')).map((file) => file.split('.')[0]);
}

/** The public matrices of over 10,000 unknowns, and the fastest native configurations for each. */
export const SIZEABLE_SPD = {
  bcsstk18: ['CHOLMOD'],
  bodyy5: ['PETSc ICC'],
  wathen100: ['PETSc ICC'],
  gridgena: ['CHOLMOD'],
  shallow_water1: ['PETSc ICC', 'Eigen IC'],
  G2_circuit: ['PCDEFLATION, our Z, CHOLMOD', ...FASTEST],
};

/** A public matrix, with b = Ax for a random x. */
export function spd(name) {
  const A = readMatrix(gunzipSync(readFileSync(join(DATA, `spd/${name}.mtx.gz`))));
  return { name, A, b: A.multiply(randomVector(A.shape[0])), fastest: SIZEABLE_SPD[name] };
}
