import { VARIANTS } from '../multilevel/variants.js';
import type { VariantName } from '../multilevel/variants.js';
import { aggregatesFor } from '../io/petsc-system.js';
import { encodeText } from '../io/text/encoding.js';
import { plotConvergence } from '../plot/convergence.js';
import { sizeForExactCoarse } from '../solver/plan/multilevel.js';
import { EXIT, formatTable, usageError } from './command.js';
import type { Arguments, Command, Terminal } from './command.js';
import { checkOutputs, writeFile } from './files.js';
import { JSON_FLAG, readOptions, SOLVER_FLAGS } from './options.js';
import type { Options } from './options.js';
import { solveWithProgress, withStatus } from './progress.js';
import { findReference } from './reference.js';
import type { Reference } from './reference.js';
import {
  describeLevels,
  describeWarnings,
  formatNorm,
  formatTime,
  summariseResult,
  toJson,
} from './report.js';
import type { Outcome } from './report.js';
import { describeFirstColumn, loadSystem, summariseSystem, SYSTEM_FLAGS } from './system.js';

export const COMPARE: Command = {
  name: 'compare',
  summary: 'Run every two-level variant on one system.',
  description: `All get the same M and Z, and a
direct coarse solve; PREC is M alone. Z defaults to aggregates. If no file holds b, it is A·x
for a seeded random x. The true error is shown where the solution is known or can be
computed. The exit code is 1 if no variant converges.`,
  examples: [
    'A.mtx --plot residuals.svg --plot-error errors.svg',
    'A.mtx b.mtx --variants PREC,DEF1,A-DEF2 --preconditioner ic0',
  ],
  flags: {
    variants: { value: 'A,B,…', help: 'Run only these.' },
    solution: { value: 'FILE', help: 'The true x. Default: computed, if that can be done.' },
    plot: { value: 'FILE', help: 'Write the residuals against the iteration as SVG.' },
    'plot-error': { value: 'FILE', help: 'The same for the true errors.' },
    ...JSON_FLAG,
    ...SYSTEM_FLAGS,
    ...SOLVER_FLAGS,
  },
  run,
};

const DEFAULT_MAX_ITERATIONS = 5000;
/** A variant can be the best only if its error is within this factor of the smallest. */
const ERROR_RATIO = 100;

type Row = Outcome & { readonly error: number | undefined };

function run({ files, flags }: Arguments, terminal: Terminal): number {
  checkOutputs(flags, ['plot', 'plot-error']);
  const names = flags.variants?.toUpperCase().split(/\s*,\s*/) ?? Object.keys(VARIANTS);
  const loaded = withStatus(terminal, 'Reading', () => loadSystem({ files, flags }));
  const system = { ...loaded, columns: loaded.columns.slice(0, 1) };
  const [unknowns] = system.A.shape;
  const given = readOptions(flags, system);
  const options = {
    deflation: aggregatesFor(unknowns, given, sizeForExactCoarse(unknowns)),
    coarse: 'direct' as const,
    maxIterations: DEFAULT_MAX_ITERATIONS,
    ...given,
  };
  const solveBy = (name: string, more?: Options): Outcome =>
    solveWithProgress(
      system,
      { ...options, variant: name as VariantName, ...more },
      terminal,
      name,
    )[0];
  // Otherwise the first variant would pay for compiling the code of all.
  solveWithProgress(system, { ...options, maxIterations: 2 }, terminal, 'Warming up');

  const reference = withStatus(terminal, 'Finding the solution', () =>
    findReference(system, flags.solution, given),
  );
  if (flags['plot-error'] && !reference) {
    throw usageError(
      '--plot-error needs the solution, but A is singular or too nearly so to compute it. Pass --solution FILE.',
    );
  }
  const rows = new Map(
    names.map((name): [string, Row] => {
      const result = solveBy(name);
      return [name, { ...result, x: new Float64Array(), error: reference?.errorOf(result.x) }];
    }),
  );

  const title = system.name;
  if (flags.plot) writeFile(flags.plot, encodeText(plotConvergence(rows, { title })));
  if (flags['plot-error'] && reference) {
    // Forming x at every iteration costs time and coarse solves, so these runs are separate.
    const errorsOf = (name: string): number[] => {
      const errors = [reference.errorOf(given.x0 ?? new Float64Array(system.columns[0].length))];
      solveBy(name, { onIteration: ({ x }) => void errors.push(reference.errorOf(x)) });
      return errors;
    };
    const curves = new Map(names.map((name) => [name, errorsOf(name)]));
    const svg = plotConvergence(curves, { title, quantity: 'relative error' });
    writeFile(flags['plot-error'], encodeText(svg));
  }

  const best = bestOf(rows, reference);
  if (flags.json === undefined) {
    const lines = [
      describeFirstColumn(loaded),
      ...describeWarnings(system, rows),
      describeTable(rows, best, reference),
    ];
    terminal.stdout.write(`${lines.join('\n')}\n`);
  } else {
    const variants = [...rows].map(([variant, row]) => ({
      variant,
      ...summariseResult(row),
      error: row.error,
    }));
    const solution = reference && { source: reference.source, accuracy: reference.accuracy };
    const { warnings } = system;
    terminal.stdout.write(
      toJson({ ...summariseSystem(system), warnings, solution, best, variants }),
    );
  }
  return best === undefined ? EXIT.notConverged : EXIT.solved;
}

