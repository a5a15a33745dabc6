import { checkNumber, checkOptions, checkVector } from '../core/validate.js';
import type { CsrMatrix } from '../sparse/csr-matrix.js';
import { discretise, integrate } from './finite-volume.js';
import type { LinearSystem } from './finite-volume.js';
import { sample } from './mesh.js';
import type { CellField } from './mesh.js';
import { readReservoir } from './reservoir.js';
import type { ReservoirFlowOptions } from './reservoir.js';

export interface WaterfloodOptions extends Omit<ReservoirFlowOptions, 'boundary'> {
  /** Default 0.2. */
  porosity?: CellField;
  /** The viscosity of the oil over `viscosity`, which is the water's. Default 10. */
  viscosityRatio?: number;
  /** The water that one step injects, as a share of the pore volume. Default 0.005. */
  injection?: number;
}

export interface WaterfloodProblem {
  readonly grid: readonly number[];
  /** The pressure equation at this saturation of water. Every system has the same pattern. */
  system(saturation: CellField, wellPressures?: ArrayLike<number>): LinearSystem;
  /** The saturation one step later, given the `pressure` that solves that equation. */
  advance(
    saturation: CellField,
    pressure: ArrayLike<number>,
    wellPressures?: ArrayLike<number>,
  ): Float64Array;
}

/**
 * Water that displaces oil in a closed reservoir, without gravity or capillary pressure. A step
 * solves for the pressure implicitly and then moves the saturation explicitly (IMPES).
 */
export function waterflood(options: WaterfloodOptions): WaterfloodProblem {
  const shared = ['grid', 'spacing', 'permeability', 'viscosity', 'wells'];
  checkOptions('waterflood', options, [...shared, 'porosity', 'viscosityRatio', 'injection']);
  const { mesh, mobility, perforations, pressures } = readReservoir(options);
  const ratio = checkNumber('viscosityRatio', options.viscosityRatio ?? 10, { above: 0 });
  const injection = checkNumber('injection', options.injection ?? 0.005, { above: 0 });
  const pores = integrate(mesh, sample(mesh, 'porosity', options.porosity ?? 0.2, { above: 0 }));

  /** The system, and each perforation's index for the mixture in its cell. */
  function assemble(saturation: Float64Array, wellPressures: ArrayLike<number>) {
    checkVector('wellPressures', wellPressures, pressures.length, 'one per well');
    const total = saturation.map((s) => totalMobility(s, ratio));
    const indices = perforations.map(({ cell, index }) => index * total[cell]);
    const [leakage, inflow] = [new Float64Array(mesh.size), new Float64Array(mesh.size)];
    perforations.forEach(({ well, cell }, p) => {
      leakage[cell] += indices[p];
      inflow[cell] += indices[p] * wellPressures[well];
    });
    const coefficient = mobility.map((along) => along.map((k, cell) => k * total[cell]));
    return { ...discretise(mesh, { coefficient, leakage, inflow }), indices };
  }

  const read = (saturation: CellField): Float64Array => {
    const values = sample(mesh, 'saturation', saturation, { min: 0 });
    const bad = values.findIndex((s) => s > 1);
    if (bad >= 0) checkNumber(`saturation in cell ${bad}`, values[bad], { min: 0, max: 1 });
    return values;
  };

  return {
    grid: mesh.grid,
    system(saturation, wellPressures = pressures) {
      const { A, b } = assemble(read(saturation), wellPressures);
      return { A, b };
    },
    advance(saturation, pressure, wellPressures = pressures) {
      checkVector('pressure', pressure, mesh.size, 'one per cell');
      const next = read(saturation);
      const { A, indices } = assemble(next, wellPressures);
      const injected = new Float64Array(mesh.size);
      perforations.forEach(({ well, cell }, p) => {
        injected[cell] += Math.max(0, indices[p] * (wellPressures[well] - pressure[cell]));
      });
      const duration = (injection * sum(pores)) / sum(injected);
      if (duration < Infinity) {
        transport(next, { ...inflows(A, pressure), injected }, pores, ratio, duration);
      }
      return next;
    },
  };
}

const sum = (values: Float64Array): number => values.reduce((total, value) => total + value, 0);

/** The relative permeabilities are s² for water and (1 − s)² for oil. Pure water has mobility 1. */
const totalMobility = (s: number, ratio: number): number => s * s + ((1 - s) * (1 - s)) / ratio;

/** The faces through which fluid enters each cell, in compressed rows. */
interface Inflows {
  start: Int32Array;
  upstream: Int32Array;
  rate: Float64Array;
}

function inflows({ indptr, indices, data }: CsrMatrix, pressure: ArrayLike<number>): Inflows {
  const start = new Int32Array(indptr.length);
  const [upstream, rate] = [new Int32Array(indices.length), new Float64Array(indices.length)];
  for (let cell = 0, count = 0; cell < pressure.length; start[++cell] = count) {
    for (let p = indptr[cell]; p < indptr[cell + 1]; p++) {
      const flux = data[p] * (pressure[cell] - pressure[indices[p]]);
      if (flux <= 0) continue;
      upstream[count] = indices[p];
      rate[count++] = flux;
    }
  }
  return { start, upstream, rate };
}

/**
 * Upwind steps, in place, each as long as the CFL condition allows. A cell is taken to lose as much
 * fluid as it receives, so the saturation stays in [0, 1] even if the pressure is inexact.
 */
function transport(
  saturation: Float64Array,
  { start, upstream, rate, injected }: Inflows & { injected: Float64Array },
  pores: Float64Array,
  ratio: number,
  duration: number,
): void {
  const turnover = pores
    .map((volume, i) => (injected[i] + sum(rate.subarray(start[i], start[i + 1]))) / volume)
    .reduce((most, value) => Math.max(most, value));
  // An upper bound on the derivative of the water's share of the flow.
  const slope = 1 + 0.65 * (Math.sqrt(ratio) + 1 / Math.sqrt(ratio));
  const steps = Math.ceil(duration * turnover * slope);
  const weight = pores.map((volume) => duration / steps / volume);
  const share = new Float64Array(pores.length);
  for (let step = 0; step < steps; step++) {
    for (let i = 0; i < share.length; i++) {
      share[i] = (saturation[i] * saturation[i]) / totalMobility(saturation[i], ratio);
    }
    for (let i = 0; i < share.length; i++) {
      let gain = injected[i] * (1 - share[i]);
      for (let p = start[i]; p < start[i + 1]; p++) {
        gain += rate[p] * (share[upstream[p]] - share[i]);
      }
      saturation[i] += weight[i] * gain;
    }
  }
}
