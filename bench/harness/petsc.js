// The pieces from which PETSc's command lines are put together.

export const prefixed = (prefix, settings) =>
  Object.entries(settings)
    .map(([key, value]) => `-${prefix}${key} ${value}`)
    .join(' ');

export const HMIS = { coarsen_type: 'HMIS', interp_type: 'ext+i', P_max: 4 };

export const AGGRESSIVE = { ...HMIS, agg_nl: 1 };

/** PETSc's default is a symmetric sweep each way. One sweep down and its reverse up costs half. */
export const ONE_SWEEP = {
  relax_type_down: 'SOR/Jacobi',
  relax_type_up: 'backward-SOR/Jacobi',
  no_CF: 1,
};

/** BoomerAMG as the preconditioner, or with a prefix as that of an inner solver. */
export const boomerAmg = (settings, prefix = '') =>
  `-${prefix}pc_type hypre ${prefixed(`${prefix}pc_hypre_boomeramg_`, settings)}`;

export const gamg = (settings) => `-pc_type gamg ${prefixed('pc_gamg_', settings)}`.trim();

export const cholmod = (prefix = '') =>
  prefixed(prefix, { pc_type: 'cholesky', pc_factor_mat_solver_type: 'cholmod' });

/** Preconditioned on the right, so that GMRES watches the true residual. */
export const gmres = (restart) =>
  `-nonsymmetric -ksp_type gmres -ksp_gmres_restart ${restart} -ksp_pc_side right`;
