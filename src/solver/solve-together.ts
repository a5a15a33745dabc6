import type { VectorInput } from '../core/foreign.js';
import { toVector } from '../core/validate.js';
import type { MatrixSetup } from './matrix-setup.js';
import type { Limits } from './settings.js';

/** Enough columns to make reading the factor a small part of a solve, and few enough for the memory. */
const BLOCK = 16;

/**
 * The next right-hand sides of a list, from the one at `first`. Where a factorisation is built, it is
 * applied to a block of them at once, which reads the factor once. Each `solved` is then checked and
 * refined like any other solution.
 */
export function solveTogether<S>(
  { built, analysis, working, settings }: MatrixSetup<S>,
  list: ArrayLike<VectorInput>,
  first: number,
  { x0, onIteration, maxIterations }: Limits,
): { b: Float64Array; solved?: Float64Array }[] {
  const { M, deflation } = built;
  const { vectors, workspace } = analysis.system;
  const length = vectors.field.width * vectors.size;
  const read = (k: number): Float64Array => toVector(`Right-hand side ${k}`, list[k], length);
  // The user's start vector and callbacks belong to the steps of a single solve.
  const isPlain = !x0 && !onIteration && maxIterations > 0 && typeof settings.stop !== 'function';
  const count = Math.min(BLOCK, list.length - first);
  if (!M.isExact || !M.applyMany || deflation || !isPlain || count < 2) return [{ b: read(first) }];

  const { reduction } = working;
  const columns = Array.from({ length: count }, (_, k) => read(first + k));
  return workspace.withScope((scope) => {
    const reducedLength = vectors.field.width * built.system.vectors.size;
    const create = (): Float64Array => scope.uninitialised(Float64Array, reducedLength);
    const [B, X] = [columns.map(create), columns.map(create)];
    columns.forEach((b, k) => (reduction ? reduction.reduce(b, B[k]) : B[k].set(b)));
    M.applyMany?.(B, X);
    return columns.map((b, k) => {
      const solved = reduction ? new Float64Array(length) : X[k].slice();
      reduction?.expand(X[k], b, solved);
      // The system holds −A where A has a negative diagonal.
      if (analysis.sign < 0) for (let i = 0; i < length; i++) solved[i] = -solved[i];
      return { b, solved };
    });
  });
}
