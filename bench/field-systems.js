// Systems as simulation codes produce them. make-systems.sh writes their files.
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** Holds one folder for each set of systems. */
const ROOT = process.env.TWOLEVEL_SYSTEMS ?? join(homedir(), '.cache/twolevel/systems');

const system = (group, kind, ...fastest) => ({ group, kind, fastest });

/**
 * Each system's group in the report, the kind of its matrix, and the fastest native configurations
 * known for it at full size (see harness/field-peers.js).
 */
export const FIELD = {
  'tri-p1': system('scalar', 'definite', 'aggressive'),
  'tri-p3': system('scalar', 'definite', 'aggressive', 'cholmod'),
  'tet-p1': system('scalar', 'definite', 'aggressive'),
  'tet-p2': system('scalar', 'definite', 'aggressive'),
  anisotropic: system('scalar', 'definite', 'cholmod'),
  'point-cloud': system('scalar', 'definite', 'aggressive'),
  hubs: system('scalar', 'definite', 'aggressive'),
  'identity-rows': system('scalar', 'nonsymmetric', 'gmres-hmis'),
  'unit-diagonal': system('scalar', 'definite', 'icc'),
  'per-diagonal': system('scalar', 'nonsymmetric', 'gmres-aggressive'),
  'per-volume': system('scalar', 'nonsymmetric', 'gmres-hmis'),
  'solid-p1': system('solids', 'solid', 'gamg-blocks'),
  'solid-p2': system('solids', 'solid', 'hmis-blocks'),
  truss: system('solids', 'solid', 'hmis-blocks', 'gamg-rigid-sor'),
  rubber: system('solids', 'solid', 'cholmod'),
  // No native configuration solves this one. It is solid-p1 with the clamp imposed by multipliers,
  // so the native times of solid-p1 stand in.
  multipliers: { group: 'solids', standIn: 'solid-p1' },
  transport: system('coupled', 'nonsymmetric', 'gmres-aggressive'),
  stokes: system('coupled', 'saddle', 'schur-jacobi'),
  darcy: system('coupled', 'saddle', 'schur-hmis'),
  eddy: system('coupled', 'definite', 'cholmod'),
  plate: system('coupled', 'definite', 'cholmod'),
};

export const hasSystem = (set, name) => existsSync(join(ROOT, set, `${name}.b`));

export const howToMake = (set) =>
  `${join(ROOT, set)} lacks the systems. Run bench/make-systems.sh, or set TWOLEVEL_SYSTEMS.`;

/** { name, A, b }, and for a solid `coordinates`. A holds the bare CSR arrays. */
export function readFieldSystem(set, name) {
  const path = (suffix) => join(ROOT, set, `${name}.${suffix}`);
  const read = (suffix, Type) => new Type(new Uint8Array(readFileSync(path(suffix))).buffer);
  const b = read('b', Float64Array);
  const A = {
    shape: [b.length, b.length],
    indptr: read('ptr', Int32Array),
    indices: read('col', Int32Array),
    data: read('val', Float64Array),
  };
  const coordinates = existsSync(path('xyz')) ? read('xyz', Float64Array) : undefined;
  return { name, A, b, coordinates };
}
