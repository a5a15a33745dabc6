import { encodeText } from '../io/text/encoding.js';
import { encodeColumns } from '../io/write.js';
import type { EncodeVectorOptions } from '../io/write.js';
import { plotConvergence } from '../plot/convergence.js';
import { createThreadPool } from '../threads/index.js';
import { EXIT, formatTable } from './command.js';
import type { Arguments, Command, Terminal } from './command.js';
import { checkOutputs, writeFile } from './files.js';
import { JSON_FLAG, readNumber, readOptions, SOLVER_FLAGS } from './options.js';
import { solveWithProgress, withStatus } from './progress.js';
import { relativeError } from './reference.js';
import {
  countOf,
  describeLevels,
  describeWarnings,
  formatNorm,
  formatTime,
  inCommandTerms,
  summariseResult,
  toJson,
} from './report.js';
import type { Outcome } from './report.js';
import { describeSystem, loadSystem, summariseSystem, SYSTEM_FLAGS } from './system.js';

export const SOLVE: Command = {
  name: 'solve',
  summary: 'Solve Ax = b.',
  description: `Whatever the options leave open is chosen from A.
If no file holds b, it is A·x for a seeded random x. Each column of b is solved for. If a
solve does not converge, the exit code is 1, and --out gets the best x found.`,
  examples: [
    'A.mtx b.mtx --out x.mtx',
    'A.npz b.npy --out x.npy --tolerance 1e-10 --json',
    'model.mat --name K --rhs-name loads --coordinates nodes.csv',
    'A.mtx.gz --preconditioner ic0 --subdomains layers.csv',
  ],
  flags: {
    out: {
      value: 'FILE',
      short: 'o',
      help: 'Write x: .mtx, .csv, .txt, .npy or .petsc; .gz may follow.',
    },
    ...JSON_FLAG,
    plot: { value: 'FILE', help: 'Write the convergence curve as SVG.' },
    ...SYSTEM_FLAGS,
    ...SOLVER_FLAGS,
    deflation: { value: 'NAME', help: 'auto (default), or none for a single level.' },
    variant: { value: 'NAME', help: 'A-DEF2 (default), or another that compare lists.' },
    threads: { value: 'COUNT', help: 'Default 1.' },
  },
  run,
};

const FORMATS: Partial<Record<string, EncodeVectorOptions['format']>> = {
  csv: 'csv',
  txt: 'csv',
  npy: 'npy',
  petsc: 'petsc',
};

async function run({ files, flags }: Arguments, terminal: Terminal): Promise<number> {
  checkOutputs(flags, ['out', 'plot']);
  const system = withStatus(terminal, 'Reading', () => loadSystem({ files, flags }));
  const options = readOptions(flags, system);
  const threads = flags.threads ? await createThreadPool(readNumber(flags, 'threads')) : undefined;
  let results: Outcome[];
  try {
    results = solveWithProgress(system, { ...options, threads }, terminal, 'Solving');
  } finally {
    await threads?.close();
  }

  if (flags.out) {
    const format =
      FORMATS[/\.(csv|txt|npy|petsc)(\.gz)?$/.exec(flags.out.toLowerCase())?.[1] ?? ''];
    const solutions = results.map(({ x }) => x);
    writeFile(flags.out, encodeColumns(solutions, system.width, format));
  }
  const labelled = new Map(
    results.map((result, j) => [
      results.length > 1 ? `column ${j + 1}` : result.setup.method,
      result,
    ]),
  );
  if (flags.plot)
    writeFile(flags.plot, encodeText(plotConvergence(labelled, { title: system.name })));

  const worst = results.reduce((a, b) =>
    (Number(a.converged) - Number(b.converged) || b.residual - a.residual) > 0 ? b : a,
  );
  const error = system.exact && relativeError(worst.x, system.exact);
  if (flags.json === undefined) {
    const lines = [
      describeSystem(system),
      results.length > 1 ? describeColumns(results, worst) : describeOutcome(worst),
      describeDetails(results, error),
      ...describeWarnings(system, labelled),
    ];
    terminal.stdout.write(`${lines.join('\n')}\n`);
  } else {
    const warnings = [...system.warnings, ...worst.warnings];
    const solutions = results.length > 1 ? results.map(summariseResult) : undefined;
    terminal.stdout.write(
      toJson({ ...summariseResult(worst), warnings, error, ...summariseSystem(system), solutions }),
    );
  }
  return worst.converged ? EXIT.solved : EXIT.notConverged;
}

function describeOutcome({ converged, reason, message, iterations }: Outcome): string {
  const steps = countOf(iterations, 'iteration');
  return converged
    ? `Converged in ${steps}.`
    : `Not converged after ${steps} (${reason}). ${inCommandTerms(message)}`;
}

function describeColumns(results: readonly Outcome[], worst: Outcome): string {
  const failures = results.filter((result) => !result.converged).length;
  const outcome = worst.converged
    ? `Converged for all ${results.length} columns of b.`
    : `Not converged for ${failures} of the ${results.length} columns of b. ${inCommandTerms(worst.message)}`;
  const header = ['  column', 'iterations', 'true residual', 'backward error', 'outcome'];
  const rows = results.map(({ iterations, residual, backwardError, reason }, j) => [
    String(j + 1),
    String(iterations),
    formatNorm(residual),
    formatNorm(backwardError),
    reason,
  ]);
  return `${outcome}\n${formatTable([header, ...rows], [0, 1, 2, 3])}`;
}

/** The set-up is that of the last solve, whose attempts and time include those before it. */
function describeDetails(results: readonly Outcome[], error: number | undefined): string {
  const { residual, backwardError, setup } = results[results.length - 1];
  const norms = { 'true residual': residual, 'backward error': backwardError, 'error in x': error };
  const solveTime = results.reduce((sum, result) => sum + result.setup.solveTime, 0);
  const rows = [
    ...Object.entries(norms)
      .filter(([, value]) => results.length === 1 && value !== undefined)
      .map(([label, value]) => [label, formatNorm(value)]),
    ...setup.attempts.map(({ method, preconditioner, deflation, iterations, time, reason }) => [
      'tried first',
      `${method}; M: ${preconditioner}; Z: ${deflation}; left after ${countOf(iterations, 'iteration')} and ${formatTime(time)} (${reason})`,
    ]),
    [
      'method',
      `${setup.method}${setup.rank > 0 ? `, ${setup.variant}` : ''}; ${describeLevels(setup)}`,
    ],
    ['time', `${formatTime(setup.setupTime)} set-up, ${formatTime(solveTime)} solve`],
  ];
  return formatTable(rows.map(([label, text]) => [`  ${label}`, text]));
}
