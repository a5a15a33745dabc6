// Complex vectors are pairs [real part, imaginary part] of arrays, and numbers are pairs too.
import { deflation, piecewise, NO_DEFLATION } from './deflation.js';
import { addTo, assemble, dot, multiply, vector } from './sparse.js';

const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const polar = (radius, angle) => [radius * Math.cos(angle), radius * Math.sin(angle)];
const zeros = (size) => [new Float64Array(size), new Float64Array(size)];
const lengthOf = ([re, im]) => Math.sqrt(dot(re, re) + dot(im, im));

/** xᴴy. */
function inner([a, b], [c, d]) {
  let [re, im] = [0, 0];
  for (let i = 0; i < a.length; i++) {
    re += a[i] * c[i] + b[i] * d[i];
    im += a[i] * d[i] - b[i] * c[i];
  }
  return [re, im];
}

/** x ← x + αy. */
function accumulate([a, b], [re, im], [c, d]) {
  for (let i = 0; i < a.length; i++) {
    a[i] += re * c[i] - im * d[i];
    b[i] += re * d[i] + im * c[i];
  }
  return [a, b];
}

/**
 * The steps of full GMRES from zero until ‖r‖ ≤ target. The vector u with u₀ = 1 and uᴴH = 0, where
 * H is Arnoldi's matrix, grows by one entry a step, and the least residual is ‖b‖/‖u‖.
 */
function gmresSteps(apply, b, target, limit) {
  const unit = (v) => accumulate(zeros(v[0].length), [1 / lengthOf(v), 0], v);
  const [basis, u] = [[unit(b)], [[1, 0]]];
  for (let steps = 1; steps <= limit; steps++) {
    const w = apply(basis.at(-1));
    const sum = [0, 0];
    basis.forEach((v, i) => {
      const h = inner(v, w);
      accumulate(w, [-h[0], -h[1]], v);
      times(u[i], h).forEach((part, at) => (sum[at] += part));
    });
    u.push(times(sum, [-1 / lengthOf(w), 0]));
    if (lengthOf(b) / Math.hypot(...u.flat()) <= target) return steps;
    basis.push(unit(w));
  }
  return 'NC';
}

/** The cavity of Aubry, Dey and Löhner in m × m bilinear elements, deflated on boxes × boxes groups. */
export function cavitySteps(m, k, boxes, waves, limit) {
  const [size, h, kappa] = [(m + 1) * m, 1 / m, Math.sqrt(k * k - Math.PI ** 2 / 4)];
  const [x, y] = [(at) => (at % (m + 1)) * h, (at) => Math.floor(at / (m + 1)) * h];
  const [stiffness, mass] = [(same) => (same ? 1 : -1) / h, (same) => (same ? 2 : 1) * (h / 6)];
  const A = assemble(size, (add) => {
    for (let cell = 0; cell < m * m; cell++) {
      const nodes = [0, 1, m + 1, m + 2].map((offset) => cell + Math.floor(cell / m) + offset);
      for (let pair = 0; pair < 16; pair++) {
        const [p, q] = [pair >> 2, pair & 3];
        const [s, t] = [(p & 1) === (q & 1), p >> 1 === q >> 1];
        const entry = stiffness(s) * mass(t) + mass(s) * (stiffness(t) - k * k * mass(t));
        if (nodes[p] < size && nodes[q] < size) add(nodes[p], nodes[q], entry);
      }
    }
  });
  const b = zeros(size);
  const profile = (j) => Math.cos((Math.PI * j * h) / 2);
  for (let j = 0; j < m; j++) {
    const towards = (l) => (l < 0 ? 0 : mass(true) * profile(j) + mass(false) * profile(l));
    const flux = kappa * (towards(j - 1) + towards(j + 1));
    b[1][j * (m + 1)] = -flux;
    [b[0][j * (m + 1) + m], b[1][j * (m + 1) + m]] = polar(flux, kappa + Math.PI / 2);
  }

  // Waves in opposite directions span a cosine and a sine, so P is real, as A is.
  const boxOf = (position) => Math.min(boxes - 1, Math.floor(boxes * position));
  const labels = vector(size, (at) => boxOf(x(at)) + boxes * boxOf(y(at)));
  const shapes = [x, y].flatMap((axis) => [Math.cos, Math.sin].map((f) => (at) => f(k * axis(at))));
  const { P } = boxes ? deflation(A, piecewise(labels, waves ? shapes : undefined)) : NO_DEFLATION;
  const apply = (v) => v.map((part) => P(multiply(A, part)));
  return gmresSteps(apply, b.map(P), 1e-5 * lengthOf(b), limit);
}

