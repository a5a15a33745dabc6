import { exact, groupsOf } from './preconditioners.js';
import { assemble, multiply, plus, vector } from './sparse.js';

/** One column for each label and each shape: `shape(i)` on the unknowns with that label. */
export const piecewise = (labels, shapes = [() => 1]) =>
  groupsOf(labels).flatMap((group) =>
    shapes.map((shape) => {
      const z = new Float64Array(labels.length);
      for (const i of group) z[i] = shape(i);
      return z;
    }),
  );

/** The products of a tall matrix, given by its columns, with y and of its transpose with x. */
function tall(columns) {
  const supports = columns.map((z) => Int32Array.from(z.keys()).filter((i) => z[i] !== 0));
  return {
    times(y) {
      const x = new Float64Array(columns[0].length);
      columns.forEach((z, j) => {
        for (const i of supports[j]) x[i] += y[j] * z[i];
      });
      return x;
    },
    transposeTimes: (x) =>
      vector(columns.length, (j) => {
        let sum = 0;
        for (const i of supports[j]) sum += columns[j][i] * x[i];
        return sum;
      }),
  };
}

/** Q = ZE⁻¹Zᵀ, P = I − AQ and Pᵀ for a symmetric A and independent columns. */
export function deflation(A, columns) {
  const images = columns.map((z) => multiply(A, z));
  const [Z, AZ] = [tall(columns), tall(images)];
  const E = assemble(columns.length, (add) =>
    images.forEach((image, j) =>
      Z.transposeTimes(image).forEach((value, i) => value !== 0 && add(i, j, value)),
    ),
  );
  const solve = exact(E);
  return {
    Q: (x) => Z.times(solve(Z.transposeTimes(x))),
    P: (x) => plus(x, -1, AZ.times(solve(Z.transposeTimes(x)))),
    PT: (x) => plus(x, -1, Z.times(solve(AZ.transposeTimes(x)))),
  };
}

export const NO_DEFLATION = { Q: (x) => new Float64Array(x.length), P: (x) => x, PT: (x) => x };
