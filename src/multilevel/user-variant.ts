import { fillRandom } from '../core/random.js';
import type { Operator } from '../core/types.js';
import { checkBoolean, checkOptions, invalid } from '../core/validate.js';
import { guarded, isOperator } from '../preconditioners/user.js';
import type { Blocks, ConfiguredVariant, Slots, VariantName } from './variants.js';

/** The user's own row of the table of variants. */
export type VariantFunction = (blocks: Blocks) => Slots;

/** xᵀM1y and yᵀM1x differ by less than this fraction of their terms if M1 is symmetric. */
const SYMMETRY = 1e-6;

/** Nothing is known of the user's row, so it gets an exact coarse solve and is checked as it is made. */
export function userVariant(row: VariantFunction): ConfiguredVariant {
  return {
    // The type of names lists the built-in variants, and programs rely on that list.
    name: 'user' as VariantName,
    isUserCode: true,
    toleratesInexactCoarse: false,
    suitsMinres: false,
    row(blocks) {
      const slots = row(blocks);
      const flags = ['start', 'end', 'nonsymmetric'] as const;
      checkOptions('the result of variant', slots, ['M1', 'M2', 'M3', ...flags]);
      for (const flag of flags) checkBoolean(`The ${flag} of variant`, slots[flag] ?? false);
      const checked = (name: 'M1' | 'M2' | 'M3'): Operator => {
        if (isOperator(slots[name])) return guarded(`the variant's ${name}`, slots[name]);
        throw invalid(`The ${name} of variant`, slots[name], 'an { apply(x, out) }, such as Minv');
      };
      const M1 = checked('M1');
      const hasOneOperator = !slots.start && !slots.M2 && !slots.M3;
      return {
        ...slots,
        M1,
        M2: slots.M2 === undefined ? undefined : checked('M2'),
        M3: slots.M3 === undefined ? undefined : checked('M3'),
        nonsymmetric: slots.nonsymmetric ?? (hasOneOperator ? !isSymmetric(M1, blocks) : undefined),
      };
    },
  };
}

function isSymmetric(M: Operator, { length }: Blocks): boolean {
  const [x, y, Mx, My] = [1, 2, 3, 4].map((seed) => fillRandom(new Float64Array(length), seed));
  M.apply(x, Mx);
  M.apply(y, My);
  const gap = x.reduce((sum, xi, i) => sum + xi * My[i] - y[i] * Mx[i], 0);
  const size = Mx.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
  return Math.abs(gap) <= SYMMETRY * size;
}
