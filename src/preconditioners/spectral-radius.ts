import { fillRandom } from '../core/random.js';
import type { Operator } from '../core/types.js';
import { tridiagonalEigenvalues } from '../dense/symmetric-eigen.js';
import type { System } from '../sparse/system.js';
import { diagonalOf } from '../sparse/transform.js';
import type { Inverse } from './preconditioner.js';

export const LANCZOS_STEPS = 10;

/** An estimate of ρ(M⁻¹A). For a definite pair it is a few per cent too low. */
export function spectralRadius<S>(system: System<S>, M: Inverse, steps = LANCZOS_STEPS): number {
  const scope = system.workspace.scope();
  const { size, field } = system.vectors;
  const [r, z, u] = [0, 1, 2].map(() => scope.f64(field.width * size));
  const definite = system.symmetric && M.symmetric;
  const radius =
    (definite && byLanczos(system, M, randomResidual(system, r), z, u, steps)) ||
    byPowers(system, M, randomResidual(system, r), z, 2 * steps);
  scope.close();
  return radius > 0 && radius < Infinity ? radius : 1;
}

/** Scaled by √D, it holds all eigenvectors alike, whatever the contrast in the coefficients. */
function randomResidual<S>({ entries, vectors }: System<S>, r: Float64Array): Float64Array {
  fillRandom(r, 1);
  if (entries) scaleByRoots(r, diagonalOf(entries), vectors.field.width);
  return r;
}

function scaleByRoots(r: Float64Array, diagonal: Float64Array, width: number): void {
  for (let i = 0; i < r.length; i++) r[i] *= Math.sqrt(Math.abs(diagonal[i - (i % width)]));
}

/** Lanczos in the inner product of M⁻¹. Returns 0 if that is not positive. */
function byLanczos<S>(
  { A, vectors }: System<S>,
  M: Operator,
  r: Float64Array,
  z: Float64Array,
  previous: Float64Array,
  steps: number,
): number {
  const { fromReal, realPart, one } = vectors.field;
  const alphas: number[] = [];
  const betas: number[] = [];
  for (let step = 0; step < steps; step++) {
    M.apply(r, z);
    const beta = Math.sqrt(realPart(vectors.dot(r, z)));
    if (!(beta > 1e-8 * Math.abs(alphas[0] ?? 0))) break;
    if (step > 0) betas.push(beta);
    vectors.scale(fromReal(1 / beta), r, r);
    vectors.scale(fromReal(-beta), previous, previous);
    A.applyAdd(1 / beta, z, previous, previous);
    alphas.push(realPart(vectors.dot(z, previous)) / beta);
    vectors.combine(one, previous, fromReal(-alphas[step]), r, previous);
    [r, previous] = [previous, r];
  }
  if (alphas.length === 0) return 0;
  return Math.max(...tridiagonalEigenvalues(alphas, betas).map(Math.abs));
}

function byPowers<S>(
  { A, vectors }: System<S>,
  M: Operator,
  r: Float64Array,
  z: Float64Array,
  steps: number,
): number {
  let growth = 0;
  M.apply(r, z);
  for (let step = 0; step < steps; step++) {
    vectors.scale(vectors.field.fromReal(1 / vectors.norm(z)), z, z);
    A.apply(z, r);
    M.apply(r, z);
    growth = vectors.norm(z);
  }
  return growth;
}
