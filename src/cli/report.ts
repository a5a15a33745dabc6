import type { ComplexResult } from '../helmholtz/index.js';
import type { Result, Setup } from '../solver/result.js';
import type { LinearSystem } from './system.js';

export type Outcome = Result | ComplexResult;

/** A result for JSON, without its long arrays. */
export function summariseResult(result: Outcome): object {
  const { converged, reason, message, warnings, iterations, residual, backwardError } = result;
  const { conditionEstimate, errorEstimate, counts, setup } = result;
  const outcome = { converged, reason, message, warnings, iterations, residual, backwardError };
  return { ...outcome, conditionEstimate, errorEstimate, counts, setup };
}

/** One line for each distinct warning. It names the results that it concerns, unless that is all. */
export function describeWarnings(
  system: LinearSystem,
  results: ReadonlyMap<string, Outcome>,
): string[] {
  const labelsOf = new Map(system.warnings.map(({ message }) => [message, [...results.keys()]]));
  for (const [label, { warnings }] of results) {
    for (const { message } of warnings)
      labelsOf.set(message, [...(labelsOf.get(message) ?? []), label]);
  }
  return [...labelsOf].map(([message, labels]) => {
    const concerned = labels.length < results.size ? ` (${labels.join(', ')})` : '';
    return `Warning${concerned}: ${inCommandTerms(message)}`;
  });
}

export function formatNorm(value: number | undefined): string {
  return value === undefined ? '-' : value.toExponential(2);
}

export function countOf(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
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
