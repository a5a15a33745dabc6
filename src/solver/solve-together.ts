import type { VectorInput } from '../core/foreign.js';
import { checkVector, unwrapVector } from '../core/validate.js';
import type { MatrixSetup } from './matrix-setup.js';
import type { Limits } from './settings.js';
import { mayStartFromFactor } from './start.js';

/** As many columns as the sweeps of a factorisation take at once. More would only leave the cache. */
const BLOCK = 4;

/**
 * Solves for the next right-hand sides of a list, from the one at `first`. Where a factorisation is
 * built, it is applied to a block of them at once, which reads the factor less often. `finish` is given
 * each such solution, to check and refine it like any other. Both vectors are valid only during that call.
 */
export function solveTogether<S, T>(
  setup: MatrixSetup<S>,
  list: ArrayLike<VectorInput>,
  first: number,
  limits: Limits,
  finish: (b: ArrayLike<number>, solved?: Float64Array) => T,
): T[] {
  const { built, analysis, working, best } = setup;
  const { M } = built;
  const read = (k: number): ArrayLike<number> => {
    const b = unwrapVector(`Right-hand side ${k}`, list[k]);
    checkVector(`Right-hand side ${k}`, b, best.length);
    return b;
  };
  const count = Math.min(BLOCK, list.length - first);
  if (!M.applyMany || count < 2 || !mayStartFromFactor(setup, limits)) return [finish(read(first))];

  const { reduction } = working;
  const { vectors, workspace } = analysis.system;
  return workspace.withScope((scope) => {
    const create = (length: number): Float64Array => scope.uninitialised(Float64Array, length);
    const inner = (): Float64Array => create(vectors.field.width * built.system.vectors.size);
    const columns = Array.from({ length: count }, () => create(best.length));
    columns.forEach((b, k) => b.set(read(first + k)));
    const [B, X] = [reduction ? columns.map(inner) : columns, columns.map(inner)];
    columns.forEach((b, k) => reduction?.reduce(b, B[k]));
    M.applyMany?.(B, X);
    const expanded = reduction && create(best.length);
    return columns.map((b, k) => {
      const solved = expanded ?? X[k];
      reduction?.expand(X[k], b, solved);
      // The system holds −A where A has a negative diagonal.
      if (analysis.sign < 0) vectors.scale(vectors.field.fromReal(-1), solved, solved);
      return finish(b, solved);
    });
  });
}
