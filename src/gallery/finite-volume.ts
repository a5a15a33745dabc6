import { checkNumber, checkOptions, invalid } from '../core/validate.js';
import { CsrMatrix } from '../sparse/csr-matrix.js';
import { SIDES, forEachCell } from './mesh.js';
import type { Mesh, Side } from './mesh.js';

/**
 * What holds on a side of the box: `value` fixes the solution there, through a film of conductance
 * `transfer` per unit area if that is given; `flux` is the inflow per unit area.
 */
export type BoundaryCondition = { value: number; transfer?: number } | { flux: number };

/** A side that is left out is closed. */
export type Boundary = Partial<Record<Side, BoundaryCondition>>;

/** A system Ax = b. */
export interface LinearSystem {
  readonly A: CsrMatrix;
  readonly b: Float64Array;
}

/** A system whose unknowns are numbered along x first, then y, then z. */
export interface GridProblem extends LinearSystem {
  /** The number of cells along each axis. */
  readonly grid: readonly number[];
}

/** A balance of fluxes over each cell. Every array has one entry per cell. */
export interface Balance {
  /** The diffusion coefficient along each axis. */
  coefficient: readonly Float64Array[];
  boundary?: Boundary;
  /** A cell gains `inflow` − `leakage`·u in all, besides what crosses its faces. */
  inflow?: Float64Array;
  leakage?: Float64Array;
  /** Cells that hold 0 are left out, and their faces closed. */
  active?: Float64Array;
  /** Cells that hold a number other than NaN are kept at that value. */
  fixed?: Float64Array;
  advection?: Advection;
}

export interface Advection {
  /** The component of the velocity along `axis`, at a point. */
  velocity(axis: number, x: number, y: number, z: number): number;
  /** Carry the upstream value across a face, rather than the interpolated one. */
  upwind: boolean;
}

/** Every condition in one form: the inflow per unit area is flux + transfer·(value − u). */
interface Wall {
  value: number;
  transfer: number;
  flux: number;
}

const INACTIVE = -1;
const FIXED = -2;

/**
 * The cell-centred two-point flux scheme, built straight into compressed rows. Two half cells
 * conduct in series, which makes the coefficient of a face the harmonic mean.
 */
export function discretise(mesh: Mesh, balance: Balance): GridProblem {
  const { grid, counts, strides, widths, centres } = mesh;
  const { coefficient, inflow, leakage, fixed, advection } = balance;
  const dimension = grid.length;
  const walls = readWalls(balance.boundary ?? {}, dimension);
  const { unknownOf, size, entries } = numberUnknowns(mesh, balance);
  const indptr = new Int32Array(size + 1);
  const indices = new Int32Array(entries);
  const data = new Float64Array(entries);
  const b = new Float64Array(size);
  const at = new Int32Array(3);
  const point = new Float64Array(3);
  let next = 0;

  const velocityAtFace = ({ velocity }: Advection, axis: number, step: number): number => {
    for (let a = 0; a < 3; a++) point[a] = centres[a][at[a]];
    point[axis] += (step * widths[axis][at[axis]]) / 2;
    return velocity(axis, point[0], point[1], point[2]);
  };

  /**
   * Adds the flux through one face of `cell` to its row, and returns its contribution to the
   * diagonal.
   */
  const addFace = (cell: number, axis: number, step: number): number => {
    const row = unknownOf[cell];
    const beyond = at[axis] + step;
    const neighbour = cell + step * strides[axis];
    const isWall = beyond < 0 || beyond === counts[axis];
    if (!isWall && unknownOf[neighbour] === INACTIVE) return 0;

    const u = (axis + 1) % 3;
    const v = (axis + 2) % 3;
    const area = widths[u][at[u]] * widths[v][at[v]];
    const near = widths[axis][at[axis]] / 2;
    const far = isWall ? 0 : widths[axis][beyond] / 2;
    const wall = walls[2 * axis + (step > 0 ? 1 : 0)];
    const resistance = isWall ? 1 / wall.transfer : far / coefficient[axis][neighbour];
    const conductance = area / (near / coefficient[axis][cell] + resistance);

    // The flux out of the cell is own·u − other·(the value beyond the face).
    let own = conductance;
    let other = conductance;
    if (advection) {
      const outflow = step * area * velocityAtFace(advection, axis, step);
      let ownWeight = advection.upwind ? Number(outflow > 0) : far / (near + far);
      if (isWall && wall.transfer === 0) ownWeight = 1;
      own += outflow * ownWeight;
      other -= outflow * (1 - ownWeight);
    }

    if (isWall) {
      b[row] += other * wall.value + area * wall.flux;
    } else if (fixed && unknownOf[neighbour] === FIXED) {
      b[row] += other * fixed[neighbour];
    } else {
      indices[next] = unknownOf[neighbour];
      data[next++] = -other;
    }
    return own;
  };

  forEachCell(mesh, (cell, i, j, k) => {
    const row = unknownOf[cell];
    if (row < 0) return;
    at[0] = i;
    at[1] = j;
    at[2] = k;
    if (inflow) b[row] = inflow[cell];
    let diagonal = leakage ? leakage[cell] : 0;
    // Faces are taken in the order of their columns.
    for (let axis = dimension - 1; axis >= 0; axis--) diagonal += addFace(cell, axis, -1);
    const middle = next++;
    for (let axis = 0; axis < dimension; axis++) diagonal += addFace(cell, axis, 1);
    indices[middle] = row;
    data[middle] = diagonal;
    indptr[row + 1] = next;
  });
  return { A: CsrMatrix.adopt({ shape: [size, size], indptr, indices, data }), b, grid };
}