/** A⁻¹ by LDLᵀ, for a complex symmetric band matrix. `entry(i, d)` is A[i, i + d]. */
function bandInverse(size, width, entry) {
  const [re, im] = zeros(size * (width + 1));
  const at = (i, d) => i * (width + 1) + d;
  const reach = (i) => Math.min(width, size - 1 - i);
  const over = (z, i) => {
    const [a, b] = [re[at(i, 0)], im[at(i, 0)]];
    return times(z, [a / (a * a + b * b), -b / (a * a + b * b)]);
  };
  for (let i = 0; i < size; i++) {
    for (const d of [0, 1, width]) [re[at(i, d)], im[at(i, d)]] = entry(i, d);
  }
  for (let i = 0; i < size; i++) {
    for (let d = 1; d <= reach(i); d++) {
      const [a, b] = over([re[at(i, d)], im[at(i, d)]], i);
      for (let p = at(i, d), q = at(i + d, 0), last = at(i, reach(i)); p <= last; p++, q++) {
        re[q] -= a * re[p] - b * im[p];
        im[q] -= a * im[p] + b * re[p];
      }
    }
  }
  return (r) => {
    const [x, y] = r.map((part) => part.slice());
    for (let i = 0; i < size; i++) {
      const [a, b] = over([x[i], y[i]], i);
      for (let p = at(i, 1), j = i + 1, last = i + reach(i); j <= last; p++, j++) {
        x[j] -= a * re[p] - b * im[p];
        y[j] -= a * im[p] + b * re[p];
      }
    }
    for (let i = size - 1; i >= 0; i--) {
      for (let p = at(i, 1), j = i + 1, last = i + reach(i); j <= last; p++, j++) {
        x[i] -= re[p] * x[j] - im[p] * y[j];
        y[i] -= re[p] * y[j] + im[p] * x[j];
      }
      [x[i], y[i]] = over([x[i], y[i]], i);
    }
    return [x, y];
  };
}

/**
 * GMRES steps on the open unit square of m × m cells with a central source, preconditioned on the
 * left by the Padé sums of Zangré, Paré and Sawadogo. Order 0 is the shifted Laplacian (1, 0.5).
 */
export function padeSteps(m, k, order) {
  const [side, size, kh] = [m + 1, (m + 1) ** 2, k / m];
  const share = (i) => (i % m === 0 ? 0.5 : 1);
  const [wx, wy] = [(at) => share(at % side), (at) => share(Math.floor(at / side))];
  const mass = vector(size, (at) => kh * kh * wx(at) * wy(at));
  /** The entries of S − ikB + q·k²M. */
  const shifted = (q) => (at, d) => {
    if (d === 1) return [at % side < m ? -wy(at) : 0, 0];
    if (d === side) return [at + side < size ? -wx(at) : 0, 0];
    const boundary = (wx(at) < 1 ? wy(at) : 0) + (wy(at) < 1 ? wx(at) : 0);
    return [4 * wx(at) * wy(at) + q[0] * mass[at], -kh * boundary + q[1] * mass[at]];
  };
  const [real, imaginary] = [0, 1].map((part) =>
    assemble(size, (add) => {
      for (let at = 0; at < size; at++) {
        for (const d of [0, 1, side].filter((d) => at + d < size)) {
          const value = shifted([-1, 0])(at, d)[part];
          add(at, at + d, value);
          if (d > 0) add(at + d, at, value);
        }
      }
    }),
  );
  const A = ([x, y]) => [
    addTo(multiply(real, x), -1, multiply(imaginary, y)),
    addTo(multiply(real, y), 1, multiply(imaginary, x)),
  ];

  const padeSum = (count) => {
    const terms = Array.from({ length: order }, (_, j) => {
      const phi = ((2 * j + 1) * Math.PI) / (2 * count);
      const inverse = bandInverse(size, side, shifted([-1, -(Math.tan(phi) ** 2)]));
      return [polar(2 / (count * Math.cos(phi) ** 2), Math.PI / 4), inverse];
    });
    return (r) =>
      terms.reduce((sum, [residue, inverse]) => accumulate(sum, residue, inverse(r)), zeros(size));
  };
  const [first, second] = [padeSum(2 * order), padeSum(2 * order + 1)];
  const pade = (r) => {
    const weighted = second(r).map((part) => part.map((value, at) => -mass[at] * value));
    return first(accumulate(weighted, polar(1 / (2 * order + 1), -Math.PI / 4), r));
  };
  const M = order > 0 ? pade : bandInverse(size, side, shifted([-1, -0.5]));
  const b = zeros(size);
  b[0][(size - 1) / 2] = 1;
  return gmresSteps((v) => M(A(v)), M(b), 1e-9 * lengthOf(M(b)), 500);
}
