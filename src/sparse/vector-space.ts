import { REAL } from '../core/field.js';
import type { Field } from '../core/field.js';
import type { Int, Kernel, RealArray } from '../runtime/kernel.js';
import type { Workspace } from '../runtime/workspace.js';

type Vector = Float64Array;

/** The vectors of one system, real or complex, and all that Krylov methods do with them. */
export interface VectorSpace<S> {
  readonly field: Field<S>;
  /** The number of unknowns. A vector has `field.width` numbers for each. */
  readonly size: number;
  readonly workspace: Workspace;
  /** A new vector of zeros. */
  create(): Vector;
  /** y = x. */
  copy(x: Vector, y: Vector): void;
  /** xᴴy. */
  dot(x: Vector, y: Vector): S;
  /** ‖x‖₂. */
  norm(x: Vector): number;
  /** out = αx. `out` may be x. */
  scale(alpha: S, x: Vector, out: Vector): void;
  /** y += αx. */
  axpy(alpha: S, x: Vector, y: Vector): void;
  /** out = αx + βy, and returns ‖out‖₂. `out` may be x or y. */
  combine(alpha: S, x: Vector, beta: S, y: Vector, out: Vector): number;
  /** x += αp and then p = z + βp, for real α and β. One pass does both, and reads p only once. */
  advance(alpha: number, x: Vector, z: Vector, beta: number, p: Vector): void;
  /** out[j] = columns[j]ᴴx for j < count. */
  dots(columns: readonly Vector[], count: number, x: Vector, out: Float64Array): void;
  /** y += sign · Σ weights[j] · columns[j] over j < count. */
  accumulate(
    sign: 1 | -1,
    columns: readonly Vector[],
    count: number,
    weights: Float64Array,
    y: Vector,
  ): void;
}

/** A new vector that holds anything, for one that is written whole before it is read. */
export function uninitialisedVector<S>({ workspace, field, size }: VectorSpace<S>): Vector {
  return workspace.uninitialised(Float64Array, field.width * size);
}

export const dotKernel: Kernel<object, [x: Vector, y: Vector]> = {
  plain(_, from, to, x, y) {
    let sum = 0;
    for (let i = from; i < to; i++) sum += x[i] * y[i];
    return sum;
  },
  simd: (k, _, from, to, x, y) => k.sum(from, to, (i) => x.get(i).mul(y.get(i)), 4),
};

export const scaleKernel: Kernel<object, [alpha: number, x: Vector, out: RealArray]> = {
  plain(_, from, to, alpha, x, out) {
    for (let i = from; i < to; i++) out[i] = alpha * x[i];
  },
  simd(k, _, from, to, alpha, x, out) {
    k.lanes(from, to, (i) => out.set(i, alpha.mul(x.get(i))));
  },
};

/** Returns ‖out‖², which costs nothing while the entries are in registers. */
export const combineKernel: Kernel<
  object,
  [alpha: number, x: Vector, beta: number, y: Vector, out: Vector]
> = {
  plain(_, from, to, alpha, x, beta, y, out) {
    let square = 0;
    for (let i = from; i < to; i++) {
      const value = alpha * x[i] + beta * y[i];
      out[i] = value;
      square += value * value;
    }
    return square;
  },
  simd: (k, _, from, to, alpha, x, beta, y, out) =>
    k.sum(from, to, (i) => {
      const value = alpha.mul(x.get(i)).add(beta.mul(y.get(i)));
      out.set(i, value);
      return value.mul(value);
    }),
};

const advanceKernel: Kernel<object, Parameters<VectorSpace<number>['advance']>> = {
  plain(_, from, to, alpha, x, z, beta, p) {
    for (let i = from; i < to; i++) {
      x[i] += alpha * p[i];
      p[i] = z[i] + beta * p[i];
    }
  },
  simd(k, _, from, to, alpha, x, z, beta, p) {
    k.lanes(from, to, (i) => {
      const direction = p.get(i);
      x.add(i, alpha.mul(direction));
      p.set(i, z.get(i).add(beta.mul(direction)));
    });
  },
};

/** out = d ∘ x, entry by entry. */
export const diagonalKernel: Kernel<object, [d: Vector, x: Vector, out: Vector]> = {
  plain(_, from, to, d, x, out) {
    for (let i = from; i < to; i++) out[i] = d[i] * x[i];
  },
  simd(k, _, from, to, d, x, out) {
    k.lanes(from, to, (i) => out.set(i, d.get(i).mul(x.get(i))));
  },
};

// Four columns at a time share each pass over x.
type FourColumns = [a: Vector, b: Vector, c: Vector, d: Vector, x: Vector, four: Float64Array];

