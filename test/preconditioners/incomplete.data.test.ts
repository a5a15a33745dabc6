import { describe, expect, it } from 'vitest';
import { CsrMatrix, ic, ilu, solve } from '../../src/index.js';
import { readMatrix } from '../../src/io/index.js';
import { filterEntries } from '../../src/sparse/transform.js';
import { product, randomVector, trueResidual } from '../support/reference.js';
import { listData, readData } from '../support/shared-data.js';

function problemOf(path) {
  const A = readMatrix(readData(path));
  const b = product(A, randomVector(A.shape[0], 1));
  return (preconditioner, options = {}) => {
    const { x, iterations, setup } = solve(A, b, {
      preconditioner,
      deflation: 'none',
      stop: 'residual',
      ...options,
    });
    expect(trueResidual(A, x, b)).toBeLessThanOrEqual(1e-8);
    return { iterations, shift: setup.shift };
  };
}

// s3rmt3m3 is a seventh if the zeros that its file stores are removed.
const BREAK_DOWN = ['bcsstk13', 'bcsstk14', 'bcsstk18', 'bcsstk24', 'ex15', 'nos2'];

describe.each(listData('spd'))('%s', (file) => {
  const breaksDown = BREAK_DOWN.includes(file.split('.')[0]);

  it(`is solved by IC(0) ${breaksDown ? 'with a shift near the best' : 'without a shift'}`, () => {
    const run = problemOf(`spd/${file}`);
    const { iterations, shift } = run('ic0');
    expect(shift > 0).toBe(breaksDown);
    if (!breaksDown) return;
    const others = [1 / 2, 2, 4].map((factor) => run(ic({ shift: factor * shift })).iterations);
    expect(iterations).toBeLessThan(1.25 * Math.min(...others));
    expect(run('ic0', { kernels: 'plain' }).shift).toBe(shift);
  });

  it.runIf(breaksDown)('is solved in fewer steps by threshold IC', () => {
    const run = problemOf(`spd/${file}`);
    expect(run(ic({ dropTolerance: 1e-4, ordering: 'rcm' })).iterations).toBeLessThan(
      run('ic0').iterations,
    );
  });
});

it('shifts s3rmt3m3 once its stored zeros are gone', () => {
  const stored = readMatrix(readData('spd/s3rmt3m3.mtx.gz'));
  const A = CsrMatrix.fromCsr(filterEntries(stored, (i, j, p) => stored.data[p] !== 0));
  const b = product(A, randomVector(A.shape[0], 1));
  const { x, setup } = solve(A, b, { preconditioner: 'ic0', deflation: 'none', stop: 'residual' });
  expect(setup.shift).toBeGreaterThan(0);
  expect(trueResidual(A, x, b)).toBeLessThanOrEqual(1e-8);
});

it.each(listData('nonsymmetric'))(
  '%s is solved by ILU(0), and in fewer steps with fill',
  (file) => {
    const run = problemOf(`nonsymmetric/${file}`);
    const { iterations } = run('ilu0', { method: 'gmres' });
    for (const options of [{ level: 2 }, { dropTolerance: 1e-6, pivotThreshold: 0.01 }]) {
      expect(run(ilu(options), { method: 'gmres' }).iterations).toBeLessThan(iterations);
    }
  },
);
