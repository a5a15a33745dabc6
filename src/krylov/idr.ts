import { fillRandom } from '../core/random.js';
import { checkInteger, checkOptions } from '../core/validate.js';
import type { VectorSpace } from '../sparse/vector-space.js';
import type { Breakdown, Iteration, Method, Problem } from './method.js';
import { dotAndNorm, gramSchmidt, isNegligible, lengthOf } from './projection.js';

export interface IdrOptions {
  /** The number of shadow vectors: more need fewer steps and 3s vectors of memory. Default 4. */
  s?: number;
}

/** Below this cosine, ω is enlarged to keep the recurrence accurate (Sleijpen and van der Vorst). */
const LEAST_COSINE = 0.7;

/**
 * IDR(s) with biorthogonal vectors (van Gijzen and Sonneveld, 2011), for any A, preconditioned on
 * the right. A step multiplies by A once.
 */
export function idr(options: IdrOptions = {}): Method {
  checkOptions('idr', options, ['s']);
  const { s = 4 } = options;
  checkInteger('s', s, 1, 256);
  return {
    name: 'idr',
    symmetric: false,
    create: (problem) => iterate(problem, Math.min(s, problem.vectors.size)),
  };
}

function iterate<S>({ vectors, A, M }: Problem<S>, s: number): Iteration {
  const { field: F } = vectors;
  const measure = dotAndNorm(vectors);
  const create = (length: number): Float64Array[] => Array.from({ length }, () => vectors.create());
  const short = (): Float64Array => new Float64Array(s * F.width);
  const P = create(s);
  let draws = 0;
  drawShadowSpace(vectors, P, draws);
  // U holds the directions and G = AU their images. The matrix μ = PᴴG is lower triangular, and is
  // stored by columns.
  const [U, G, [v, z]] = [s, s, 2].map(create);
  const [laterU, laterG] = [U, G].map((columns) => columns.map((_, k) => columns.slice(k)));
  const mu = U.map(short);
  const [f, c, rest] = [short(), short(), short()];
  let x: Float64Array;
  let r: Float64Array;
  /** ‖r₀‖. The residual is stored divided by this norm, so that inner products cannot overflow. */
  let unit = 1;
  let norm = 1;
  let omega = F.one;
  let k = 0;

  /** Eliminates y[from, to) with the matching columns of μ, and writes the multipliers to c. */
  function eliminate(y: Float64Array, from: number, to: number): void {
    for (let j = from; j < to; j++) {
      const multiplier = F.div(F.get(y, j), F.get(mu[j], j));
      F.set(c, j - from, multiplier);
      for (let i = j; i < s; i++)
        F.set(y, i, F.sub(F.get(y, i), F.mul(multiplier, F.get(mu[j], i))));
    }
  }

  function move(length: S, direction: Float64Array, image: Float64Array): void {
    vectors.axpy(F.scale(length, unit), direction, x);
    norm = vectors.combine(F.one, r, F.neg(length), image, r);
  }

  /** Makes r orthogonal to one more shadow vector. */
  function extend(): Breakdown | undefined {
    if (k === 0) vectors.dots(P, s, r, f);
    rest.set(f);
    eliminate(rest, k, s);
    vectors.copy(r, v);
    vectors.accumulate(-1, laterG[k], s - k, c, v);
    M.apply(v, z);
    vectors.scale(omega, z, z);
    vectors.accumulate(1, laterU[k], s - k, c, z);
    vectors.copy(z, U[k]);
    A.apply(U[k], G[k]);

    vectors.dots(P, s, G[k], mu[k]);
    const size = lengthOf(mu[k], s * F.width);
    if (!Number.isFinite(size)) return 'not-finite';
    eliminate(mu[k], 0, k);
    if (isNegligible(F.abs(F.get(mu[k], k)), size)) return 'breakdown';
    vectors.accumulate(-1, G, k, c, G[k]);
    vectors.accumulate(-1, U, k, c, U[k]);
    eliminate(f, k, k + 1);
    move(F.get(c, 0), U[k], G[k]);
    k++;
  }

  /** The dimension reduction step, which nearly minimises the residual along its direction. */
  function reduce(): Breakdown | undefined {
    M.apply(r, z);
    A.apply(z, v);
    const { dot, norm: normV } = measure(r, v);
    if (!Number.isFinite(normV)) return 'not-finite';
    if (normV === 0) return 'breakdown';
    const phase = F.abs(dot) > 0 ? F.div(F.conj(dot), F.fromReal(F.abs(dot))) : F.one;
    omega = F.scale(phase, Math.max(F.abs(dot) / normV, LEAST_COSINE * norm) / normV);
    move(omega, z, v);
    k = 0;
  }

  function restart(): void {
    omega = F.one;
    for (let j = 0; j < s; j++) {
      U[j].fill(0);
      G[j].fill(0);
      F.set(mu[j].fill(0), j, F.one);
    }
    k = 0;
  }

  return {
    start(x0, r0) {
      x = x0;
      r = r0;
      unit = vectors.norm(r);
      vectors.scale(F.fromReal(1 / unit), r, r);
      norm = 1;
      if (draws > 0) drawShadowSpace(vectors, P, (draws = 0));
      restart();
    },
    step() {
      if (norm === 0) return undefined;
      if (k === s) return reduce();
      const breakdown = extend();
      if (breakdown !== 'breakdown' || draws > 0) return breakdown;
      // A shadow vector happened to be orthogonal to the new direction. New random shadow vectors
      // almost surely will not be.
      drawShadowSpace(vectors, P, ++draws);
      restart();
      return extend();
    },
    get residualNorm() {
      return unit * norm;
    },
    solution: (out) => vectors.copy(x, out),
  };
}

/** Fills P with orthonormal random vectors, which are the same in every run for a given `draw`. */
function drawShadowSpace<S>(vectors: VectorSpace<S>, P: Float64Array[], draw: number): void {
  const orthogonalise = gramSchmidt(vectors);
  const h = new Float64Array(P.length * vectors.field.width);
  P.forEach((p, k) => {
    fillRandom(p, 2011 + draw * P.length + k);
    vectors.scale(vectors.field.fromReal(1 / orthogonalise(P, k, p, h)), p, p);
  });
}
