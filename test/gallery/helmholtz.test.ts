import { describe, expect, it } from 'vitest';
import { COMPLEX_ARITHMETIC } from '../../src/sparse/complex/arithmetic.js';
import { factorLu } from '../../src/direct/lu.js';
import { acousticCavity, acousticWedge, helmholtz } from '../../src/gallery/index.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { transpose } from '../../src/sparse/transform.js';
import { maxAbs, relativeError, subtract } from '../support/reference.js';

function solution({ A, b }) {
  const x = new Float64Array(b.length);
  factorLu(A, COMPLEX_ARITHMETIC, Workspace.plain()).apply(b, x);
  return x;
}
const rowOf = (A, i) => [...A.data.subarray(2 * A.indptr[i], 2 * A.indptr[i + 1])];
const pointsOf = ({ grid, coordinates }) =>
  Array.from(Array(coordinates.length / grid.length), (_, i) => [
    ...coordinates.subarray(grid.length * i, grid.length * (i + 1)),
  ]);

describe('helmholtz', () => {
  it.each([1, 2, 3].flatMap((dimension) => [2, 4].map((order) => [dimension, order])))(
    'converges in %i dimensions with order %i, for a varying wavenumber',
    (dimension, order) => {
      const extent = [1, 1.5, 0.8].slice(0, dimension);
      const u = (...x) => extent.reduce((v, L, a) => v * Math.sin((Math.PI * x[a]) / L), 1);
      const lambda = extent.reduce((sum, L) => sum + (Math.PI / L) ** 2, 0);
      const wavenumber = (x, y) => 1 + x + 0.3 * y;
      const source = (x, y, z) => (lambda - wavenumber(x, y) ** 2) * u(x, y, z);
      const [coarse, fine] = [4, 8].map((count) => {
        const cells = extent.map(() => count);
        const p = helmholtz({ cells, extent, wavenumber, source, order, boundary: 'dirichlet' });
        const exact = pointsOf(p).flatMap((x) => [u(...x), 0]);
        return maxAbs(subtract(solution(p), exact));
      });
      expect(Math.log2(coarse / fine)).toBeGreaterThan(order - 0.2);
      expect(Math.log2(coarse / fine)).toBeLessThan(order + 0.4);
    },
  );

  it("radiates the Green's function i·exp(ik|x|)/2k, from inside or from the boundary", () => {
    for (const at of [0.5, 0]) {
      const p = helmholtz({ cells: [400], wavenumber: 10, source: [at] });
      const phases = [...p.coordinates].map((x) => 10 * Math.abs(x - at));
      const exact = phases.flatMap((phase) => [-Math.sin(phase) / 20, Math.cos(phase) / 20]);
      expect(relativeError(solution(p), exact)).toBeLessThan(1e-3);
    }
  });

  it('has the compact stencil of Umetani, MacLachlan and Oosterlee', () => {
    const settings = { cells: [4, 4], extent: [4, 4], wavenumber: 0.5, damping: 0.1, order: 4 };
    const [s, t] = [0.25, 0.025];
    const [corner, edge] = [-1 / 6, [-2 / 3 - s / 12, -t / 12]];
    const side = [corner, 0, ...edge, corner, 0];
    const expected = [...side, ...edge, 10 / 3 - (2 * s) / 3, (-2 * t) / 3, ...edge, ...side];
    expect(relativeError(rowOf(helmholtz(settings).A, 12), expected)).toBeLessThan(1e-15);
  });

  it('eliminates ghost points, and halves boundary rows unless told not to', () => {
    const settings = { cells: [3, 3], extent: [3, 3], wavenumber: 0.5 };
    const corner = [3.75, -2, -2, 0, -2, 0];
    expect(rowOf(helmholtz({ ...settings, symmetric: false }).A, 0)).toEqual(corner);
    for (const order of [2, 4]) {
      const boundary = { xMin: 'dirichlet', yMin: 'neumann', yMax: 'engquist-majda' };
      const { A, grid } = helmholtz({ ...settings, boundary, order });
      expect(grid).toEqual([3, 4]);
      expect(relativeError(transpose(A).data, A.data)).toBeLessThan(1e-15);
    }
  });

  it('reflects less with a second-order condition or a layer than with a first-order one', () => {
    // The field in an unbounded plane, (i/4)·H₀(kr), from the power series of J₀ and Y₀.
    const green = (z) => {
      let [term, harmonic, J, rest] = [1, 0, 1, 0];
      for (let m = 1; m < 40; m++) {
        term *= -((z / 2 / m) ** 2);
        harmonic += 1 / m;
        J += term;
        rest -= harmonic * term;
      }
      return [-((Math.log(z / 2) + 0.5772156649015329) * J + rest) / (2 * Math.PI), J / 4];
    };
    const reflection = (settings) => {
      const p = helmholtz({ cells: [24, 24], wavenumber: 8, ...settings });
      const x = solution(p);
      const pairs = pointsOf(p).flatMap(([a, b], i) => {
        const r = Math.hypot(a - 0.5, b - 0.5);
        return r > 0.15 && r < 0.5 ? green(8 * r).map((exact, c) => [x[2 * i + c], exact]) : [];
      });
      return relativeError(...[0, 1].map((side) => pairs.map((pair) => pair[side])));
    };
    const first = reflection({});
    expect(reflection({ boundary: 'engquist-majda' })).toBeLessThan(first / 2);
    expect(reflection({ layer: 20 })).toBeLessThan(first * 0.6);
  });

  it.each([
    [{ cells: [1] }, /cells\[0\]/],
    [{ order: 3 }, /2 or 4/],
    [{ boundary: 'somerfeld' }, /Did you mean 'sommerfeld'/],
    [{ boundary: { zMin: 'neumann' } }, /zMin/],
    [{ wavenumber: () => NaN }, /wavenumber is NaN/],
    [{ source: [2, 0] }, /source\[0\]/],
    [{ cells: [1e5, 1e5] }, /coarser/],
  ])('rejects %j', (settings, message) => {
    expect(() => helmholtz({ cells: [4, 4], wavenumber: 1, ...settings })).toThrow(message);
  });
});

it('gives the wedge its three speeds of sound', () => {
  const { mass, grid } = acousticWedge({ cells: [6, 10], frequency: 1, symmetric: false });
  const speed = (i, j) => Math.round((2 * Math.PI) / Math.sqrt(mass.data[i + grid[0] * j]));
  expect([3, 4, 7, 8].map((j) => speed(0, j))).toEqual([2000, 1500, 1500, 3000]);
  expect([4, 5, 6].map((j) => speed(6, j))).toEqual([2000, 1500, 3000]);
});

it('converges to the exact field of the cavity with second order', () => {
  const [coarse, fine] = [12, 24].map((n) => {
    const p = acousticCavity({ cells: [n, n + 2], wavenumber: 4 });
    return relativeError(solution(p), p.exact);
  });
  expect(fine).toBeLessThan(0.02);
  expect(coarse / fine).toBeGreaterThan(3.5);
});
