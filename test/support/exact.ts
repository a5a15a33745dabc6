// Solves banded systems in double-double arithmetic, about 32 digits. It shares no code with src/.

/** Writes the rounded sum and its error to out[0] and out[1]. */
function twoSum(a, b, out) {
  const sum = a + b;
  const part = sum - a;
  out[1] = a - (sum - part) + (b - part);
  out[0] = sum;
}

/** The rounding error of a·b, by Dekker's splitting. */
function productError(a, b) {
  const aHigh = 134217729 * a - (134217729 * a - a);
  const bHigh = 134217729 * b - (134217729 * b - b);
  const [aLow, bLow] = [a - aHigh, b - bHigh];
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

const pair = new Float64Array(2);

/** (high, low)[at] −= a·b, where a and b are double-doubles. */
function subtractProduct(high, low, at, aHigh, aLow, bHigh, bLow) {
  twoSum(high[at], -aHigh * bHigh, pair);
  const error = pair[1] + low[at] - productError(aHigh, bHigh) - aHigh * bLow - aLow * bHigh;
  twoSum(pair[0], error, pair);
  high[at] = pair[0];
  low[at] = pair[1];
}

function divide(aHigh, aLow, bHigh, bLow) {
  const first = aHigh / bHigh;
  const [high, low] = [[aHigh], [aLow]];
  subtractProduct(high, low, 0, first, 0, bHigh, bLow);
  return [first, high[0] / bHigh];
}

/** The solution of Ax = b, rounded to doubles, by elimination without pivoting inside the band of A. */
export function exactSolution({ shape: [n], indptr, indices, data }, b) {
  let band = 0;
  for (let i = 0; i < n; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) band = Math.max(band, Math.abs(indices[p] - i));
  }
  const at = (i, j) => (2 * band + 1) * i + band + j - i;
  const [high, low] = [0, 1].map(() => new Float64Array((2 * band + 1) * n));
  for (let i = 0; i < n; i++) {
    for (let p = indptr[i]; p < indptr[i + 1]; p++) high[at(i, indices[p])] = data[p];
  }
  const [xHigh, xLow] = [Float64Array.from(b), new Float64Array(n)];
  for (let k = 0; k < n; k++) {
    const last = Math.min(n - 1, k + band);
    for (let i = k + 1; i <= last; i++) {
      if (high[at(i, k)] === 0) continue;
      const [mHigh, mLow] = divide(high[at(i, k)], low[at(i, k)], high[at(k, k)], low[at(k, k)]);
      for (let from = at(k, k + 1), to = at(i, k + 1); from <= at(k, last); from++, to++) {
        subtractProduct(high, low, to, mHigh, mLow, high[from], low[from]);
      }
      subtractProduct(xHigh, xLow, i, mHigh, mLow, xHigh[k], xLow[k]);
    }
  }
  for (let i = n - 1; i >= 0; i--) {
    for (let j = i + 1; j <= Math.min(n - 1, i + band); j++) {
      subtractProduct(xHigh, xLow, i, high[at(i, j)], low[at(i, j)], xHigh[j], xLow[j]);
    }
    [xHigh[i], xLow[i]] = divide(xHigh[i], xLow[i], high[at(i, i)], low[at(i, i)]);
  }
  return xHigh.map((value, i) => value + xLow[i]);
}
