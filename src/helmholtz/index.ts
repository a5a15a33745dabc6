export { ComplexCsrMatrix } from '../sparse/complex-csr-matrix.js';
export {
  createComplexSolver,
  createHelmholtzSolver,
  solveComplex,
  solveHelmholtz,
} from './solve.js';
export type {
  ComplexSolverOptions,
  ComplexResult,
  ComplexSolver,
  HelmholtzSolverOptions,
  HelmholtzSolver,
} from './types.js';
export type { Warning } from '../solver/result.js';
export type { Mass } from './mass.js';
export { shiftedLaplacian, type ShiftedLaplacianOptions } from './shifted-laplacian.js';
export { padeLaplacian, type PadeLaplacianOptions } from './pade.js';
export { gridCoarsening, type GridCoarseningOptions } from './grid-coarsening.js';
export { planeWaves, type PlaneWavesOptions } from './plane-waves.js';
export { indefiniteMultigrid, type IndefiniteMultigridOptions } from './indefinite/multigrid.js';