export const dotsKernel: Kernel<{ readonly onlyTwo?: boolean }, FourColumns> = {
  sums: 5,
  plain(_, from, to, a, b, c, d, x, sums) {
    let withA = 0;
    let withB = 0;
    let withC = 0;
    let withD = 0;
    for (let i = from; i < to; i++) {
      withA += a[i] * x[i];
      withB += b[i] * x[i];
      withC += c[i] * x[i];
      withD += d[i] * x[i];
    }
    sums[0] += withA;
    sums[1] += withB;
    sums[2] += withC;
    sums[3] += withD;
  },
  simd(k, { onlyTwo }, from, to, a, b, c, d, x, sums) {
    const columns = onlyTwo ? [a, b] : [a, b, c, d];
    // Four sums at a time hide the latency of the additions.
    const stride = 8 / columns.length;
    const paired = [0, 1, 2, 3].map(() => k.real(0, 2));
    const addAll = (i: Int): void =>
      paired.forEach((sum, s) => {
        const at = i.add(2 * Math.floor(s / columns.length));
        sum.set(sum.add(columns[s % columns.length].get(at, 2).mul(x.get(at, 2))));
      });
    k.for(k.for(from, to, addAll, stride), to, (i) =>
      columns.forEach((column, j) => sums.add(j, column.get(i).mul(x.get(i)))),
    );
    paired.forEach((sum, s) => sums.add(s % columns.length, sum.total()));
  },
};

export const accumulateKernel: Kernel<object, FourColumns> = {
  plain(_, from, to, a, b, c, d, y, w) {
    for (let i = from; i < to; i++) y[i] += w[0] * a[i] + w[1] * b[i] + w[2] * c[i] + w[3] * d[i];
  },
  simd(k, _, from, to, a, b, c, d, y, w) {
    const weights = [0, 1, 2, 3].map((j) => w.get(j));
    k.lanes(from, to, (i) => {
      const terms = [a, b, c, d].map((column, j) => weights[j].mul(column.get(i)));
      y.add(
        i,
        terms.reduce((sum, term) => sum.add(term)),
      );
    });
  },
};

export function realVectors(workspace: Workspace, size: number): VectorSpace<number> {
  const range = workspace.split(size);
  const dot = workspace.bind(dotKernel, {}, range);
  const scale = workspace.bind(scaleKernel, {}, range);
  const combine = workspace.bind(combineKernel, {}, range);
  const dots = workspace.bind(dotsKernel, {}, range);
  const twoDots = workspace.bind(dotsKernel, { onlyTwo: true }, range);
  const accumulate = workspace.bind(accumulateKernel, {}, range);
  const four = workspace.f64(4);
  // A last group of fewer than four repeats its last column, which is then in the cache.
  const group = (run: typeof dots, V: readonly Vector[], j: number, last: number, x: Vector) =>
    run(
      V[j],
      V[Math.min(j + 1, last)],
      V[Math.min(j + 2, last)],
      V[Math.min(j + 3, last)],
      x,
      four,
    );
  return {
    field: REAL,
    size,
    workspace,
    create: () => workspace.f64(size),
    copy: (x, y) => (range.length > 2 ? scale(1, x, y) : y.set(x)),
    dot,
    norm: (x) => normFromSquare(dot(x, x), x),
    scale,
    axpy: (alpha, x, y) => combine(alpha, x, 1, y, y),
    combine: (alpha, x, beta, y, out) => normFromSquare(combine(alpha, x, beta, y, out), out),
    advance: workspace.bind(advanceKernel, {}, range),
    dots(columns, count, x, out) {
      for (let j = 0; j < count; j += 4) {
        group(count - j === 2 ? twoDots : dots, columns, j, count - 1, x);
        for (let c = 0; c < 4 && j + c < count; c++) out[j + c] = four[c];
      }
    },
    accumulate(sign, columns, count, weights, y) {
      for (let j = 0; j < count; j += 4) {
        for (let c = 0; c < 4; c++) four[c] = j + c < count ? sign * weights[j + c] : 0;
        group(accumulate, columns, j, count - 1, y);
      }
    },
  };
}

/** ‖x‖₂ from a plain sum of squares, or afresh with scaling if that sum left the safe range. */
export function normFromSquare(square: number, x: Vector): number {
  if (square > 1e-280 && square < Infinity) return Math.sqrt(square);
  const largest = maxNorm(x);
  if (largest === 0 || !Number.isFinite(largest)) return largest;
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += (x[i] / largest) ** 2;
  return largest * Math.sqrt(sum);
}

/** Σ |dᵢ| · |xᵢ|², for a real or complex x and one real dᵢ for each of its unknowns. */
export function weightedSquares(d: Float64Array, x: Vector): number {
  const shift = x.length > d.length ? 1 : 0;
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * Math.abs(d[i >> shift]) * x[i];
  return sum;
}

/** The largest magnitude in x; NaN if it holds one. */
export function maxNorm(x: Vector): number {
  let largest = 0;
  for (let i = 0; i < x.length; i++) {
    const size = Math.abs(x[i]);
    if (size > largest || size !== size) largest = size;
  }
  return largest;
}
