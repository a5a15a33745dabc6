import { checkLength, checkNumber, checkOptions, checkVector } from '../core/validate.js';
import { copyBoundary, discretise, integrate } from './finite-volume.js';
import type { Boundary, GridProblem, LinearSystem } from './finite-volume.js';
import { createMesh, indexAt, readList, sample, sampleByAxis } from './mesh.js';
import type { AnisotropicField, CellField, Mesh, Spacing } from './mesh.js';

/** A vertical well that is held at a pressure. */
export interface ReservoirWell {
  /** `[i, j]`, open in every layer, or `[i, j, k]`, open in one cell. Indices start at 0. */
  cell: ArrayLike<number>;
  pressure: number;
  /** Default 0.1. It must be less than about a fifth of the cell's width. */
  radius?: number;
}

export interface ReservoirFlowOptions {
  /** The number of cells along each of two or three axes. */
  grid: readonly number[];
  /** Cell widths. Default 1. A two-dimensional reservoir has thickness 1. */
  spacing?: Spacing;
  /** Default 1. */
  permeability?: AnisotropicField;
  /** Default 1. */
  viscosity?: number;
  /** Default: four corner wells at pressure −1, then a central one at 4. */
  wells?: readonly ReservoirWell[];
  /** Conditions by side. Default: closed all round. */
  boundary?: Boundary;
}

export interface ReservoirFlowProblem extends GridProblem {
  /** b for other well pressures, one per well. A does not depend on them. */
  rightHandSide(wellPressures: ArrayLike<number>): Float64Array;
}

export interface CompressibleFlowOptions extends ReservoirFlowOptions {
  /** Default 0.2. */
  porosity?: CellField;
  /** c in the density exp(c·p). Default 1e-3. */
  compressibility?: number;
  /** Default 1. */
  timeStep?: number;
}

export interface CompressibleFlowProblem {
  readonly grid: readonly number[];
  /** The system for the pressure one step after `pressure`. Every step has the same pattern. */
  step(pressure: ArrayLike<number>, wellPressures?: ArrayLike<number>): LinearSystem;
}

/** A cell in which a well is open. The inflow is index·(well pressure − cell pressure). */
export interface Perforation {
  well: number;
  cell: number;
  index: number;
}

export interface Reservoir {
  mesh: Mesh;
  mobility: Float64Array[];
  perforations: Perforation[];
  pressures: number[];
}

const RESERVOIR_OPTIONS = ['grid', 'spacing', 'permeability', 'viscosity', 'wells', 'boundary'];

/** Incompressible single-phase flow, −∇·(K/μ ∇p) = q, driven by Peaceman wells. */
export function reservoirFlow(options: ReservoirFlowOptions): ReservoirFlowProblem {
  checkOptions('reservoirFlow', options, RESERVOIR_OPTIONS);
  const { mesh, mobility, perforations, pressures } = readReservoir(options);
  const leakage = new Float64Array(mesh.size);
  for (const { cell, index } of perforations) leakage[cell] += index;
  const { A, b, grid } = discretise(mesh, {
    coefficient: mobility,
    leakage,
    boundary: options.boundary,
  });
  const rightHandSide = (wellPressures: ArrayLike<number>): Float64Array => {
    checkVector('wellPressures', wellPressures, pressures.length, 'one per well');
    const total = b.slice();
    for (const { well, cell, index } of perforations) total[cell] += index * wellPressures[well];
    return total;
  };
  return { A, b: rightHandSide(pressures), grid, rightHandSide };
}

/**
 * Slightly compressible flow, φρc ∂p/∂t − ∇·(ρK/μ ∇p) = ρq, by implicit Euler steps. The density
 * is that of the previous step, so each step has new values of A as well as a new b.
 */
