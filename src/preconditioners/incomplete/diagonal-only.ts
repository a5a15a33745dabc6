import { REAL } from '../../core/field.js';
import type { Csr } from '../../core/types.js';
import type { Factors } from '../../sparse/formats/matrix.js';
import type { Workspace } from '../../runtime/workspace.js';
import type { Elimination } from './fixed-pattern.js';
import { invertPivot, soundShare } from './pivots.js';

/** Whether no fill can land on these diagonals, except the main one: so on five or seven points. */
export function changesOnlyDiagonal(offsets: readonly number[]): boolean {
  return offsets.every(
    (below) =>
      below >= 0 ||
      offsets.every((above) => above <= 0 || above === -below || !offsets.includes(below + above)),
  );
}

/** `factorOnPattern` for such a real A, whose own triangles are then L and U. */
export function factorDiagonal(
  workspace: Workspace,
  A: Csr,
  rule: Elimination,
): Factors | undefined {
  const { shape, indptr, indices, data } = A;
  const { symmetric, relaxation, shift } = rule;
  const sound = soundShare(rule);
  const inversePivots = workspace.f64(shape[0]);
  const upperSums = new Float64Array(relaxation === 0 ? 0 : shape[0]);
  for (let i = 0; i < shape[0]; i++) {
    const end = indptr[i + 1];
    let p = indptr[i];
    let update = 0;
    for (; p < end && indices[p] < i; p++) {
      const k = indices[p];
      let mirror = data[p];
      if (!symmetric) {
        let q = indptr[k + 1] - 1;
        while (q >= indptr[k] && indices[q] > i) q--;
        mirror = q >= indptr[k] && indices[q] === i ? data[q] : 0;
      }
      if (relaxation !== 0) mirror += relaxation * (upperSums[k] - mirror);
      update += data[p] * inversePivots[k] * mirror;
    }
    const diagonal = p < end && indices[p] === i ? data[p++] : 0;
    if (relaxation !== 0) for (let q = p; q < end; q++) upperSums[i] += data[q];
    const pivot = (1 + shift) * diagonal - update;
    const share = pivot / diagonal;
    if (share > sound && share < Infinity) {
      inversePivots[i] = 1 / pivot;
      continue;
    }
    const inverse = invertPivot(REAL, rule, A, i, diagonal, pivot, p === end);
    if (inverse === undefined) return void workspace.release(inversePivots);
    inversePivots[i] = inverse;
  }
  return { entries: A, inversePivots };
}
