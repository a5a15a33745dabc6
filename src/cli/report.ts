import type { ComplexResult } from '../helmholtz/index.js';
import type { Result, Setup } from '../solver/result.js';

export type Outcome = Result | ComplexResult;

/** A result for JSON, without its long arrays. */
export function summariseResult(result: Outcome): object {
  const {
    converged,
    reason,
    message,
    iterations,
    residual,
    conditionEstimate,
    errorEstimate,
    setup,
  } = result;
  return {
    converged,
    reason,
    message,
    iterations,
    residual,
    conditionEstimate,
    errorEstimate,
    setup,
  };
}

export function describeLevels({ preconditioner, deflation, rank }: Setup): string {
  return `M: ${preconditioner}; Z: ${rank > 0 ? `${deflation}, rank ${rank}` : 'none'}`;
}

/** The library's remedies name its options, where a user of the command has flags. */
export function inCommandTerms(message: string): string {
  return message
    .replace(/`mirror: true`/g, '--mirror')
    .replace(/\bmirror is true\b/, '--mirror is given')
    .replace(/\b(leave) mirror out/i, '$1 --mirror out')
    .replace(/`?\b(method|preconditioner|stop): '([\w-]+)'`?/g, '--$1 $2')
    .replace(/`coordinates`|(?<=[Pp]ass )coordinates\b/g, '--coordinates FILE')
    .replace(/`?\bmaxIterations\b`?/g, '--max-iterations')
    .replace(/`?\babsoluteTolerance\b`?/g, '--absolute-tolerance');
}

export function formatTime(milliseconds: number): string {
  return `${(milliseconds / 1000).toFixed(3)} s`;
}

export function toJson(report: object): string {
  // JSON escapes the ASCII control codes, but not the others that a terminal acts on.
  const escape = (c: string): string => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `${JSON.stringify(report, undefined, 2).replace(/[\x7f-\x9f]/g, escape)}\n`;
}
