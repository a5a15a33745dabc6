/** Turns counts, held one place to the right, into starting positions. Returns the total, even past 2³¹. */
export function accumulate(starts: Int32Array): number {
  let total = 0;
  for (let i = 0; i < starts.length; i++) starts[i] = total += starts[i];
  return total;
}
