// Who takes part, and with which settings. Lists start with the likely winner, so that the rest
// can be cut off early.
import { existsSync } from 'node:fs';
import { benchPath } from './arena.js';
import { hasCoordinatesOption } from './builds.js';
import { AGGRESSIVE, HMIS, ONE_SWEEP, boomerAmg, cholmod, gamg, gmres } from './petsc.js';
import { settings } from './settings.js';

export const ICCG = { preconditioner: 'ic0', deflation: 'none' };

export function twolevel(name = 'twolevel', options = {}, threads) {
  const requestFor = (build) => JSON.stringify({ build, options, threads });
  return { ...ourContender(name, requestFor), capped: 'maxIterations' in options };
}

/** The default solve, given the coordinates of the problem's nodes. */
export function withCoordinates(name = 'twolevel, with coordinates', threads) {
  return ourContender(name, (build) => async () => {
    const coordinatesAs = (await hasCoordinatesOption(build)) ? 'option' : 'aggregates';
    return JSON.stringify({ build, coordinatesAs, threads });
  });
}

/** The default solve, given all that is known about the problem. */
export const defaultFor = ({ coordinates }, name = 'twolevel', threads) =>
  coordinates ? withCoordinates(name, threads) : twolevel(name, {}, threads);

/** With --beside, the contender has a `twin`, which does the same with the other build. */
function ourContender(name, requestFor) {
  const twin = settings.beside && {
    program: `${name}, beside`,
    request: requestFor(settings.beside),
  };
  return { name, program: name, request: requestFor(undefined), twin };
}

function native(program, name, request) {
  const missing = !settings.peers || !existsSync(benchPath(`peers/build/${program}`));
  return { name, program, request, native: true, missing };
}

export function petsc(name, ...options) {
  const request = options.filter(Boolean).join(' ');
  return { ...native('petsc', name, request), capped: request.includes('-ksp_max_it') };
}

// Interpolation of the rigid-body modes, which the driver attaches along with the block size.
const NODAL = { ...HMIS, nodal_coarsen: 6, vec_interp_variant: 3, vec_interp_qmax: 4 };

// GAMG must not aggregate across a jump in stiffness: without this it takes ten times the steps.
const STIFF_INCLUSIONS = { threshold: 0.03, threshold_scale: 0.3, coarse_eq_limit: 1000 };

/**
 * The native configurations for a symmetric positive (semi)definite system. `fastest` names those
 * that are known to win on it.
 */
export function nativePeers({ b, singular, coordinates, fastest = [] }) {
  const modes = coordinates && '-block_size 3 -rigid_body_modes';
  // Elimination on a singular coarsest level would divide by rounding errors.
  const classical = (name, options) =>
    petsc(
      `BoomerAMG, ${name}`,
      boomerAmg(coordinates ? { ...options, strong_threshold: 0.6 } : options),
      modes,
      singular && '-singular -pc_hypre_boomeramg_relax_type_coarse symmetric-SOR/Jacobi',
    );
  const aggregation = (name, options) =>
    petsc(name, gamg(options), modes, singular && '-singular -mg_coarse_pc_type svd');
  const hypre = [
    classical('HMIS, aggressive, one sweep', { ...AGGRESSIVE, ...ONE_SWEEP }),
    classical('HMIS, aggressive', AGGRESSIVE),
    classical('HMIS, one sweep', { ...HMIS, ...ONE_SWEEP }),
    classical('HMIS', HMIS),
    classical('defaults', {}),
  ];
  const multigrid = coordinates
    ? [
        aggregation('GAMG, unsmoothed', { ...STIFF_INCLUSIONS, agg_nsmooths: 0 }),
        aggregation('GAMG', STIFF_INCLUSIONS),
        ...hypre,
        classical('nodal, rigid-body modes', { ...NODAL, ...ONE_SWEEP }),
      ]
    : [...hypre, aggregation('GAMG', { threshold: 0.01 })];
  return [
    ...multigrid,
    petsc('PETSc ICC', '-pc_type icc', modes),
    ...(singular ? [] : [petsc('CHOLMOD', cholmod())]),
    native('eigen', 'Eigen IC', 'natural'),
    // On the large meshes, reordering only costs time and locality.
    ...(b.length < 200_000 ? [native('eigen', 'Eigen IC, AMD', 'amd')] : []),
    ...deflationPeers({ coordinates }),
  ].map((peer) => ({ ...peer, favourite: fastest.includes(peer.name) }));
}

/** PCDEFLATION, which gets our Z free of charge. With the correction it is A-DEF2. */
function deflationPeers({ coordinates }) {
  let path;
  const deflation = (name, coarse) => ({
    ...native('petsc', `PCDEFLATION, our Z, ${name}`, async (arena) => {
      path ??= arena.store('space', { A: await ourSpace(arena.problem) });
      const outer = '-pc_type deflation -pc_deflation_correction 1 -deflation_pc_pc_type icc';
      return `${outer} -space ${path} ${coarse}`;
    }),
    aided: true,
  });
  return [
    // Classical multigrid is no solver for the E of rigid-body modes.
    ...(coordinates ? [] : [deflation('BoomerAMG on E', boomerAmg(HMIS, 'deflation_'))]),
    deflation('CHOLMOD', cholmod('deflation_')),
  ];
}

async function ourSpace({ A, singular, coordinates }) {
  const { aggregates, createDeflation } = await import('twolevel');
  const { Z } = createDeflation(A, aggregates(coordinates ? { coordinates, dimension: 3 } : {}));
  // PETSc needs a nonsingular E. An aggregate of one or two nodes has zero columns for rotations, and
  // where A is singular, the columns add up to its null vector.
  const nonzero = new Set(Z.indices.filter((_, p) => Z.data[p] !== 0));
  const columns = Int32Array.from(nonzero).sort();
  return selectColumns(Z, singular ? columns.slice(0, -1) : columns);
}

function selectColumns({ shape, indptr, indices, data }, columns) {
  const renumbered = new Int32Array(shape[1]).fill(-1);
  columns.forEach((j, k) => (renumbered[j] = k));
  const kept = (_, p) => renumbered[indices[p]] >= 0;
  const keptBefore = new Int32Array(indices.length + 1);
  indices.forEach((_, p) => (keptBefore[p + 1] = keptBefore[p] + Number(kept(_, p))));
  return {
    shape: [shape[0], columns.length],
    indptr: indptr.map((p) => keptBefore[p]),
    indices: indices.filter(kept).map((j) => renumbered[j]),
    data: data.filter(kept),
  };
}

/** PETSc's GMRES(30) and BiCGSTAB with ILU(0), on the right so that they watch the true residual. */
export function nonsymmetricPeers(...options) {
  const bicgstab = '-nonsymmetric -ksp_type bcgs -ksp_pc_side right';
  return [
    petsc('PETSc BiCGSTAB, ILU(0)', bicgstab, '-pc_type ilu', ...options),
    petsc('PETSc GMRES(30), ILU(0)', gmres(30), '-pc_type ilu', ...options),
  ];
}

export function javascriptPeers() {
  return ['@penrose/linear-algebra', 'conjugate-gradient', 'mathjs'].map((peer) => ({
    name: peer,
    program: peer,
    request: JSON.stringify({ peer }),
    missing: !settings.peers || !existsSync(benchPath(`peers/node_modules/${peer}`)),
  }));
}
