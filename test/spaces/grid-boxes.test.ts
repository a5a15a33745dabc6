import { describe, expect, it } from 'vitest';
import { diffusion } from '../../src/gallery/index.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { pairRepeatedly } from '../../src/coarsening/pairwise/pairing.js';
import { positionOf } from '../../src/sparse/transform.js';
import { randomVector } from '../support/reference.js';
import { inTurn } from '../support/executors.js';

const WORKSPACES = {
  plain: Workspace.plain(),
  simd: Workspace.simd(2 ** 27),
  'three parts': Workspace.simd(2 ** 27, inTurn(3)),
};
const SIDE = 32;
const grid = [SIDE, SIDE, SIDE];
const placeOf = (i) => [i % SIDE, Math.floor(i / SIDE) % SIDE, Math.floor(i / SIDE ** 2)];

/** The labels of aligned boxes, numbered along x first. */
function boxLabels(sides) {
  const counts = sides.map((side) => SIDE / side);
  return new Int32Array(SIDE ** 3).map((_, i) => {
    const [x, y, z] = placeOf(i).map((place, a) => Math.floor(place / sides[a]));
    return x + counts[0] * (y + counts[1] * z);
  });
}

describe.each(Object.entries(WORKSPACES))('boxes on %s kernels', (_, workspace) => {
  it.each([
    [{ x: 1, y: 1, z: 1 }, [4, 2, 2]],
    [{ x: 1, y: 1, z: 1e-2 }, [4, 4, 1]],
    [{ x: 1, y: 1, z: 1e3 }, [1, 1, 16]],
  ])('follow the strong axes of %o', (coefficient, sides) => {
    const { A } = diffusion({ grid, coefficient });
    expect(pairRepeatedly(workspace, A, 4).labels).toEqual(boxLabels(sides));
  });

  it.each([1e-6, 0])('span no thin wall that lets %d of the flow through', (share) => {
    const { A } = diffusion({ grid });
    const isBeforeWall = (i) => placeOf(i)[0] === 9;
    for (let i = 0; i < SIDE ** 3; i++) {
      if (!isBeforeWall(i)) continue;
      for (const [from, to] of [
        [i, i + 1],
        [i + 1, i],
      ]) {
        A.data[positionOf(A, from, from)] += (1 - share) * A.data[positionOf(A, from, to)];
        A.data[positionOf(A, from, to)] *= share;
      }
    }
    const { labels, count } = pairRepeatedly(workspace, A, 4);
    expect(labels.filter((label, i) => isBeforeWall(i) && label === labels[i + 1])).toHaveLength(0);
    expect(count).toBeLessThan(SIDE ** 3 / 14);
  });

  it('leave out a cell that a penalty holds, and keep the others in step', () => {
    const { A } = diffusion({ grid });
    const pinned = 5 + SIDE * (7 + SIDE * 9);
    A.data[positionOf(A, pinned, pinned)] = 1e30;
    const { labels } = pairRepeatedly(workspace, A, 4);
    expect(labels[pinned]).toBe(-1);
    const boxes = boxLabels([4, 2, 2]);
    const pairings = new Set([...labels].map((label, i) => `${label} ${boxes[i]}`));
    // Only the box of that cell may fall apart.
    expect(pairings.size).toBeLessThan(SIDE ** 3 / 16 + 16);
  });
});

it('groups a medium with obstacles alike on both kernel sets', () => {
  const coefficient = randomVector(SIDE ** 3, 1, 0, 1).map((value) => (value < 0.004 ? 1e-3 : 1));
  const { A } = diffusion({ grid, coefficient });
  expect(pairRepeatedly(WORKSPACES.simd, A, 4)).toEqual(pairRepeatedly(WORKSPACES.plain, A, 4));
});
