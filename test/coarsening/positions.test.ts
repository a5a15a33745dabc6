import { describe, expect, it } from 'vitest';
import { correctPositions, recoverPositions } from '../../src/coarsening/solids/positions.js';
import { solidDimension } from '../../src/coarsening/solids/recognise.js';
import { direct } from '../../src/preconditioners/direct.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { forEachEntry, matrix } from '../reduction/forms.js';
import { diffusion, simplices } from '../reduction/meshes.js';
import { elasticBody } from '../solver/solid-meshes.js';
import { dot, norm } from '../support/reference.js';

function centred(points, dimension) {
  const sums = [0, 0, 0];
  points.forEach((x, i) => (sums[i % dimension] += x));
  return points.map((x, i) => x - (dimension * sums[i % dimension]) / points.length);
}

/** The sine of the angle between the positions and the mesh's, which no shift or factor changes. */
function errorOf(positions, { points, dimension }) {
  const [x, y] = [positions, points.flat()].map((list) => centred(list, dimension));
  return Math.sqrt(Math.max(0, 1 - (dot(x, y) / norm(x) / norm(y)) ** 2));
}

const solidOf = (A, dimension) => ({
  workspace: Workspace.plain(),
  A,
  dimension,
  cycle: direct(),
});

describe.each([[[20, 10]], [[8, 5, 5]]])('a free body of %j cubes', (cubes) => {
  const mesh = simplices(cubes);
  const { dimension } = mesh;

  it.each([0, 0.3, 0.499])('gives away its positions at a Poisson ratio of %d', (nu) => {
    const { A } = elasticBody(mesh, () => [1, nu]);
    expect(solidDimension(A)).toBe(dimension);
    expect(errorOf(recoverPositions(solidOf(A, dimension)), mesh)).toBeLessThan(0.03);
  });

  it('gives them roughly, and after the correction exactly, if its stiffness varies', () => {
    const { A } = elasticBody(mesh, ([x, y]) => [10 ** Math.sin(5 * x + 3 * y), 0.3]);
    const solid = solidOf(A, dimension);
    const rough = recoverPositions(solid);
    expect(errorOf(rough, mesh)).toBeLessThan(0.15);
    expect(errorOf(correctPositions(solid, rough), mesh)).toBeLessThan(1e-3);
  });

  it('needs the correction if it has two Poisson ratios', () => {
    const solid = solidOf(elasticBody(mesh, ([x]) => [1, x < 0.8 ? 0.45 : 0.1]).A, dimension);
    const rough = recoverPositions(solid);
    expect(errorOf(rough, mesh)).toBeGreaterThan(0.1);
    expect(errorOf(correctPositions(solid, rough), mesh)).toBeLessThan(1e-3);
  });
});

describe('a matrix that is no solid', () => {
  const laplacian = diffusion(simplices([8, 5, 5])).A;

  it('is not taken for one if it is scalar', () => {
    expect(solidDimension(laplacian)).toBeUndefined();
  });

  it('has no positions if it couples three diffusing species', () => {
    const A = matrix(3 * laplacian.shape[0], (add) =>
      forEachEntry(laplacian, (i, j, a) => {
        for (let e = 0; e < 9; e++) {
          add(3 * i + (e % 3), 3 * j + Math.floor(e / 3), e % 4 === 0 ? a : 0.2 * a);
        }
      }),
    );
    expect(recoverPositions(solidOf(A, 3))).toBeUndefined();
  });
});
