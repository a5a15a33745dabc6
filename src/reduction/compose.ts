import { releaseMatrix } from './extract.js';
import type { Form, Reduction, Step } from './reduction.js';

/** Takes the steps that apply, each on what those before it have left. */
export function takeSteps(steps: readonly Step[], form: Form): Reduction | undefined {
  let whole: Reduction | undefined;
  for (const step of steps) whole = whole ? followWith(whole, step, form) : step(form);
  return whole;
}

/** If `first` has reduced the form, tries the step on its result. */
export function followWith(
  first: Reduction | undefined,
  step: Step,
  form: Form,
): Reduction | undefined {
  if (!first) return undefined;
  const { A, properties, weights } = first;
  const second = step({ ...form, A, properties, weights });
  if (!second) return first;
  releaseMatrix(form.workspace, A);
  return compose(first, second);
}

/** The reduction `first`, followed by a reduction of its matrix. */
function compose(first: Reduction, second: Reduction): Reduction {
  const [reduced, correction] = [0, 1].map(() => new Float64Array(first.origin.length));
  const between = (r: Float64Array): Float64Array => {
    first.reduce(r, reduced);
    return reduced;
  };
  return {
    steps: [...first.steps, ...second.steps],
    A: second.A,
    properties: second.properties,
    origin: second.origin.map((k) => (k < 0 ? -1 : first.origin[k])),
    weights: second.weights,
    hasConstantModes: second.hasConstantModes ?? first.hasConstantModes,
    distortsAxes: second.distortsAxes ?? first.distortsAxes,
    reduce: (r, out) => second.reduce(between(r), out),
    expand(y, r, out) {
      second.expand(y, between(r), correction);
      first.expand(correction, r, out);
    },
  };
}
