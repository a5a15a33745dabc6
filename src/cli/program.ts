import { version } from '../../package.json';
import { TwoLevelError } from '../core/errors.js';
import { checkChoice } from '../core/validate.js';
import { EXIT, formatTable, helpOf, parseArguments, printable } from './command.js';
import type { Terminal } from './command.js';
import { COMPARE } from './compare.js';
import { EXPORT } from './export.js';
import { inCommandTerms } from './report.js';
import { SOLVE } from './solve.js';

const COMMANDS = [SOLVE, COMPARE, EXPORT];

const HELP = `Usage: twolevel <command> A [b] [options]

Solves large sparse linear systems with two-level preconditioned Krylov methods.

Commands:
${formatTable(COMMANDS.map(({ name, summary }) => [`  ${name}`, summary]))}

Files may be Matrix Market, Harwell-Boeing, Rutherford-Boeing, MAT-files, .npz, .npy, those
of Octave, PETSc, hypre and AmgX, text or CSV, also inside gzip, zip or tar. FILE:NAME picks
one of several variables. The name - reads standard input.

Exit codes: 0 solved, 1 not converged, 2 bad input.
See twolevel <command> --help for options, and twolevel --version.`;

/** Runs the command line `args`, and returns its exit code. */
export async function runProgram(args: readonly string[], terminal: Terminal): Promise<number> {
  try {
    return await dispatch(args, terminal);
  } catch (error) {
    if (!(error instanceof TwoLevelError)) throw error;
    terminal.stderr.write(`twolevel: ${printable(inCommandTerms(error.message))}\n`);
    return EXIT.badInput;
  }
}

function dispatch(args: readonly string[], terminal: Terminal): number | Promise<number> {
  const print = (text: string): number => {
    terminal.stdout.write(`${text}\n`);
    return 0;
  };
  if (args.length === 0) {
    terminal.stderr.write(`${HELP}\n`);
    return EXIT.badInput;
  }
  if (args[0] === '--version' || args[0] === '-v') return print(version);
  const isHelp = (arg: string, k: number): boolean =>
    arg === '--help' || arg === '-h' || (arg === 'help' && k === 0);
  const [name, ...rest] = args.filter((arg, k) => !isHelp(arg, k));
  if (name === undefined) return print(HELP);
  const names = COMMANDS.map((command) => command.name);
  const command = COMMANDS[names.indexOf(checkChoice('The command', name, names))];
  return args.some(isHelp)
    ? print(helpOf(command))
    : command.run(parseArguments(command, rest), terminal);
}
