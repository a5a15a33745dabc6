import { plotConvergence } from '../../src/plot/index.js';
import { once } from './harness/definition.js';
import type { Table } from './harness/definition.js';
import { bubbles, cellLayers, energyErrorOf, errorOf, run } from './tang-2009-runs.js';

const ALL = ['AD', 'DEF1', 'DEF2', 'A-DEF1', 'A-DEF2', 'BNN', 'R-BNN1', 'R-BNN2'];
const STARTED = ['DEF2', 'A-DEF2', 'R-BNN1', 'R-BNN2'];

const FIGURES = {
  3: { title: 'Porous media', names: ALL },
  4: { title: 'Bubbly flow, 8² boxes', names: ['PREC', ...ALL], problem: () => bubbles(8) },
  5: { title: 'A perturbed coarse solve, ψ = 1e-8', names: ALL, settings: { psi: 1e-8 } },
  6: { title: 'A severe tolerance, δ = 1e-16', names: ALL, settings: { delta: 1e-16 } },
  7: { title: 'A perturbed start, γ = 1e-5', names: STARTED, settings: { gamma: 1e-5 } },
};

/** The relative error at the start and after each step of a figure's run, in the 2-norm or A-norm. */
const errors = once((figure, name, inEnergy = false) => {
  const problem = FIGURES[figure].problem?.() ?? cellLayers(55, 7);
  const measure = (x) => (inEnergy ? energyErrorOf : errorOf)(problem, x);
  const found = [measure(problem.x0)];
  run(problem, name, {
    ...FIGURES[figure].settings,
    onIteration: ({ x }) => void found.push(measure(x)),
  });
  return found;
});

/** The number of steps that do not lower the error. */
const rises = (curve) => curve.slice(1).filter((error, j) => !(error < curve[j])).length;
const regrowth = (curve) => curve.at(-1) / Math.min(...curve);

export const ERROR_FIGURES: Table = {
  caption: 'Figures 3 to 7: the error against the iteration',
  setup:
    "The runs of the tables above, at 55² with k = 7 for the porous media. Curves that coincide hide each other. We have the paper's text without its plots, so each check is of what the text says about them.",
  status: 'ordering only',
  tier: 'slow',
  pictures: Object.entries(FIGURES).map(([figure, { title, names }]) => ({
    name: `figure-${figure}`,
    description: `Figure ${figure}. ${title}`,
    draw() {
      const inEnergy = figure === '7';
      const curves = names.map((name) => [name, errors(Number(figure), name, inEnergy)]);
      return plotConvergence(new Map(curves), {
        title: `Figure ${figure}. ${title}`,
        quantity: `relative error in the ${inEnergy ? 'A' : '2'}-norm`,
      });
    },
  })),
  claims: [
    {
      text: 'In Figure 3, the error of every variant but A-DEF1 falls at each step in the A-norm.',
      holds: () => ALL.every((name) => name === 'A-DEF1' || rises(errors(3, name, true)) === 0),
    },
    {
      text: 'In Figure 3, AD is erratic in the 2-norm: its error rises in over twice as many steps as that of any other variant.',
      holds: () =>
        ALL.every((name) => name === 'AD' || rises(errors(3, 'AD')) > 2 * rises(errors(3, name))),
    },
    {
      text: 'In Figure 4, every two-level variant reaches an error of 10⁻⁶ in under half the steps of PREC.',
      holds() {
        const reach = (name) => errors(4, name).findIndex((error) => error < 1e-6);
        return ALL.every((name) => reach(name) > 0 && reach(name) < reach('PREC') / 2);
      },
    },
    {
      text: 'In Figure 5, the errors of DEF2 and R-BNN2 stay above 10⁻³ at the end, while those of DEF1 and R-BNN1 fall below 10⁻⁵.',
      holds: () =>
        ['DEF2', 'R-BNN2'].every((name) => errors(5, name).at(-1) > 1e-3) &&
        ['DEF1', 'R-BNN1'].every((name) => errors(5, name).at(-1) < 1e-5),
    },
    {
      text: 'In Figure 6, DEF2 loses the accuracy that it had reached, by a factor of over a million, while A-DEF2 and BNN stay within a factor of 100 of theirs.',
      holds: () =>
        regrowth(errors(6, 'DEF2')) > 1e6 &&
        ['A-DEF2', 'BNN'].every((name) => regrowth(errors(6, name)) < 100),
    },
    {
      text: 'In Figure 7, A-DEF2 ends with the smallest error, and DEF2 with more than it began with.',
      holds() {
        const last = (name) => errors(7, name, true).at(-1);
        const isLeast = last('A-DEF2') === Math.min(...STARTED.map(last));
        return isLeast && last('DEF2') > errors(7, 'DEF2', true)[0];
      },
    },
  ],
};
