import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { fillRandom } from '../../src/core/random.js';
import {
  bubblyFlow,
  convectionDiffusion,
  elasticity,
  layeredMedia,
  poisson,
} from '../../src/gallery/index.js';
import { aggregates, boxes, combine, CsrMatrix, solve, subdomains } from '../../src/index.js';
import { encodeMatrix, encodePetscSystem, encodeVector, readVector } from '../../src/io/index.js';
import { residualOf, scratchFolder, twolevel } from '../cli/support.js';

const file = scratchFolder();
const SOURCE = join(import.meta.dirname, '../../src/petsc/twolevel-petsc.c');
/** Open MPI settings for a container: any user, fewer cores than ranks, shared memory only. */
const env = {
  ...process.env,
  OMPI_ALLOW_RUN_AS_ROOT: '1',
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1',
  OMPI_MCA_rmaps_base_oversubscribe: '1',
  OMPI_MCA_hwloc_base_binding_policy: 'none',
  OMPI_MCA_mpi_yield_when_idle: '1',
  OMPI_MCA_btl: 'self,vader',
  // SuperLU's threads corrupt a serial OpenBLAS, which the benchmark installs.
  OMP_NUM_THREADS: '1',
};

beforeAll(() => {
  const flags = execFileSync('pkg-config', ['--cflags', '--libs', 'petsc'], { encoding: 'utf8' });
  execFileSync('mpicc', [
    '-O2',
    '-Wall',
    SOURCE,
    ...flags.trim().split(/\s+/),
    '-o',
    file('runner'),
  ]);
});

function run(ranks, system, ...options) {
  const args = [
    '-n',
    ranks,
    file('runner'),
    '-system',
    system,
    '-out',
    file('x.petsc', ''),
    ...options,
  ];
  const { status, stdout, stderr } = spawnSync('mpiexec', args, { env, encoding: 'utf8' });
  expect(stdout, stderr).toMatch(/^{/);
  return { status, ...JSON.parse(stdout), x: readVector(readFileSync(file('x.petsc'))) };
}

const rightHandSide = (A) => A.multiply(fillRandom(new Float64Array(A.shape[0]), 7));

function symmetricCases() {
  const grid = [60, 60];
  const blocks = boxes({ grid, blocks: [6, 6] });
  const { A } = poisson({ grid });
  const layers = layeredMedia({ grid });
  const solid = elasticity({ grid: [12, 6, 6] });
  return [
    ['Poisson', A, blocks],
    ['layers', layers.A, subdomains(layers.labels)],
    ['singular bubbly flow', bubblyFlow({ grid: [24, 24, 24] }).A, aggregates({ size: 32 })],
    ['elasticity', solid.A, aggregates({ coordinates: solid.coordinates, dimension: 3 })],
    ['repeated columns of Z', A, combine(blocks, blocks)],
    [
      'a negative definite A',
      CsrMatrix.fromCsr({ ...A, data: A.data.map((value) => -value) }),
      blocks,
    ],
  ];
}

describe.each(symmetricCases())('%s', (_, A, deflation) => {
  const b = rightHandSide(A);
  const exported = () => file('system.petsc', encodePetscSystem(A, b, { deflation }));

  it('is solved on two ranks', () => {
    const { status, x } = run(2, exported());
    expect(status).toBe(0);
    expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
  });

  it('takes our number of iterations on one rank, to within 10%', () => {
    const ours = solve(A, b, { preconditioner: 'ic0', deflation, coarse: 'direct' }).iterations;
    const theirs = run(1, exported()).iterations;
    expect(Math.abs(theirs - ours)).toBeLessThanOrEqual(0.1 * ours);
  });
});

it.each([
  ['a nonsymmetric system', convectionDiffusion({ grid: [40, 40] }).A],
  [
    'a system that needs no Z',
    CsrMatrix.fromDense([
      [2, 0],
      [0, 3],
    ]),
  ],
])('solves %s from the command', async (_, A) => {
  const b = rightHandSide(A);
  await twolevel([
    'export',
    file('A.mtx', encodeMatrix(A)),
    file('b.mtx', encodeVector(b)),
    '-o',
    file('cli.petsc'),
  ]);
  expect(residualOf(A, run(2, file('cli.petsc')).x, b)).toBeLessThanOrEqual(1e-8);
});

describe('the default Z of a large system', () => {
  const grid = [40, 40, 40];
  const viewOf = (ranks, bytes, ...options) => {
    const result = run(
      ranks,
      file('large.petsc', bytes),
      '-ksp_view',
      `:${file('view.txt')}`,
      ...options,
    );
    return { ...result, view: readFileSync(file('view.txt'), 'utf8') };
  };

  it.each([
    ['layers', () => layeredMedia({ grid })],
    ['singular bubbly flow', () => bubblyFlow({ grid })],
    ['convection', () => convectionDiffusion({ grid: [200, 200] })],
  ])('gets multigrid on E for %s, and few more iterations on four ranks', (_, make) => {
    const { A, b } = make();
    const bytes = encodePetscSystem(A, b);
    const [one, four] = [1, 4].map((ranks) => viewOf(ranks, bytes));
    expect(one.view).toContain('BoomerAMG');
    for (const { x } of [one, four]) expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
    expect(four.iterations).toBeLessThanOrEqual(2 * one.iterations);
  });

  it('has the rigid-body modes if coordinates are given, which also reach GAMG', () => {
    const { A, b, coordinates } = elasticity({ grid: [16, 6, 6] });
    const [plain, aided] = [{}, { coordinates, dimension: 3 }].map((options) =>
      encodePetscSystem(A, b, options),
    );
    expect(viewOf(2, aided).iterations).toBeLessThan(viewOf(2, plain).iterations);
    const { x, view } = viewOf(2, aided, '-pc_type', 'gamg');
    expect(view).toContain('near null space');
    expect(residualOf(A, x, b)).toBeLessThanOrEqual(1e-8);
  });
});

it('exits with 1 if the true residual misses the tolerance', () => {
  const { A } = poisson({ grid: [30, 30] });
  const system = file('system.petsc', encodePetscSystem(A, rightHandSide(A)));
  expect(run(1, system, '-ksp_max_it', '2')).toMatchObject({ status: 1, converged: false });
});
