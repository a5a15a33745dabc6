/**
 * Sorts values[start, end) ascending. Short ranges are sorted by insertion, because creating a
 * typed-array view for each would cost more than the sort.
 */
export function sortRange(values: Int32Array, start: number, end: number): void {
  if (end - start > 64) {
    values.subarray(start, end).sort();
    return;
  }
  for (let p = start + 1; p < end; p++) {
    const value = values[p];
    let q = p;
    for (; q > start && values[q - 1] > value; q--) values[q] = values[q - 1];
    values[q] = value;
  }
}
