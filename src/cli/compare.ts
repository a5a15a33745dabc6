import { VARIANTS } from '../multilevel/variants.js';
import type { VariantName } from '../multilevel/variants.js';
import { factorableAggregates } from '../io/petsc-system.js';
import { encodeText } from '../io/text/encoding.js';
import { plotConvergence } from '../plot/convergence.js';
import { EXIT, formatTable } from './command.js';
import type { Arguments, Command, Terminal } from './command.js';
import { checkOutputs, writeFile } from './files.js';
import { JSON_FLAG, readOptions, SOLVER_FLAGS } from './options.js';
import { solveWithProgress, withStatus } from './progress.js';
import { describeLevels, formatTime, summariseResult, toJson } from './report.js';
import type { Outcome } from './report.js';
import { describeSystem, loadSystem, summariseSystem } from './system.js';

export const COMPARE: Command = {
  name: 'compare',
  summary: 'Run every two-level variant on one system.',
  description: `All get the same M and Z, and a
direct coarse solve; PREC is M alone. Z defaults to aggregates. Without b, it is A·x for a
seeded random x. The exit code is 1 if no variant converges.`,
  examples: [
    'A.mtx --plot variants.svg',
    'A.mtx b.mtx --variants PREC,DEF1,A-DEF2 --preconditioner ic0',
  ],
  flags: {
    variants: { value: 'A,B,…', help: 'Run only these.' },
    plot: { value: 'FILE', help: 'Write the convergence curves as SVG.' },
    ...JSON_FLAG,
    ...SOLVER_FLAGS,
  },
  run,
};

const DEFAULT_MAX_ITERATIONS = 5000;

function run({ files, flags }: Arguments, terminal: Terminal): number {
  checkOutputs(flags, ['plot']);
  const names = flags.variants?.toUpperCase().split(/\s*,\s*/) ?? Object.keys(VARIANTS);
  const system = withStatus(terminal, 'Reading', () => loadSystem({ files, flags }));
  const options = {
    deflation: factorableAggregates(system.A.shape[0]),
    coarse: 'direct' as const,
    maxIterations: DEFAULT_MAX_ITERATIONS,
    ...readOptions(flags, system),
  };
  // Otherwise the first variant would pay for compiling the code of all.
  solveWithProgress(system, { ...options, maxIterations: 2 }, terminal, 'Warming up');
  const results = new Map(
    names.map((name) => {
      const result = solveWithProgress(
        system,
        { ...options, variant: name as VariantName },
        terminal,
        name,
      );
      return [name, { ...result, x: new Float64Array() }];
    }),
  );

  if (flags.plot)
    writeFile(flags.plot, encodeText(plotConvergence(results, { title: system.name })));
  const variants = [...results].map(([variant, result]) => ({
    variant,
    ...summariseResult(result),
  }));
  terminal.stdout.write(
    flags.json === undefined
      ? `${describeSystem(system)}\n${describe(results)}\n`
      : toJson({ ...summariseSystem(system), variants }),
  );
  return [...results.values()].some((result) => result.converged) ? EXIT.solved : EXIT.notConverged;
}

function describe(results: ReadonlyMap<string, Outcome>): string {
  const setups = [...results.values()].map((result) => result.setup);
  const rows = [...results].map(([name, { iterations, residual, reason, setup }]) => [
    name,
    setup.method,
    String(iterations),
    formatTime(setup.setupTime),
    formatTime(setup.solveTime),
    residual.toExponential(2),
    reason,
  ]);
  const header = ['variant', 'method', 'iterations', 'set-up', 'solve', 'true residual', 'outcome'];
  const levels = describeLevels(setups.find((setup) => setup.rank > 0) ?? setups[0]);
  return `${levels}\n\n${formatTable([header, ...rows], [2, 3, 4, 5])}`;
}
