import { expect, it } from 'vitest';
import { CsrMatrix } from '../../src/index.js';
import { regionImbalance } from '../../src/solver/accuracy/region-balance.js';
import { product, subtract } from '../support/reference.js';
import { WORKSPACES } from '../support/workspaces.js';

it.each(['plain', 'simd'])('sees a stiff region that is shifted as a whole (%s)', (kind) => {
  // Two stiff pairs, joined by a weak spring, of which the first is held. The solution is all ones.
  const stiff = 2 ** 30;
  const A = CsrMatrix.fromDense([
    [2 * stiff, -stiff, 0, 0],
    [-stiff, stiff + 1, -1, 0],
    [0, -1, stiff + 1, -stiff],
    [0, 0, -stiff, stiff],
  ]);
  const imbalance = (x, b = Float64Array.of(stiff, 0, 0, 0)) =>
    regionImbalance(WORKSPACES[kind], A, { b, x, r: subtract(b, product(A, x)) }, [1, stiff], 0);
  expect(imbalance(Float64Array.of(1, 1, 1, 1))).toBe(0);
  // The weak spring carries 3 − 1 where its terms are 3 and 1.
  expect(imbalance(Float64Array.of(1, 1, 3, 3))).toBe(0.5);
  // A source and a sink in the second pair do not hide that.
  expect(imbalance(Float64Array.of(1, 1, 3, 4), Float64Array.of(stiff, 0, -stiff, stiff))).toBe(
    0.5,
  );
});
