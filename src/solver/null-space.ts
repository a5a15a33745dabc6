import { TwoLevelError } from '../core/errors.js';
import { fillRandom } from '../core/random.js';
import type { System } from '../sparse/system.js';
import { fitColumns } from '../coarsening/input.js';
import { orthonormalBasis } from '../dense/orthonormal-basis.js';
import type { Settings } from './settings.js';

/** The user's vector may be this far from the null space, relative to a random one. */
const NEARLY_NULL = 1e-6;

/** An orthonormal basis of the null space that the options give or assume, checked against A. */
export function readNullSpace<S>(system: System<S>, settings: Settings): Float64Array[] {
  const isAssumed = !settings.nullSpace && settings.singular === 'perturb' && settings.safeguards;
  const given = isAssumed ? 'constant' : settings.nullSpace;
  if (!given) return [];
  const { A, vectors } = system;
  const columns = given === 'constant' ? [new Float64Array(vectors.size).fill(1)] : given;
  const basis = orthonormalBasis(vectors, fitColumns('nullSpace', columns, system));
  const [random, image] = [fillRandom(vectors.create(), 1), vectors.create()];
  const stretch = (v: Float64Array): number => {
    A.apply(v, image);
    return vectors.norm(image) / vectors.norm(v);
  };
  const typical = stretch(random);
  const worst = Math.max(0, ...basis.map(stretch));
  system.workspace.release(random, image);
  if (!(worst > NEARLY_NULL * typical)) return basis;
  throw new TwoLevelError(
    'invalid-argument',
    isAssumed
      ? "singular is 'perturb', which needs A·1 = 0. Leave it out for this matrix."
      : `nullSpace holds a vector v with ‖Av‖ = ${worst.toPrecision(2)}·‖v‖. Pass vectors with Av = 0, or use them in deflation instead.`,
  );
}