/** The converged variant that needs the least work, among those that are about the most accurate. */
function bestOf(
  rows: ReadonlyMap<string, Row>,
  reference: Reference | undefined,
): string | undefined {
  const converged = [...rows].filter(([, row]) => row.converged);
  const errorOf = ({ error = 0 }: Row): number => Math.max(error, reference?.accuracy ?? 0);
  const smallest = Math.min(...converged.map(([, row]) => errorOf(row)));
  const workOf = ({ counts }: Row): number =>
    counts.products + counts.preconditionings + counts.coarseSolves;
  return converged
    .filter(([, row]) => errorOf(row) <= ERROR_RATIO * Math.max(smallest, Number.EPSILON))
    .sort(([, a], [, b]) => workOf(a) - workOf(b))[0]?.[0];
}

function describeTable(
  rows: ReadonlyMap<string, Row>,
  best: string | undefined,
  reference: Reference | undefined,
): string {
  const setups = [...rows.values()].map((row) => row.setup);
  const formatError = (error: number | undefined): string =>
    reference && error !== undefined && error < reference.accuracy
      ? `< ${reference.accuracy.toExponential(0)}`
      : formatNorm(error);
  const header = [
    'variant',
    'method',
    'iterations',
    'A·x',
    'M⁻¹',
    'E⁻¹',
    'set-up',
    'solve',
    'true residual',
    'true error',
    'outcome',
  ];
  const cells = [...rows].map(([name, { iterations, counts, residual, error, reason, setup }]) => [
    name === best ? `${name} *` : name,
    setup.method,
    ...[iterations, counts.products, counts.preconditionings, counts.coarseSolves].map(String),
    formatTime(setup.setupTime),
    formatTime(setup.solveTime),
    formatNorm(residual),
    formatError(error),
    reason,
  ]);
  return [
    describeLevels(setups.find((setup) => setup.rank > 0) ?? setups[0]),
    reference?.description ??
      'No error is shown: A is singular, or too nearly so to compute the solution. See --solution.',
    'A·x, M⁻¹ and E⁻¹ count the products, the preconditionings and the coarse solves.',
    ...(best
      ? [`The best (*) is ${best}: of the most accurate variants, it needs the fewest of these.`]
      : []),
    '',
    formatTable([header, ...cells], [2, 3, 4, 5, 6, 7, 8, 9]),
  ].join('\n');
}
