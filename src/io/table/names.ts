/** What the name of a column says about it. A label numbers or describes the rows. */
export type Role =
  'row' | 'column' | 'real' | 'imaginary' | 'value' | 'index' | 'label' | 'unknown';

const NUMBERING = '( ?(ind|idx|index|indices|ids?|no|nr|num|number|ix))?';
const ROLES: readonly (readonly [Role, RegExp])[] = [
  [
    'row',
    RegExp(`^(i|ii|r|irn|irow|(matrix )?rows?|zeile|ligne|fila|from|source|src)${NUMBERING}$`),
  ],
  [
    'column',
    RegExp(
      `^(j|jj|c|jcn|[ij]col|(matrix )?col(umn)?s?|spalte|colonne|columna|to|target|dst)${NUMBERING}$`,
    ),
  ],
  ['row', /^(index|idx|ind|id) (i|row)$/],
  ['column', /^(index|idx|ind|id) (j|col|column)$/],
  ['real', /(^| )(re|real)( ?part)?\d*( |$)/],
  ['imaginary', /(^| )(im|imag|imaginary)( ?part)?\d*( |$)/],
  ['value', /^(val|vals|values?|data|coeff?|coefficients?|rhs) ?\d*$/],
  ['index', RegExp(`^(id|idx|index|node|dof|no|nr|number|unknown|equation|eq)${NUMBERING}$`)],
  [
    'label',
    /^(unnamed \d+|labels?|names?|notes?|comments?|remarks?|description|units?|date|timestamp)$| id$/,
  ],
];

/** The role of each column, from its name. */
export function rolesOf(names: readonly string[]): Role[] {
  const words = names.map((name) =>
    name
      .replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' ')
      .toLowerCase()
      .replace(/(?<=.) ?[([].*/, '')
      .replace(/[^\p{L}\p{N}]+/gu, ' ')
      .trim(),
  );
  if (words.join() === 'r,i') return ['real', 'imaginary'];
  // Single letters that run through the alphabet are no more than placeholders.
  if (words.length > 2 && words.every((word, k) => word === String.fromCharCode(97 + k)))
    return words.map(() => 'unknown');
  return words.map((word) =>
    word === '' ? 'label' : (ROLES.find(([, pattern]) => pattern.test(word))?.[0] ?? 'unknown'),
  );
}