export function compressibleFlow(options: CompressibleFlowOptions): CompressibleFlowProblem {
  const known = [...RESERVOIR_OPTIONS, 'porosity', 'compressibility', 'timeStep'];
  checkOptions('compressibleFlow', options, known);
  const { mesh, mobility, perforations, pressures } = readReservoir(options);
  const boundary = copyBoundary(mesh, options.boundary);
  const c = checkNumber('compressibility', options.compressibility ?? 1e-3, { min: 0 });
  const timeStep = checkNumber('timeStep', options.timeStep ?? 1, { above: 0 });
  const pores = integrate(mesh, sample(mesh, 'porosity', options.porosity ?? 0.2, { min: 0 }));

  const step: CompressibleFlowProblem['step'] = (pressure, wellPressures = pressures) => {
    checkVector('pressure', pressure, mesh.size, 'one per cell');
    checkVector('wellPressures', wellPressures, pressures.length, 'one per well');
    const density = new Float64Array(pressure).map((p) => Math.exp(c * p));
    sample(mesh, 'The density exp(compressibility·pressure)', density, { above: 0 });
    const leakage = pores.map((volume, cell) => (volume * density[cell] * c) / timeStep);
    const inflow = leakage.map((storage, cell) => storage * pressure[cell]);
    for (const { well, cell, index } of perforations) {
      leakage[cell] += density[cell] * index;
      inflow[cell] += density[cell] * index * wellPressures[well];
    }
    const coefficient = mobility.map((along) => along.map((k, cell) => k * density[cell]));
    const { A, b } = discretise(mesh, { coefficient, leakage, inflow, boundary });
    return { A, b };
  };
  return { grid: mesh.grid, step };
}

export function readReservoir(options: ReservoirFlowOptions): Reservoir {
  const mesh = createMesh(options.grid, options.spacing, [2, 3]);
  const viscosity = checkNumber('viscosity', options.viscosity ?? 1, { above: 0 });
  const mobility = sampleByAxis(mesh, 'permeability', options.permeability ?? 1)
    .slice(0, mesh.grid.length)
    .map((along) => along.map((k) => k / viscosity));
  const perforations: Perforation[] = [];
  const pressures: number[] = [];
  const wells = options.wells ?? fiveSpot(mesh);
  readList('wells', wells, ['cell', 'pressure', 'radius'], (well, place) => {
    checkLength(`${place}.cell`, well.cell);
    const throughAllLayers = well.cell.length === 2;
    const first = indexAt(
      mesh,
      `${place}.cell`,
      well.cell,
      throughAllLayers ? 2 : mesh.grid.length,
    );
    const end = throughAllLayers ? mesh.size : first + 1;
    for (let cell = first; cell < end; cell += mesh.strides[2]) {
      const index = peacemanIndex(mesh, mobility, cell, well.radius ?? 0.1, place);
      perforations.push({ well: pressures.length, cell, index });
    }
    pressures.push(checkNumber(`${place}.pressure`, well.pressure));
  });
  return { mesh, mobility, perforations, pressures };
}

/** 2π√(kx·ky)·Δz / ln(rₑ/r_w), with Peaceman's equivalent radius rₑ for anisotropic cells. */
function peacemanIndex(
  { widths, counts, strides }: Mesh,
  mobility: Float64Array[],
  cell: number,
  radius: number,
  place: string,
): number {
  const [dx, dy, dz] = widths.map((along, a) => along[Math.floor(cell / strides[a]) % counts[a]]);
  const rootX = Math.sqrt(mobility[0][cell]);
  const rootY = Math.sqrt(mobility[1][cell]);
  if (rootX === 0 || rootY === 0) return 0;
  const equivalent = (0.28 * Math.hypot(rootY * dx, rootX * dy)) / (rootX + rootY);
  checkNumber(`${place}.radius`, radius, { above: 0, below: equivalent });
  return (2 * Math.PI * rootX * rootY * dz) / Math.log(equivalent / radius);
}

function fiveSpot({ counts: [nx, ny] }: Mesh): ReservoirWell[] {
  const corners = [0, ny - 1].flatMap((j) => [0, nx - 1].map((i) => [i, j]));
  const centre = [(nx - 1) >> 1, (ny - 1) >> 1];
  return [...corners.map((cell) => ({ cell, pressure: -1 })), { cell: centre, pressure: 4 }];
}
