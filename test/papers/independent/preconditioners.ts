// Each function here returns M⁻¹ as a function of r.
import { assemble, diagonalOf, forEachEntry, submatrix, vector } from './sparse.js';

export function jacobi(A, omega = 1) {
  const diagonal = diagonalOf(A);
  return (r) => r.map((value, i) => (omega * value) / diagonal[i]);
}

/**
 * Gaussian elimination on the pattern of A: ILU(0), which for a symmetric A is IC(0). The share
 * `relaxation` of the fill that is dropped moves to the diagonal.
 */
export function incomplete(A, relaxation = 0) {
  const { size, start, column } = A;
  const value = A.value.slice();
  const [pivot, place] = [new Int32Array(size), new Int32Array(size).fill(-1)];
  for (let i = 0; i < size; i++) {
    for (let p = start[i]; p < start[i + 1]; p++) place[column[p]] = p;
    pivot[i] = place[i];
    for (let p = start[i]; p < pivot[i]; p++) {
      const k = column[p];
      value[p] /= value[pivot[k]];
      for (let q = pivot[k] + 1; q < start[k + 1]; q++) {
        if (place[column[q]] >= start[i]) value[place[column[q]]] -= value[p] * value[q];
        else value[pivot[i]] -= relaxation * value[p] * value[q];
      }
    }
  }
  return (r) => {
    const x = r.slice();
    for (let i = 0; i < size; i++) {
      for (let p = start[i]; p < pivot[i]; p++) x[i] -= value[p] * x[column[p]];
    }
    for (let i = size - 1; i >= 0; i--) {
      for (let p = pivot[i] + 1; p < start[i + 1]; p++) x[i] -= value[p] * x[column[p]];
      x[i] /= value[pivot[i]];
    }
    return x;
  };
}

/** A⁻¹. All fill lies within the band, so elimination on the whole band drops nothing. */
export function exact(A) {
  let width = 0;
  forEachEntry(A, (i, j) => (width = Math.max(width, Math.abs(i - j))));
  return incomplete(
    assemble(A.size, (add) => {
      forEachEntry(A, add);
      for (let i = 0; i < A.size; i++) {
        for (let j = Math.max(0, i - width); j <= Math.min(A.size - 1, i + width); j++)
          add(i, j, 0);
      }
    }),
  );
}

/** The unknowns of each label, in ascending order. */
export function groupsOf(labels) {
  const groups = [];
  labels.forEach((label, i) => label >= 0 && (groups[label] ??= []).push(i));
  return groups.filter(Boolean);
}

/** Additive Schwarz: the sum of the solutions on the blocks, each a list of unknowns. */
export function schwarz(A, blocks, local = exact) {
  const solvers = blocks.map((block) => local(submatrix(A, block)));
  return (r) => {
    const x = new Float64Array(A.size);
    blocks.forEach((block, s) => {
      const y = solvers[s](vector(block.length, (i) => r[block[i]]));
      for (let i = 0; i < block.length; i++) x[block[i]] += y[i];
    });
    return x;
  };
}

/** Stone's strongly implicit procedure, for the stencil 4, −1 on m × m points. */
export function stone(m, alpha) {
  const [south, west, centre, east, north] = [0, 1, 2, 3, 4].map(() => new Float64Array(m * m));
  const at = (x, i) => x[i] ?? 0;
  for (let i = 0; i < m * m; i++) {
    const [s, w] = [i - m, i - 1];
    if (i >= m) south[i] = -1 / (1 + alpha * east[s]);
    if (i % m > 0) west[i] = -1 / (1 + alpha * north[w]);
    const [southEast, northWest] = [south[i] * at(east, s), west[i] * at(north, w)];
    centre[i] =
      4 + alpha * (southEast + northWest) - south[i] * at(north, s) - west[i] * at(east, w);
    if (i % m < m - 1) east[i] = (-1 - alpha * southEast) / centre[i];
    if (i < m * m - m) north[i] = (-1 - alpha * northWest) / centre[i];
  }
  return (r) => {
    const x = r.slice();
    for (let i = 0; i < m * m; i++) {
      x[i] = (x[i] - south[i] * at(x, i - m) - west[i] * at(x, i - 1)) / centre[i];
    }
    for (let i = m * m - 1; i >= 0; i--) x[i] -= north[i] * at(x, i + m) + east[i] * at(x, i + 1);
    return x;
  };
}
