import { COMPLEX } from '../../core/complex.js';
import type { Complex } from '../../core/complex.js';
import type { Kernel } from '../../runtime/kernel.js';
import { normFromSquare, realVectors } from '../vector-space.js';
import type { VectorSpace } from '../vector-space.js';
import type { Workspace } from '../../runtime/workspace.js';
import { complexOperations, entry } from './pairs.js';

type Vector = Float64Array;

/** out = w₀x + w₁y, and returns ‖out‖². */
const combineKernel: Kernel<object, [w: Vector, x: Vector, y: Vector, out: Vector]> = {
  plain(_, from, to, w, x, y, out) {
    let square = 0;
    for (let i = 2 * from; i < 2 * to; i += 2) {
      const re = w[0] * x[i] - w[1] * x[i + 1] + (w[2] * y[i] - w[3] * y[i + 1]);
      const im = w[0] * x[i + 1] + w[1] * x[i] + (w[2] * y[i + 1] + w[3] * y[i]);
      out[i] = re;
      out[i + 1] = im;
      square += re * re + im * im;
    }
    return square;
  },
  simd(k, _, from, to, w, x, y, out) {
    const { multiplier } = complexOperations(k);
    const [alpha, beta] = [multiplier(w.get(0, 2)), multiplier(w.get(2, 2))];
    const square = k.real(0, 2);
    k.for(from, to, (i) => {
      const value = alpha(entry(x, i)).add(beta(entry(y, i)));
      out.set(i.mul(2), value);
      square.set(square.add(value.mul(value)));
    });
    return square;
  },
};

// Up to four columns share each pass over x. `count` is compiled in.
interface Group {
  readonly count: readonly [number];
}
type FourColumns = [a: Vector, b: Vector, c: Vector, d: Vector, x: Vector, four: Float64Array];

const dotsKernel: Kernel<Group, FourColumns> = {
  sums: 5,
  plain({ count }, from, to, a, b, c, d, x, sums) {
    for (let j = 0; j < count[0]; j++) {
      const column = j === 0 ? a : j === 1 ? b : j === 2 ? c : d;
      let re = 0;
      let im = 0;
      for (let i = 2 * from; i < 2 * to; i += 2) {
        re += column[i] * x[i] + column[i + 1] * x[i + 1];
        im += column[i] * x[i + 1] - column[i + 1] * x[i];
      }
      sums[2 * j] += re;
      sums[2 * j + 1] += im;
    }
  },
  simd(k, { count }, from, to, a, b, c, d, x, sums) {
    const columns = [a, b, c, d].slice(0, count[0]);
    const [straight, crossed] = [0, 1].map(() => columns.map(() => k.real(0, 2)));
    k.for(from, to, (i) => {
      const xi = entry(x, i);
      const swapped = xi.shuffle(1, 0);
      columns.forEach((column, j) => {
        const z = entry(column, i);
        straight[j].set(straight[j].add(z.mul(xi)));
        crossed[j].set(crossed[j].add(z.mul(swapped)));
      });
    });
    columns.forEach((_, j) => {
      sums.add(2 * j, straight[j].total());
      sums.add(2 * j + 1, crossed[j].lane(0).sub(crossed[j].lane(1)));
    });
  },
};

const accumulateKernel: Kernel<Group, FourColumns> = {
  plain({ count }, from, to, a, b, c, d, y, w) {
    for (let j = 0; j < count[0]; j++) {
      const column = j === 0 ? a : j === 1 ? b : j === 2 ? c : d;
      const re = w[2 * j];
      const im = w[2 * j + 1];
      for (let i = 2 * from; i < 2 * to; i += 2) {
        const termRe = re * column[i] - im * column[i + 1];
        y[i + 1] += re * column[i + 1] + im * column[i];
        y[i] += termRe;
      }
    }
  },
  simd(k, { count }, from, to, a, b, c, d, y, w) {
    const { multiplier } = complexOperations(k);
    const columns = [a, b, c, d].slice(0, count[0]);
    const weights = columns.map((_, j) => multiplier(w.get(2 * j, 2)));
    k.for(from, to, (i) => {
      const terms = columns.map((column, j) => weights[j](entry(column, i)));
      const sum = terms.reduce((left, right) => left.add(right));
      y.add(i.mul(2), sum);
    });
  },
};

export function complexVectors(workspace: Workspace, size: number): VectorSpace<Complex> {
  // Whatever involves no complex factor is an operation on real vectors of twice the length.
  const real = realVectors(workspace, 2 * size);
  const range = workspace.split(size, 4 * size);
  const combineWith = workspace.bind(combineKernel, {}, range);
  const [dots, accumulate] = [dotsKernel, accumulateKernel].map((kernel) =>
    [1, 2, 3, 4].map((count) => workspace.bind(kernel, { count: [count] }, range)),
  );
  const four = workspace.f64(8);

  const combine = (alpha: Complex, x: Vector, beta: Complex, y: Vector, out: Vector): number => {
    if (alpha.im === 0 && beta.im === 0) return real.combine(alpha.re, x, beta.re, y, out);
    COMPLEX.set(four, 0, alpha);
    COMPLEX.set(four, 1, beta);
    return normFromSquare(combineWith(four, x, y, out), out);
  };
  const group = (runs: typeof dots, V: readonly Vector[], j: number, count: number, x: Vector) => {
    const more = Math.min(3, count - 1 - j);
    runs[more](V[j], V[j + Math.min(1, more)], V[j + Math.min(2, more)], V[j + more], x, four);
  };
  return {
    field: COMPLEX,
    size,
    workspace,
    create: real.create,
    copy: real.copy,
    norm: real.norm,
    dot(x, y) {
      dots[0](x, x, x, x, y, four);
      return COMPLEX.get(four, 0);
    },
    scale: (alpha, x, out) =>
      alpha.im === 0 ? real.scale(alpha.re, x, out) : combine(alpha, x, COMPLEX.zero, x, out),
    axpy(alpha, x, y) {
      COMPLEX.set(four, 0, alpha);
      accumulate[0](x, x, x, x, y, four);
    },
    combine,
    advance: real.advance,
    dots(columns, count, x, out) {
      for (let j = 0; j < count; j += 4) {
        group(dots, columns, j, count, x);
        for (let c = 0; c < 8 && 2 * j + c < 2 * count; c++) out[2 * j + c] = four[c];
      }
    },
    accumulate(sign, columns, count, weights, y) {
      for (let j = 0; j < count; j += 4) {
        for (let c = 0; c < 8 && 2 * j + c < 2 * count; c++) four[c] = sign * weights[2 * j + c];
        group(accumulate, columns, j, count, y);
      }
    },
  };
}
