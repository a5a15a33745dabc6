import { parseArgs } from 'node:util';
import { TwoLevelError } from '../core/errors.js';
import { checkOptions } from '../core/validate.js';

/** The streams that a command writes to. */
export interface Terminal {
  readonly stdout: { write(text: string): unknown };
  readonly stderr: { write(text: string): unknown; readonly isTTY?: boolean };
}

export interface Flag {
  /** What the help calls the flag's value. A flag without one is a switch. */
  readonly value?: string;
  readonly short?: string;
  readonly help: string;
}

export interface Arguments {
  readonly files: readonly string[];
  /** The value of each flag that was given, by its long name. A switch has ''. */
  readonly flags: Readonly<Partial<Record<string, string>>>;
}

export interface Command {
  readonly name: string;
  readonly summary: string;
  /** The paragraphs of the help between the usage line and the flags. */
  readonly description: string;
  readonly examples: readonly string[];
  readonly flags: Readonly<Record<string, Flag>>;
  /** Returns the exit code. */
  run(args: Arguments, terminal: Terminal): number | Promise<number>;
}

export const EXIT = { solved: 0, notConverged: 1, badInput: 2, fault: 70 } as const;

export function usageError(message: string): TwoLevelError {
  return new TwoLevelError('invalid-argument', message);
}

/** A file's name or contents can hold anything, including codes that a terminal would act on. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu, ' ');
}

export function parseArguments(command: Command, args: readonly string[]): Arguments {
  const known = Object.entries(command.flags);
  const options = Object.fromEntries(
    known.map(([name, { value, short }]) => [
      name,
      { type: value ? 'string' : 'boolean', ...(short && { short }) } as const,
    ]),
  );
  // The parser is not strict, so that this file can report mistakes in its own words.
  const { tokens, positionals } = parseArgs({
    args: [...args],
    options,
    strict: false,
    tokens: true,
  });
  const flags: Record<string, string> = {};
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value = '' } = token;
    if (!Object.hasOwn(command.flags, name)) {
      checkOptions(
        `twolevel ${command.name}`,
        { [rawName]: value },
        known.map(([flag]) => `--${flag}`),
      );
    }
    const expected = command.flags[name].value;
    if (expected && (value === '' || value.startsWith('--')))
      throw usageError(`${rawName} needs a value: ${rawName} ${expected}.`);
    if (!expected && value !== '') throw usageError(`${rawName} takes no value.`);
    flags[name] = value;
  }
  return { files: positionals, flags };
}

export function helpOf({ name, summary, description, examples, flags }: Command): string {
  const rows = Object.entries(flags).map(([flag, { value, short, help }]) => [
    `  ${short ? `-${short},` : '   '} --${flag} ${value ?? ''}`,
    help,
  ]);
  return [
    `Usage: twolevel ${name} A [b] [options]`,
    `${summary} ${description}`,
    `Options:\n${formatTable([...rows, ['  -h, --help', 'Show this text.']])}`,
    `Examples:\n${examples.map((example) => `  twolevel ${name} ${example}`).join('\n')}`,
  ].join('\n\n');
}

/** Pads cells into columns. Those listed in `rightAligned` hold numbers. */
export function formatTable(
  rows: readonly (readonly string[])[],
  rightAligned: readonly number[] = [],
): string {
  const widths = rows[0].map((_, k) => Math.max(...rows.map((row) => row[k].length)));
  const pad = (cell: string, k: number): string =>
    rightAligned.includes(k) ? cell.padStart(widths[k]) : cell.padEnd(widths[k]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}
