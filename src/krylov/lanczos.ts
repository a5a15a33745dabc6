/**
 * The Lanczos tridiagonal matrix, which follows from the coefficients of CG (Saad, "Iterative
 * Methods for Sparse Linear Systems", 2003, §6.7.3). Its eigenvalues, the Ritz values, approach
 * those of M⁻¹A.
 */
export interface Tridiagonal {
  readonly diagonal: number[];
  /** It has one entry fewer than the diagonal, and is zero where the iteration restarted. */
  readonly offDiagonal: number[];
}

/** Extends T by a step of CG with the coefficients α and β. The step before had `previousAlpha`. */
export function appendStep(
  T: Tridiagonal,
  alpha: number,
  beta: number,
  previousAlpha: number,
): void {
  const isLinked = T.diagonal.length > 0 && beta > 0;
  if (T.diagonal.length > 0) T.offDiagonal.push(isLinked ? Math.sqrt(beta) / previousAlpha : 0);
  T.diagonal.push(1 / alpha + (isLinked ? beta / previousAlpha : 0));
}

/** The smallest and largest magnitude of a Ritz value, to five digits, by bisection. */
export function extremeRitzValues({ diagonal, offDiagonal }: Tridiagonal): [number, number] {
  // In units of the largest diagonal entry, the spectrum lies in (0, 3].
  const unit = diagonal.reduce((largest, entry) => Math.max(largest, Math.abs(entry)), 0);
  const countBelow = (bound: number): number => {
    let count = 0;
    for (let k = 0, pivot = 1; k < diagonal.length; k++) {
      const link = k > 0 ? offDiagonal[k - 1] / unit : 0;
      pivot = Math.abs(diagonal[k]) / unit - bound - (link * link) / pivot || -Number.EPSILON;
      if (pivot < 0) count++;
    }
    return count;
  };
  const eigenvalue = (index: number): number => {
    let [low, high] = [1e-40, 3];
    while (high > low * (1 + 1e-5)) {
      const middle = Math.sqrt(low * high);
      if (countBelow(middle) > index) high = middle;
      else low = middle;
    }
    return unit * high;
  };
  return diagonal.length === 1 ? [unit, unit] : [eigenvalue(0), eigenvalue(diagonal.length - 1)];
}
