import { TwoLevelError } from '../core/errors.js';
import { once } from '../core/once.js';
import type { Approximation } from './approximation.js';
import type { Progress } from './result.js';
import type { RightHandSide } from './right-hand-side.js';
import type { Run } from './run.js';

/** Calls the user with vectors that cost nothing unless they are read. */
export function showProgress<S>(
  onIteration: (progress: Progress) => void,
  current: Approximation<S>,
  rhs: RightHandSide<S>,
  { history, reference }: Run,
): void {
  let isOver = false;
  const lazy = (compute: () => Float64Array): (() => Float64Array) =>
    once(() => {
      if (!isOver) return compute();
      throw new TwoLevelError(
        'invalid-argument',
        'x or r was read after onIteration had returned. Read it during the call, and keep that.',
      );
    });
  const x = lazy(() => rhs.toOuter(current.solution()));
  const r = lazy(() => rhs.toOuterResidual(current.residual()));
  try {
    onIteration({
      iteration: history.length - 1,
      residual: current.residualNorm / reference,
      get x() {
        return x();
      },
      get r() {
        return r();
      },
    });
  } finally {
    isOver = true;
  }
}
