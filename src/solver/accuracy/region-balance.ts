import type { Csr } from '../../core/types.js';
import type { Kernel } from '../../runtime/kernel.js';
import type { Workspace } from '../../runtime/workspace.js';
import { eachEntry, holdCsr } from '../../sparse/formats/csr-kernels.js';
import type { CsrArrays } from '../../sparse/formats/csr-kernels.js';
import { Components } from './components.js';

/** Couplings that differ by this factor belong to regions of different stiffness. */
const CONTRAST_STEP = 300;
/** A coupling that is weaker than this, against the strongest, is lost in any double. */
const WEAKEST = 1e-18;

/**
 * The largest backward error among the sums of the equations of each stiff region, for a real A.
 * Shifting x by a constant on such a region hardly shows in any single row, whose large terms cancel.
 * In the sum of its rows those terms are gone, and what is left is the balance of its weak couplings.
 * Large sources can cancel too, as those of two wells in one layer do, and would then hide the shift.
 * So they count only with `weightOfSources`, to allow for their rounding.
 * `r` must be a compensated residual, and the couplings lie between the two given sizes.
 */
export function regionImbalance(
  workspace: Workspace,
  A: Csr,
  { b, x, r }: Record<'b' | 'x' | 'r', Float64Array>,
  [weakest, strongest]: readonly [number, number],
  weightOfSources: number,
): number {
  return workspace.withScope((scope) => {
    const held = holdCsr(scope, A);
    const components = new Components({ ...held, shape: A.shape }, scope);
    const vectors = { b: scope.toHeap(b), x: scope.toHeap(x), r: scope.toHeap(r) };
    const balance = scope.bind(balanceKernel, { ...held, ...vectors }, x.length);
    const last = Math.max(weakest, WEAKEST * strongest) / CONTRAST_STEP;
    let largest = 0;
    for (let least = strongest / CONTRAST_STEP; least > last; least /= CONTRAST_STEP) {
      const roots = components.join(least);
      if (components.count === 1) break;
      const [imbalance, terms, columnSums] = [0, 1, 2].map(() => scope.f64(x.length));
      const isHeld = scope.i32(x.length);
      const found = balance(weightOfSources, roots, imbalance, terms, columnSums, isHeld);
      largest = Math.max(largest, found);
      scope.release(imbalance, terms, columnSums, isHeld);
    }
    return largest;
  });
}

/** The largest backward error of a region that is coupled to another. The arrays after `roots` start at zero. */
const balanceKernel: Kernel<
  CsrArrays & Record<'b' | 'x' | 'r', Float64Array>,
  [
    weight: number,
    roots: Int32Array,
    imbalance: Float64Array,
    terms: Float64Array,
    columnSums: Float64Array,
    isHeld: Int32Array,
  ]
> = {
  plain(A, _, n, weight, roots, imbalance, terms, columnSums, isHeld) {
    const { indptr, indices, data, b, x, r } = A;
    for (let i = 0; i < n; i++) {
      const root = roots[i];
      imbalance[root] += r[i];
      terms[root] += weight * Math.abs(b[i]);
      for (let p = indptr[i]; p < indptr[i + 1]; p++) {
        const j = indices[p];
        if (roots[j] === root) {
          columnSums[j] += data[p];
        } else if (data[p] !== 0) {
          terms[root] += Math.abs(data[p] * x[j]);
          isHeld[root] = 1;
        }
      }
    }
    for (let j = 0; j < n; j++) terms[roots[j]] += Math.abs(columnSums[j] * x[j]);
    let largest = 0;
    for (let root = 0; root < n; root++) {
      const size = Math.abs(imbalance[root]);
      if (isHeld[root] && size > largest * terms[root]) largest = size / terms[root];
    }
    return largest;
  },
  simd(k, A, _, n, weight, roots, imbalance, terms, columnSums, isHeld) {
    const { data, b, x, r } = A;
    k.for(0, n, (i) => {
      const root = roots.get(i);
      imbalance.add(root, r.get(i));
      terms.add(root, b.get(i).abs().mul(weight));
      eachEntry(k, A, i, (p, j) => {
        const value = data.get(p);
        const leaveRegion = (): void =>
          k.if(value.ne(0), () => {
            terms.add(root, value.mul(x.get(j)).abs());
            isHeld.set(root, 1);
          });
        k.if(roots.get(j).eq(root), () => columnSums.add(j, value), leaveRegion);
      });
    });
    k.for(0, n, (j) => terms.add(roots.get(j), columnSums.get(j).mul(x.get(j)).abs()));
    const largest = k.real(0);
    k.for(0, n, (root) => {
      const [size, total] = [imbalance.get(root).abs(), terms.get(root)];
      k.if([isHeld.get(root), size.gt(largest.mul(total))], () => largest.set(size.div(total)));
    });
    return largest;
  },
};
