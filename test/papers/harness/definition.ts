// What a `<author>-<year>.paper.ts` file exports by default.
import type { Tolerance } from './tolerances.js';

/** A number, or a word such as 'NC'. `null` is a figure that is not printed, or not computed. */
export type Figure = number | string | null;
export type PerColumn<T> = T | readonly T[];

/** The vitest project that runs a row. 'quick' is `npm test`; 'page' is `npm run tables` alone. */
export type Tier = 'quick' | 'slow' | 'data' | 'page';

export const STATUSES = {
  exact: 'Every figure is met, to rounding or to the last count.',
  approximate: 'Every figure that we ran is accepted.',
  'partly reproduced': 'At least half of the figures are accepted, and the others are missed.',
  'ordering only':
    'The figures are missed or belong to another problem, but comparisons that the paper makes hold.',
  'not reproduced': 'The figures are missed, for the reason given.',
  'no printed figures': 'The paper has nothing to compare with, so the checks are our own.',
};

export interface Paper {
  /** Surnames, as cited: 'Nabben and Vuik'. */
  authors: string;
  year: number | string;
  title: string;
  /** These four fill the paper's row in the summary. */
  method: string;
  call: string;
  outcome: string;
  leftOut: string;
  tables: Table[];
}

export interface Table extends Checks {
  caption: string;
  /** How the problem is set up and what is counted, with whatever the paper leaves unsaid. */
  setup: string;
  status: keyof typeof STATUSES;
  /** What was chosen so that the figures would match: 'the radius of the bubbles'. */
  fitted?: string;
  /** What is missed, and why if that is known. */
  reason?: string;
  /** Headings, if each row holds several figures. */
  columns?: readonly string[];
  rows?: Row[];
  claims?: Claim[];
  pictures?: Picture[];
}

/** What a row takes from its table unless it has its own. */
interface Checks {
  tier?: Tier;
  /** When our figure reproduces the paper's. Default: `near`. */
  accept?: PerColumn<Tolerance>;
  /** When our figure agrees with the independent one. Default: `toRounding`. */
  agree?: PerColumn<Tolerance>;
  /** A further distance from the paper's figure that the tests hold, even for a miss. */
  guard?: PerColumn<Tolerance | null>;
}

export interface Row extends Checks {
  label: string;
  paper?: PerColumn<Figure | Miss>;
  /** Runs at most once. A row without it is shown as not run. */
  ours?(): PerColumn<Figure>;
  /** The same figures by a closed form, or by the code in `independent/`. */
  independent?(): PerColumn<Figure>;
  /** What a costly `independent` returns. The tests read this, and `npm run tables` checks it. */
  recorded?: PerColumn<Figure>;
}

/** A statement about several figures, such as an ordering. */
export interface Claim {
  text: string;
  tier?: Tier;
  /** The paper says so and our runs do not. The tests then assert that it fails. */
  missed?: true;
  /** `ours(label)` gives the figures of that row, always as an array. */
  holds(ours: (label: string) => number[]): boolean;
}

export interface Picture {
  /** The end of the file's name. */
  name: string;
  description: string;
  draw(): string;
}

export interface Miss {
  missed: Figure;
}

/** Marks a printed figure that we do not meet, in a table that is partly reproduced. */
export const miss = (figure: Figure): Miss => ({ missed: figure });

export const increasing = (values: number[]) =>
  values.every((v, i) => i === 0 || values[i - 1] < v);

export const decreasing = (values: number[]) => increasing([...values].reverse());

/** Shares one costly computation among rows. Arguments are compared as JSON. */
export function once<Args extends unknown[], T>(compute: (...args: Args) => T) {
  const results = new Map<string, T>();
  return (...args: Args): T => {
    const key = JSON.stringify(args);
    if (!results.has(key)) results.set(key, compute(...args));
    return results.get(key) as T;
  };
}
