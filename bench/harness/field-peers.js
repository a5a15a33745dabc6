// The native configurations for the systems of field-systems.js.
import { petsc } from './contenders.js';
import { AGGRESSIVE, HMIS, ONE_SWEEP, boomerAmg, cholmod, gamg, gmres } from './petsc.js';

const hmis = (prefix) => boomerAmg({ ...HMIS, ...ONE_SWEEP }, prefix);
const aggressive = boomerAmg({ ...AGGRESSIVE, ...ONE_SWEEP });

/** Aggregates that are not smoothed and do not cross a jump in stiffness. */
const PLAIN_AGGREGATES = { agg_nsmooths: 0, threshold: 0.03, threshold_scale: 0.3 };

const SOR_SMOOTHER =
  '-mg_levels_ksp_type richardson -mg_levels_ksp_max_it 1 -mg_levels_pc_type sor -mat_no_inode';

/** The upper block factor, with one application of a preconditioner for each diagonal block. */
const SCHUR = [
  gmres(100),
  '-pc_type fieldsplit -pc_fieldsplit_detect_saddle_point -pc_fieldsplit_type schur',
  '-pc_fieldsplit_schur_fact_type upper -pc_fieldsplit_schur_precondition selfp',
  '-fieldsplit_0_ksp_type preonly -fieldsplit_1_ksp_type preonly',
  hmis('fieldsplit_0_'),
].join(' ');

/** PETSc's options by name. The outer method is CG, unless the options choose GMRES. */
export const CONFIGURATIONS = {
  aggressive,
  hmis: hmis(),
  icc: '-pc_type icc',
  cholmod: cholmod(),
  'gmres-aggressive': `${gmres(50)} ${aggressive}`,
  'gmres-hmis': `${gmres(50)} ${hmis()}`,
  'gamg-blocks': `-block_size 3 ${gamg({})}`,
  'hmis-blocks': `-block_size 3 ${boomerAmg({ ...HMIS, ...ONE_SWEEP, strong_threshold: 0.5 })}`,
  'gamg-rigid': `-block_size 3 -rigid_body_modes ${gamg({})}`,
  'gamg-rigid-plain': `-block_size 3 -rigid_body_modes ${gamg(PLAIN_AGGREGATES)}`,
  // Chebyshev smoothing, GAMG's default, makes CG break down on `truss`.
  'gamg-rigid-sor': `-block_size 3 -rigid_body_modes ${gamg(PLAIN_AGGREGATES)} ${SOR_SMOOTHER}`,
  'schur-jacobi': `${SCHUR} -fieldsplit_1_pc_type jacobi`,
  'schur-hmis': `${SCHUR} ${hmis('fieldsplit_1_')}`,
};

const BY_KIND = {
  definite: ['aggressive', 'hmis', 'icc', 'cholmod'],
  nonsymmetric: ['gmres-aggressive', 'gmres-hmis'],
  solid: ['gamg-blocks', 'hmis-blocks', 'cholmod', 'gamg-rigid-plain', 'gamg-rigid'],
  saddle: ['schur-jacobi', 'schur-hmis'],
};

/** Every configuration that suits a system, in the order that `race` asks for. */
export function fieldPeers({ kind, fastest }) {
  return [...new Set([...fastest, ...BY_KIND[kind]])]
    .map((name) => ({
      ...petsc(name, CONFIGURATIONS[name]),
      favourite: fastest.includes(name),
      aided: CONFIGURATIONS[name].includes('-rigid_body_modes'),
    }))
    .sort((one, other) => one.aided - other.aided);
}
