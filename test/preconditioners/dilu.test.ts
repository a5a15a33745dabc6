import { describe, expect, it } from 'vitest';
import { dilu } from '../../src/preconditioners/dilu.js';
import { REAL_ARITHMETIC } from '../../src/sparse/arithmetic.js';
import { createSystem } from '../../src/sparse/system.js';
import { inverse, matAdd, matrixError, matrixOf, toRows } from '../support/reference.js';
import { WORKSPACES, randomLaplacian } from '../support/workspaces.js';

describe.each(Object.entries(WORKSPACES))('DILU on %s kernels', (_, workspace) => {
  it.each([0, 0.4])('adds one fixed fraction of the fill to the diagonal (skew %d)', (skew) => {
    const A = randomLaplacian(31, 3, 4, skew);
    const M = dilu().build(createSystem(REAL_ARITHMETIC, workspace, A, skew === 0));
    const rows = inverse(matrixOf((r, out) => M.apply(r, out), 31));
    const excess = matAdd(rows, toRows(A), -1);
    const fill = excess.map((row, i) => row.reduce((sum, value) => sum + value) - row[i]);
    const most = fill.indexOf(Math.max(...fill));
    const fraction = excess[most][most] / fill[most];
    expect(fraction).toBeGreaterThan(0.01);
    expect(fraction).toBeLessThan(1);
    excess.forEach((row, i) => expect(row[i]).toBeCloseTo(fraction * fill[i], 4));
    expect(matrixError(rows, toRows(A))).toBeGreaterThan(0.01);
  });
});
