import { encodeText } from '../io/text/encoding.js';
import { encodeVector } from '../io/write.js';
import type { EncodeVectorOptions } from '../io/write.js';
import { plotConvergence } from '../plot/convergence.js';
import { createThreadPool } from '../threads/index.js';
import { EXIT, formatTable } from './command.js';
import type { Arguments, Command, Terminal } from './command.js';
import { checkOutputs, writeFile } from './files.js';
import { JSON_FLAG, readNumber, readOptions, SOLVER_FLAGS } from './options.js';
import { solveWithProgress, withStatus } from './progress.js';
import { describeLevels, formatTime, summariseResult, toJson } from './report.js';
import type { Outcome } from './report.js';
import { describeSystem, loadSystem, summariseSystem, SYSTEM_FLAGS } from './system.js';
import type { LinearSystem } from './system.js';

export const SOLVE: Command = {
  name: 'solve',
  summary: 'Solve Ax = b.',
  description: `Whatever the options leave open is chosen from A.
Without b, it is A·x for a seeded random x. If the solve does not converge, the exit code
is 1, and --out gets the best x found.`,
  examples: [
    'A.mtx b.mtx --out x.mtx',
    'A.npz b.npy --out x.npy --tolerance 1e-10 --json',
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
  let result: Outcome;
  try {
    result = solveWithProgress(system, { ...options, threads }, terminal, 'Solving');
  } finally {
    await threads?.close();
  }

  if (flags.out) {
    const format =
      FORMATS[/\.(csv|txt|npy|petsc)(\.gz)?$/.exec(flags.out.toLowerCase())?.[1] ?? ''];
    writeFile(flags.out, encodeVector(result.x, { format, complex: system.width === 2 }));
  }
  if (flags.plot)
    writeFile(
      flags.plot,
      encodeText(plotConvergence({ [result.setup.method]: result }, { title: system.name })),
    );
  const error = system.exact && relativeError(result.x, system.exact);
  terminal.stdout.write(
    flags.json === undefined
      ? describe(system, result, error)
      : toJson({ ...summariseResult(result), error, ...summariseSystem(system) }),
  );
  return result.converged ? EXIT.solved : EXIT.notConverged;
}

function describe(system: LinearSystem, result: Outcome, error: number | undefined): string {
  const { converged, reason, message, iterations, residual, setup } = result;
  const steps = `${iterations} iteration${iterations === 1 ? '' : 's'}`;
  const rows = [
    ['  true residual', residual.toExponential(2)],
    ...(error === undefined ? [] : [['  error in x', error.toExponential(2)]]),
    [
      '  method',
      `${setup.method}${setup.rank > 0 ? `, ${setup.variant}` : ''}; ${describeLevels(setup)}`,
    ],
    ['  time', `${formatTime(setup.setupTime)} set-up, ${formatTime(setup.solveTime)} solve`],
  ];
  const outcome = converged
    ? `Converged in ${steps}.`
    : `Not converged after ${steps} (${reason}). ${message}`;
  return `${describeSystem(system)}\n${outcome}\n${formatTable(rows)}\n`;
}

function relativeError(x: Float64Array, exact: Float64Array): number {
  const difference = exact.reduce((sum, value, i) => sum + (x[i] - value) ** 2, 0);
  return difference === 0
    ? 0
    : Math.sqrt(difference / exact.reduce((sum, value) => sum + value ** 2, 0));
}
