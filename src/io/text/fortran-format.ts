/** Where a number stands on its line, and how its digits are to be read. */
export interface Field {
  readonly start: number;
  readonly width: number;
  /** Digits that count as decimals in a field without a point. */
  readonly decimals: number;
  /** The k of kP, which divides a field without an exponent by 10^k. */
  readonly scale: number;
  /** What a blank inside the number stands for, if the format has BN or BZ. */
  readonly blank: '' | '0' | undefined;
}

/** One edit descriptor, or a group of them in brackets. */
interface Item {
  /** The repeat count; for X, P and the T descriptors, their argument. */
  readonly count: number;
  readonly code: string;
  readonly width: number;
  readonly decimals: number;
  readonly isInteger: boolean;
  readonly group?: Item[];
}

/** A format such as (16I5) or (1P,3(1X,D24.16)). */
export type FortranFormat = readonly Item[];

const TOKEN =
  /,|\)|(?<tab>T[LR]?)(?<column>\d+)|(?<count>[-+]?\d+|\*)?(?:(?<number>I|E[SN]?|[FDG])(?<width>\d+)(?:\.(?<decimals>\d+)(?:E\d+)?)?|(?<control>[(XP/:]|B[NZ]|S[PS]?|R[UDZNCP]|DP))/y;
const MAX_DEPTH = 16;
/** No line is longer, so a format that asks for more cannot be met. */
const MAX_STEPS = 1 << 17;

/** Returns undefined unless `text` is a format that reads numbers. */
export function parseFormat(text: string): FortranFormat | undefined {
  // A literal only takes up its columns.
  const source = text
    .replace(/'([^']*)'|"([^"]*)"/g, (literal) => `,${literal.length - 2}X,`)
    .replace(/\s/g, '')
    .toUpperCase();
  const open: Item[][] = [[]];
  for (TOKEN.lastIndex = 0; TOKEN.lastIndex < source.length;) {
    const token = TOKEN.exec(source);
    if (!token?.groups || open.length === 0 || open.length > MAX_DEPTH) return undefined;
    const { tab, column, count = column ?? '1', number, control } = token.groups;
    if (token[0] === ')') open.pop();
    if (token[0] === ')' || token[0] === ',') continue;
    const item: Item = {
      count: count === '*' ? Infinity : Number(count),
      code: number ? 'number' : (tab ?? control),
      width: Number(token.groups.width ?? 0),
      decimals: number === 'I' ? 0 : Number(token.groups.decimals ?? 0),
      isInteger: number === 'I',
      group: control === '(' ? [] : undefined,
    };
    if (item.count < 1 && (number || item.group)) return undefined;
    open[open.length - 1].push(item);
    if (item.group) open.push(item.group);
  }
  const format = open.length === 1 ? open[0][0]?.group : undefined;
  return format && hasNumber(reversion(format)) ? format : undefined;
}

/**
 * The fields of each line, until there have been `count`. It ends early if the format asks for more
 * than a line can hold.
 */
export function* layOutLines(format: FortranFormat, count: number): Generator<Field[]> {
  let fields: Field[] = [];
  let [start, scale, steps, left] = [0, 0, 0, count];
  let blank: Field['blank'];
  const again = reversion(format);
  for (let items = format; left > 0; items = again) {
    for (const { count: argument, code, width, decimals, isInteger } of expand(items)) {
      if (++steps > MAX_STEPS) return;
      if (left === 0 && (code === 'number' || code === ':')) break;
      if (code === 'number') {
        fields.push({ start, width, decimals, scale: isInteger ? 0 : scale, blank });
        start += width;
        left--;
      } else if (code === 'X' || code === 'TR') start += argument;
      else if (code === 'TL') start = Math.max(0, start - argument);
      else if (code === 'T') start = Math.max(0, argument - 1);
      else if (code === 'P') scale = argument;
      else if (code === 'BN' || code === 'BZ') blank = code === 'BZ' ? '0' : '';
      else if (code === '/') {
        yield fields;
        [fields, start, steps] = [[], 0, 0];
      }
    }
    yield fields;
    [fields, start, steps] = [[], 0, 0];
  }
}

/** A format that runs out starts a new line at its last group, or else at its beginning. */
function reversion(format: FortranFormat): FortranFormat {
  return format.slice(Math.max(0, format.map((item) => item.code).lastIndexOf('(')));
}

function hasNumber(items: FortranFormat): boolean {
  return items.some(({ code, group }) => code === 'number' || (group && hasNumber(group)));
}

function* expand(items: FortranFormat): Generator<Item> {
  for (const item of items) {
    const repeats = ['number', '(', '/'].includes(item.code) ? item.count : 1;
    for (let k = 0; k < repeats; k++) {
      yield item;
      if (item.group) yield* expand(item.group);
    }
  }
}
