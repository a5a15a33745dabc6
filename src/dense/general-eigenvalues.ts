/** Steps on one eigenvalue after which an unusual shift is tried, and after which it is taken as it is. */
const STEPS = { exceptional: 10, most: 300 };

/**
 * The real parts of the eigenvalues of any real square matrix, ascending. The rows are overwritten.
 * This is the QR algorithm with Francis' double shift: Golub and Van Loan, "Matrix Computations", §7.5.
 */
export function eigenvalueRealParts(H: readonly Float64Array[]): Float64Array {
  const n = H.length;
  for (let k = 0; k + 2 < n; k++) {
    const column = Float64Array.from(H.slice(k + 1), (row) => row[k]);
    reflect(H, column, k + 1, [k, n], [0, n]);
  }
  const norm = H.reduce((sum, row) => Math.hypot(sum, ...row), 0);
  const values = new Float64Array(n);
  // The rows and columns from `low` to `high` form the block whose eigenvalues are still coupled.
  for (let high = n - 1, steps = 0; high >= 0;) {
    let low = high;
    while (low > 0 && Math.abs(H[low][low - 1]) > Number.EPSILON * norm) low--;
    if (high - low > 1 && steps < STEPS.most) {
      francisStep(H, low, high, ++steps % STEPS.exceptional === 0);
      continue;
    }
    steps = 0;
    if (low === high) {
      values[high] = H[high][high];
      high--;
      continue;
    }
    const [a, b, c, d] = trailingBlock(H, high);
    const root = Math.sqrt(Math.max(0, ((a - d) / 2) ** 2 + b * c));
    values[high--] = (a + d) / 2 + root;
    values[high--] = (a + d) / 2 - root;
  }
  return values.sort();
}

function trailingBlock(H: readonly Float64Array[], high: number): number[] {
  return [H[high - 1][high - 1], H[high - 1][high], H[high][high - 1], H[high][high]];
}

/** One QR step with the eigenvalues of the trailing 2×2 block as shifts, by chasing a bulge down. */
function francisStep(
  H: readonly Float64Array[],
  low: number,
  high: number,
  isStuck: boolean,
): void {
  const [a, b, c, d] = trailingBlock(H, high);
  const nudge = isStuck ? Math.abs(c) + Math.abs(H[high - 1][high - 2]) : 0;
  // The first column of (H − σ₁)(H − σ₂), from differences, which stay accurate inside a cluster.
  const [p, q] = [H[low][low] - a - nudge, H[low][low] - d - nudge];
  const below = H[low + 1][low];
  let bulge = [
    p * q - b * c + H[low][low + 1] * below,
    below * (p + H[low + 1][low + 1] - d - nudge),
    below * H[low + 2][low + 1],
  ];
  for (let k = low; k < high; k++) {
    const end = Math.min(k + 4, high + 1);
    reflect(H, Float64Array.from(bulge), k, [Math.max(low, k - 1), high + 1], [low, end]);
    bulge = H.slice(k + 1, end).map((row) => row[k]);
  }
}

/**
 * H = PHP for the Householder reflection P that maps v, placed at `first`, to a multiple of the unit
 * vector there. From the left it acts on the range of `columns`, and from the right on that of `rows`.
 */
function reflect(
  H: readonly Float64Array[],
  v: Float64Array,
  first: number,
  columns: readonly [number, number],
  rows: readonly [number, number],
): void {
  const length = Math.hypot(...v);
  if (length === 0) return;
  for (let i = 0; i < v.length; i++) v[i] /= length;
  v[0] += v[0] < 0 ? -1 : 1;
  const weight = 1 / Math.abs(v[0]);

  const sums = new Float64Array(columns[1]);
  v.forEach((vi, i) => {
    const row = H[first + i];
    for (let j = columns[0]; j < columns[1]; j++) sums[j] += vi * row[j];
  });
  v.forEach((vi, i) => {
    const row = H[first + i];
    for (let j = columns[0]; j < columns[1]; j++) row[j] -= weight * vi * sums[j];
  });
  for (let r = rows[0]; r < rows[1]; r++) {
    const row = H[r];
    let sum = 0;
    for (let i = 0; i < v.length; i++) sum += row[first + i] * v[i];
    for (let i = 0; i < v.length; i++) row[first + i] -= weight * sum * v[i];
  }
}
