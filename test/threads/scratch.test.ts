// Scratch space as long as a vector for each thread would dwarf A on a machine with many cores.
import { describe, expect, it } from 'vitest';
import { convectionDiffusion } from '../../src/gallery/index.js';
import { REAL_ARITHMETIC } from '../../src/kernels/arithmetic.js';
import { sweepBounds } from '../../src/kernels/cuts.js';
import { createSystem } from '../../src/kernels/system.js';
import { Workspace } from '../../src/kernels/workspace.js';
import { diagonalFactor } from '../../src/preconditioners/diagonal-factor.js';
import { inspect } from '../../src/sparse/inspect.js';
import { maxAbs, randomVector, subtract } from '../support/reference.js';
import { backwardsTeam, inTurn } from '../support/teams.js';

describe('64 threads, on a nonsymmetric matrix with room for three copies of it,', () => {
  const { A } = convectionDiffusion({ grid: [400, 600], diffusivity: 0.1 });
  const n = A.shape[0];
  const cramped = (team) => Workspace.simd(3 * 12 * A.nnz, { ...team, size: 64 });

  it('inspect it as one thread does', () => {
    const workspace = cramped(inTurn());
    expect(inspect(workspace, A)).toEqual(inspect(Workspace.plain(), A));
    expect(workspace.kernels).toBe('simd');
  });

  it('factor their parts of it, in any order', () => {
    const [forwards, backwards] = [inTurn(), backwardsTeam([])].map((team) => {
      const workspace = cramped(team);
      const M = diagonalFactor().build(createSystem(REAL_ARITHMETIC, workspace, A, false));
      const y = workspace.hold(randomVector(n, 1));
      M.apply(y, y);
      expect([sweepBounds(workspace, A).length - 1, workspace.kernels]).toEqual([64, 'simd']);
      return y;
    });
    expect(maxAbs(subtract(forwards, backwards))).toBe(0);
  });
});
