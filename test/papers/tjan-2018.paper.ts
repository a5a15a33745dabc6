import { layeredMedia, poisson, waterflood } from '../../src/gallery/index.js';
import {
  CsrMatrix,
  createDeflation,
  eigenvectors,
  pod,
  solve,
  subdomains,
  vectors,
} from '../../src/index.js';
import { randomVector, toRows, transposed } from '../support/reference.js';
import { spe10 } from '../support/spe10.js';
import { decreasing, miss, once } from './harness/definition.js';
import type { Paper } from './harness/definition.js';
import { exactly, percent, within } from './harness/tolerances.js';

const MAIN = ['DEF1', 'DEF2', 'A-DEF2', 'BNN', 'R-BNN1', 'R-BNN2'];

function steps(method, { A, b, x0 }, deflation, limits) {
  const [name, start] = method.split(' ');
  const { converged, iterations } = solve(A, b, {
    variant: {
      name: { CG: 'PREC', PCG: 'PREC', DCG: 'DEF1' }[name] ?? name,
      specialStart: start && true,
    },
    preconditioner: name === 'CG' || name === 'DCG' ? 'none' : 'ic0',
    safeguards: false,
    deflation,
    x0,
    ...limits,
  });
  return converged ? iterations : 'NC';
}

/** Computed once, with IC(0), and used for DCG as well. */
const lowest = (A, count) => vectors(createDeflation(A, eigenvectors({ count })).Z);

const laplace = once(() => {
  const unit = poisson({ grid: [30, 30] }).A;
  const A = CsrMatrix.fromCsr({ ...unit, data: unit.data.map((value) => 31 ** 2 * value) });
  const runs = (count) =>
    subdomains(Array.from(Array(900), (_, i) => Math.floor((i * count) / 900)));
  const spaces = [runs(4), runs(100), lowest(A, 4), lowest(A, 100)];
  return { A, b: randomVector(900, 1, 0, 1), x0: randomVector(900, 2, 0, 1), spaces };
});

const LAPLACE = {
  CG: [128, 128, 128, 128],
  PCG: [47, 47, 47, 47],
  DCG: [133, 88, 110, 42],
  ...Object.fromEntries(MAIN.map((name) => [name, [43, 36, 36, 14]])),
  'A-DEF1': [50, 43, 36, 14],
  ROM: [58, 48, 36, 14],
  SROM: [43, 37, 36, 14],
};

/** One darcy over the viscosity of water, and one bar, in SI units. */
const [MOBILITY, BAR] = [9.869e-13 / 1e-3, 1e5];

const layered = once((side) => {
  const { A, b, labels } = layeredMedia({
    grid: [side, side],
    spacing: 1 / side,
    layers: [100, 0.5e-3, 100, 0.5e-3].map((darcy) => darcy * MOBILITY),
    boundary: { yMin: { value: 100 * BAR }, yMax: { value: 50 * BAR } },
  });
  return { A, b, x0: randomVector(side * side, 1, 0, 1), layers: subdomains(labels) };
});
const layeredModes = once(() => lowest(layered(40).A, 4));

const LAYERED = {
  PCG: [64, 'NC', 64],
  ...Object.fromEntries([...MAIN, 'A-DEF1'].map((name) => [name, [24, 32, 33]])),
  ROM: ['NC', 'NC', 33],
  SROM: [41, 75, 33],
  'ROM SV': [24, null, null],
  'SROM SV': [24, null, null],
};

const PRODUCERS = [0, 59, 60 * 219, 60 * 220 - 1];

/** The pressures of a waterflood until the water reaches a producer, and the system that follows. */
const flooded = once(() => {
  const flood = waterflood({ ...spe10(0, 1), injection: 0.002 });
  const wellsAt = (step) => [...randomVector(4, step >> 1, 137.5, 275), 1100];
  const snapshots = [];
  let saturation = new Float64Array(60 * 220);
  while (PRODUCERS.every((cell) => saturation[cell] < 0.01)) {
    const wells = wellsAt(snapshots.length);
    const { A, b } = flood.system(saturation, wells);
    snapshots.push(solve(A, b, { preconditioner: 'direct' }).x);
    saturation = flood.advance(saturation, snapshots.at(-1), wells);
  }
  const system = flood.system(saturation, wellsAt(snapshots.length));
  return { ...system, x0: randomVector(60 * 220, 1, 0, 1), snapshots };
});

const FLOOD_SPACES = [
  [5, 'eigenvectors'],
  [10, 'eigenvectors'],
  [20, 'eigenvectors'],
  [5, 'POD vectors'],
  [10, 'POD vectors'],
];
const floodSpace = once((count, kind) => {
  const { A, snapshots } = flooded();
  const space =
    kind === 'eigenvectors' ? eigenvectors({ count, tolerance: 1e-3 }) : pod(snapshots, { count });
  return vectors(transposed(toRows(createDeflation(A, space).Z)));
});
const onFlood = (method, space, x0 = flooded().x0) =>
  steps(method, { ...flooded(), x0 }, floodSpace(...space), {
    tolerance: 1e-7,
    maxIterations: 1500,
  });

