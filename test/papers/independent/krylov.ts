import { NO_DEFLATION } from './deflation.js';
import { addTo, dot, multiply, norm, plus } from './sparse.js';

const same = (x) => x;

/**
 * Algorithm 1 and Table 2 of Tang, Nabben, Vuik and Erlangga (2009). `stop` sees the residual r,
 * the first residual r0, y = M₁r, and a function that gives the solution so far.
 */
export function twoLevelCg(A, b, options) {
  const { variant = 'PREC', M = same, operators = NO_DEFLATION, weight = 1 } = options;
  const { x0 = new Float64Array(b.length), stop, limit = 5000 } = options;
  const { P, PT, Q } = operators;
  const corrected = (x) => plus(PT(x), 1, Q(b));
  const plusQ = (G) => (r) => plus(G(r), weight, Q(r));
  const [start, M1, M2, M3, end] = {
    PREC: [same, M, same, same, same],
    AD: [same, plusQ(M), same, same, same],
    DEF1: [same, M, same, P, corrected],
    DEF2: [corrected, M, PT, same, same],
    'A-DEF1': [same, plusQ((r) => M(P(r))), same, same, same],
    'A-DEF2': [corrected, plusQ((r) => PT(M(r))), same, same, same],
    BNN: [same, plusQ((r) => PT(M(P(r)))), same, same, same],
    'R-BNN1': [corrected, (r) => PT(M(P(r))), same, same, same],
    'R-BNN2': [corrected, (r) => PT(M(r)), same, same, same],
  }[variant];

  let x = start(x0);
  const r0 = M3(plus(b, -1, multiply(A, x)));
  let [r, y] = [r0, M1(r0)];
  let p = M2(y);
  const [alphas, betas] = [[], []];
  while (!stop({ r, r0, y, solution: () => end(x) })) {
    if (alphas.length === limit) return { steps: 'NC', x: end(x), alphas, betas };
    const [w, rho] = [M3(multiply(A, p)), dot(r, y)];
    alphas.push(rho / dot(p, w));
    x = plus(x, alphas.at(-1), p);
    r = plus(r, -alphas.at(-1), w);
    y = M1(r);
    betas.push(dot(r, y) / rho);
    p = plus(M2(y), betas.at(-1), p);
  }
  return { steps: alphas.length, x: end(x), alphas, betas };
}

/** The rule ‖r‖ ≤ tolerance·‖b‖. */
export const relativeTo =
  (b, tolerance) =>
  ({ r }) =>
    norm(r) <= tolerance * norm(b);

/** The extreme eigenvalues of a tridiagonal matrix, by bisection. `squares[j]` is T[j − 1, j]². */
function extremesOf(diagonal, squares) {
  const countBelow = (shift) => {
    let pivot = 1;
    return diagonal.filter((entry, j) => (pivot = entry - shift - squares[j] / pivot) < 0).length;
  };
  return [1, diagonal.length].map((rank) => {
    let [low, high] = [1e-30, 1e30];
    while (high > low * (1 + 1e-10)) {
      const middle = Math.sqrt(low * high);
      if (countBelow(middle) >= rank) high = middle;
      else low = middle;
    }
    return high;
  });
}

/** The least and the greatest eigenvalue of the Lanczos matrix of a CG run. */
export function extremeEigenvalues({ alphas, betas }) {
  const ratio = (j) => (j > 0 ? betas[j - 1] / alphas[j - 1] : 0);
  return extremesOf(
    alphas.map((alpha, j) => 1 / alpha + ratio(j)),
    alphas.map((_, j) => (j > 0 ? ratio(j) / alphas[j - 1] : 0)),
  );
}

export function conditionOf(run) {
  const [least, greatest] = extremeEigenvalues(run);
  return greatest / least;
}

/** σmax/σmin of B by 20 Lanczos steps, enough if `normal`, which applies BᵀB, has few eigenvalues. */
export function singularRatio(normal, start) {
  const [basis, diagonal, squares] = [[], [], []];
  for (let v = start; basis.length < 20;) {
    const length = norm(v);
    const q = v.map((entry) => entry / length);
    squares.push(basis.push(q) > 1 ? length ** 2 : 0);
    v = normal(q);
    diagonal.push(dot(q, v));
    for (const earlier of [...basis, ...basis]) addTo(v, -dot(earlier, v), earlier);
  }
  const [least, greatest] = extremesOf(diagonal, squares);
  return Math.sqrt(greatest / least);
}

/** The steps of GCR on PAM⁻¹y = Pb, until ‖r‖ ≤ tolerance·‖b‖. */
export function gcrSteps(A, b, { M, operators = NO_DEFLATION, tolerance, restart = Infinity }) {
  const r = operators.P(b).slice();
  let basis = [];
  for (let steps = 0; steps < 2000; steps++) {
    if (norm(r) <= tolerance * norm(b)) return steps;
    if (basis.length === restart) basis = [];
    const v = operators.P(multiply(A, M(r)));
    for (const earlier of basis) addTo(v, -dot(v, earlier), earlier);
    const length = norm(v);
    basis.push(v.map((value) => value / length));
    addTo(r, -dot(r, basis.at(-1)), basis.at(-1));
  }
  return 'NC';
}

/** The steps of x ← x + M⁻¹(b − Ax) from zero, until ‖r‖ ≤ tolerance·‖b‖. */
export function stationarySteps(A, b, M, tolerance) {
  const x = new Float64Array(b.length);
  for (let steps = 0; steps < 1000; steps++) {
    const r = plus(b, -1, multiply(A, x));
    if (norm(r) <= tolerance * norm(b)) return steps;
    addTo(x, 1, M(r));
  }
  return 'NC';
}
