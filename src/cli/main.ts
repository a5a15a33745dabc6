#!/usr/bin/env node
import { EXIT } from './command.js';
import { systemReason } from './files.js';
import { runProgram } from './program.js';

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader that has seen enough, such as `head`, is no failure.
  if (error.code === 'EPIPE') return;
  const reason = systemReason(error) ?? error.message;
  process.stderr.write(`twolevel: cannot write to standard output: ${reason}.\n`);
  process.exitCode = EXIT.badInput;
});
// If standard error cannot be written, there is nowhere to say so. The exit code still holds.
process.stderr.on('error', () => {});

runProgram(process.argv.slice(2), process).then(
  (code) => (process.exitCode ??= code),
  (error: unknown) => {
    // Left uncaught, it would exit with 1, which means "not converged".
    console.error('twolevel: internal error. Please report it.', error);
    process.exitCode = EXIT.fault;
  },
);