const FLOOD = {
  PCG: [252, 252, 252, 252, 252],
  ...Object.fromEntries([...MAIN, 'ROM SV'].map((name) => [name, [114, 76, 51, 117, miss(101)]])),
  'A-DEF1': [114, 76, 51, 121, miss(104)],
  'SROM SV': [114, 76, 51, 118, miss(102)],
};
const WARM = 'A-DEF2 from the previous pressure';
const DEFLATED = Object.keys(FLOOD).slice(1);

export default {
  authors: 'Tjan',
  year: 2018,
  title:
    'Comparison of Two-Level Preconditioners using Deflation Techniques applied to Flow Problems',
  method:
    'The reduced-order variants ROM and SROM beside the other eight, with subdomain, eigenvector and POD deflation.',
  call: "solve(A, b, { variant: 'SROM', preconditioner: 'ic0', deflation: pod(snapshots, { count }) })",
  outcome:
    'The Laplace and layered tables are met once their unstated settings are fitted. On a two-phase flood of SPE10, most counts are met without fitting.',
  leftOut: 'The tables of flops and memory, which count a dense implementation.',
  tables: [
    {
      caption: 'Tables 9.1 to 9.4: Laplace equation',
      status: 'approximate',
      fitted: 'the scaling, the tolerance and the shape of the subdomains',
      setup:
        'Iterations on 30×30 unknowns, with the factor 1/h² kept, and b and the start uniform on [0, 1). Subdomains are runs of consecutive unknowns, and eigenvectors are those of M⁻¹A for IC(0). The text gives a tolerance of 1e-12, but the printed residuals are those of 1e-11, which is used here.',
      columns: ['4 subdomains', '100 subdomains', '4 eigenvectors', '100 eigenvectors'],
      rows: Object.entries(LAPLACE).map(([label, paper]) => ({
        label,
        paper,
        guard: within(['DCG', 'A-DEF1', 'ROM'].includes(label) ? 4 : 2),
        ours: () =>
          laplace().spaces.map((Z) =>
            steps(label, laplace(), Z, { tolerance: 1e-11, maxIterations: 200 }),
          ),
      })),
    },
    {
      caption: 'Tables 9.5 to 9.9: four layers',
      status: 'approximate',
      fitted: 'the units and the order of the layers',
      setup:
        'Iterations to 1e-11, at most 100, on layers of 100 and 0.0005 darcy between 100 and 50 bar. The permeable layer lies beside the higher pressure, units are SI, and the start is uniform on [0, 1). SV is the special start Qb + Pᵀx₀.',
      columns: ['40×40, layers', '80×80, layers', '40×40, 4 eigenvectors'],
      rows: Object.entries(LAYERED).map(([label, paper]) => ({
        label,
        paper,
        guard: paper.map(
          (figure) =>
            figure && (figure === 'NC' ? exactly : figure === 75 ? percent(10) : within(3)),
        ),
        ours: () =>
          [
            [40, layered(40).layers],
            [80, layered(80).layers],
            [40, layeredModes()],
          ].map(([side, Z]) =>
            steps(label, layered(side), Z, { tolerance: 1e-11, maxIterations: 100 }),
          ),
      })),
    },
    {
      caption: 'Tables 9.10 to 9.13: two-phase flow in the top layer of SPE10',
      status: 'partly reproduced',
      reason:
        'Ten POD vectors gain more than printed, and a start from the previous pressure gains less. The thesis gives neither its fluids nor the step that it solves.',
      tier: 'data',
      setup:
        'Iterations to 1e-7 from a start uniform on [0, 1). `waterflood` runs with its default fluids until the water reaches a producer, injecting 0.2% of the pore volume a step. As in the thesis, the injector is at 1100 bar, and the producers take new pressures between 137.5 and 275 bar at every second step. Every step gives a snapshot, and the system is that of the next one.',
      columns: FLOOD_SPACES.map((space) => space.join(' ')),
      rows: [
        ...Object.entries(FLOOD).map(([label, paper]) => ({
          label,
          paper,
          ours: () => FLOOD_SPACES.map((space) => onFlood(label, space)),
        })),
        {
          label: WARM,
          ours: () =>
            FLOOD_SPACES.map((space) => onFlood('A-DEF2', space, flooded().snapshots.at(-1))),
        },
      ],
      claims: [
        {
          text: 'More eigenvectors take fewer iterations, and all take fewer than PCG.',
          holds: (ours) =>
            DEFLATED.every((name) => decreasing([ours('PCG')[0], ...ours(name).slice(0, 3)])),
        },
        {
          text: 'So do more POD vectors.',
          holds: (ours) =>
            DEFLATED.every((name) => decreasing([ours('PCG')[0], ...ours(name).slice(3)])),
        },
        {
          text: 'Eigenvectors take fewer iterations than as many POD vectors.',
          holds: (ours) => [0, 1].every((at) => ours('A-DEF2')[at] < ours('A-DEF2')[at + 3]),
        },
        {
          missed: true,
          text: 'With 5 POD vectors, a start from the previous pressure halves the iterations.',
          holds: (ours) => ours(WARM)[3] <= ours('A-DEF2')[3] / 2,
        },
      ],
    },
  ],
} satisfies Paper;
