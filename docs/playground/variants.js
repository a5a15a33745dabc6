// The variants on offer. Each keeps its stroke, whichever others are ticked. The colours are Okabe
// and Ito's, which stay distinct under colour blindness.

const variant = (colour, dashes, explanation) => ({ colour, dashes, explanation });
const [SOLID, DASHED] = ['none', '7 3'];

export const VARIANTS = {
  automatic: variant('#333333', SOLID, 'solve(A, b) chooses M and Z.'),
  PREC: variant('#d55e00', SOLID, 'The first level M alone, with no Z.'),
  AD: variant('#009e73', SOLID, 'Adds a coarse correction to M.'),
  DEF1: variant('#cc79a7', SOLID, 'Deflation: projects Z out before M.'),
  DEF2: variant('#e69f00', SOLID, 'Deflation: projects Z out after M.'),
  'A-DEF1': variant('#56b4e9', SOLID, 'DEF1 plus a coarse correction.'),
  'A-DEF2': variant('#0072b2', SOLID, 'DEF2 plus a coarse correction.'),
  BNN: variant('#333333', DASHED, 'Balancing: projects twice, and corrects.'),
  'R-BNN1': variant('#d55e00', DASHED, 'BNN without the coarse correction.'),
  'R-BNN2': variant('#009e73', DASHED, 'R-BNN1 with only the second projection.'),
  ROM: variant('#cc79a7', DASHED, 'A-DEF2 without its special start vector.'),
  SROM: variant('#e69f00', DASHED, 'ROM, made symmetric.'),
  MG: variant('#0072b2', DASHED, 'A two-grid cycle that smooths with M.'),
};

export const usesZ = (name) => name !== 'PREC' && name !== 'automatic';

/** The SVG attributes of a variant's curve. */
export function strokeOf(name) {
  const { colour, dashes } = VARIANTS[name];
  return { fill: 'none', stroke: colour, 'stroke-dasharray': dashes, 'stroke-width': 2 };
}
