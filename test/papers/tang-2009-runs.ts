// The problems of Tang, Nabben, Vuik and Erlangga (2009), and one run of a variant on each.
import { bubblyFlow, layeredMedia } from '../../src/gallery/index.js';
import { createDeflation, ic, solve, subdomains } from '../../src/index.js';
import { dot, eye, inverse, matAdd, matMul, matVec } from '../support/reference.js';
import { randomVector, relativeError, subtract, toRows } from '../support/reference.js';
import { once } from './harness/definition.js';
import { deflation, piecewise } from './independent/deflation.js';
import { boxLabels, finiteVolumes, fivePoint } from './independent/grids.js';
import { twoLevelCg } from './independent/krylov.js';
import { incomplete } from './independent/preconditioners.js';
import { multiply, norm, vector } from './independent/sparse.js';
import { csrOf, inverseOf, stepsOf } from './support.js';

const permeability = (layer) => (layer % 2 ? 1e-6 : 1);
const ones = (m) => vector(m * m, () => 1);
const startOf = (m) => randomVector(m * m, 1, 0, 1);

/** Cell-centred layers. `plain` is the same matrix, assembled independently. */
export const cellLayers = once((m, k) => {
  const boundary = { yMax: { value: 1 } };
  const { A, b, labels } = layeredMedia({ grid: [m, m], layers: k, boundary });
  const plain = finiteVolumes(m, m, (_, j) => permeability(Math.floor((j * k) / m)), ['north']);
  return { A, b, labels, plain, x0: startOf(m), exact: ones(m) };
});

/** Layers of (m + 1)/k intervals between grid points, with an absolute tolerance. */
export const vertexLayers = once((m, k) => {
  const layerBelow = (j) => Math.floor((j * k) / (m + 1));
  const below = (j) => permeability(layerBelow(j));
  const plain = fivePoint(m, m, {
    link: (_, j, __, l) => (j === l ? (below(j) + below(j + 1)) / 2 : below(Math.max(j, l))),
    edge: (_, __, side) => Number(side === 'north'),
  });
  const b = vector(m * m, (at) => Number(at >= m * (m - 1)));
  const labels = Array.from(b, (_, at) => layerBelow(Math.floor(at / m)));
  return { A: csrOf(plain), b, labels, plain, x0: startOf(m), exact: ones(m), isAbsolute: true };
});

const CENTRES = [
  [0.5, 0.5],
  [0.25, 0.25],
  [0.25, 0.75],
  [0.75, 0.25],
  [0.75, 0.75],
];

/** Five bubbles, under side × side boxes of which the last is left out. */
export const bubbles = once((side) => {
  const discs = CENTRES.map((centre) => ({ centre }));
  const { A, b } = bubblyFlow({ grid: [64, 64], bubbles: discs, radius: 0.075 });
  const isAir = (i, j) =>
    CENTRES.some(([x, y]) => Math.hypot((i + 0.5) / 64 - x, (j + 0.5) / 64 - y) < 0.075);
  const plain = finiteVolumes(64, 64, (i, j) => (isAir(i, j) ? 1e3 : 1));
  const labels = boxLabels(64, 64, side, side).map((box) => (box === side * side - 1 ? -1 : box));
  const stop = ({ r }) => norm(r) <= 1e-11 * norm(b);
  const exact = twoLevelCg(plain, b, { M: incomplete(plain), stop }).x;
  return { A, b, labels, plain, x0: startOf(64), exact, isSingular: true };
});

function centred(x) {
  const mean = x.reduce((sum, value) => sum + value) / x.length;
  return x.map((value) => value - mean);
}

/** The relative error in the 2-norm. The solution of a singular problem has a free constant. */
export const errorOf = ({ exact, isSingular }, x) =>
  isSingular ? relativeError(centred(x), centred(exact)) : relativeError(x, exact);

export function energyErrorOf({ plain, b, exact }, x) {
  const error = subtract(x, exact);
  return Math.sqrt(Math.abs(dot(error, multiply(plain, error)) / dot(exact, b)));
}

/** Equation 19: (I + ψR) E⁻¹ (I + ψR) with R symmetric and random. */
function perturbedInverse(E, psi) {
  const k = E.length;
  const entries = randomVector(k * k, 2, -0.5, 0.5);
  const R = E.map((row, i) => row.map((_, j) => entries[Math.min(i, j) * k + Math.max(i, j)]));
  const S = matAdd(eye(k), R, psi);
  const rows = matMul(S, inverse(E), S);
  return { apply: (r, out) => out.set(matVec(rows, r)) };
}

/** δ, ψ and γ are the paper's three disturbances. Further options go to `solve`. */
export function run(problem, name, { delta = 1e-10, psi = 0, gamma = 0, ...options } = {}) {
  const { A, b, labels, x0, isAbsolute } = problem;
  const { E, applyQ, applyPT } = createDeflation(A, subdomains(labels));
  const corrected = (x) => {
    const coarse = applyQ(b);
    return applyPT(x).map((value, i) => value + coarse[i]);
  };
  const noise = randomVector(b.length, 3, -0.5, 0.5);
  const result = solve(A, b, {
    preconditioner: 'ic0',
    deflation: subdomains(labels),
    variant: gamma > 0 ? { name, specialStart: false } : name,
    x0: gamma > 0 ? corrected(x0).map((value, i) => (1 + gamma * noise[i]) * value) : x0,
    ...(psi > 0 && { coarse: perturbedInverse(toRows(E), psi) }),
    stop: isAbsolute ? 'residual' : 'initial-residual',
    tolerance: isAbsolute ? delta / norm(b) : delta,
    maxIterations: 250,
    safeguards: false,
    ...options,
  });
  const x = gamma > 0 && name.startsWith('R-BNN') ? corrected(result.x) : result.x;
  return { result, steps: stepsOf(result), error: errorOf(problem, x) };
}

export function independentSteps({ plain, b, labels, x0, isAbsolute }, variant) {
  return twoLevelCg(plain, b, {
    variant,
    M: incomplete(plain),
    operators: deflation(plain, piecewise(labels)),
    x0,
    stop: ({ r, r0 }) => norm(r) <= 1e-10 * (isAbsolute ? 1 : norm(r0)),
    limit: 250,
  }).steps;
}

/** The solves with E and with M of one run, counted from outside the solver. */
export function countedSolves(problem, name, maxIterations) {
  const { A, labels } = problem;
  const Einverse = inverse(toRows(createDeflation(A, subdomains(labels)).E));
  const M = inverseOf(A, ic());
  const calls = [0, 0];
  run(problem, name, {
    coarse: { apply: (r, out) => (calls[0]++, out.set(matVec(Einverse, r))) },
    preconditioner: { apply: (r, out) => (calls[1]++, M(r, out)) },
    maxIterations,
  });
  return calls;
}
