import { createComplexSolver, solveComplex } from '../helmholtz/index.js';
import type { Progress } from '../solver/result.js';
import { createSolver, solve } from '../solver/solve.js';
import { CsrMatrix } from '../sparse/csr-matrix.js';
import type { Terminal } from './command.js';
import type { Options } from './options.js';
import type { Outcome } from './report.js';
import type { LinearSystem } from './system.js';

const MILLISECONDS_PER_UPDATE = 100;
const CLEAR_LINE = '\r\x1b[K';

/** Runs `work` with a line of status, which only a terminal shows and which is erased afterwards. */
export function withStatus<T>(
  { stderr }: Terminal,
  first: string,
  work: (show: (status: string) => void) => T,
): T {
  const show = (status: string): void => void (stderr.isTTY && stderr.write(CLEAR_LINE + status));
  show(first);
  try {
    return work(show);
  } finally {
    show('');
  }
}

/** One result for each column of b. */
export function solveWithProgress(
  { A, columns }: LinearSystem,
  options: Options,
  terminal: Terminal,
  label: string,
): Outcome[] {
  return withStatus(terminal, `${label}: setting up`, (show) => {
    let due = 0;
    const onIteration = ({ iteration, residual }: Progress): void => {
      if (performance.now() < due) return;
      due = performance.now() + MILLISECONDS_PER_UPDATE;
      show(`${label}: iteration ${iteration}, residual ${residual.toExponential(1)}`);
    };
    const all = terminal.stderr.isTTY ? { onIteration, ...options } : options;
    const isReal = A instanceof CsrMatrix;
    if (columns.length === 1)
      return [isReal ? solve(A, columns[0], all) : solveComplex(A, columns[0], all)];
    if (isReal) return createSolver(A, all).solveMany(columns);
    const solver = createComplexSolver(A, all);
    return columns.map((b) => solver.solve(b));
  });
}