/** The cell that each unknown stands for. */
export function freeCells(mesh: Mesh, balance: Balance): Int32Array {
  const { unknownOf, size } = numberUnknowns(mesh, balance);
  const cells = new Int32Array(size);
  for (let cell = 0; cell < mesh.size; cell++) {
    if (unknownOf[cell] >= 0) cells[unknownOf[cell]] = cell;
  }
  return cells;
}

/** Turns a density into a total per cell, in place. */
export function integrate(mesh: Mesh, density: Float64Array): Float64Array {
  const [dx, dy, dz] = mesh.widths;
  forEachCell(mesh, (cell, i, j, k) => (density[cell] *= dx[i] * dy[j] * dz[k]));
  return density;
}

/** The same condition on every side. */
export function allSides(mesh: Mesh, condition: BoundaryCondition): Boundary {
  return Object.fromEntries(SIDES.slice(0, 2 * mesh.grid.length).map((side) => [side, condition]));
}

/** A checked copy, for problems that build their systems later. */
export function copyBoundary(mesh: Mesh, boundary: Boundary = {}): Boundary {
  readWalls(boundary, mesh.grid.length);
  return structuredClone(boundary);
}

function numberUnknowns(
  mesh: Mesh,
  { active, fixed }: Balance,
): { unknownOf: Int32Array; size: number; entries: number } {
  const unknownOf = new Int32Array(mesh.size);
  const [, line, plane] = mesh.strides;
  let size = 0;
  let links = 0;
  forEachCell(mesh, (cell, i, j, k) => {
    if (active && active[cell] === 0) unknownOf[cell] = INACTIVE;
    else if (fixed && !Number.isNaN(fixed[cell])) unknownOf[cell] = FIXED;
    else {
      unknownOf[cell] = size++;
      if (i > 0 && unknownOf[cell - 1] >= 0) links++;
      if (j > 0 && unknownOf[cell - line] >= 0) links++;
      if (k > 0 && unknownOf[cell - plane] >= 0) links++;
    }
  });
  return { unknownOf, size, entries: size + 2 * links };
}

function readWalls(boundary: Boundary, dimension: number): Wall[] {
  checkOptions('boundary', boundary, SIDES.slice(0, 2 * dimension));
  return SIDES.map((side) => {
    const name = `boundary.${side}`;
    const condition = boundary[side] ?? { flux: 0 };
    checkOptions(name, condition, ['value', 'transfer', 'flux']);
    if ('flux' in condition) {
      if (Object.keys(condition).length > 1) {
        throw invalid(name, condition, 'either { flux } or { value, transfer }, not both');
      }
      return { value: 0, transfer: 0, flux: checkNumber(`${name}.flux`, condition.flux) };
    }
    const { value, transfer } = condition;
    return {
      value: checkNumber(`${name}.value`, value),
      transfer:
        transfer === undefined ? Infinity : checkNumber(`${name}.transfer`, transfer, { min: 0 }),
      flux: 0,
    };
  });
}
