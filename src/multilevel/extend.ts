import { once } from '../core/once.js';
import type { System } from '../sparse/system.js';
import { direct } from '../preconditioners/direct.js';
import { buildDeflation } from './deflation.js';
import type { Deflation } from './deflation.js';

/** A coarse solve is rough if applying Pᵀ a second time changes this fraction of a vector. */
const ROUGH = 1e-4;

/**
 * Deflates dense columns as well as those of `first`. The new columns are made A-orthogonal to the
 * old ones and get a small E of their own, which is block elimination on the joint E. That needs an
 * accurate coarse solve. With a rough one, the new columns stay as they are and are applied first,
 * so a solution in their span is still found at once.
 */
export function extendDeflation<S>(
  system: System<S>,
  first: Deflation | undefined,
  dense: readonly Float64Array[],
): Deflation | undefined {
  if (dense.length === 0) return first;
  const { vectors } = system;
  const isRough =
    first !== undefined && first.flexible && isFarFromProjecting(system, first, dense[0]);
  const Z = dense.map((column) => {
    const copy = vectors.create();
    copy.set(column);
    if (!isRough) first?.correct(0, copy, copy);
    return copy;
  });
  // A column that the first space already holds is now rounding error, and only `dense` shows that.
  const second = buildDeflation(system, { Z, noiseOf: dense }, direct());
  if (!first) return second;

  const [early, late] = isRough ? [second, first] : [first, second];
  const sum = once(() => vectors.create());
  const correct: Deflation['correct'] = (weight, r, y) => {
    early.correct(weight, r, y);
    late.correct(weight, r, y);
  };
  return {
    columns: first.columns + second.columns,
    rank: first.rank + second.rank,
    solver: first.solver,
    levels: [first.columns + second.columns, ...first.levels.slice(1)],
    flexible: first.flexible,
    work: (first.work ?? 0) + (second.work ?? 0),
    setupWork: (first.setupWork ?? 0) + (second.setupWork ?? 0),
    correct,
    addQ(weight, r, y) {
      early.addQ(1, r, sum().fill(0));
      late.correct(1, r, sum());
      vectors.axpy(vectors.field.fromReal(weight), sum(), y);
    },
    project(weight, r, y) {
      first.project(weight, r, y);
      second.project(weight, r, y);
    },
  };
}

function isFarFromProjecting<S>(
  { vectors, workspace }: System<S>,
  deflation: Deflation,
  x: Float64Array,
): boolean {
  const [single, double] = [vectors.create(), vectors.create()];
  single.set(x);
  deflation.correct(0, single, single);
  double.set(single);
  deflation.correct(0, double, double);
  const { one, neg } = vectors.field;
  const isFar =
    vectors.combine(one, single, neg(one), double, double) > ROUGH * vectors.norm(single);
  workspace.release(single, double);
  return isFar;
}
